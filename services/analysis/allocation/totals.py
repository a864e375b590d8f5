"""The relaxation that bounds an allocation: choose only each account's total.

Totals are whole numbers of ticks and must add up to the value of the lots, and each account's lies in a
set of its own. How the accounts compete for single lots is left out. The source's linear relaxation has
the bound zero. This one is nearly always tight.

Accounts whose set is an interval have convex costs, and the best way to share a sum among them is greedy.
The others are combined by dynamic programming over their sum.
"""

import bisect
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from services.analysis.allocation.instance import Instance
from services.model.budget import Budget


@dataclass(frozen=True, slots=True)
class Totals:
    """A set of whole numbers, as rising and disjoint intervals that include their ends."""

    spans: tuple[tuple[int, int], ...]

    @staticmethod
    def of_bits(bits: int) -> "Totals":
        edges = f"{bits ^ (bits << 1):b}"[::-1]
        marks, position = [], -1
        while (position := edges.find("1", position + 1)) >= 0:
            marks.append(position)
        return Totals(tuple((low, end - 1) for low, end in zip(marks[::2], marks[1::2], strict=True)))

    def between(self, low: int, high: int) -> "Totals":
        first = bisect.bisect_left(self.spans, low, key=lambda span: span[1])
        last = bisect.bisect_right(self.spans, high, key=lambda span: span[0])
        return Totals(tuple((max(start, low), min(end, high)) for start, end in self.spans[first:last] if low <= high))

    def without(self, low: int, high: int) -> "Totals":
        if not self.spans:
            return self
        return Totals(self.between(self.spans[0][0], low - 1).spans + self.between(high + 1, self.spans[-1][1]).spans)

    def common(self, other: "Totals") -> "Totals":
        return Totals(tuple(span for low, high in other.spans for span in self.between(low, high).spans))

    def around(self, floor: int) -> list[int]:
        """The greatest member up to `floor` and the least above it, where they exist."""
        index = bisect.bisect_right(self.spans, floor, key=lambda span: span[0])
        below = [min(high, floor) for _, high in self.spans[max(index - 1, 0) : index]]
        return (
            below + [max(low, floor + 1) for low, high in self.spans[max(index - 1, 0) : index + 1] if high > floor][:1]
        )

    def __contains__(self, total: int) -> bool:
        return bool(self.between(total, total).spans)

    def __iter__(self) -> Iterator[int]:
        return (total for low, high in self.spans for total in range(low, high + 1))


def best_totals(instance: Instance, sets: Sequence[Totals], budget: Budget) -> list[int] | None:
    """The totals with the least score, or None if no choice has the right sum."""
    if not all(totals.spans for totals in sets):
        return None
    if instance.measure == "max":
        worst = _least_worst(instance, sets, budget)
        if worst is None:
            return None
        sets = _capped(instance, sets, worst)
        instance = replace(instance, measure="sum")
    return _least_sum(instance, sets, budget)


def _capped(instance: Instance, sets: Sequence[Totals], deviation: int) -> list[Totals]:
    return [totals.between(*instance.within(account, deviation)) for account, totals in enumerate(sets)]


def _least_deviation(instance: Instance, account: int, totals: Totals) -> int:
    return min(instance.deviation(account, total) for total in totals.around(instance.fair_floor(account)))


def _greatest_deviation(instance: Instance, sets: Sequence[Totals]) -> int:
    return max(
        instance.deviation(account, end)
        for account, totals in enumerate(sets)
        for end in (totals.spans[0][0], totals.spans[-1][1])
    )


def _least_worst(instance: Instance, sets: Sequence[Totals], budget: Budget) -> int | None:
    """Bisect on the deviation allowed, moving both ends to deviations that some total has."""
    low = max(_least_deviation(instance, account, totals) for account, totals in enumerate(sets))
    trial, high, top = low, None, _greatest_deviation(instance, sets)
    while high is None or low < high:
        capped = _capped(instance, sets, trial)
        if _can_add_up(capped, instance.value, budget):
            high = _greatest_deviation(instance, capped)
        elif trial >= top:
            return None
        else:
            ends = [(account, instance.within(account, trial)) for account in range(len(sets))]
            low = min(
                instance.deviation(account, total) for account, (least, most) in ends for total in (least - 1, most + 1)
            )
        trial = 2 * low if high is None else (low + high) // 2
    return high


