"""The primal and dual simplex methods on an exact tableau.

The dual method restores feasibility after bounds or rows change. It takes the row with the steepest
edge, and flips bounded columns to take long steps. Where the basis is not dual feasible it follows a
made-up objective for which it is, and the primal method then finishes. Both turn to Bland's rule after
a run of degenerate pivots, so both end.
"""

from dataclasses import dataclass
from fractions import Fraction
from operator import mul
from typing import Literal

from flint import fmpq

from services.exact.tableau import AT_LOWER, AT_UPPER, FIXED, FREE, OBJECTIVE, Tableau
from services.model.budget import Budget

_GUIDE = -2
_DEGENERATE_PIVOTS_BEFORE_BLAND = 60
_PRIMAL_CANDIDATES = 12


@dataclass(frozen=True, slots=True)
class Ending:
    """Why the simplex method ended.

    `infeasible`: the basic `column` cannot move far enough in `direction` to meet its bound.
    `unbounded`: the nonbasic `column` can move in `direction` for ever, and lowers the objective.
    `cutoff` and `paused`: the objective's present value is a lower bound on the optimum.
    """

    status: Literal["optimal", "infeasible", "unbounded", "cutoff", "paused"]
    column: int = OBJECTIVE
    direction: int = 0


def optimise(tableau: Tableau, budget: Budget, *, cutoff: fmpq | None = None, pivots: int | None = None) -> Ending:
    """Minimise from the present basis. No lower bound may be above its upper bound.

    A dual feasible start may end early, once the objective passes `cutoff` or after so many `pivots`.
    """
    if _make_dual_feasible(tableau) and tableau.rows[OBJECTIVE]:
        return _dual(tableau, OBJECTIVE, budget, cutoff, pivots)
    # Unequal costs, all of the right sign, avoid the ties that make the dual method stall.
    costs = {
        column: Fraction(side * (64 + column * 37 % 61))
        for column, side in tableau.rests.items()
        if side in (AT_LOWER, AT_UPPER)
    }
    tableau.define(_GUIDE, costs)
    try:
        ending = _dual(tableau, _GUIDE, budget, None, None)
    finally:
        tableau.forget(_GUIDE)
    return _primal(tableau, budget) if ending.status == "optimal" else ending


def _improving(tableau: Tableau) -> list[int]:
    rests = tableau.rests
    return [
        column for column, cost in tableau.rows[OBJECTIVE].items() if rests[column] == FREE or cost * rests[column] < 0
    ]


def _make_dual_feasible(tableau: Tableau) -> bool:
    """Flip columns to their other bound if that is all it takes."""
    wrong = _improving(tableau)
    if any(tableau.lower[column] is None or tableau.upper[column] is None for column in wrong):
        return False
    for column in wrong:
        tableau.rest(column, -tableau.rests[column])
    return True


def _dual(tableau: Tableau, objective: int, budget: Budget, cutoff: fmpq | None, pivots: int | None) -> Ending:
    degenerate = done = 0
    while True:
        if cutoff is not None and tableau.values[objective] > cutoff:
            return Ending("cutoff")
        bland = degenerate >= _DEGENERATE_PIVOTS_BEFORE_BLAND
        worst = _leaving_row(tableau, bland)
        if worst is None:
            return Ending("optimal")
        if done == pivots:
            return Ending("paused")
        leaving, direction, shortfall = worst
        row = tableau.rows[leaving]
        shortfall *= tableau.denominators[leaving]
        flips = []
        for entering in _entering_order(tableau, row, direction, tableau.rows[objective], bland):
            lower, upper = tableau.lower[entering], tableau.upper[entering]
            if bland or lower is None or upper is None:
                break
            shortfall -= (upper - lower) * abs(row[entering])
            if shortfall <= 0:
                break
            flips.append(entering)
        else:
            return Ending("infeasible", leaving, direction)
        degenerate = 0 if entering in tableau.rows[objective] else degenerate + 1
        done += 1
        for column in flips:
            tableau.rest(column, -tableau.rests[column])
        budget.work += len(row) + len(tableau.rows) * (1 + len(flips) / 2)
        tableau.pivot(leaving, entering, AT_LOWER if direction > 0 else AT_UPPER, budget)


