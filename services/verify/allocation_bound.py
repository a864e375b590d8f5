"""Whether any choice of the accounts' totals beats a bound.

Prices are counted in ticks above the lowest. An account's total is a whole number between that of its
cheapest and its dearest possible units. For a tabled account it is a sum of that many units.
"""

import itertools
import math
import re
from collections.abc import Collection
from dataclasses import dataclass
from fractions import Fraction

from services.model.budget import Budget
from services.model.numbers import ONE, ZERO, common_divisor
from services.trade import Trade

_LARGEST_TABLE_WORK = 2**33

Spans = list[tuple[int, int]]


class LargeTableError(Exception):
    """The totals of a tabled account cannot be listed in reasonable time."""


@dataclass(frozen=True, slots=True)
class _Account:
    """`spans` are the runs of totals that it may have. Its deviation is `slope` times the distance from `fair`."""

    spans: Spans
    fair: Fraction
    slope: Fraction

    def deviation(self, total: int) -> Fraction:
        return abs(total - self.fair) * self.slope

    @property
    def least(self) -> Fraction:
        return min(self.deviation(min(max(round(self.fair), low), high)) for low, high in self.spans)

    def below(self, limit: Fraction) -> Spans:
        """The totals whose deviation is less than `limit`."""
        first, last = math.floor(self.fair - limit / self.slope) + 1, math.ceil(self.fair + limit / self.slope) - 1
        return [(max(low, first), min(high, last)) for low, high in self.spans if max(low, first) <= min(high, last)]


def beats(trade: Trade, tabled: Collection[str], bound: Fraction, budget: Budget) -> bool:
    lots = [lot for lot in trade.lots if lot.quantity]
    lowest = min(lot.price for lot in lots)
    tick = common_divisor(lot.price - lowest for lot in lots) or ONE
    stock = sorted((int((lot.price - lowest) / tick), int(lot.quantity / trade.round_lot)) for lot in lots)
    value, count = sum(price * units for price, units in stock), sum(units for _, units in stock)
    accounts, tables = [], {}
    for name, quantity in trade.accounts.items():
        if size := int(quantity / trade.round_lot):
            if name in tabled and size not in tables:
                tables[size] = _sums(stock, size, budget)
            spans = tables[size] if name in tabled else [(_first(stock, size), _first(stock[::-1], size))]
            accounts.append(_Account(spans, Fraction(size * value, count), tick / size))
    if trade.measure == "max":
        return _can_total([account.below(bound) for account in accounts], value, budget)
    return _sum_beats(accounts, value, bound, budget)


def _first(stock: list[tuple[int, int]], size: int) -> int:
    total = 0
    for price, units in stock:
        total, size = total + price * min(units, size), size - min(units, size)
    return total


def _sums(stock: list[tuple[int, int]], size: int, budget: Budget) -> Spans:
    """`reach[k]` has a bit for each total of k units. Supplies are added in bundles that double."""
    if size**2 * stock[-1][0] * sum(min(units, size).bit_length() for _, units in stock) > _LARGEST_TABLE_WORK * len(
        stock
    ):
        raise LargeTableError
    reach = [1] + [0] * size
    for price, units in stock:
        left, bundle = min(units, size), 1
        while left:
            budget.check()
            for taken in range(size, bundle - 1, -1):
                reach[taken] |= reach[taken - bundle] << price * bundle
            left -= bundle
            bundle = min(2 * bundle, left)
    return [(run.start(), run.end() - 1) for run in re.finditer("1+", f"{reach[size]:b}"[::-1])]


def _can_total(choices: list[Spans], value: int, budget: Budget) -> bool:
    sums: Spans = [(0, 0)]
    for spans in sorted(choices, key=len):
        budget.check()
        pieces, sums = sorted((low + start, high + end) for low, high in sums for start, end in spans), []
        for low, high in pieces:
            if sums and low <= sums[-1][1] + 1:
                sums[-1] = (sums[-1][0], max(high, sums[-1][1]))
            else:
                sums.append((low, high))
    return any(low <= value <= high for low, high in sums)


def _sum_beats(accounts: list[_Account], value: int, bound: Fraction, budget: Budget) -> bool:
    """List what the accounts with gaps can total within the bound. The others share the rest greedily."""
    room = bound - sum(account.least for account in accounts)
    extras = {0: ZERO} if room > 0 else {}
    for account in (account for account in accounts if len(account.spans) > 1):
        budget.check()
        least = account.least
        options = [
            (total, account.deviation(total) - least)
            for low, high in account.below(least + room)
            for total in range(low, high + 1)
        ]
        earlier, extras = extras, {}
        for (before, spent), (total, extra) in itertools.product(earlier.items(), options):
            if spent + extra < extras.get(before + total, room):
                extras[before + total] = spent + extra
    plain = [account for account in accounts if len(account.spans) == 1]
    steps = sorted(step for account in plain for step in _steps(account))
    start = sum(account.spans[0][0] for account in plain)
    start_extra = sum(account.deviation(account.spans[0][0]) - account.least for account in plain)
    for total, extra in extras.items():
        budget.check()
        left, cost = value - total - start, extra + start_extra
        for slope, length in steps if left > 0 else ():
            left, cost = left - min(left, length), cost + slope * min(left, length)
        if left == 0 and cost < room:
            return True
    return False


def _steps(account: _Account) -> list[tuple[Fraction, int]]:
    """The cost of each further tick, with how many ticks have it. It only rises, so greed is right."""
    ((low, high),) = account.spans
    corners = sorted(
        {low, high, *(min(max(corner, low), high) for corner in (math.floor(account.fair), math.ceil(account.fair)))}
    )
    return [
        (account.deviation(first + 1) - account.deviation(first), last - first)
        for first, last in itertools.pairwise(corners)
    ]