def _can_add_up(sets: Sequence[Totals], value: int, budget: Budget) -> bool:
    sums = [(0, 0)]
    for totals in sorted(sets, key=lambda totals: len(totals.spans)):
        budget.spend(5 + len(sums) * len(totals.spans))
        pieces = sorted((low + start, high + end) for low, high in sums for start, end in totals.spans)
        sums = pieces[:1]
        for low, high in pieces:
            if low > sums[-1][1] + 1:
                sums.append((low, high))
            elif high > sums[-1][1]:
                sums[-1] = (sums[-1][0], high)
    return value in Totals(tuple(sums))


class _Intervals:
    """The accounts without gaps. From their least totals, each further tick goes where it costs least."""

    def __init__(self, instance: Instance, ranges: dict[int, tuple[int, int]]) -> None:
        self.start = {account: low for account, (low, _) in ranges.items()}
        steps = []
        for account, (low, high) in ranges.items():
            floor = instance.fair_floor(account)
            corners = sorted({low, high, *(corner for corner in (floor, floor + 1) if low < corner < high)})
            for first, last in zip(corners, corners[1:], strict=False):  # noqa: RUF007
                steps.append(
                    (instance.deviation(account, first + 1) - instance.deviation(account, first), account, last - first)
                )
        self.steps = sorted(steps)
        self.sums = [sum(self.start.values())]
        self.costs = [sum(instance.deviation(account, low) for account, low in self.start.items())]
        for slope, _, length in self.steps:
            self.sums.append(self.sums[-1] + length)
            self.costs.append(self.costs[-1] + slope * length)

    def cost(self, total: int) -> int | None:
        if not self.sums[0] <= total <= self.sums[-1]:
            return None
        index = bisect.bisect_right(self.sums, total) - 1
        return self.costs[index] + (
            self.steps[index][0] * (total - self.sums[index]) if total > self.sums[index] else 0
        )

    def share(self, total: int) -> dict[int, int]:
        totals, left = dict(self.start), total - self.sums[0]
        for _, account, length in self.steps:
            totals[account] += min(length, left)
            left -= min(length, left)
        return totals


def _least_sum(instance: Instance, sets: Sequence[Totals], budget: Budget) -> list[int] | None:
    """Allow the accounts with gaps more and more than their least deviations, until no more could help."""
    budget.spend(20 * len(sets))
    intervals = _Intervals(
        instance, {account: totals.spans[0] for account, totals in enumerate(sets) if len(totals.spans) == 1}
    )
    least = {
        account: _least_deviation(instance, account, totals)
        for account, totals in enumerate(sets)
        if len(totals.spans) > 1
    }
    floor, top = min(intervals.costs), len(sets) * _greatest_deviation(instance, sets)
    allowance = 0
    while True:
        layers = _sums_within(instance, sets, least, allowance, budget)
        endings = [
            (extra + cost - floor, total)
            for total, (extra, _) in layers[-1].items()
            if (cost := intervals.cost(instance.value - total)) is not None
        ]
        excess, total = min(endings, default=(None, 0))
        if excess is not None and (excess <= allowance or not least):
            break
        if excess is None and (allowance >= top or not least):
            return None
        allowance = max(2 * allowance, instance.count * min(instance.weights))
        allowance = allowance if excess is None else min(allowance, excess)
    chosen = intervals.share(instance.value - total)
    for account, layer in zip(reversed(least), reversed(layers), strict=False):
        chosen[account] = layer[total][1]
        total -= chosen[account]
    return [chosen[account] for account in range(len(sets))]


def _sums_within(
    instance: Instance, sets: Sequence[Totals], least: dict[int, int], allowance: int, budget: Budget
) -> list[dict[int, tuple[int, int]]]:
    """After each account: every sum so far, with its least extra deviation and the total that gave it."""
    layers = [{0: (0, 0)}]
    for account, base in least.items():
        near = sets[account].between(*instance.within(account, base + allowance))
        budget.spend(len(layers[-1]) * sum(high - low + 1 for low, high in near.spans) / 3)
        options = sorted((instance.deviation(account, total) - base, total) for total in near)
        layer: dict[int, tuple[int, int]] = {}
        for before, (spent, _) in layers[-1].items():
            for extra, total in options:
                if spent + extra > allowance:
                    break
                if before + total not in layer or spent + extra < layer[before + total][0]:
                    layer[before + total] = (spent + extra, total)
        layers.append(layer)
    return layers
