"""What the cut of a rounding recipe will be, in floats and compiled.

To derive a cut exactly costs twenty times as much, and most cuts are never needed: others are deeper, or the next
optimum leaves them slack. So a preview stands in for its cut until an optimum rests on it. It proves nothing.
"""

import math

import numpy as np

from services.compiled.kernels import kernel, subroutine
from services.compiled.records import Codes, Floats, Indices, Record
from services.cuts.derive import Recipe
from services.cuts.snapshot import Snapshot

# An entry that cancels to this share of its parts is zero, and a ratio this near to an integer is that integer.
_CANCELLED = 1e-11
_WHOLE = 1e-9
# An entry this much smaller than the largest is moved to the right side, as `shortened` does.
_SMALLEST = 1e-6


class Preview:
    """The row `entries . x[columns] <= high`."""

    low = -math.inf

    def __init__(self, recipe: Recipe, columns: Indices, entries: Floats, high: float) -> None:
        self.recipe, self.family, self.columns, self.entries, self.high = recipe, recipe.family, columns, entries, high
        self.norm = math.sqrt(entries @ entries) or 1.0


class _Bench(Record):
    """A snapshot, one recipe, and room for its cut. `total` is zero between recipes."""

    width: int
    starts: Indices
    columns: Indices
    entries: Floats
    lower: Floats
    upper: Floats
    whole: Codes
    from_upper: Codes
    places: Indices
    weights: Floats
    total: Floats
    present: Codes
    support: Indices
    cut_columns: Indices
    cut_entries: Floats
    high: float


class Previewer:
    def __init__(self, view: Snapshot) -> None:
        self._view, size = view, len(view.value)
        self._place_of = {label: place for place, label in enumerate(view.labels.tolist())}
        self._bench = _Bench(width=view.width, starts=view.starts, columns=view.columns, entries=view.entries)
        self._bench.lower, self._bench.upper, self._bench.whole = view.lower, view.upper, view.whole.view(np.int8)
        for name in ("total", "present", "support", "cut_columns", "cut_entries", "from_upper", "places", "weights"):
            setattr(self._bench, name, np.zeros(size + 1))
        view.budget.work += 50 + size / 10

    def preview(self, recipe: Recipe) -> Preview | None:
        bench, place_of, count = self._bench, self._place_of, len(recipe.multipliers)
        bench.places[:count] = [place_of[~row] for row in recipe.multipliers]
        bench.weights[:count] = list(recipe.multipliers.values())
        if recipe.upper is self._view.nearest_upper:
            bench.from_upper[:-1] = self._view.near_upper
        else:
            bench.from_upper[:] = 0
            bench.from_upper[[place_of[label] for label in recipe.upper]] = 1
        length = _round(bench, count, float(recipe.divisor), recipe.rule == "rounding")
        self._view.budget.spend(12 + count / 5 + max(length, 0) / 20)
        if length < 0:
            return None
        return Preview(recipe, bench.cut_columns[:length].copy(), bench.cut_entries[:length].copy(), bench.high)


@subroutine
def _add(bench: _Bench, column: int, change: float, size: int) -> int:
    if not bench.present[column]:
        bench.present[column], bench.support[size] = 1, column
        size += 1
    total = bench.total[column] + change
    bench.total[column] = 0.0 if abs(total) < _CANCELLED * abs(change) else total
    return size


@subroutine
def _add_row(bench: _Bench, place: int, weight: float, size: int) -> int:
    for position in range(bench.starts[place - bench.width], bench.starts[place - bench.width + 1]):
        size = _add(bench, bench.columns[position], weight * bench.entries[position], size)
    return size


@subroutine
def _origin(bench: _Bench, column: int) -> tuple[float, float]:
    """The bound from which a column is measured, and the direction."""
    if bench.upper[column] < math.inf and (bench.from_upper[column] or bench.lower[column] == -math.inf):
        return bench.upper[column], -1.0
    return (bench.lower[column] if bench.lower[column] > -math.inf else 0.0), 1.0


@kernel
def _round(bench: _Bench, rows: int, divisor: float, mixed: bool) -> int:
    """The steps of `derive`. Return the length of the cut, or -1 if there is none."""
    size, side, is_valid = 0, 0.0, divisor > 0
    for index in range(rows):
        size = _add_row(bench, bench.places[index], bench.weights[index] / divisor, size)
        size = _add(bench, bench.places[index], -bench.weights[index] / divisor, size)
    for index in range(size):
        side -= bench.total[bench.support[index]] * _origin(bench, bench.support[index])[0]
    high = np.floor(side + _WHOLE)
    part = max(side - high, 0.0)
    for index in range(size):
        column = bench.support[index]
        origin, direction = _origin(bench, column)
        entry = direction * bench.total[column] if bench.lower[column] < bench.upper[column] else 0.0
        is_free = bench.lower[column] == -math.inf and bench.upper[column] == math.inf
        if bench.whole[column]:
            factor = np.floor(entry + _WHOLE)
            is_valid = is_valid and not (is_free and entry - factor > _WHOLE)
            factor += max(entry - factor - part, 0.0) / (1 - part) if mixed else 0.0
        else:
            is_valid = is_valid and not ((is_free and abs(entry) > _WHOLE) or (entry < -_WHOLE and not mixed))
            factor = min(entry, 0.0) / (1 - part) if mixed and not is_free else 0.0
        bench.total[column] = direction * factor
        high += direction * factor * origin
    for index in range(size):
        column = bench.support[index]
        if column >= bench.width and bench.total[column] != 0:
            size = _add_row(bench, column, bench.total[column], size)
    length = _collect(bench, size, high)
    return length if is_valid else -1


@subroutine
def _collect(bench: _Bench, size: int, high: float) -> int:
    largest, length = 1e-300, 0
    for index in range(size):
        if bench.support[index] < bench.width:
            largest = max(largest, abs(bench.total[bench.support[index]]))
    for index in range(size):
        column = bench.support[index]
        entry, bench.total[column], bench.present[column] = bench.total[column], 0.0, 0
        if column < bench.width and entry != 0:
            end = bench.lower[column] if entry > 0 else bench.upper[column]
            if abs(entry) < _SMALLEST * largest and abs(end) < math.inf:
                high -= entry * end
            elif abs(entry) > _CANCELLED * largest:
                bench.cut_columns[length], bench.cut_entries[length] = column, entry / largest
                length += 1
    bench.high = high / largest if length else high
    return length
