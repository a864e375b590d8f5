"""The generators of a cone that is given by inequalities, one at a time.

This is the double description method of Motzkin, Raiffa, Thompson and Thrall. Two rays are neighbours if no third
is tight wherever both are, and each pair of neighbours on opposite sides of a new inequality gives a new ray.
"""

from collections.abc import Sequence
from operator import mul

from services.exact.integer import primitive
from services.model.budget import Budget

Ray = tuple[int, ...]


class Generators:
    """Of the vectors at which every form added is at least zero. Each extreme ray has its tight forms, as bits."""

    def __init__(self, width: int, budget: Budget) -> None:
        self.width, self.budget = width, budget
        self.lines: list[Ray] = [tuple(int(axis == other) for other in range(width)) for axis in range(width)]
        self.rays: dict[Ray, int] = {}
        self._bit = 1

    def add(self, form: Sequence[int]) -> None:
        heights = {one: sum(map(mul, form, one)) for one in (*self.lines, *self.rays)}
        self.budget.spend(len(heights) * (1 + self.width / 10))

        def meeting(inward: Ray, other: Ray) -> Ray:
            pairs = zip(other, inward, strict=True)
            return tuple(primitive([heights[inward] * mine - heights[other] * step for mine, step in pairs]))

        if crossing := next((line for line in self.lines if heights[line]), None):
            inward = crossing if heights[crossing] > 0 else tuple(-entry for entry in crossing)
            heights[inward] = abs(heights[crossing])
            self.lines = [meeting(inward, line) for line in self.lines if line != crossing]
            self.rays = {meeting(inward, ray): tight | self._bit for ray, tight in self.rays.items()}
            self.rays[inward] = self._bit - 1
        elif lost := [ray for ray in self.rays if heights[ray] < 0]:
            kept = [ray for ray in self.rays if heights[ray] > 0]
            added = {meeting(*pair): tight | self._bit for pair, tight in self._neighbours(kept, lost)}
            old = self.rays.items()
            self.rays = {ray: tight | self._bit * (not heights[ray]) for ray, tight in old if heights[ray] >= 0} | added
        else:
            return
        self._bit *= 2

    def _neighbours(self, kept: Sequence[Ray], lost: Sequence[Ray]) -> list[tuple[tuple[Ray, Ray], int]]:
        rays, fewest, pairs = self.rays, self.width - len(self.lines) - 2, []
        for second in lost:
            near = [first for first in kept if (rays[first] & rays[second]).bit_count() >= fewest]
            self.budget.spend(len(kept) / 5 + len(near) * len(rays) / 15)
            for first in near:
                both = rays[first] & rays[second]
                if sum(both & tight == both for tight in rays.values()) == 2:
                    pairs.append(((first, second), both))
        return pairs
