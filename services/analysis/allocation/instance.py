"""A trade in whole numbers: round lots as units, and prices as ticks above the lowest."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from services.exact.integer import Matrix, dot
from services.model.caching import cached_property
from services.model.numbers import ONE, ZERO, common_divisor
from services.trade import Measure, Trade, pro_rata


@dataclass(frozen=True)
class Instance:
    """`prices` are distinct and rising, and `supplies` and `sizes` positive. An account's total is in ticks.

    Deviations are counted in units of `unit`, which makes every one of them a whole number.
    """

    prices: list[int]
    supplies: list[int]
    sizes: list[int]
    measure: Measure
    tick: Fraction

    @staticmethod
    def of(trade: Trade) -> "Instance":
        supplies = _supply_by_price(trade)
        lowest = min(supplies)
        tick = common_divisor(price - lowest for price in supplies) or ONE
        prices = [int((price - lowest) / tick) for price in supplies]
        sizes = [int(quantity / trade.round_lot) for quantity in trade.accounts.values() if quantity]
        return Instance(prices, list(supplies.values()), sizes, trade.measure, tick)

    @cached_property
    def count(self) -> int:
        return sum(self.sizes)

    @cached_property
    def value(self) -> int:
        return dot(self.prices, self.supplies)

    @cached_property
    def weights(self) -> list[int]:
        multiple = math.lcm(*self.sizes)
        return [multiple // size for size in self.sizes]

    @property
    def unit(self) -> Fraction:
        return self.tick / (self.count * self.weights[0] * self.sizes[0])

    def fair_floor(self, account: int) -> int:
        """The greatest total that does not put the account's average above the overall one."""
        return self.sizes[account] * self.value // self.count

    def deviation(self, account: int, total: int) -> int:
        return abs(total * self.count - self.sizes[account] * self.value) * self.weights[account]

    def within(self, account: int, deviation: int) -> tuple[int, int]:
        """The least and greatest total with at most this deviation."""
        fair, reach = self.sizes[account] * self.value, deviation // self.weights[account]
        return -((reach - fair) // self.count), (fair + reach) // self.count

    def totals(self, table: Matrix) -> list[int]:
        return [dot(self.prices, row) for row in table]

    def score(self, totals: Sequence[int]) -> tuple[int, int]:
        """The objective, and then the sum of the deviations, which breaks its ties."""
        deviations = [self.deviation(account, total) for account, total in enumerate(totals)]
        return sum(deviations) if self.measure == "sum" else max(deviations), sum(deviations)


def _supply_by_price(trade: Trade) -> dict[Fraction, int]:
    supplies: dict[Fraction, int] = {}
    for lot in sorted(trade.lots, key=lambda lot: lot.price):
        if lot.quantity:
            supplies[lot.price] = supplies.get(lot.price, 0) + int(lot.quantity / trade.round_lot)
    return supplies


def in_trade_terms(trade: Trade, table: Matrix) -> dict[str, dict[str, Fraction]]:
    """Account to lot to quantity. Lots of one price are shared out in proportion."""
    names = [name for name, quantity in trade.accounts.items() if quantity]
    allocation = {name: dict.fromkeys((lot.name for lot in trade.lots), ZERO) for name in trade.accounts}
    for column, price in enumerate(_supply_by_price(trade)):
        lots = [lot for lot in trade.lots if lot.price == price]
        left = [int(lot.quantity / trade.round_lot) for lot in lots]
        for name, row in zip(names, table, strict=True):
            for index, share in enumerate(pro_rata(left, row[column]) if row[column] else ()):
                allocation[name][lots[index].name] = share * trade.round_lot
                left[index] -= share
    return allocation
