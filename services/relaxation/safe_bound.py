"""A proved bound from dual values in floats.

Any multipliers give a bound: subtract their rows from the objective, and take what is left at its least
over the variables' bounds (Neumaier and Shcherbina, "Safe Bounds in Linear and Mixed-Integer Linear
Programming"). Where a variable lacks the bound that this needs, we correct the multipliers exactly.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from flint import fmpq

from services.exact.rational import NOUGHT, SparseVector
from services.model.budget import Budget
from services.relaxation.multipliers import corrected, recognised
from services.relaxation.numbered import NumberedModel, weighted_sum

# Each correction may spoil another reduced cost. Past these limits an exact simplex solve is the cheaper way.
_CORRECTIONS = 6
_MOST_STEPS = 500_000


@dataclass(frozen=True, slots=True)
class ProvedBound:
    """No feasible point has an objective, less its constant, below `value`. With None there is no such point."""

    value: fmpq | None
    multipliers: SparseVector


def safe_bound(
    model: NumberedModel, duals: Mapping[int, float] | Mapping[int, fmpq], budget: Budget, settled: Iterable[int] = ()
) -> ProvedBound | None:
    """`settled` are variables whose reduced costs should be exactly zero. None if no correction works."""
    multipliers: SparseVector | None = {
        row: weight if isinstance(weight, fmpq) else recognised(weight) for row, weight in duals.items()
    }
    zeroed = set(settled)
    for _ in range(_CORRECTIONS):
        if multipliers is None:
            return None
        sides = {row: model.rows[row].lower if y > 0 else model.rows[row].upper for row, y in multipliers.items()}
        multipliers = {row: weight for row, weight in multipliers.items() if weight and sides[row] is not None}
        budget.spend(20 * len(multipliers) + 1.5 * sum(len(model.rows[row].terms) for row in multipliers))
        reduced = dict(model.costs)
        for column, entry in weighted_sum(model, multipliers).items():
            reduced[column] = reduced.get(column, NOUGHT) - entry
        ends = {j: model.lower[j] if cost > 0 else model.upper[j] for j, cost in reduced.items() if cost}
        wrong = {column for column, end in ends.items() if end is None or column in zeroed}
        if not wrong:
            value = sum((weight * (sides[row] or NOUGHT) for row, weight in multipliers.items()), NOUGHT)
            return ProvedBound(
                sum((reduced[column] * (end or NOUGHT) for column, end in ends.items()), value), multipliers
            )
        zeroed |= wrong | {j for j, cost in reduced.items() if _is_noise(model, j, cost)}
        multipliers = corrected(
            model, multipliers, {j: reduced[j] for j in zeroed if j in reduced}, budget, _MOST_STEPS
        )
    return None


def _is_noise(model: NumberedModel, column: int, cost: fmpq) -> bool:
    unbounded = model.lower[column] is None or model.upper[column] is None
    return unbounded and abs(cost) * 10**10 < 1 + abs(model.costs.get(column, NOUGHT))
