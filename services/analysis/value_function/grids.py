"""The changes of a right-hand side at which its optimum is given."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from services.model.numbers import ONE, ZERO, common_divisor, log2
from services.model.problem import Constraint, Problem

# The default range reaches this many steps each way.
NEARBY = 10
# A fitted range reaches at least this share of the right-hand side, and a row with continuous variables has between
# so many and ten times as many steps each way.
_FITTED_SHARE = Fraction(1, 10)


@dataclass(frozen=True, slots=True)
class Grid:
    """The changes `place * step`, for the places from `low` to `high`."""

    step: Fraction
    low: int
    high: int

    @staticmethod
    def over(step: Fraction, changes: Sequence[Fraction] | None) -> "Grid":
        if changes is None:
            return Grid(step, -NEARBY, NEARBY)
        return Grid(step, -(-changes[0] // step), changes[1] // step)

    @property
    def range(self) -> tuple[Fraction, Fraction]:
        return self.low * self.step, self.high * self.step


def own_step(problem: Problem, row: Constraint) -> Fraction | None:
    """For a row in integers alone, the step between whose multiples the optimum cannot change."""
    if not all(problem.variables[name].integer for name in row.terms):
        return None
    return common_divisor(filter(None, (*row.terms.values(), row.rhs, row.span, row.modulus))) or ONE


def fitted_grid(problem: Problem, row: Constraint, changes: Sequence[Fraction] | None) -> Grid:
    """The range has room for one more of any integer in the row. A given one is widened to the nearest steps."""
    step = own_step(problem, row)
    sizes = [
        abs(value)
        for name, value in row.terms.items()
        if step is not None or not row.rhs or not problem.variables[name].integer
    ]
    largest = max(sizes, default=ONE)
    reach = max(abs(row.rhs) * _FITTED_SHARE, largest if step else (largest * _FITTED_SHARE if not row.rhs else ZERO))
    if changes is not None:
        reach = (changes[1] - changes[0]) / 2 or abs(changes[0]) or reach
    step = step or Fraction(10) ** math.floor(log2(reach / NEARBY) / math.log2(10) + 1e-9)
    low, high = (-reach, reach) if changes is None else changes
    return Grid(step, low // step, -(-high // step))
