"""The model as the cut engine holds it: numbered, exact, and growing by one derived row at a time.

A *column* is a variable, numbered from 0, or the activity of row r, numbered ~r. Every side of a row is
thus a bound, and any weighted sum of rows is an equation over columns with right side zero.
"""

import math
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from flint import fmpq, fmpz

from services.exact.rational import UNIT, SparseVector, to_flint, to_float
from services.exact.tableau import Bound, optional_bound
from services.model.problem import Problem, fresh_name
from services.relaxation.simplex.program import float_bound

Rule = Literal["rounding", "chvatal", "corner", "cover", "integer-cover", "knapsack", "probing", "bound"]


# An all-integer row is scaled to coprime integers, unless they would be larger than this.
_LARGEST_WHOLE = 10**9


@dataclass(frozen=True, slots=True)
class Case:
    """The binary `variable` is at `value`, or with None, no earlier case holds. `rows` then tighten the bounds."""

    variable: int | None
    value: int
    rows: list[int]


@dataclass(slots=True)
class Derivation:
    """All that it takes to replay a cut. `services.contracts.kinds.cuts` explains the fields."""

    rule: Rule
    multipliers: SparseVector = field(default_factory=dict)
    upper: list[int] = field(default_factory=list)
    divisor: fmpq | None = None
    pivot: int | None = None
    weights: dict[int, int] = field(default_factory=dict)
    limit: int | None = None
    cases: list[Case] = field(default_factory=list)
    scale: fmpq = UNIT
    function: tuple[int, ...] = ()

    @property
    def sources(self) -> list[int]:
        return list(dict.fromkeys([*self.multipliers, *(row for case in self.cases for row in case.rows)]))


class CutRow:
    """`scale` times a row of the model, or a cut. A `whole` row's activity and sides are integers."""

    def __init__(self, terms: SparseVector, lower: Bound, upper: Bound, whole: bool, scale: fmpq = UNIT) -> None:
        self.terms, self.lower, self.upper, self.whole, self.scale = terms, lower, upper, whole, scale
        self.columns = np.fromiter(terms, np.int64, len(terms))
        self.entries = np.fromiter(map(to_float, terms.values()), np.float64, len(terms))
        self.low, self.high = float_bound(lower, -math.inf), float_bound(upper, math.inf)
        self.norm = math.sqrt(self.entries @ self.entries) or 1.0
        self.number = -1
        self.name = ""
        self.family = ""
        self.derivation: Derivation | None = None
        self.round = 0
        self.violation = 0.0
        self.superseded = False


class CutModel:
    """A minimisation model without congruences. `lower` and `upper` only ever tighten."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.names = list(problem.variables)
        index = {name: column for column, name in enumerate(self.names)}
        self.integer = [variable.integer for variable in problem.variables.values()]
        self.lower = [optional_bound(variable.lower) for variable in problem.variables.values()]
        self.upper = [optional_bound(variable.upper) for variable in problem.variables.values()]
        self.costs = {index[name]: to_flint(value) for name, value in problem.objective.items()}
        self.rows: list[CutRow] = []
        self.rows_of: list[list[CutRow]] = [[] for _ in self.names]
        self.round = 0
        self._taken = {row.name for row in problem.constraints}
        for given in problem.constraints:
            terms = {index[name]: to_flint(value) for name, value in given.terms.items()}
            row = self._scaled(terms, optional_bound(given.lower), optional_bound(given.upper))
            row.number, row.name = len(self.rows), given.name
            self.rows.append(row)
            for column in terms:
                self.rows_of[column].append(row)
        self.given = len(self.rows)

    def _scaled(self, terms: SparseVector, lower: Bound, upper: Bound) -> CutRow:
        if terms and all(self.integer[column] for column in terms):
            scale = whole_scale(terms, _LARGEST_WHOLE)
            if scale is not None and all(side is None or (side * scale).q == 1 for side in (lower, upper)):
                scaled = {column: value * scale for column, value in terms.items()}
                sides = [None if side is None else side * scale for side in (lower, upper)]
                return CutRow(scaled, sides[0], sides[1], True, scale)
        return CutRow(terms, lower, upper, False)

    def new_cut(self, terms: SparseVector, rhs: fmpq, family: str, derivation: Derivation) -> CutRow:
        """The row `terms <= rhs`, not yet part of the model."""
        whole = bool(terms) and rhs.q == 1 and all(self.integer[j] and value.q == 1 for j, value in terms.items())
        whole = whole and whole_scale(terms, _LARGEST_WHOLE) == 1
        cut = CutRow(terms, None, rhs, whole)
        cut.family, cut.derivation = family, derivation
        return cut

    def register(self, cut: CutRow) -> None:
        """Give a cut its place, after which other derivations may use it."""
        cut.number, cut.round = len(self.rows), self.round
        cut.name = fresh_name(f"cut{cut.number - self.given + 1}", self._taken)
        self.rows.append(cut)

    def column(self, column: int) -> tuple[Bound, Bound, bool]:
        """A column's bounds, and whether it is an integer."""
        if column >= 0:
            return self.lower[column], self.upper[column], self.integer[column]
        row = self.rows[~column]
        return row.lower, row.upper, row.whole

    def binary(self, column: int) -> bool:
        return self.integer[column] and self.lower[column] == 0 and self.upper[column] == 1


def whole_scale(terms: SparseVector, largest: int) -> fmpq | None:
    """The factor that makes the terms coprime integers, unless one would then be above `largest`."""
    values = iter(terms.values())
    first = abs(next(values))
    denominator = fmpz(1)
    ratios = []
    for value in values:
        ratios.append(ratio := value / first)
        if denominator % ratio.q:
            denominator = denominator.lcm(ratio.q)
            if denominator > largest:
                return None
    return denominator / first if all(abs(ratio) * denominator <= largest for ratio in ratios) else None
