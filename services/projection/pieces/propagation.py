"""Marking the kept points of a bounded integer system in one search, pruned by propagating bounds.

This suits disjunctions written with large coefficients, on which linear relaxations say almost nothing.
The search carries the kept points that are still unmarked and may yet fit. Their hull bounds the kept
variables, and a node with none left is done.
"""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from services.model.budget import Budget
from services.projection.polyhedra.simplex import Row

Points = NDArray[Any]

# A sum of products that stays below this fits a machine integer.
SAFE_INTEGER = 2**62

_NONE: Points = np.zeros(0, int)


class Propagation:
    """The first columns of `rows` are those of `points`. All values must be small enough for machine integers.

    `run` may be cut off and called again. When it returns, `inside` marks exactly the points that extend.
    """

    def __init__(
        self, rows: Sequence[Row], ranges: Sequence[tuple[int, int]], points: Points, inside: Points, budget: Budget
    ) -> None:
        self.points, self.inside, self.budget = points, inside, budget
        self.count = count = points.shape[1]
        self.rows = [([(index, value) for index, value in enumerate(row[:-1]) if value], row[-1]) for row in rows]
        # A row has to be looked at again when the bound that gives its greatest value moves.
        self.on_high = [[number for number, row in enumerate(rows) if row[index] > 0] for index in range(len(ranges))]
        self.on_low = [[number for number, row in enumerate(rows) if row[index] < 0] for index in range(len(ranges))]
        linking = np.array([*(row for row in rows if any(row[:count])), (0,) * (len(ranges) + 1)])
        self.heights = points @ linking[:, :count].T + linking[:, -1]
        self.rising, self.falling = np.maximum(linking[:, count:-1], 0), np.minimum(linking[:, count:-1], 0)
        self.failures = [1] * len(ranges)
        lows, highs = [low for low, _ in ranges], [high for _, high in ranges]
        self.stack = [(lows, highs, np.arange(len(points)), list(range(len(rows))))]

    def run(self) -> None:
        while self.stack:
            self.budget.spend(0)
            lows, highs, candidates, waiting = self.stack.pop()
            candidates = self._narrowed(lows, highs, candidates, waiting)
            if not len(candidates):
                continue
            free = [index for index in range(self.count, len(lows)) if lows[index] < highs[index]]
            if not free:
                self.inside[candidates] = True
                continue
            index = min(free, key=lambda index: (highs[index] - lows[index]) / self.failures[index])
            middle = (lows[index] + highs[index]) // 2
            upper, lower = lows.copy(), highs.copy()
            upper[index], lower[index] = middle + 1, middle
            self.stack += [
                (upper, highs, candidates, self.on_low[index]),
                (lows, lower, candidates, self.on_high[index]),
            ]

    def _narrowed(self, lows: list[int], highs: list[int], candidates: Points, waiting: Iterable[int]) -> Points:
        count = self.count
        while self._propagate(lows, highs, set(waiting)):
            self.budget.work += 35 + len(candidates) * self.heights.shape[1] / 150
            candidates = candidates[~self.inside[candidates]]
            room = self.rising @ highs[count:] + self.falling @ lows[count:]
            candidates = candidates[(self.heights[candidates] >= -room).all(axis=1)]
            if not len(candidates):
                break
            chosen, moved = self.points[candidates], []
            for index, (low, high) in enumerate(
                zip(chosen.min(axis=0).tolist(), chosen.max(axis=0).tolist(), strict=True)
            ):
                if low > lows[index]:
                    lows[index] = low
                    moved += self.on_low[index]
                if high < highs[index]:
                    highs[index] = high
                    moved += self.on_high[index]
                if lows[index] > highs[index]:
                    return _NONE
            if not moved:
                return np.asarray(candidates)
            waiting = moved
        return _NONE

    def _propagate(self, lows: list[int], highs: list[int], waiting: set[int]) -> bool:
        rows, work = self.rows, 0
        while waiting:
            terms, room = rows[waiting.pop()]
            work += len(terms) + 2
            for index, value in terms:
                room += value * (highs[index] if value > 0 else lows[index])
            if room < 0:
                for index, _ in terms:
                    self.failures[index] += 1
                break
            for index, value in terms:
                if value > 0:
                    if (low := highs[index] - room // value) > lows[index]:
                        lows[index] = low
                        waiting.update(self.on_low[index])
                elif (high := lows[index] + room // -value) < highs[index]:
                    highs[index] = high
                    waiting.update(self.on_high[index])
        else:
            room = 0
        self.budget.work += work / 4
        return room >= 0
