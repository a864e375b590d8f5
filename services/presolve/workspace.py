"""A model while presolve changes it: by rows and by columns, with the record of every change."""

import heapq
import math
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import lru_cache

from flint import fmpq

from services.exact.rational import NOUGHT, cleared, from_flint, to_flint
from services.exact.tableau import Bound, optional_bound
from services.model.budget import Budget
from services.model.problem import Constraint, Problem, Variable
from services.presolve.reductions import Reduction, RowScaled, WeightedSum

# A row is looked at this often at most, which keeps presolve linear. It also ends the creeping of two rows
# that tighten each other's bounds by one unit at a time.
_MOST_VISITS = 12

_fraction = lru_cache(4096)(Fraction)  # a model holds the same few coefficients many times


class Contradiction(Exception):  # noqa: N818
    """The model is infeasible: the sides of `proof` add up to more than zero."""

    def __init__(self, proof: WeightedSum) -> None:
        super().__init__()
        self.proof = proof


@dataclass(slots=True, eq=False)
class WorkingRow:
    """`lower <= terms <= upper`. `given` is the model's own row, for as long as nothing has changed."""

    name: str
    number: int
    terms: dict[str, int]
    lower: Bound
    upper: Bound
    given: Constraint | None
    visits: int = 0
    waiting: bool = False

    @property
    def equation(self) -> bool:
        return self.lower is not None and self.lower == self.upper


@dataclass
class Workspace:
    """A minimisation without congruences or crossed sides. `suspects` are variables that may have become removable."""

    source: Problem
    budget: Budget
    keep_every_point: bool
    reductions: list[Reduction] = field(default_factory=list)

    def __post_init__(self) -> None:
        variables = self.source.variables
        self.integer = {name: variable.integer for name, variable in variables.items()}
        self.lower = {name: optional_bound(variable.lower) for name, variable in variables.items()}
        self.upper = {name: optional_bound(variable.upper) for name, variable in variables.items()}
        self.costs = {name: to_flint(cost) for name, cost in self.source.objective.items()}
        self.constant = to_flint(self.source.constant)
        self.columns: dict[str, dict[WorkingRow, None]] = {name: {} for name in variables}
        self.rows: dict[str, WorkingRow] = {}
        self.suspects = dict.fromkeys(variables)
        self.changed_variables: set[str] = set()
        self._queue: list[tuple[int, int, WorkingRow]] = []
        self.budget.spend(2 * len(variables))
        for number, given in enumerate(self.source.constraints):
            self._add_row(number, given)

    def _add_row(self, number: int, given: Constraint) -> None:
        terms, scale = cleared(given.terms)
        sides = [None if side is None else to_flint(side) * scale for side in (given.lower, given.upper)]
        row = WorkingRow(given.name, number, terms, sides[0], sides[1], given if scale == 1 else None)
        if scale != 1:
            self.reductions.append(RowScaled(row.name, Fraction(scale)))
        self.rows[row.name] = row
        for name in terms:
            self.columns[name][row] = None
        self.wake(row)
        self.budget.spend(8 + len(terms))

    def wake(self, row: WorkingRow) -> None:
        if not row.waiting and row.visits < _MOST_VISITS:
            row.waiting = True
            heapq.heappush(self._queue, (len(row.terms), row.number, row))

    def next_row(self) -> WorkingRow | None:
        """The shortest row that waits, so that a chain of small steps ends before a long row is read again."""
        while self._queue:
            row = heapq.heappop(self._queue)[2]
            row.waiting = False
            if row.name in self.rows:
                row.visits += 1
                return row
        return None

    def edited(self, row: WorkingRow) -> None:
        row.given = None
        self.wake(row)

    def drop_row(self, row: WorkingRow) -> None:
        del self.rows[row.name]
        for name in row.terms:
            del self.columns[name][row]
            self.suspects[name] = None

    def scale(self, row: WorkingRow, times: int, divisor: int) -> None:
        row.terms = {name: value * times // divisor for name, value in row.terms.items()}
        row.lower, row.upper = (None if side is None else side * times / divisor for side in (row.lower, row.upper))
        row.given = None
        self.reductions.append(RowScaled(row.name, Fraction(times, divisor)))

    def make_coprime(self, row: WorkingRow) -> None:
        if (divisor := math.gcd(*row.terms.values())) > 1:
            self.scale(row, 1, divisor)

    def shift(self, row: WorkingRow, amount: fmpq) -> None:
        row.lower, row.upper = (None if side is None else side + amount for side in (row.lower, row.upper))
        self.edited(row)

    def set_bound(self, name: str, is_upper: bool, value: fmpq) -> None:
        (self.upper if is_upper else self.lower)[name] = value
        self.touch(name)

    def touch(self, name: str) -> None:
        self.changed_variables.add(name)
        self.suspects[name] = None
        self.budget.work += len(self.columns[name]) / 8
        for row in self.columns[name]:
            self.wake(row)

    def activity(self, terms: dict[str, int], without: str | None = None) -> tuple[Bound, Bound]:
        """The least and greatest value of the terms within the bounds."""
        least: Bound = NOUGHT
        greatest: Bound = NOUGHT
        lowers, uppers = self.lower, self.upper
        for name, value in terms.items():
            if name != without:
                low, high = (lowers[name], uppers[name]) if value > 0 else (uppers[name], lowers[name])
                if least is not None and (low is None or low):
                    least = None if low is None else least + low * value
                if greatest is not None and (high is None or high):
                    greatest = None if high is None else greatest + high * value
        self.budget.work += len(terms)
        return least, greatest

    def problem(self) -> Problem:
        """The model as it stands. It shares with the source whatever has not changed."""
        variables = {
            name: Variable(self.integer[name], _exact(self.lower[name]), _exact(self.upper[name]))
            if name in self.changed_variables
            else self.source.variables[name]
            for name in self.columns
        }
        rows = [
            row.given
            or Constraint.between(
                row.name,
                {name: _fraction(value) for name, value in row.terms.items()},
                _exact(row.lower),
                _exact(row.upper),
            )
            for row in self.rows.values()
        ]
        objective = {name: from_flint(cost) for name, cost in self.costs.items() if cost}
        self.budget.spend(len(variables) + 2 * len(objective) + 3 * len(rows))
        return replace(
            self.source, variables=variables, constraints=rows, objective=objective, constant=from_flint(self.constant)
        )


def _exact(bound: Bound) -> Fraction | None:
    return None if bound is None else from_flint(bound)