def _leaving_row(tableau: Tableau, bland: bool) -> tuple[int, int, fmpq] | None:
    """A basic column outside its bounds, the direction in which it must move, and how far."""
    outside = []
    values, lowers, uppers = tableau.values, tableau.lower, tableau.upper
    for basic in tableau.rows:
        if basic >= 0:
            value, lower, upper = values[basic], lowers[basic], uppers[basic]
            if lower is not None and value < lower:
                outside.append((basic, 1, lower - value))
            elif upper is not None and value > upper:
                outside.append((basic, -1, value - upper))
    if bland or len(outside) < 2:
        return min(outside, default=None)

    def steepness(candidate: tuple[int, int, fmpq]) -> fmpq:
        basic, _, shortfall = candidate
        entries, denominator = tableau.rows[basic].values(), tableau.denominators[basic]
        return (shortfall * denominator) ** 2 / (denominator**2 + sum(map(mul, entries, entries)))

    return max(outside, key=steepness)


def _entering_order(
    tableau: Tableau, row: dict[int, int], direction: int, costs: dict[int, int], bland: bool
) -> list[int]:
    """The columns that can move the row in `direction`, by rising cost per unit moved."""
    rests = tableau.rests
    movable = [
        (column, abs(entry))
        for column, entry in row.items()
        if rests[column] == FREE or entry * direction * rests[column] > 0
    ]
    # Two different ratios differ by at least 1 / (size * size), so these integers sort as they do.
    shift = 2 * max((size for _, size in movable), default=0).bit_length()
    ranked = sorted(
        ((abs(costs.get(column, 0)) << shift) // size, 0 if bland else -size, column) for column, size in movable
    )
    return [column for _, _, column in ranked]


def _primal(tableau: Tableau, budget: Budget) -> Ending:
    degenerate = 0
    while improving := _improving(tableau):
        costs = tableau.rows[OBJECTIVE]
        bland = degenerate >= _DEGENERATE_PIVOTS_BEFORE_BLAND
        entering = min(improving) if bland else _steepest_column(tableau, improving)
        direction = -1 if costs[entering] > 0 else 1
        lower, upper = tableau.lower[entering], tableau.upper[entering]
        limits = [] if lower is None or upper is None else [(upper - lower, -1, FIXED)]
        for basic, row in tableau.rows.items():
            if basic >= 0 and entering in row:
                rate = row[entering] * direction
                bound = tableau.upper[basic] if rate > 0 else tableau.lower[basic]
                if bound is not None:
                    step = (bound - tableau.values[basic]) * tableau.denominators[basic] / rate
                    limits.append((step, basic, AT_UPPER if rate > 0 else AT_LOWER))
        if not limits:
            return Ending("unbounded", entering, direction)
        step, leaving, side = min(limits)
        degenerate = 0 if step else degenerate + 1
        budget.spend(len(costs) / 4 + 2 * len(limits) + len(tableau.rows))
        if leaving < 0:
            tableau.rest(entering, -direction)
        else:
            tableau.pivot(leaving, entering, side, budget)
    return Ending("optimal")


def _steepest_column(tableau: Tableau, improving: list[int]) -> int:
    """Of the columns with the largest reduced costs, the one whose edge is steepest."""
    costs = tableau.rows[OBJECTIVE]
    candidates = sorted(improving, key=lambda column: -abs(costs[column]))[:_PRIMAL_CANDIDATES]
    if len(candidates) == 1:
        return candidates[0]

    def steepness(column: int) -> int:
        length = 1 + sum(
            (row[column] // tableau.denominators[basic]) ** 2
            for basic, row in tableau.rows.items()
            if basic >= 0 and column in row
        )
        return (costs[column] ** 2 << 64) // length

    return max(candidates, key=steepness)
