"""Items with measurements, to be split into groups of given sizes whose means are as equal as can be."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction
from typing import Literal

from services.model.numbers import ONE, ZERO, common_denominator

# A spread is a square root, so it is rounded to this many digits. Everything after that is exact.
_SPREAD_DIGITS = Context(prec=6)


@dataclass(frozen=True, slots=True)
class Feature:
    """A numeric column, or one `level` of a text column. An item's value is `origin + step * units`."""

    column: str
    level: str | None
    units: Sequence[int]
    total: int
    weight: Fraction
    origin: Fraction = ZERO
    step: Fraction = ONE
    spread: Fraction = ONE

    @staticmethod
    def numeric(column: str, values: Sequence[Fraction], weight: Fraction) -> "Feature":
        """Its spread is the standard deviation of all items, or 1 if they are all the same."""
        scale = common_denominator(values)
        whole = [value.numerator * (scale // value.denominator) for value in values]
        least = min(whole)
        divisor = math.gcd(*(value - least for value in whole)) or 1
        units, step = [(value - least) // divisor for value in whole], Fraction(divisor, scale)
        variance = step**2 * Fraction(len(units) * sum(one * one for one in units) - sum(units) ** 2, len(units) ** 2)
        spread = Fraction(
            _SPREAD_DIGITS.sqrt(Context(prec=30).divide(Decimal(variance.numerator), variance.denominator))
        )
        return Feature(column, None, units, sum(units), weight, Fraction(least, scale), step, spread or ONE)

    @property
    def rate(self) -> Fraction:
        """What one unit too many costs, in a group of one."""
        return self.weight * self.step / self.spread

    def share(self, size: int) -> Fraction:
        """The units that a group of this size has if its mean is that of all items."""
        return Fraction(self.total * size, len(self.units))

    def deviation(self, units: int, size: int) -> Fraction:
        """A count has none if it is one of the two whole numbers next to its share."""
        share = self.share(size)
        off = abs(units - share) if self.level is None else max(math.floor(share) - units, units - math.ceil(share), 0)
        return off * self.rate / size

    def mean(self, units: int, size: int) -> Fraction:
        return self.origin + self.step * Fraction(units, size)


@dataclass(frozen=True, slots=True)
class Roster:
    """The imbalance of a split is the largest deviation of any feature in any group, or the sum of them all."""

    names: Sequence[str]
    features: Sequence[Feature]
    sizes: Sequence[int]
    measure: Literal["max", "sum"] = "max"

    def sums(self, groups: Sequence[int]) -> list[list[int]]:
        """The units of each feature in each group, given the group of each item, from 0."""
        table = [[0] * len(self.sizes) for _ in self.features]
        for feature, row in zip(self.features, table, strict=True):
            for group, units in zip(groups, feature.units, strict=True):
                row[group] += units
        return table

    def imbalance(self, sums: Sequence[Sequence[int]]) -> Fraction:
        deviations = [
            feature.deviation(units, size)
            for feature, row in zip(self.features, sums, strict=True)
            for units, size in zip(row, self.sizes, strict=True)
        ]
        return max(deviations, default=ZERO) if self.measure == "max" else sum(deviations, ZERO)
