"""The compiled search for mixed-integer rounding cuts on sums of rows.

It follows Marchand and Wolsey, "Aggregation and Mixed Integer Rounding to Solve MIPs". Start from one row.
Replace each continuous variable by its nearest bound, simple or variable, and try the integers' coefficients
as divisors, then halves of the best, then complementing each integer. Then cancel the continuous variable
that is furthest from its bounds with another row, and try again. We go on after a first success, try both
signs of each sum, and vary the choice of row from round to round.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numba import njit

# The kinds of entry in the output.
WEIGHT, CANCELLED, COMPLEMENTED = range(3)

_EPSILON = 1e-7
_LEAST_FRACTION = 0.02
_DIVISORS = 10
_FLIPS = 20
_LEAST_SCORE = 1e-5


class Arrays(NamedTuple):
    """A snapshot by rows, the rows that may cancel each continuous variable, and the variable bounds."""

    starts: Any
    columns: Any
    entries: Any
    user_starts: Any
    user_rows: Any
    user_entries: Any
    lower: Any
    upper: Any
    value: Any
    whole: Any
    norms: Any
    slack: Any
    bound_rows: Any
    bound_gaps: Any


@njit(cache=True, error_model="numpy")
def _efficacy(items: Any, count: int, side: float, flow: float, flow_norm: float, divisor: float) -> float:
    below = math.floor(side / divisor + 1e-9)
    part = side / divisor - below
    if part < _LEAST_FRACTION or part > 1 - _LEAST_FRACTION / 4 or abs(below) > 1e9:
        return -1.0
    stretch = 1 / (1 - part)
    violation = flow * stretch / divisor - below
    norm = flow_norm * (stretch / divisor) ** 2
    for index in range(count):
        ratio = items[index, 0] / divisor
        factor = np.floor(ratio)
        factor += max(ratio - factor - part, 0.0) * stretch
        violation += factor * items[index, 1]
        norm += (factor * items[index, 3]) ** 2
    return float(violation / math.sqrt(norm)) if violation > 1e-4 and norm > 0 else -1.0


@njit(cache=True, error_model="numpy")
def _best_rounding(
    items: Any, flipped: Any, count: int, side: float, flow: float, flow_norm: float
) -> tuple[float, float]:
    """`items` holds each integer's coefficient, value, range and norm. Returns the score and the divisor."""
    best, divisor, largest = -1.0, 0.0, 0.0
    tried = np.zeros(_DIVISORS)
    trials = 0
    for index in range(count):
        size = abs(items[index, 0])
        if items[index, 1] > _EPSILON and size > 1e-6:
            largest = max(largest, size)
            fresh = trials < _DIVISORS
            for other in range(trials):
                fresh = fresh and abs(tried[other] - size) > 1e-9 * size
            if fresh:
                tried[trials] = size
                trials += 1
                score = _efficacy(items, count, side, flow, flow_norm, size)
                if score > best:
                    best, divisor = score, size
    if trials == 0:
        return -1.0, 0.0
    widest = largest
    for index in range(count):
        widest = max(widest, abs(items[index, 0]))
    for size in (1.0, largest, widest):
        score = _efficacy(items, count, side, flow, flow_norm, size)
        if score > best + 1e-9:
            best, divisor = score, size
    if best <= 0:
        return -1.0, 0.0
    first = divisor
    for parts in (2.0, 4.0, 8.0):
        score = _efficacy(items, count, side, flow, flow_norm, first / parts)
        if score > best + 1e-9:
            best, divisor = score, first / parts
    flips = 0
    for index in range(count):
        size, value, span = items[index, 0], items[index, 1], items[index, 2]
        if value > _EPSILON and span < 1e9 and flips < _FLIPS:
            flips += 1
            items[index, 0], items[index, 1] = -size, span - value
            score = _efficacy(items, count, side - size * span, flow, flow_norm, divisor)
            if score > best + 1e-9:
                best, side, flipped[index] = score, side - size * span, not flipped[index]
            else:
                items[index, 0], items[index, 1] = size, value
    return best, divisor


@njit(cache=True, error_model="numpy")
def _add_row(data: Arrays, place: int, weight: float, total: Any, present: Any, support: Any, size: int) -> int:
    width = data.bound_rows.shape[1]
    for position in range(data.starts[place], data.starts[place + 1] + 1):
        last = position == data.starts[place + 1]
        column = width + place if last else data.columns[position]
        if not present[column]:
            present[column], total[column], support[size] = True, 0.0, column
            size += 1
        change = -weight if last else weight * data.entries[position]
        total[column] = 0.0 if abs(total[column] + change) < 1e-11 * abs(change) else total[column] + change
    return size


@njit(cache=True, error_model="numpy")
def _gaps(data: Arrays, column: int) -> tuple[float, float]:
    below = min(data.value[column] - data.lower[column], data.bound_gaps[0, column])
    return below, min(data.upper[column] - data.value[column], data.bound_gaps[1, column])


