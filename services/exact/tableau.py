"""A simplex tableau over bounded variables, in exact arithmetic.

Columns are numbered: first the model's variables, then one for the activity of each row. Every side of
a row is thus a bound, and the tableau is homogeneous. For each basic column b,

    denominators[b] * x[b] = sum(rows[b][j] * x[j] for the nonbasic j),

in coprime integers with a positive denominator. The objective is the row of `OBJECTIVE`, which is
always basic. A pivot replaces rows and never edits them, so a copy shares them and costs little.
"""

import copy
from collections.abc import Mapping
from fractions import Fraction
from math import gcd, lcm

from flint import fmpq

from services.exact.rational import cleared, from_flint, to_flint
from services.model.budget import Budget
from services.model.problem import Constraint, Problem, Terms, Variable

OBJECTIVE = -1

# Where a nonbasic column rests. For the two bounds, this is also the direction in which it can move.
AT_LOWER, AT_UPPER, FIXED, FREE = 1, -1, 0, 2

Bound = fmpq | None

_WORK_PER_ENTRY = 0.25
_BITS_THAT_DOUBLE_WORK = 150


class Tableau:
    def __init__(self, problem: Problem) -> None:
        """The slack basis of the linear relaxation of a minimisation model without congruences."""
        self.names = list(problem.variables)
        self.column_of = {name: column for column, name in enumerate(self.names)}
        self.lower: list[Bound] = []
        self.upper: list[Bound] = []
        self.values: dict[int, fmpq] = {}
        self.rests: dict[int, int] = {}
        self.rows: dict[int, dict[int, int]] = {}
        self.denominators: dict[int, int] = {}
        for column, variable in enumerate(problem.variables.values()):
            self.lower.append(optional_bound(variable.lower))
            self.upper.append(optional_bound(variable.upper))
            self.values[column] = fmpq(0)
            self.rest(column, AT_LOWER)
        for row in problem.constraints:
            self.add_row(row.terms, row.lower, row.upper)
        self.set_objective(problem.objective)

    def copy(self) -> "Tableau":
        other = copy.copy(self)
        other.lower, other.upper = self.lower.copy(), self.upper.copy()
        other.values, other.rests = self.values.copy(), self.rests.copy()
        other.rows, other.denominators = self.rows.copy(), self.denominators.copy()
        return other

    def point(self) -> dict[str, Fraction]:
        return {name: from_flint(self.values[column]) for column, name in enumerate(self.names)}

    def set_objective(self, terms: Terms) -> None:
        self.define(OBJECTIVE, {self.column_of[name]: value for name, value in terms.items()})

    def add_row(self, terms: Terms, lower: Fraction | None, upper: Fraction | None) -> int:
        """Add a row as a basic column, and return that column."""
        column = len(self.lower)
        self.lower.append(optional_bound(lower))
        self.upper.append(optional_bound(upper))
        self.define(column, {self.column_of[name]: value for name, value in terms.items()})
        return column

    def define(self, basic: int, form: Mapping[int, Fraction]) -> None:
        """Make `basic` stand for a linear form in any other columns."""
        integers, denominator = cleared(form)
        scale = lcm(*(self.denominators[column] for column in integers if column in self.rows))
        row = {column: value * scale for column, value in integers.items() if column not in self.rows}
        for column, value in integers.items():
            if column in self.rows:
                factor = value * (scale // self.denominators[column])
                for other, entry in self.rows[column].items():
                    row[other] = row.get(other, 0) + factor * entry
        total = sum((self.values[column] * value for column, value in integers.items()), fmpq(0))
        self.values[basic] = total / denominator
        self._store(basic, row, denominator * scale)

    def forget(self, basic: int) -> None:
        """Drop the row of a basic column, and with it the column's bounds."""
        del self.rows[basic], self.denominators[basic], self.values[basic]

    def set_bounds(self, column: int, lower: Bound, upper: Bound) -> None:
        self.lower[column], self.upper[column] = lower, upper
        if column in self.rests:
            self.rest(column, AT_UPPER if self.rows[OBJECTIVE].get(column, 0) < 0 else AT_LOWER)

    def rest(self, column: int, preferred: int) -> None:
        """Move a nonbasic column to its preferred bound, or else to its other one."""
        lower, upper = self.lower[column], self.upper[column]
        if upper is not None and (lower is None or preferred == AT_UPPER):
            side, target = AT_UPPER, upper
        elif lower is not None:
            side, target = AT_LOWER, lower
        else:
            side, target = FREE, self.values[column]
        self.rests[column] = FIXED if lower is not None and lower == upper else side
        self.move(column, target - self.values[column])

    def move(self, column: int, change: fmpq) -> None:
        """Change a nonbasic column's value, and let the basic ones follow."""
        if not change:
            return
        values, denominators = self.values, self.denominators
        values[column] += change
        for basic, row in self.rows.items():
            if column in row:
                values[basic] += change * row[column] / denominators[basic]

    def pivot(self, leaving: int, entering: int, side: int, budget: Budget) -> None:
        """Exchange two columns, and put the leaving one at its bound on `side`."""
        old = self.rows.pop(leaving)
        pivot = old[entering]
        sign = 1 if pivot > 0 else -1
        source = {column: -sign * entry for column, entry in old.items() if column != entering}
        source[leaving] = sign * self.denominators.pop(leaving)
        pivot = abs(pivot)
        entries = len(self.rows) // 4 + 60
        for basic in [basic for basic, row in self.rows.items() if entering in row]:
            row = self.rows[basic]
            divisor = gcd(pivot, row[entering])
            scale, factor = pivot // divisor, row[entering] // divisor
            new = row.copy() if scale == 1 else {column: entry * scale for column, entry in row.items()}
            del new[entering]
            present = new.get
            for column, entry in source.items():
                new[column] = present(column, 0) + factor * entry
            self._store(basic, new, self.denominators[basic] * scale)
            entries += len(new) + 12
        self.rows[entering], self.denominators[entering] = source, pivot
        del self.rests[entering]
        self.rest(leaving, side)
        budget.spend(entries * _WORK_PER_ENTRY * (1 + pivot.bit_length() / _BITS_THAT_DOUBLE_WORK) ** 1.5)

    def _store(self, basic: int, row: dict[int, int], denominator: int) -> None:
        divisor = gcd(denominator, *row.values())
        if divisor > 1:
            row = {column: entry // divisor for column, entry in row.items() if entry}
        elif 0 in row.values():
            row = {column: entry for column, entry in row.items() if entry}
        self.rows[basic], self.denominators[basic] = row, denominator // divisor


def optional_bound(value: Fraction | None) -> Bound:
    return None if value is None else to_flint(value)


def bounds_of(source: Variable | Constraint) -> tuple[Bound, Bound]:
    return optional_bound(source.lower), optional_bound(source.upper)
