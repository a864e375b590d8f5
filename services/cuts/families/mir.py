"""Mixed-integer rounding of sums of rows, with bound substitution and complementing. See `aggregation`."""

from collections.abc import Iterator

import numpy as np

from services.cuts.aggregation import CANCELLED, WEIGHT, Arrays, search
from services.cuts.derive import Recipe
from services.cuts.snapshot import Snapshot

_MOST_ROWS = 10
_LARGEST_SLACK = 0.1
_LONGEST_CUT = 40
_BATCH = 200


def separate(view: Snapshot) -> Iterator[Recipe]:
    short_cuts = (view.lengths <= _LONGEST_CUT) & (view.slack < 1e-6) & view.current
    first_rows = np.flatnonzero((view.structural & (view.slack <= _LARGEST_SLACK)) | short_cuts)
    cancelling = view.structural & ~view.is_variable_bound
    usable = np.flatnonzero(cancelling[view.owners] & ~view.whole[view.columns])
    usable = usable[np.argsort(view.columns[usable], kind="stable")]
    data = Arrays(
        view.starts,
        view.columns,
        view.entries,
        np.searchsorted(view.columns[usable], np.arange(view.width + 1)),
        view.owners[usable],
        view.entries[usable],
        view.lower,
        view.upper,
        view.value,
        view.whole,
        view.norms,
        view.slack,
        *view.variable_bounds,
    )
    labels = view.labels.tolist()
    for offset in range(0, len(first_rows), _BATCH):
        found, work = search(data, first_rows[offset : offset + _BATCH], _MOST_ROWS, view.model.round)
        view.budget.spend(50 + work / 8)
        for score, divisor, notes in found:
            multipliers: dict[int, float] = {}
            targets, upper = {}, set()
            for kind, place, weight in notes:
                if kind == WEIGHT:
                    number = view.rows[place].number
                    multipliers[number] = multipliers.get(number, 0.0) + weight
                elif kind == CANCELLED:
                    targets[place] = 0
                else:
                    upper.add(labels[place])
            yield Recipe("mir", "rounding", score, multipliers, upper, targets, divisor)
