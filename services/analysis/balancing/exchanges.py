"""Bringing one group after another to its share, by many swaps at once.

Each of a group's items is paired with a near item of a later group. Whether to swap each pair is a binary variable,
and the group's sums must come within a tolerance of their targets. That is a market split with many solutions, of
which the solver core's lattice sampler finds one. With n pairs and m columns the tolerance can be about 2^(-n/m)
of what a swap moves, and near pairs move little. The last group is what the others leave.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from services.analysis.balancing.swaps import Floats, Picture, Split
from services.lattice.sampling.cores import sample_points
from services.model.budget import Budget
from services.model.numbers import ONE, ZERO
from services.model.problem import Constraint, Problem, Variable
from services.roster import Roster

# A model has at most so many pairs, the nearest among so many items of the group and so many of the others.
_MOST_PAIRS, _OWN_ITEMS, _OTHER_ITEMS = 140, 500, 2000
# Columns of finer units are rounded, so that the tolerance is about so many of them. Fewer make the lattice cheaper.
_UNITS_IN_TOLERANCE = 200
# After a search that found nothing, the next asks for so many bits fewer.
_BITS_GIVEN_UP = 6
# An item's level counts so many times over in the distance between two, since counts must come out exactly.
_LEVEL_DISTANCE = 3.0

_BINARY = Variable(True, ZERO, ONE)


class Exchanger:
    """`targets` has, for each numeric feature, the best whole sums of the groups."""

    def __init__(
        self,
        roster: Roster,
        picture: Picture,
        targets: Sequence[Sequence[int]],
        random: np.random.Generator,
        budget: Budget,
    ) -> None:
        self.roster, self.picture, self.targets, self.random, self.budget = roster, picture, targets, random, budget
        heaviest = max(feature.weight for feature in roster.features)
        self.rates = [feature.rate / heaviest for feature in roster.features]
        self.grids = np.array([float(rate) for rate in self.rates])
        self.places = picture.values * [1.0 if one.level is None else _LEVEL_DISTANCE for one in roster.features]

    def sweep(self, split: Split, bits: float, seconds: float) -> Split:
        """Each group's model has about one solution in 2^`bits`, and each try at it gets `seconds` worth of work."""
        split, owed = split.copy(), [0] * len(self.rates)
        order = sorted(self.random.permutation(len(self.roster.sizes)).tolist(), key=self.roster.sizes.__getitem__)
        for position, group in enumerate(order[:-1]):
            asked = bits
            while asked > 0 and not self._fit(split, group, order[position + 1 :], owed, asked, seconds):
                asked -= _BITS_GIVEN_UP
            # A group makes up for what those before it missed, so that the misses do not pile up in the last.
            for index, units in enumerate(self._sums(split, [group])):
                owed[index] += self.targets[index][group] - units if self.targets[index] else 0
        return split

    def _sums(self, split: Split, groups: Sequence[int]) -> list[int]:
        members = np.flatnonzero(np.isin(split, groups)).tolist()
        self.budget.spend(20 + len(members) * len(self.rates) / 15)
        return [sum(map(feature.units.__getitem__, members)) for feature in self.roster.features]

    def _pairs(self, split: Split, group: int, later: Sequence[int]) -> list[tuple[int, int]]:
        """Most are near. A few are drawn at random, for the sums that only items unlike each other can mend."""
        own = self.random.permutation(np.flatnonzero(split == group))[:_OWN_ITEMS]
        others = self.random.permutation(np.flatnonzero(np.isin(split, later)))[:_OTHER_ITEMS]
        self.budget.spend(100 + len(own) * (10 + len(others) * (4 + len(self.rates) / 4) / 1000))
        first, second = self.places[own], self.places[others]
        distances = (first**2).sum(axis=1)[:, None] + (second**2).sum(axis=1) - 2 * first @ second.T
        distances[distances < 1e-12] = 1e12  # to swap equal items changes nothing
        pairs = []
        for row in np.argsort(distances.min(axis=1))[: min(_MOST_PAIRS, len(others))]:
            column = distances[row].argmin()
            pairs.append((int(own[row]), int(others[column])))
            distances[:, column] = math.inf
        return pairs

    def _tolerance(self, moves: Floats, bits: float) -> float:
        """The half width at which about one choice in 2^`bits` of so many swaps meets every row."""
        reach = np.sqrt(math.pi / 2 * (moves**2).mean(axis=0) * min(bits + 8, len(moves)))
        widths = 2.0 ** np.arange(-40, 12, 0.125)
        needed = np.log2(np.maximum(reach / np.maximum(2 * widths[:, None], np.maximum(self.grids, 1e-300)), 1)).sum(
            axis=1
        )
        return float(widths[(needed <= bits).argmax()])

    def _fit(
        self, split: Split, group: int, later: Sequence[int], owed: Sequence[int], bits: float, seconds: float
    ) -> bool:
        pairs = self._pairs(split, group, later)
        leaving, coming = np.array(pairs).T
        tolerance = Fraction(
            self._tolerance(self.picture.values[coming] - self.picture.values[leaving], min(bits, len(pairs) - 4))
        )
        sums, rest, rows = self._sums(split, [group]), self._sums(split, later), []
        self.budget.spend(3 * len(pairs) * len(sums))
        for index, feature in enumerate(self.roster.features):
            room = int(tolerance / self.rates[index])
            if feature.level is None:
                low = high = self.targets[index][group] + owed[index]
            else:
                shares = [feature.share(self.roster.sizes[one]) for one in (group, *later)]
                floors, ceilings, left = (
                    [*map(math.floor, shares)],
                    [*map(math.ceil, shares)],
                    sums[index] + rest[index],
                )
                low = min(max(floors[0], left - sum(ceilings[1:])), ceilings[0])
                high = max(min(ceilings[0], left - sum(floors[1:])), low)
            unit = max(room // _UNITS_IN_TOLERANCE, 1)
            moves = ((2 * (feature.units[new] - feature.units[old]) + unit) // (2 * unit) for old, new in pairs)
            terms = {f"x{number}": Fraction(move) for number, move in enumerate(moves) if move}
            sides = (Fraction((side - sums[index]) // unit) for side in (low - room, high + room))
            rows += [Constraint.between(f"c{index}", terms, *sides)] if terms else []
        if not rows:
            return True
        point = None
        with self.budget.attempt(seconds):
            model = Problem({f"x{number}": _BINARY for number in range(len(pairs))}, rows)
            point = next(sample_points(model, self.random, self.budget), None)
        for number, (old, new) in enumerate(pairs):
            if point is not None and point[f"x{number}"]:
                split[old], split[new] = split[new], group
        return point is not None
