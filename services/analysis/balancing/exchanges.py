"""Bringing one group after another to its share, by many swaps at once.

Each of a group's items is paired with a near item of a later group. Whether to swap each pair is a binary variable,
and the group's sums must come within a tolerance of their targets. That is a market split with many solutions, of
which the solver core's lattice sampler finds one. With n pairs and m columns the tolerance can be about 2^(-n/m)
of what a swap moves. Near pairs move little, and two swaps that nearly cancel move less still, which is the
differencing of Karmarkar and Karp in several dimensions. The last group is what the others leave.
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

# A model has at most so many moves, the least among so many items of the group and so many of the others.
_MOST_MOVES, _OWN_ITEMS, _OTHER_ITEMS = 90, 500, 2000
# It is asked for so many bits fewer than it has moves, or it would seldom have a solution.
_SPARE_MOVES = 8
# Columns of finer units are rounded, so that the tolerance is about so many of them. Fewer make the lattice cheaper.
_UNITS_IN_TOLERANCE = 200
# After a search that found nothing, the next asks for so many bits fewer.
_BITS_GIVEN_UP = 6
# An item's level counts so many times over in the distance between two, since counts must come out exactly.
_LEVEL_DISTANCE = 3.0

# Swaps are joined in twos for a group of at least so many items, from among so many near ones.
_FEWEST_FOR_JOINING, _JOINABLE_SWAPS = 150, 1800
# Single swaps first bring the group within their reach, by a search of so many bits.
_COARSE_BITS = 24

# Pairs of an item that leaves the group and one that comes, which are swapped together or not at all.
Move = list[tuple[int, int]]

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

    def sweep(self, split: Split, bits: int, seconds: float) -> Split:
        """Each group's model has about one solution in 2^`bits`, and each try at it gets `seconds` worth of work."""
        split, owed = split.copy(), [0] * len(self.rates)
        order = sorted(self.random.permutation(len(self.roster.sizes)).tolist(), key=self.roster.sizes.__getitem__)
        for position, group in enumerate(order[:-1]):
            later, is_joining = order[position + 1 :], self.roster.sizes[group] >= _FEWEST_FOR_JOINING
            stages = [(self._mixed, _COARSE_BITS)] * (not self._counts_fit(split, group, later))
            stages += [(self._near, _COARSE_BITS), (self._joined, bits)] if is_joining else [(self._near, bits)]
            for choose, most in stages:
                for asked in range(most, 0, -_BITS_GIVEN_UP):
                    if self._fit(split, group, later, choose(split, group, later), owed, asked, seconds):
                        break
            # A group makes up for what those before it missed, so that the misses do not pile up in the last.
            for index, units in enumerate(self._sums(split, [group])):
                owed[index] += self.targets[index][group] - units if self.targets[index] else 0
        return split

    def _sums(self, split: Split, groups: Sequence[int]) -> list[int]:
        members = np.flatnonzero(np.isin(split, groups)).tolist()
        self.budget.spend(20 + len(members) * len(self.rates) / 15)
        return [sum(map(feature.units.__getitem__, members)) for feature in self.roster.features]

    def _distances(self, split: Split, group: int, later: Sequence[int]) -> tuple[list[int], list[int], Floats]:
        own = self.random.permutation(np.flatnonzero(split == group))[:_OWN_ITEMS]
        others = self.random.permutation(np.flatnonzero(np.isin(split, later)))[:_OTHER_ITEMS]
        return own.tolist(), others.tolist(), self._squared(self.places[own], self.places[others])

    def _squared(self, first: Floats, second: Floats) -> Floats:
        """Equal points count as far apart, since to swap them changes nothing."""
        self.budget.spend(100 + len(first) * (10 + len(second) * (8 + len(self.rates) / 4) / 1000))
        distances: Floats = first @ (-2 * second.T)
        distances += (first**2).sum(axis=1)[:, None]
        distances += (second**2).sum(axis=1)
        distances[distances < 1e-12] = 1e12
        return distances

    def _near(self, split: Split, group: int, later: Sequence[int]) -> list[Move]:
        own, others, distances = self._distances(split, group, later)
        moves = []
        for row in np.argsort(distances.min(axis=1))[: min(_MOST_MOVES, len(others))]:
            column = distances[row].argmin()
            moves.append([(own[row], others[column])])
            distances[:, column] = math.inf
        return moves

    def _mixed(self, split: Split, group: int, later: Sequence[int]) -> list[Move]:
        """Pairs at random, since only items unlike each other can mend a count."""
        own, others, _ = self._distances(split, group, later)
        return [[pair] for pair in zip(own[: 2 * _MOST_MOVES], others, strict=False)]

    def _joined(self, split: Split, group: int, later: Sequence[int]) -> list[Move]:
        own, others, distances = self._distances(split, group, later)
        each = min(_JOINABLE_SWAPS // len(own), len(others) - 1)
        nearest = np.argpartition(distances, each, axis=1)[:, :each].tolist()
        swaps = [(old, others[column]) for old, columns in zip(own, nearest, strict=True) for column in columns]
        leaving, coming = np.array(swaps).T
        shifts = self.places[coming] - self.places[leaving]
        left = self._squared(shifts, -shifts)
        moves: list[Move] = []
        for _ in range(2):  # the second round pairs those whose best partner was taken
            for row in np.argsort(left.min(axis=1)).tolist():
                column = int(left[row].argmin()) if len(moves) < _MOST_MOVES and left[row, row] < math.inf else row
                items = {*swaps[row], *swaps[column]}
                if len(items) == 4 and left[row, column] < math.inf:
                    moves.append([swaps[row], swaps[column]])
                    left[:, np.isin(leaving, [*items]) | np.isin(coming, [*items])] = math.inf
        return moves

    def _count_range(self, index: int, group: int, later: Sequence[int], left: int) -> tuple[int, int]:
        """The counts next to the group's share that leave the later groups theirs, out of those `left`."""
        shares = [self.roster.features[index].share(self.roster.sizes[one]) for one in (group, *later)]
        floors, ceilings = [*map(math.floor, shares)], [*map(math.ceil, shares)]
        low = min(max(floors[0], left - sum(ceilings[1:])), ceilings[0])
        return low, max(min(ceilings[0], left - sum(floors[1:])), low)

    def _counts_fit(self, split: Split, group: int, later: Sequence[int]) -> bool:
        sums, rest = self._sums(split, [group]), self._sums(split, later)
        counts = [index for index, feature in enumerate(self.roster.features) if feature.level is not None]
        ranges = ((sums[index], *self._count_range(index, group, later, sums[index] + rest[index])) for index in counts)
        return all(low <= count <= high for count, low, high in ranges)

    def _tolerance(self, moves: Floats, bits: float) -> float:
        """The half width at which about one choice in 2^`bits` of so many swaps meets every row."""
        reach = np.sqrt(math.pi / 2 * (moves**2).mean(axis=0) * min(bits + 8, len(moves)))
        widths = 2.0 ** np.arange(-40, 12, 0.125)
        needed = np.log2(np.maximum(reach / np.maximum(2 * widths[:, None], np.maximum(self.grids, 1e-300)), 1)).sum(
            axis=1
        )
        return float(widths[(needed <= bits).argmax()])

    def _fit(
        self,
        split: Split,
        group: int,
        later: Sequence[int],
        moves: Sequence[Move],
        owed: Sequence[int],
        bits: int,
        seconds: float,
    ) -> bool:
        if not moves:
            return True
        shifts = np.diff(self.picture.values[np.array(moves)], axis=2).sum(axis=(1, 2))
        tolerance = Fraction(self._tolerance(shifts, max(min(bits, len(moves) - _SPARE_MOVES), 1)))
        sums, rest, rows = self._sums(split, [group]), self._sums(split, later), []
        self.budget.spend(4 * len(moves) * len(sums))
        for index, feature in enumerate(self.roster.features):
            room = int(tolerance / self.rates[index])
            if feature.level is None:
                low = high = self.targets[index][group] + owed[index]
            else:
                room, (low, high) = (
                    room * (bits < _COARSE_BITS),
                    self._count_range(index, group, later, sums[index] + rest[index]),
                )
            unit = max(room // _UNITS_IN_TOLERANCE, 1)
            exact = (sum(feature.units[new] - feature.units[old] for old, new in move) for move in moves)
            rounded = ((2 * shift + unit) // (2 * unit) for shift in exact)
            terms = {f"x{number}": Fraction(shift) for number, shift in enumerate(rounded) if shift}
            sides = (Fraction((side - sums[index]) // unit) for side in (low - room, high + room))
            rows += [Constraint.between(f"c{index}", terms, *sides)] if terms else []
        if not rows:
            return True
        point = None
        with self.budget.attempt(seconds):
            model = Problem({f"x{number}": _BINARY for number in range(len(moves))}, rows)
            point = next(sample_points(model, self.random, self.budget), None)
        for number, move in enumerate(moves):
            for old, new in move if point is not None and point[f"x{number}"] else ():
                split[old], split[new] = split[new], group
        return point is not None
