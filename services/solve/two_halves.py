"""A model of one row and few items, by meeting in the middle.

List the totals of each half of the items, sort them, and look up what each total of one half lacks in the other
(Horowitz and Sahni, "Computing Partitions with Applications to the Knapsack Problem"). The work does not depend on
the size of the weights, which suits large amounts. We keep only the cheapest way to each total.
"""

from collections.abc import Sequence

import numpy as np

from services.compiled.records import Indices
from services.model.budget import Budget

# A half of so many items takes about 300 MB.
_MOST_IN_A_HALF = 22
# Listing and sorting handle about so many totals in a unit of work.
_TOTALS_PER_WORK = 8


def halves_work(weights: Sequence[int], *, needs_range_of_costs: bool) -> float:
    """Infinite where the method does not apply: it finds the cheapest choice for one total, or any for a range."""
    half = (len(weights) + 1) // 2
    if needs_range_of_costs or half > _MOST_IN_A_HALF or sum(weights) >= 2**62:
        return float("inf")
    return float(200 + 2 ** (half + 1) / _TOTALS_PER_WORK)


def cheapest_by_halves(
    weights: Sequence[int], costs: Sequence[int], least: int, most: int, budget: Budget
) -> list[int] | None:
    """The positions of a cheapest choice that weighs from `least` to `most`. None if there is no choice."""
    half = len(weights) // 2
    left = _totals(weights[:half], costs[:half], most, budget)
    right = _totals(weights[half:], costs[half:], most, budget)
    partners = np.minimum(np.searchsorted(right[0], least - left[0]), len(right[0]) - 1)
    sums = left[0] + right[0][partners]
    met = np.flatnonzero((least <= sums) & (sums <= most))
    if not len(met):
        return None
    best = met[(left[1][met] + right[1][partners[met]]).argmin()]
    chosen = int(left[2][best]) | int(right[2][partners[best]]) << half
    return [position for position in range(len(weights)) if chosen >> position & 1]


def _totals(
    weights: Sequence[int], costs: Sequence[int], most: int, budget: Budget
) -> tuple[Indices, Indices, Indices]:
    """The totals up to `most` in rising order, each with its least cost and the bits of the choice that has it."""
    totals, paid, choices = (np.zeros(1, np.int64) for _ in range(3))
    for position, (weight, cost) in enumerate(zip(weights, costs, strict=True)):
        budget.spend(15 + len(totals) / _TOTALS_PER_WORK)
        fitting = np.searchsorted(totals, most - weight, side="right")
        totals = np.concatenate([totals, totals[:fitting] + weight])
        order = np.argsort(totals, kind="stable")  # two sorted runs, which it merges
        totals = totals[order]
        paid = np.concatenate([paid, paid[:fitting] + cost])[order]
        choices = np.concatenate([choices, choices[:fitting] | 1 << position])[order]
        if len(twins := np.flatnonzero(totals[1:] == totals[:-1])):
            dearer = twins + (paid[twins + 1] >= paid[twins])
            totals, paid, choices = (np.delete(values, dearer) for values in (totals, paid, choices))
    return totals, paid, choices
