"""The cheapest way to write an element of a finite abelian group as a sum of generators with positive costs.

This is Gomory's group problem as a shortest path from zero. The generators commute, so they can be taken one at a
time, and all multiples of one by doubling: shift the whole table of distances by it, by twice it, and so on. Each
shift is a pass over an array in memory order, or over the few entries that could still beat the best path to the
target. A generator is skipped if the cheaper ones already reach its element for no more, and the search ends at the
first that costs as much as that path.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from services.model.budget import Budget

Element = tuple[int, ...]

# The sum of two distances must fit a machine integer.
FAR = 2**62 - 1
_ENTRIES_PER_WORK = 500
# Moving one entry by its index costs about as much as moving this many in order.
_SPARSE_SHARE = 10


class Distances:
    """The group is the sum of cyclic ones of the orders `factors`. A path that costs `FAR` or more is not found."""

    def __init__(
        self, factors: Sequence[int], generators: Sequence[Element], costs: Sequence[int], budget: Budget
    ) -> None:
        self.factors, self.generators, self.costs, self.budget = factors, generators, costs, budget
        self.table: NDArray[np.int64] = np.full(math.prod(factors), FAR, np.int64)
        self.table[0] = 0
        self.used: list[int] = []

    def distance(self, element: Element) -> int:
        place = 0
        for residue, factor in zip(element, self.factors, strict=True):
            place = place * factor + residue % factor
        return int(self.table[place])

    def fill(self, target: Element | None, report: Callable[..., None] = lambda **_figures: None) -> None:
        """Find the distance of the target, or with None of every element."""
        for number, index in enumerate(sorted(range(len(self.costs)), key=self.costs.__getitem__)):
            element, cost = self.generators[index], self.costs[index]
            if cost >= self._limit(target):
                return
            if cost < self.distance(element):
                report(generators_done=number)
                self.used.append(index)
                while cost <= (limit := self._limit(target)) and cost < self.distance(element):
                    self._shift(element, cost, limit)
                    element, cost = tuple(2 * residue for residue in element), 2 * cost

    def path(self, target: Element) -> dict[int, int] | None:
        """How often a best path takes each generator. Every part of a best path is one, so bisection finds that."""
        if self.distance(target) >= FAR:
            return None
        counts = {}
        for index in reversed(self.used):
            element, cost, left = self.generators[index], self.costs[index], self.distance(target)
            low, high = 0, left // cost
            while low < high:
                middle = (low + high + 1) // 2
                if self.distance(_less(target, middle, element)) + middle * cost == left:
                    low = middle
                else:
                    high = middle - 1
            if low:
                counts[index], target = low, _less(target, low, element)
        return counts

    def _limit(self, target: Element | None) -> int:
        return FAR if target is None else self.distance(target)

    def _shift(self, element: Element, cost: int, limit: int) -> None:
        """Let each path take one more step. Those that would then pass the limit need not."""
        self.budget.spend(10 + len(self.table) / _ENTRIES_PER_WORK / 4)
        near = self.table <= limit - cost
        if np.count_nonzero(near) * _SPARSE_SHARE * len(self.factors) > len(near):
            return self._shift_all(element, cost)
        sources = np.flatnonzero(near)
        self.budget.spend(len(sources) * len(self.factors) / 50)
        ends, stride = np.zeros_like(sources), 1
        for residue, factor in zip(element[::-1], self.factors[::-1], strict=True):
            ends += (sources // stride + residue % factor) % factor * stride
            stride *= factor
        self.table[ends] = np.minimum(self.table[ends], self.table[sources] + cost)
        return None

    def _shift_all(self, element: Element, cost: int) -> None:
        moved, before = self.table + cost, 1
        for residue, factor in zip(element, self.factors, strict=True):
            if residue % factor:
                self.budget.spend(20 + len(moved) / _ENTRIES_PER_WORK)
                moved = np.roll(moved.reshape(before, factor, -1), residue % factor, axis=1).reshape(-1)
            before *= factor
        np.minimum(self.table, moved, out=self.table)


def _less(target: Element, count: int, element: Element) -> Element:
    return tuple(mine - count * theirs for mine, theirs in zip(target, element, strict=True))
