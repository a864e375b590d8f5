"""One account's question: which units of a pool make up a given count and total?

Three tools answer it, from the quickest to the surest: exchanges of units, a table of all sums, and an
exact search on the lattice of the two equations.
"""

import bisect
import random
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from services.exact.integer import Vector, dot
from services.model.budget import Budget
from services.model.numbers import ONE
from services.model.problem import Constraint, Problem, Variable
from services.solve.search import Search
from services.solve.tree.exact_search import exact_search
from services.trade import pro_rata

# A table of reachable totals may have so many bits, which is 64 MB, and a unit of work shifts so many.
_TABLE_BITS = 2**29
_BITS_PER_WORK = 20_000
# Local search starts again so many times, pairs so many prices on each side, and takes so many greedy steps. More
# of each find more baskets, and waste more where there is none.
_KICKS = 6
_PAIRED_PRICES = 120
_GREEDY_STEPS = 200
# The lattice search moves only so many prices at once, which keeps it to milliseconds.
_LATTICE_PRICES = 12


@dataclass(frozen=True, slots=True)
class Pool:
    """`supplies[j]` units at each of the rising `prices`."""

    prices: Sequence[int]
    supplies: Sequence[int]

    def extremes(self, count: int) -> tuple[int, int]:
        """The totals of the cheapest and of the dearest `count` units."""
        pairs = list(zip(self.prices, self.supplies, strict=True))
        return _total_of_first(pairs, count), _total_of_first(reversed(pairs), count)

    def is_small(self, count: int) -> bool:
        """Whether the table of sums for this count is cheap."""
        bundles = sum(min(supply, count).bit_length() for supply in self.supplies)
        return (count + 1) * (count * self.prices[-1] + 1) * bundles <= _TABLE_BITS

    def reachable(self, count: int, budget: Budget) -> int:
        """All totals of `count` units, as the set bits of a number. The pool must be small."""
        stride = count * self.prices[-1] + 1
        table = 1
        for _, _, table in self._tables(count, range(len(self.prices)), budget):  # noqa: B007
            pass
        return table >> count * stride

    def by_table(self, count: int, total: int, shuffler: random.Random, budget: Budget) -> Vector:
        """A basket with the nearest total that there is. It draws on the most plentiful prices that it can."""
        stride = count * self.prices[-1] + 1
        order = sorted(range(len(self.prices)), key=lambda index: -self.supplies[index] * shuffler.random())
        steps = [(0, 0, 1)]
        for step in self._tables(count, order, budget):
            steps.append(step)
            if 0 <= total < stride and step[2] >> count * stride + total & 1:
                break
        totals = steps[-1][2] >> count * stride
        position = count * stride + min(neighbours(totals, total), key=lambda found: abs(found - total))
        basket = [0] * len(self.prices)
        for (index, units, _), (_, _, before) in zip(steps[:0:-1], steps[-2::-1], strict=True):
            if not before >> position & 1:
                basket[index] += units
                position -= units * (stride + self.prices[index])
        return basket

    def _tables(self, count: int, order: Iterable[int], budget: Budget) -> Iterator[tuple[int, int, int]]:
        """Add bundles of 1, 2, 4, ... units. Bit k * stride + t says that k units can total t."""
        stride = count * self.prices[-1] + 1
        table, mask = 1, (1 << (count + 1) * stride) - 1
        for index in order:
            left, units = min(self.supplies[index], count), 1
            while left:
                units = min(units, left)
                table |= table << units * (stride + self.prices[index]) & mask
                budget.spend(2 + (count + 1) * stride / _BITS_PER_WORK)
                yield index, units, table
                left, units = left - units, 2 * units

    def by_exchanges(self, count: int, total: int, shuffler: random.Random, budget: Budget) -> Vector:
        """A basket near the pro rata one, with the nearest total that exchanges find.

        An exchange of one unit for another is a shortest vector in the kernel of the count. Single ones
        bring the total close, a pair of them usually hits it, and random ones start the search afresh.
        """
        basket = pro_rata(self.supplies, count)
        best = (abs(total - dot(self.prices, basket)), list(basket))
        for _ in range(_KICKS):
            error = self._approach(basket, total - dot(self.prices, basket), budget)
            if not error or self._hit_with_two(basket, error, shuffler, budget):
                return basket
            best = min(best, (abs(error), list(basket)))
            for _ in range(4):
                held, free = self._sides(basket)
                if held and free:
                    self._exchange(basket, shuffler.choice(held), shuffler.choice(free))
        return best[1]

    def _sides(self, basket: Vector) -> tuple[list[int], list[int]]:
        """The prices of which the basket could give a unit, and those of which it could take one."""
        held = [index for index, units in enumerate(basket) if units]
        return held, [index for index, units in enumerate(basket) if units < self.supplies[index]]

    @staticmethod
    def _exchange(basket: Vector, given: int, taken: int, times: int = 1) -> None:
        basket[given] -= times
        basket[taken] += times

    def _approach(self, basket: Vector, error: int, budget: Budget) -> int:
        for _ in range(_GREEDY_STEPS):
            held, free = self._sides(basket)
            offered = [self.prices[index] for index in free]
            budget.spend(10 + 2 * len(self.prices))
            choices = [
                (abs(error - offered[position] + self.prices[given]), given, free[position])
                for given in held
                for nearest in [bisect.bisect_left(offered, self.prices[given] + error)]
                for position in (nearest - 1, nearest)
                if 0 <= position < len(free)
            ]
            left, given, taken = min(choices, default=(abs(error), 0, 0))
            if left >= abs(error):
                break
            gain = self.prices[taken] - self.prices[given]
            times = max(1, min(error // gain, basket[given], self.supplies[taken] - basket[taken]))
            self._exchange(basket, given, taken, times)
            error -= times * gain
        return error

    def _hit_with_two(self, basket: Vector, error: int, shuffler: random.Random, budget: Budget) -> bool:
        held, free = (shuffler.sample(side, min(len(side), _PAIRED_PRICES)) for side in self._sides(basket))
        budget.spend(len(held) * len(free) / 3)
        gains = {self.prices[taken] - self.prices[given]: (given, taken) for given in held for taken in free}
        for gain, first in gains.items():
            if second := gains.get(error - gain):
                trial = list(basket)
                self._exchange(trial, *first)
                self._exchange(trial, *second)
                if all(0 <= trial[index] <= self.supplies[index] for index in (*first, *second)):
                    basket[:] = trial
                    return True
        return False

    def by_lattice(self, basket: Vector, total: int, shuffler: random.Random, budget: Budget) -> Vector | None:
        """Change a basket at a few prices, by as little as will give it the total."""
        mobile = sorted(
            range(len(basket)),
            key=lambda index: -min(basket[index] + 1, self.supplies[index]) * (1 + shuffler.random()),
        )
        reach = 4
        while True:
            ranges = [(units, units) for units in basket]
            for index in mobile[:_LATTICE_PRICES]:
                ranges[index] = (max(0, basket[index] - reach), min(self.supplies[index], basket[index] + reach))
            found = self._search(ranges, sum(basket), total, total, 0, budget)
            if found is not None or reach >= sum(basket):
                return found
            reach *= 4

    def nearest_total(self, count: int, total: int, direction: int, budget: Budget) -> int | None:
        """Exactly, the first total that can be reached from `total` on, upwards (1) or downwards (-1)."""
        ranges = [(0, min(supply, count)) for supply in self.supplies]
        lower, upper = (total, None) if direction > 0 else (None, total)
        found = self._search(ranges, count, lower, upper, direction, budget)
        return None if found is None else dot(self.prices, found)

    def _search(
        self,
        ranges: list[tuple[int, int]],
        count: int,
        lower: int | None,
        upper: int | None,
        direction: int,
        budget: Budget,
    ) -> Vector | None:
        moving = {f"x{index}": index for index, (low, high) in enumerate(ranges) if low < high}
        basket = [low for low, _ in ranges]
        start = dot(self.prices, basket)
        cost = {name: Fraction(self.prices[index]) for name, index in moving.items() if self.prices[index]}
        sides = (None if side is None else Fraction(side - start) for side in (lower, upper))
        search = Search.of(
            Problem(
                {name: Variable(upper=Fraction(ranges[index][1] - basket[index])) for name, index in moving.items()},
                [
                    Constraint("count", dict.fromkeys(moving, ONE), "=", Fraction(count - sum(basket))),
                    Constraint.between("total", cost, *sides),
                ],
                {name: direction * price for name, price in cost.items() if direction},
            ),
            budget,
        )
        exact_search(search)
        if search.findings.point is None:
            return None
        for name, index in moving.items():
            basket[index] += int(search.findings.point[name])
        return basket


def _total_of_first(pairs: Iterable[tuple[int, int]], count: int) -> int:
    total = 0
    for price, supply in pairs:
        total += price * min(supply, count)
        count -= min(supply, count)
    return total


def neighbours(bits: int, position: int) -> list[int]:
    """The nearest set bit at or below a position, and the nearest at or above it, where they exist."""
    below = bits & ((1 << min(max(position + 1, 0), bits.bit_length())) - 1)
    above = bits >> max(position, 0)
    return [below.bit_length() - 1] * bool(below) + [max(position, 0) + (above & -above).bit_length() - 1] * bool(above)
