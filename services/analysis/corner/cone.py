"""The cone at an optimal basis of the linear relaxation, in the coordinates of its own sides.

Each nonbasic row or variable is a side `terms = rhs + u`, where the correction u is its surplus. The sides
determine the point, and the objective is the linear optimum plus the dual values times the corrections. Dropping
the other constraints gives Gomory's group relaxation (Louveaux, "Exploring Structure and Reformulations in
Different Integer Programming Algorithms", 1.2.7). Unlike there, an equation is never dropped for being basic.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from services.exact.rational import from_flint
from services.exact.tableau import AT_LOWER, AT_UPPER, FIXED, FREE, OBJECTIVE, Tableau
from services.model.budget import Budget
from services.model.mapping import Affine
from services.model.numbers import ONE, ZERO, common_denominator, common_divisor
from services.model.problem import Point, Problem, Terms, combine, evaluate

Kind = Literal["lower", "upper", "equal", "free"]

_KINDS: Mapping[int, Kind] = {AT_LOWER: "lower", AT_UPPER: "upper", FIXED: "equal", FREE: "free"}


@dataclass(frozen=True, slots=True)
class Side:
    """`terms` are those of the row or variable times `scale`. If they are all integers, the side is `integer`."""

    name: str
    row: str | None
    variable: str | None
    kind: Kind
    scale: int
    terms: Terms
    rhs: Fraction
    cost: Fraction
    integer: bool

    @property
    def least(self) -> Fraction:
        """The smallest correction that the side's own integrality allows."""
        return -self.rhs % 1 if self.integer and self.kind != "equal" else ZERO


@dataclass(frozen=True, slots=True)
class Cone:
    """In `inverse` and `conditions`, a side's name stands for the value of its terms, `rhs + u`.

    `inverse` gives each variable. The model's integrality and congruences say that each condition is an integer.
    `complete` means that no constraint was dropped.
    """

    sides: Sequence[Side]
    inverse: Mapping[str, Terms]
    conditions: Sequence[Affine]
    complete: bool

    @property
    def reals(self) -> set[str]:
        return {side.name for side in self.sides if not side.integer}

    def levels(self, corrections: Point) -> dict[str, Fraction]:
        return {side.name: side.rhs + corrections.get(side.name, ZERO) for side in self.sides}

    def point(self, corrections: Point) -> dict[str, Fraction]:
        levels = self.levels(corrections)
        return {name: evaluate(terms, levels) for name, terms in self.inverse.items()}

    def admits(self, corrections: Point) -> bool:
        levels = self.levels(corrections)
        whole = not any((form.constant + evaluate(form.terms, levels)) % 1 for form in self.conditions)
        return whole and all(value >= 0 for value in corrections.values())

    def periods(self) -> dict[str, Fraction]:
        """For each side, the least correction that changes no condition but by an integer."""
        entries = defaultdict(list)
        for condition in self.conditions:
            for name, value in condition.terms.items():
                entries[name].append(value)
        return {
            side.name: ONE if side.kind == "equal" else 1 / (common_divisor(entries[side.name]) or ONE)
            for side in self.sides
        }


def cone_at(problem: Problem, tableau: Tableau, budget: Budget) -> Cone:
    """`tableau` must be optimal for the minimisation `problem` without its congruences. It is pivoted further."""
    _make_equations_tight(tableau, budget)
    _make_free_variables_basic(tableau, budget)
    rows, count = [row for row in problem.constraints if row.modulus is None], len(tableau.names)
    sides: dict[int, Side] = {}
    for column in sorted(tableau.rests, key=lambda column: (column < count, column)):
        row, variable = (None, tableau.names[column]) if column < count else (rows[column - count], None)
        terms = {tableau.names[column]: ONE} if row is None else row.terms
        kind = _KINDS[tableau.rests[column]]
        scale = common_denominator(terms.values()) * (-1 if kind == "upper" else 1)
        sides[column] = Side(
            f"u{len(sides) + 1}",
            None if row is None else row.name,
            variable,
            kind,
            scale,
            {name: scale * value for name, value in terms.items()},
            scale * from_flint(tableau.values[column]),
            Fraction(tableau.rows[OBJECTIVE].get(column, 0), tableau.denominators[OBJECTIVE] * scale),
            all(problem.variables[name].integer for name in terms),
        )
    inverse, position = {}, {column: place for place, column in enumerate(sides)}
    for column, name in enumerate(tableau.names):
        entries, denominator = tableau.rows.get(column, {column: 1}), tableau.denominators.get(column, 1)
        budget.spend(5 + 2 * len(entries))
        inverse[name] = {
            sides[other].name: Fraction(entries[other], denominator * sides[other].scale)
            for other in sorted(entries, key=position.__getitem__)
        }
    conditions = [Affine(inverse[name]) for name in problem.integers]
    for row in problem.constraints:
        if row.modulus is not None:
            terms = combine((value / row.modulus, inverse[name]) for name, value in row.terms.items())
            conditions.append(Affine(terms, -row.rhs / row.modulus))
    complete = all(_has_no_other_side(tableau, column) for column in range(len(tableau.lower)))
    return Cone(list(sides.values()), inverse, conditions, complete)


def _has_no_other_side(tableau: Tableau, column: int) -> bool:
    lower, upper = tableau.lower[column], tableau.upper[column]
    if column in tableau.rests:
        return lower is None or upper is None or lower == upper
    return (lower is None and upper is None) or all(tableau.rests[other] == FIXED for other in tableau.rows[column])


def _make_equations_tight(tableau: Tableau, budget: Budget) -> None:
    """Pivot each basic equation out. The point stays, and the least ratio keeps every dual value's sign."""
    for basic in [basic for basic in tableau.rows if basic >= 0]:
        if tableau.lower[basic] is not None and tableau.lower[basic] == tableau.upper[basic]:
            costs = tableau.rows[OBJECTIVE]
            ratios = [
                (abs(Fraction(costs.get(column, 0), entry)), abs(entry), column)
                for column, entry in tableau.rows[basic].items()
                if tableau.rests[column] != FIXED
            ]
            if ratios:
                tableau.pivot(basic, min(ratios)[2], AT_LOWER, budget)


def _make_free_variables_basic(tableau: Tableau, budget: Budget) -> None:
    """A nonbasic free variable costs nothing. Move it to the nearest constraint either way, if there is one."""
    for column in [column for column, rest in tableau.rests.items() if rest == FREE]:
        budget.spend(len(tableau.rows))
        stops = [
            (abs((bound - tableau.values[basic]) * tableau.denominators[basic] / row[column]), basic, side)
            for basic, row in tableau.rows.items()
            if basic >= 0 and column in row
            for bound, side in ((tableau.lower[basic], AT_LOWER), (tableau.upper[basic], AT_UPPER))
            if bound is not None
        ]
        if stops:
            _, basic, side = min(stops)
            tableau.pivot(basic, column, side, budget)
