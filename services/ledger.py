"""Items, such as invoices, and totals, such as payments, each of which may settle some of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from services.model.numbers import ZERO


@dataclass(frozen=True, slots=True)
class Entry:
    """`key` holds the columns that must agree, and `day` is a date's ordinal."""

    name: str
    amount: Fraction
    key: tuple[str, ...] = ()
    day: int = 0


@dataclass(frozen=True, slots=True)
class Ledger:
    """A match is one item or more, whose sum is within `tolerance` of its total. No item is in two matches.

    With a `window`, an item's day is at most so many days before its total's, and so many after. None is no limit.
    """

    items: Sequence[Entry]
    totals: Sequence[Entry]
    tolerance: Fraction = ZERO
    window: tuple[int | None, int] | None = None
    fewest: bool = False

    def allows(self, total: Entry, item: Entry) -> bool:
        if self.window is None or total.key != item.key:
            return total.key == item.key
        before, after = self.window
        return item.day <= total.day + after and (before is None or total.day - before <= item.day)

    def items_by_key(self) -> Mapping[tuple[str, ...], Sequence[Entry]]:
        found: dict[tuple[str, ...], list[Entry]] = {}
        for item in self.items:
            found.setdefault(item.key, []).append(item)
        return found
