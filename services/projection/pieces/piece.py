"""One piece of a projection, written in the kept variables themselves."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from math import gcd, lcm
from operator import mul
from typing import Any, NamedTuple

from services.exact.integer import independent_rows, primitive, to_matrix, to_rows
from services.model.budget import Budget
from services.model.problem import Constraint, Operator
from services.projection.polyhedra.points import find_point
from services.projection.polyhedra.simplex import Polyhedron, Row, negated, unit
from services.projection.polyhedra.substitution import without_equations
from services.projection.polyhedra.system import (
    Column,
    Image,
    System,
    hidden_equations,
    irredundant,
    value_at,
)


class Residue(NamedTuple):
    """The form is a multiple of the modulus."""

    form: Row
    modulus: int


@dataclass(frozen=True, slots=True)
class Piece:
    rows: tuple[Row, ...] = ()
    equations: tuple[Row, ...] = ()
    residues: tuple[Residue, ...] = ()

    @property
    def size(self) -> int:
        return len(self.rows) + len(self.equations) + len(self.residues)

    def contains(self, point: Sequence[Fraction | int]) -> bool:
        return (
            not any(value_at(row, point) for row in self.equations)
            and not any(value_at(form, point) % modulus for form, modulus in self.residues)
            and all(value_at(row, point) >= 0 for row in self.rows)
        )

    def meeting(self, other: "Piece") -> "Piece":
        return Piece(self.rows + other.rows, self.equations + other.equations, self.residues + other.residues)

    def translated(self, origin: Sequence[int]) -> "Piece":
        """The same conditions on the distances from an origin."""

        def moved(row: Row) -> Row:
            return (*row[:-1], int(value_at(row, origin)))

        residues = tuple(Residue(moved(form), modulus) for form, modulus in self.residues)
        return Piece(tuple(map(moved, self.rows)), tuple(map(moved, self.equations)), residues)

    def placed(self, places: Sequence[int], width: int) -> "Piece":
        """The same conditions on the variables at `places` among more."""

        def wide(row: Row) -> Row:
            values = dict(zip(places, row, strict=False))
            return (*(values.get(index, 0) for index in range(width)), row[-1])

        residues = tuple(Residue(wide(form), modulus) for form, modulus in self.residues)
        return Piece(tuple(map(wide, self.rows)), tuple(map(wide, self.equations)), residues)

    def constraints(self, names: Sequence[str]) -> list[Constraint]:
        """The piece as rows of a model: equations, then inequalities by their variables, then congruences."""
        titles = (f"c{number}" for number in range(1, self.size + 1))
        listed = [_constraint(next(titles), row, "=", names) for row in self.equations]
        ordered = sorted(self.rows, key=lambda row: (_support(row), row < negated(row), row))
        listed += [_constraint(next(titles), row, ">=", names) for row in ordered]
        for form, modulus in self.residues:
            terms = {name: Fraction(value) for name, value in zip(names, form, strict=False) if value}
            listed.append(Constraint(next(titles), terms, "=", Fraction(-form[-1] % modulus), Fraction(modulus)))
        return listed


def _support(row: Row) -> tuple[int, list[int], Row]:
    places = [index for index, value in enumerate(row[:-1]) if value]
    return len(places), places, max(row[:-1], negated(row[:-1]))


def _constraint(title: str, row: Row, op: Operator, names: Sequence[str]) -> Constraint:
    divisor = gcd(*row[:-1]) or 1
    if next((value for value in row[:-1] if value), 0) < 0:
        divisor, op = -divisor, "<=" if op == ">=" else op
    terms = {name: Fraction(value // divisor) for name, value in zip(names, row, strict=False) if value}
    return Constraint(title, terms, op, Fraction(-row[-1], divisor))


def whole_space(columns: Sequence[Column]) -> System:
    return System(tuple(columns), [], [], [Image(unit(index, len(columns))) for index in range(len(columns))])


def pulled_back(row: Row, system: System) -> tuple[Row, int]:
    """A form in the first kept variables as one in the system's columns, over a denominator."""
    used = [(value, image) for value, image in zip(row[:-1], system.images, strict=False) if value]
    scale = lcm(*(image.denominator for _, image in used))
    total = [0] * system.width + [row[-1] * scale]
    for value, (form, denominator) in used:
        factor = value * (scale // denominator)
        total = [mine + factor * theirs for mine, theirs in zip(total, form, strict=True)]
    return tuple(total), scale


def restricted(system: System, piece: Piece) -> System:
    """The part of a system whose image lies in a piece. Each congruence adds a column and an equation."""
    system = system.with_rows(*(pulled_back(row, system)[0] for row in piece.rows))
    system = system.with_equations(*(pulled_back(row, system)[0] for row in piece.equations))
    for residue in piece.residues:
        form, scale = pulled_back(residue.form, system)
        system = system.with_column(Column("quotient", False, False))
        system = system.with_equations((*form[:-1], -residue.modulus * scale, form[-1]))
    return system


def lies_within(system: System, relaxation: Polyhedron, piece: Piece) -> bool:
    """Whether a piece plainly holds the image of a system without equations. False may be a miss."""
    relaxation.budget.spend(3 + 4 * len(piece.equations) + 4 * len(piece.residues))
    if any(any(pulled_back(row, system)[0]) for row in piece.equations):
        return False
    for residue in piece.residues:
        form, scale = pulled_back(residue.form, system)
        if not system.is_whole(form) or gcd(*form) % (residue.modulus * scale):
            return False
    for row in piece.rows:
        form = pulled_back(row, system)[0]
        if not relaxation.implies(form, system.is_whole(form)):
            return False
    return True


def tidied(system: System, budget: Budget) -> System | None:
    """A system without unwanted columns, hidden equations or redundant rows. None if it has no point."""
    current = without_equations(system, budget)
    while current is not None:
        relaxation = current.relaxation(budget)
        if not relaxation.feasible:
            return None
        if not (hidden := hidden_equations(current, relaxation)):
            if relaxation.fractional(current.integers) and find_point(current, budget) is None:
                return None
            return irredundant(current, budget)
        current = without_equations(current.with_equations(*hidden), budget)
    return None


def tidy_piece(piece: Piece, columns: Sequence[Column], budget: Budget) -> Piece | None:
    system = tidied(restricted(whole_space(columns), piece), budget)
    return None if system is None else as_piece(system, [column.real for column in columns])


def as_piece(system: System, real: Sequence[bool]) -> Piece:
    """Write a system without equations in the kept variables, of which `real` gives the types.

    Unwanted columns stay, as further variables after those.
    """
    if system.unwanted:
        images = [*system.images, *(Image(unit(index, system.width)) for index in system.unwanted)]
        real = [*real, *(system.columns[index].real for index in system.unwanted)]
        system = replace(system, images=images)
    count, width, images = len(system.images), system.width, list(system.images)
    same_types = [column.real for column in system.columns] == list(real)
    if same_types and all(
        (form[:-1], scale) == (unit(index, width)[:-1], 1) for index, (form, scale) in enumerate(images)
    ):
        moved = Piece(tuple(system.rows)).translated([-form[-1] for form, _ in images])
        return Piece(tuple(sorted(moved.rows)))
    order = sorted(range(count), key=lambda index: real[index])
    pivots = [order[place] for place in independent_rows([images[index].form[:-1] for index in order])]
    coordinates, scale = _coordinates(images, pivots)
    by_variable = [*zip(*coordinates, strict=True)] or [()] * (count + 1)

    def pushed(row: Row) -> list[int]:
        total = [sum(map(mul, row, column)) for column in by_variable]
        total[-1] += row[-1] * scale
        return total

    equations = []
    for index in sorted(set(range(count)) - set(pivots)):
        equation = pushed(images[index].form)
        equation[index] -= images[index].denominator * scale
        equations.append(tuple(primitive(equation)))
    residues = _normal_residues([coordinates[index] for index in system.integers], scale, real)
    rows = sorted(tuple(primitive(pushed(row))) for row in system.rows)
    return Piece(tuple(rows), tuple(equations), tuple(residues))


def _coordinates(images: Sequence[Image], pivots: Sequence[int]) -> tuple[list[list[int]], int]:
    """Each column as an affine form in the kept variables `pivots`, over one denominator."""
    if not pivots:
        return [], 1
    inverse: Any = to_matrix([images[index].form[:-1] for index in pivots]).inv()
    numerators, scale = inverse.numer_denom()
    coordinates = []
    for line in to_rows(numerators):
        form = [0] * (len(images) + 1)
        for index, entry in zip(pivots, line, strict=True):
            form[index] = entry * images[index].denominator
            form[-1] -= entry * images[index].form[-1]
        coordinates.append(form)
    return coordinates, int(scale)


def _normal_residues(forms: Sequence[Sequence[int]], scale: int, real: Sequence[bool]) -> list[Residue]:
    """A canonical triangular system that says all the affine `forms` are multiples of `scale`, which they can be.

    It is the Hermite form of the module that they generate together with the integer variables and 1.
    """
    if not forms or (scale == 1 and not any(real)):
        return []
    count = len(real)
    order = [*sorted(range(count), key=lambda index: (not real[index], -index)), count]
    given = [
        unit(place, count + 1, scale)[:-1] for place, index in enumerate(order) if index == count or not real[index]
    ]

    def hermite(rows: Sequence[Sequence[int]]) -> list[list[int]]:
        return [row for row in to_rows(to_matrix([*rows, *given]).hnf()) if any(row)]

    basis = hermite([[form[index] for index in order] for form in forms])
    assert basis[-1][-1] == scale
    needed = basis[:-1]
    for row in sorted(needed, key=lambda row: -gcd(scale, *row)):
        rest = [other for other in needed if other is not row]
        if (row.count(0) == count and tuple(row) in given) or hermite(rest) == basis:
            needed = rest
    residues = []
    for row in reversed(needed):
        divisor = gcd(scale, *row)
        placed = dict(zip(order, row, strict=True))
        residues.append(Residue(tuple(placed[index] // divisor for index in range(count + 1)), scale // divisor))
    return residues