@njit(cache=True, error_model="numpy")
def _substitute(data: Arrays, total: Any, present: Any, support: Any, size: int, loose: bool, notes: Any) -> int:
    """Add the rows of the variable bounds that are nearest. With `loose`, a tie keeps the simple bound."""
    width = data.bound_rows.shape[1]
    for index in range(size):
        column = support[index]
        if column >= width or data.whole[column] or total[column] == 0:
            continue
        below, above = _gaps(data, column)
        side = int(above < below - _EPSILON or (above <= below + _EPSILON and total[column] < 0))
        simple = data.upper[column] - data.value[column] if side else data.value[column] - data.lower[column]
        place = data.bound_rows[side, column]
        if loose and min(data.upper[column] - data.value[column], data.value[column] - data.lower[column]) < _EPSILON:
            continue
        if place >= 0 and data.bound_gaps[side, column] <= simple + _EPSILON:
            first = data.starts[place]
            weight = -total[column] / data.entries[first if data.columns[first] == column else first + 1]
            size = _add_row(data, place, weight, total, present, support, size)
            notes.append((WEIGHT, place, weight))
            notes.append((CANCELLED, column, 0.0))
    return size


@njit(cache=True, error_model="numpy")
def _separate(
    data: Arrays, total: Any, support: Any, size: int, items: Any, places: Any, flipped: Any, notes: Any
) -> tuple[float, float]:
    count, side, flow, flow_norm = 0, 0.0, 0.0, 0.0
    for index in range(size):
        column = support[index]
        entry, lower, upper, value = total[column], data.lower[column], data.upper[column], data.value[column]
        if entry == 0:
            continue
        if lower == -np.inf and upper == np.inf:
            return -1.0, 0.0
        from_upper = upper - value < value - lower
        side -= entry * (upper if from_upper else lower)
        if lower == upper:
            continue
        entry, value = (-entry, upper - value) if from_upper else (entry, value - lower)
        if data.whole[column]:
            items[count, 0], items[count, 1], items[count, 2] = entry, value, upper - lower
            items[count, 3], places[count], flipped[count] = data.norms[column], column, from_upper
            count += 1
            continue
        if from_upper:
            notes.append((COMPLEMENTED, column, 0.0))
        if entry < 0:
            flow += entry * value
            flow_norm += (entry * data.norms[column]) ** 2
    score, divisor = _best_rounding(items, flipped, count, side, flow, flow_norm)
    for index in range(count if score > 0 else 0):
        if flipped[index]:
            notes.append((COMPLEMENTED, places[index], 0.0))
    return score, divisor


@njit(cache=True, error_model="numpy")
def _next_row(data: Arrays, total: Any, present: Any, support: Any, size: int, seed: int) -> tuple[int, int, float]:
    """The row to add, the variable that it cancels, and its weight. The row is -1 if there is none."""
    width = data.bound_rows.shape[1]
    best, chosen, cancelled, weight = 0.0, -1, -1, 0.0
    for index in range(size):
        column = support[index]
        if column >= width or data.whole[column] or total[column] == 0:
            continue
        below, above = _gaps(data, column)
        gap = min(below, above, 1e9)
        if gap <= 10 * _EPSILON:
            continue
        for position in range(data.user_starts[column], data.user_starts[column + 1]):
            place = data.user_rows[position]
            factor = -total[column] / data.user_entries[position]
            if not present[width + place] and 1e-5 < abs(factor) < 1e5:
                chance = ((place * 7919 + seed) * 2654435761 >> 7) % 1024 / 1024
                merit = gap * abs(total[column]) * (0.2 + chance) / (1 + 100 * data.slack[place])
                if merit > best:
                    best, chosen, cancelled, weight = merit, place, column, factor
    return chosen, cancelled, weight


@njit(cache=True, error_model="numpy")
def search(data: Arrays, first_rows: Any, depth: int, seed: int) -> tuple[Any, int]:
    """For each first row that gives a cut: its score, divisor and notes (kind, place, weight). Also the work done."""
    length = len(data.value)
    total, trial = np.zeros(length), np.zeros(length)
    present, trial_present = np.zeros(length, np.bool_), np.zeros(length, np.bool_)
    support, trial_support = np.zeros(length, np.int64), np.zeros(length, np.int64)
    items, places, flipped = np.zeros((length, 4)), np.zeros(length, np.int64), np.zeros(length, np.bool_)
    found, work = [], 0
    for first in first_rows:
        path = [(WEIGHT, first, 1.0)]
        size = _add_row(data, first, 1.0, total, present, support, 0)
        best, best_divisor, best_notes = _LEAST_SCORE, 0.0, path
        for step in range(depth):
            for variant in range(4):
                sign = 1.0 if variant % 2 else -1.0
                for index in range(size):
                    column = support[index]
                    trial[column], trial_present[column], trial_support[index] = sign * total[column], True, column
                notes = [(kind, place, sign * weight) for kind, place, weight in path]
                grown = _substitute(data, trial, trial_present, trial_support, size, variant > 1, notes)
                score, divisor = _separate(data, trial, trial_support, grown, items, places, flipped, notes)
                trial_present[trial_support[:grown]] = False
                work += grown + 10
                if score > best * 1.001:
                    best, best_divisor, best_notes = score, divisor, notes
            place, column, weight = _next_row(data, total, present, support, size, seed + 31 * first + step)
            if place < 0:
                break
            size = _add_row(data, place, weight, total, present, support, size)
            path.append((WEIGHT, place, weight))
            path.append((CANCELLED, column, 0.0))
        present[support[:size]] = False
        if best_divisor > 0:
            found.append((best, best_divisor, best_notes))
    return found, work
