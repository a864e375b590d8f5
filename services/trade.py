"""A block trade: lots bought at different prices, and the accounts that share them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from services.model.numbers import ONE, ZERO

Measure = Literal["sum", "max"]


@dataclass(frozen=True, slots=True)
class Lot:
    name: str
    quantity: Fraction
    price: Fraction


@dataclass(frozen=True, slots=True)
class Trade:
    """The lots and the accounts have the same positive total, and every quantity is a multiple of `round_lot`."""

    lots: Sequence[Lot]
    accounts: Mapping[str, Fraction]
    round_lot: Fraction = ONE
    measure: Measure = "sum"
    symbol: str | None = None
    side: str | None = None

    @property
    def title(self) -> str:
        return " ".join(filter(None, (self.symbol, self.side)))

    @property
    def average_price(self) -> Fraction:
        return sum((lot.quantity * lot.price for lot in self.lots), ZERO) / sum(self.accounts.values())


def pro_rata(weights: Sequence[int], total: int) -> list[int]:
    """Whole shares of `total` by largest remainder. A tie goes to the larger weight, and then to the earlier.

    >>> pro_rata([40, 33, 7, 20], 50)
    [20, 17, 3, 10]
    """
    whole = sum(weights) or 1
    parts = [divmod(weight * total, whole) for weight in weights]
    shares = [share for share, _ in parts]
    for index in sorted(range(len(parts)), key=lambda index: (-parts[index][1], -weights[index]))[
        : total - sum(shares)
    ]:
        shares[index] += 1
    return shares
