"""Points of a large set of bounded integers, by searching the lattice of a few of them.

Where solutions abound, the whole lattice is too large and needless. We free about as many variables as the narrow
rows have bits, and set all others so that what they leave to those few is near the middle of what the few can
reach. About one solution for each bit to spare is then expected, and enumeration finds it. The idea is the core
problem of Balas and Zemel, "An Algorithm for Large Zero-One Knapsack Problems", with lattices for the core.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import cycle

import numpy as np
from numpy.typing import NDArray

from services.lattice.enumeration.box import build_box
from services.lattice.enumeration.geometry import Floats
from services.lattice.enumeration.points import Enumeration
from services.lattice.sampling.nearest import nearest_points
from services.model.budget import WORK_PER_SECOND, Budget, Progress
from services.model.check import is_feasible
from services.model.mapping import fix
from services.model.problem import Point, Problem, Variable

# A core has between so many bits to spare. Too few leave no solution, and too many a lattice too large to search.
_SPARE_BITS = (4, 12)
# A larger core is beyond enumeration.
_LARGEST_CORE = 130
# A variable moves by at most this much within a core.
_WIDEST_MOVE = 30
# A row with two sides is aimed at if it is narrower than this many standard deviations of the core's sum. For
# any other, the rest leaves a margin of that many, and it is only checked afterwards unless the margin is thin.
_AIMED_DEVIATIONS = 2.0
_THIN_MARGIN = 1.5
# The first core gets this much work, in seconds' worth, times the cube of its size. Each later one gets more.
_FIRST_WORK_SECONDS = 4e-7
_WORK_GROWTH = 1.25
_FIRST_BEAM = 200
_WIDEST_BEAM = 20_000


def sample_points(
    region: Problem, random: np.random.Generator, budget: Budget, near: Point | None = None
) -> Iterator[Point]:
    """Points of a model in bounded integers, with repeats. It ends only if one search covered the whole model.

    With `near`, which need not be in the model, every second core is a neighbourhood of that point.
    """
    sampler = _Sampler(region, random, budget)
    growth = 1.0
    for start in cycle((near, None)):
        core = sampler.core()
        part, values = (region, {}) if sampler.is_all(core) else sampler.around(core, start)
        budget.spend(8 * part.nonzeros)
        if (box := build_box(part, budget)) is not None:
            if sampler.is_wide(core):
                beam = min(int(_FIRST_BEAM * growth**3), _WIDEST_BEAM)
                yield from _completed(region, values, nearest_points(box, beam, budget), budget)
            end = budget.work + _FIRST_WORK_SECONDS * WORK_PER_SECOND * (len(core) + 10) ** 3 * growth
            for batch in Enumeration(box, budget, Progress(), eager=True):
                yield from _completed(region, values, batch, budget)
                if budget.work > end:
                    break
            else:
                box = None
        if box is None and part is region:
            return
        growth *= _WORK_GROWTH


def _completed(region: Problem, values: Point, points: list[dict[str, Fraction]], budget: Budget) -> Iterator[Point]:
    for point in points:
        budget.spend(10 + len(region.variables) + region.nonzeros / 4)
        if is_feasible(region, whole := {**values, **point}):
            yield whole


class _Sampler:
    """The region in floats, which only choose the core and the values of the rest."""

    def __init__(self, region: Problem, random: np.random.Generator, budget: Budget) -> None:
        self._region, self._random, self._budget = region, random, budget
        budget.spend(100 + 2 * region.nonzeros + 3 * len(region.variables))
        self._names = list(region.variables)
        column_of = {name: column for column, name in enumerate(self._names)}
        self._lower = np.array([float(variable.lower or 0) for variable in region.variables.values()])
        self._upper = np.array([float(variable.upper or 0) for variable in region.variables.values()])
        self._matrix = np.zeros((len(region.constraints), len(self._names)))
        for number, row in enumerate(region.constraints):
            self._matrix[number, [column_of[name] for name in row.terms]] = [float(one) for one in row.terms.values()]
        self._low = np.array([-math.inf if row.lower is None else float(row.lower) for row in region.constraints])
        self._high = np.array([math.inf if row.upper is None else float(row.upper) for row in region.constraints])
        self._moves = np.minimum(self._upper - self._lower, _WIDEST_MOVE)

    def is_all(self, core: NDArray[np.intp]) -> bool:
        return len(core) == np.count_nonzero(self._moves)

    def is_wide(self, core: NDArray[np.intp]) -> bool:
        return bool(self._moves[core].mean() > 2) if len(core) else False

    def _variances(self, core: NDArray[np.intp]) -> Floats:
        moves = self._moves[core]
        variances: Floats = self._matrix[:, core] ** 2 * (moves * (moves + 2) / 12)
        return variances

    def core(self) -> NDArray[np.intp]:
        """Variables in a random order, until they have more bits than the rows need of them.

        Wide variables come with twice the bits, since rounding then reaches the box without a search.
        """
        order = self._random.permutation(len(self._names))
        order = order[self._moves[order] > 0][:_LARGEST_CORE]
        spreads = np.sqrt(2 * math.pi * np.cumsum(self._variances(order), axis=1))
        needed = np.log2(np.maximum(spreads / (self._high - self._low + 1)[:, None], 1)).sum(axis=0)
        given = np.cumsum(np.log2(self._moves[order] + 1)) / (2 if self.is_wide(order) else 1)
        lacking = np.flatnonzero(given < needed + self._random.uniform(*_SPARE_BITS))
        return np.sort(order[: lacking[-1] + 2] if len(lacking) else order[:1])

    def around(self, core: NDArray[np.intp], near: Point | None) -> tuple[Problem, dict[str, Fraction]]:
        """The model that is left to a core, and the values of all other variables."""
        deviations = np.maximum(np.sqrt(self._variances(core).sum(axis=1)), 0.25)
        middle = (np.maximum(self._low, -1e300) + np.minimum(self._high, 1e300)) / 2
        aimed = self._high - self._low < 2 * _AIMED_DEVIATIONS * deviations
        low = np.where(aimed, middle, self._low + _AIMED_DEVIATIONS * deviations)
        high = np.where(aimed, middle, self._high - _AIMED_DEVIATIONS * deviations)
        halves = np.zeros(len(self._names))
        halves[core] = self._moves[core] / 2
        start = None if near is None else np.array([float(near[name]) for name in self._names])
        corner = self._settled(halves, low, high, deviations, start)
        sums = self._matrix @ (corner + halves)
        thin = np.minimum(sums - self._low, self._high - sums) < _THIN_MARGIN * deviations
        free = {
            self._names[column]: Variable(
                True, Fraction(corner[column]), Fraction(corner[column] + self._moves[column])
            )
            for column in core.tolist()
        }
        values = {
            name: Fraction(value) for name, value in zip(self._names, corner.tolist(), strict=True) if name not in free
        }
        rows = [row for row, kept in zip(self._region.constraints, (aimed | thin).tolist(), strict=True) if kept]
        self._budget.spend(6 * len(values) + 3 * self._region.nonzeros)
        return fix(replace(self._region.with_variables(free), constraints=rows), values).problem, values

    def _settled(self, halves: Floats, low: Floats, high: Floats, deviations: Floats, start: Floats | None) -> Floats:
        """The least value of each variable, such that with the core at its middle each row is between its aims.

        Without a `start` it begins at random, at the best of a few densities, so that no size of coefficient is used
        up before the others. Single steps then lower the sum of the squared misses, in standard deviations.
        """
        room = self._upper - self._lower - 2 * halves
        matrix, base = self._matrix / deviations[:, None], self._lower + halves
        low, high = low / deviations, high / deviations

        def misses(sums: Floats) -> Floats:
            found: Floats = ((sums - np.clip(sums, low[:, None], high[:, None])) ** 2).sum(axis=0)
            return found

        densities = np.linspace(0, 1, 65)
        density = densities[misses((matrix @ base)[:, None] + np.outer(matrix @ room, densities)).argmin()]
        taken = np.floor(room * density + self._random.random(len(room)))
        taken = np.clip(taken if start is None else np.floor(start - base), 0, room)
        sums = matrix @ (base + taken)
        step = 2.0 ** math.floor(math.log2(max(room.max(), 1)))
        while step >= 1:
            self._budget.spend(40 + matrix.size / 40)
            up = np.where(taken + step <= room, misses(sums[:, None] + step * matrix), math.inf)
            down = np.where(taken >= step, misses(sums[:, None] - step * matrix), math.inf)
            sign, after = (1, up) if up.min() <= down.min() else (-1, down)
            if after.min() < misses(sums[:, None])[0] * (1 - 1e-3) - 1e-3:
                taken[after.argmin()] += sign * step
                sums += sign * step * matrix[:, after.argmin()]
            else:
                step /= 2
        settled: Floats = self._lower + taken
        return settled
