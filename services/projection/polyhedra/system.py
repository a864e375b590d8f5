"""A set of mixed-integer points in coordinates of its own, and the values of the kept variables on it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import compress
from math import gcd
from operator import itemgetter, mul
from typing import NamedTuple

from services.model.budget import Budget, Stopped
from services.model.caching import cached_property
from services.model.mapping import without_congruences
from services.model.numbers import common_denominator
from services.model.problem import Problem, Terms
from services.projection.polyhedra.simplex import Polyhedron, Row, Value, negated, quotient, shifted, unit

# Rows are dense, so this bounds the memory of one system.
LARGEST_SYSTEM = 4_000_000


class Column(NamedTuple):
    """The name is empty once the column stands for no single variable of the model."""

    name: str
    real: bool
    kept: bool


class Image(NamedTuple):
    """A kept variable of the model is `form / denominator`."""

    form: Row
    denominator: int = 1


@dataclass(frozen=True)
class System:
    """The points at which every row is at least zero and every equation is zero.

    The images involve only the kept columns, and determine them. A sublattice thus needs no congruences:
    it is the image of all integer vectors.
    """

    columns: tuple[Column, ...]
    rows: Sequence[Row]
    equations: Sequence[Row]
    images: Sequence[Image]

    @property
    def width(self) -> int:
        return len(self.columns)

    @cached_property
    def reals(self) -> list[int]:
        return [index for index, column in enumerate(self.columns) if column.real]

    @cached_property
    def integers(self) -> list[int]:
        return [index for index, column in enumerate(self.columns) if not column.real]

    @cached_property
    def kept(self) -> list[int]:
        return [index for index, column in enumerate(self.columns) if column.kept]

    @cached_property
    def unwanted(self) -> list[int]:
        return [index for index, column in enumerate(self.columns) if not column.kept]

    def is_whole(self, row: Row) -> bool:
        """Whether the row takes only integer values."""
        return not self.reals or not any(row[index] for index in self.reals)

    def relaxation(self, budget: Budget) -> Polyhedron:
        return Polyhedron([*self.rows, *self.equations, *map(negated, self.equations)], self.width, budget)

    def with_rows(self, *rows: Row) -> "System":
        return System(self.columns, [*self.rows, *rows], self.equations, self.images)

    def with_equations(self, *equations: Row) -> "System":
        return System(self.columns, self.rows, [*self.equations, *equations], self.images)

    def with_column(self, column: Column) -> "System":
        def widened(row: Row) -> Row:
            return (*row[:-1], 0, row[-1])

        return System(
            (*self.columns, column),
            [widened(row) for row in self.rows],
            [widened(row) for row in self.equations],
            [Image(widened(form), denominator) for form, denominator in self.images],
        )

    def on_columns(self, chosen: Sequence[int]) -> "System":
        """The same rows in some of the columns, in the order given. The others must not occur."""
        narrowed = itemgetter(*chosen, -1) if chosen else itemgetter(slice(-1, None))

        return System(
            tuple(self.columns[index] for index in chosen),
            [narrowed(row) for row in self.rows],
            [narrowed(row) for row in self.equations],
            [Image(narrowed(form), denominator) for form, denominator in self.images],
        )

    def without_column(self, index: int) -> "System":
        return self.on_columns([other for other in range(self.width) if other != index])

    def in_own_coordinates(self) -> "System":
        """The same system with its kept columns as the kept variables."""
        return replace(self, images=[Image(unit(index, self.width)) for index in self.kept])

    def block(self, columns: Sequence[int]) -> "System":
        """The rows of one of `blocks`, in its own coordinates."""
        rows = [row for row in self.rows if any(row[index] for index in columns)]
        return replace(self, rows=rows).on_columns(columns).in_own_coordinates()

    def image_of(self, point: Sequence[Value]) -> list[Value]:
        return [quotient(value_at(form, point), denominator) for form, denominator in self.images]


def value_at(row: Row, point: Sequence[Value]) -> Value:
    total: Value = sum(map(mul, row, point))
    return total + row[-1]


def whole_multiple(values: Sequence[Fraction]) -> Row:
    scale = common_denominator(values)
    return tuple([value.numerator * (scale // value.denominator) for value in values])


def from_problem(problem: Problem, keep: Sequence[str]) -> System:
    """The feasible set of a model, with `keep` as its first columns."""
    problem = without_congruences(problem)
    wanted = set(keep)
    names = [*keep, *(name for name in problem.variables if name not in wanted)]
    if len(names) * (len(problem.constraints) + 2 * len(names)) > LARGEST_SYSTEM:
        raise Stopped("size")
    place = {name: index for index, name in enumerate(names)}

    def form(terms: Terms, side: Fraction) -> Row:
        scale = common_denominator([*terms.values(), side])
        row = [0] * len(names) + [-side.numerator * (scale // side.denominator)]
        for name, value in terms.items():
            row[place[name]] = value.numerator * (scale // value.denominator)
        return tuple(row)

    def bound(name: str, sign: int, side: Fraction) -> Row:
        return unit(place[name], len(names), sign * side.denominator, -sign * side.numerator)

    constraints, variables = problem.constraints, problem.variables.items()
    rows = [form(row.terms, side) for row in constraints if (side := row.lower) is not None]
    rows += [bound(name, 1, one.lower) for name, one in variables if one.lower is not None]
    rows += [negated(form(row.terms, side)) for row in constraints if (side := row.upper) is not None]
    rows += [bound(name, -1, one.upper) for name, one in variables if one.upper is not None]
    columns = tuple(Column(name, not problem.variables[name].integer, name in wanted) for name in names)
    return System(columns, rows, [], [Image(unit(index, len(names))) for index in range(len(keep))])


def tightened(row: Row, whole: bool) -> Row:
    """A row in lowest terms. If it is `whole`, its constant is rounded down on the way."""
    divisor = gcd(*row[:-1]) if whole else gcd(*row)
    return row if divisor <= 1 else tuple([value // divisor for value in row])


def normalised(system: System) -> System | None:
    """Tighten the rows, keep the strongest of parallel ones, and turn opposite pairs into equations.

    None if that shows the system to be empty.
    """
    strongest: dict[Row, tuple[Value, Row]] = {}
    reals = system.reals
    for given in system.rows:
        row, divisor = given, gcd(*(normal := given[:-1]))
        constant: Value = row[-1]
        if not divisor:
            if constant < 0:
                return None
            continue
        if divisor > 1:
            whole = not reals or system.is_whole(given)
            row, normal = tightened(given, whole), tuple([value // divisor for value in normal])
            constant = row[-1] if whole else Fraction(constant, divisor)
        if normal not in strongest or constant < strongest[normal][0]:
            strongest[normal] = (constant, row)
    rows, equations = [], list(system.equations)
    for normal, (constant, row) in strongest.items():
        opposite = strongest.get(negated(normal))
        if opposite is None or constant + opposite[0] > 0:
            rows.append(row)
        elif constant + opposite[0] < 0:
            return None
        elif row > opposite[1]:
            equations.append(row)
    return System(system.columns, rows, equations, system.images)


def irredundant(system: System, budget: Budget, suspects: Iterable[Row] | None = None) -> System | None:
    """Drop the rows that the others imply. None if no real point is left."""
    relaxation = system.relaxation(budget)
    if not relaxation.feasible:
        return None
    rows = system.rows
    tested = set(rows if suspects is None else suspects)
    dropped = relaxation.drop_implied(
        (position, row, system.is_whole(row)) for position, row in enumerate(rows) if row in tested
    )
    return replace(system, rows=[row for position, row in enumerate(rows) if position not in dropped])


def hidden_equations(system: System, relaxation: Polyhedron) -> list[Row]:
    """The rows that no point leaves slack."""
    tight = relaxation.implied([*map(negated, system.rows)], map(system.is_whole, system.rows))
    return list(compress(system.rows, tight))


def violated(row: Row) -> Row:
    """The integer points at which a whole row fails."""
    return shifted(negated(row), -1)


def blocks(system: System) -> list[list[int]]:
    """The sets of columns that no row connects."""
    parts: list[set[int]] = [{index} for index in range(system.width)]
    for row in system.rows:
        if len(present := set(compress(range(system.width), row))) < 2:
            continue
        met = [part for part in parts if not part.isdisjoint(present)]
        if len(met) > 1:
            parts = [*(part for part in parts if part.isdisjoint(present)), set().union(*met)]
        if len(parts) == 1:
            break
    return [sorted(part) for part in parts]
