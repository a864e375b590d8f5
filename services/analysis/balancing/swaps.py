"""A start for the models: single swaps that lower the sum of the squared deviations. Floats only guide here."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from services.model.budget import Budget
from services.roster import Roster

Floats = NDArray[np.float64]
Split = NDArray[np.intp]

# A step looks at so many items of one group, and so many of the others. More would find better swaps, but fewer.
_OWN_ITEMS, _OTHER_ITEMS = 128, 512
# The descent ends once so many groups in a row, or all, have no swap that helps.
_MOST_FAILURES = 12


@dataclass(frozen=True, slots=True)
class Picture:
    """The roster in floats. An item's row of `values` is what it adds to its group's deviations, times the size.

    For a count, a group's sum between `low` and `high` is no deviation. They are zero for the other features.
    """

    values: Floats
    sizes: Floats
    low: Floats
    high: Floats
    unit: float
    is_max: bool

    @staticmethod
    def of(roster: Roster) -> "Picture":
        count, heaviest = len(roster.names), max(feature.weight for feature in roster.features)
        columns, low, high = [], [], []
        for feature in roster.features:
            above, below = (feature.rate / heaviest / count).as_integer_ratio()
            columns.append([(units * count - feature.total) * above / below for units in feature.units])
            rate = 0.0 if feature.level is None else float(feature.rate / heaviest)
            parts = np.array([feature.total * size % count / count for size in roster.sizes])
            low.append(-parts * rate)
            high.append((np.ceil(parts) - parts) * rate)
        sizes = np.array(roster.sizes, np.float64)
        return Picture(
            np.array(columns).T.copy(),
            sizes,
            np.array(low).T,
            np.array(high).T,
            float(heaviest),
            roster.measure == "max",
        )

    def sums(self, split: Split) -> Floats:
        return np.array([np.bincount(split, column, len(self.sizes)) for column in self.values.T], np.float64).T

    def imbalance(self, sums: Floats) -> float:
        deviations = np.abs(sums - np.clip(sums, self.low, self.high)) / self.sizes[:, None]
        return float(deviations.max() if self.is_max else deviations.sum()) * self.unit


def descend(picture: Picture, split: Split, random: np.random.Generator, budget: Budget) -> Floats:
    """Change the split in place, and return its sums. The worst group that may still gain takes its best swap."""
    values, weights, sums = picture.values, picture.sizes**-2, picture.sums(split)
    failed = np.zeros(len(weights), bool)
    while failed.sum() < min(len(failed), _MOST_FAILURES):
        group = int(np.where(failed, -1, (sums**2).sum(axis=1) * weights).argmax())
        own, others = (
            items if len(items) <= most else random.choice(items, most, replace=False)
            for items, most in (
                (np.flatnonzero(split == group), _OWN_ITEMS),
                (np.flatnonzero(split != group), _OTHER_ITEMS),
            )
        )
        budget.spend(
            70 + len(split) / 200 + sums.size / 200 + len(own) * len(others) * (8 + values.shape[1] / 4) / 1000
        )
        leaving, coming, homes = values[own], values[others], split[others]
        pulls = 2 * (weights[group] * sums[group] - weights[homes, None] * sums[homes])
        both = weights[group] + weights[homes]
        changes = (
            (pulls * coming).sum(axis=1) + both * (coming**2).sum(axis=1) + np.outer((leaving**2).sum(axis=1), both)
        )
        changes -= leaving @ (pulls + 2 * both[:, None] * coming).T
        first, second = np.unravel_index(changes.argmin(), changes.shape)
        if changes[first, second] >= -1e-12 * both[second]:
            failed[group] = True
            continue
        moved = coming[second] - leaving[first]
        sums[group] += moved
        sums[homes[second]] -= moved
        split[own[first]], split[others[second]] = homes[second], group
        failed[:] = False
    return sums
