"""The inner loops of the searches for irreducible solutions. Each does a slice of work and can then go on."""

from typing import Any

import numpy as np
from numba import njit

STEPS_PER_SLICE = 5_000_000
STEPS_PER_WORK = 400
FINISHED, PAUSED, FULL, OVERFLOWING = range(4)

_MASK_BITS = 62


@njit(cache=True)
def walk_slice(
    shifts: Any, opposites: Any, upper: Any, split: int, sides: Any, wanted: Any, stack: Any, state: Any, found: Any
) -> tuple[int, int, int]:
    """Go on with the walk of the module `walk`. Return its status, the rows of `found` filled, and the steps.

    For each depth, `stack` has the total, the next column, the number of subset sums, the column that led there,
    and the last column taken on each side. `found` gets a vector and then its total.
    """
    depth, vector, sums, reached = state
    width, level, count, steps = len(upper), depth[0], 0, 0
    while steps < STEPS_PER_SLICE and count < len(found):
        total, column, size, last = stack[level, 0], stack[level, 1], stack[level, 2], stack[level, 3]
        end = width if sides[total] else split
        steps += 4 + end - column
        while column < end and (
            vector[column] >= upper[column] or (reached[opposites[column]] and opposites[column] != total)
        ):
            column += 1
        if column >= end:
            if level == 0:
                return FINISHED, count, steps
            level -= 1
            for place in range(stack[level, 2], size):
                reached[sums[place]] = 0
            vector[last] -= 1
            continue
        stack[level, 1] = column + 1
        shift = shifts[column]
        after = shift[total]
        vector[column] += 1
        if after == 0 or wanted[after]:
            for place in range(width):
                found[count, place] = vector[place]
            found[count, width] = after
            count += 1
        if after == 0:
            vector[column] -= 1
            continue
        # A repeated column can only lead on from the sums that its last copy added.
        first, grown = stack[level - 1, 2] if column == last else 0, size
        for place in range(first, size):
            moved = shift[sums[place]]
            sums[grown] = moved
            grown += 1 - reached[moved]
            reached[moved] = 1
        steps += 2 * (size - first) + 10
        level += 1
        stack[level, 4], stack[level, 5] = stack[level - 1, 4], stack[level - 1, 5]
        stack[level, 4 + (column >= split)] = column
        stack[level, 0], stack[level, 1] = after, stack[level, 4 + sides[after]]
        stack[level, 2], stack[level, 3] = grown, column
    depth[0] = level
    return PAUSED, count, steps


@njit(cache=True)
def complete_slice(waiting: Any, store: Any, links: Any, low: Any, high: Any, state: Any, safe: Any) -> tuple[int, int]:
    """Go on with one step of `services.groups.irreducibles.completion`. Return its status and the steps taken.

    A vector starts with the old coordinates and the new one, and ends with its norm. `waiting` and `store` are
    in order of norm. The columns of `links` are the masks of the stored vectors, the places of the positive and of
    the negative ones, and each positive one's next partner. It stops when an entry reaches `safe`.
    The same code then runs uncompiled on Python's integers, with 0 for that.
    """
    old, norm, steps = len(low), store.shape[1] - 1, 0
    count, positives, negatives, taken = state[0], state[1], state[2], state[3]
    level, half, start, positive, hint = 0, 0, 0, positives, 0
    status = PAUSED
    while steps < (STEPS_PER_SLICE if safe else STEPS_PER_SLICE // STEPS_PER_WORK):
        if count == len(store):
            status = FULL
            break
        candidate = store[count]
        is_sum = taken == len(waiting) or waiting[taken, norm] != level
        if is_sum:
            while positive < positives and (
                links[positive, 3] == negatives
                or store[links[positive, 1], norm] + store[links[links[positive, 3], 2], norm] != level
            ):
                positive += 1
        if is_sum and positive == positives:
            level = waiting[taken, norm] if taken < len(waiting) else 0
            for place in range(positives):
                if links[place, 3] < negatives:
                    reach = store[links[place, 1], norm] + store[links[links[place, 3], 2], norm]
                    level = reach if level == 0 or reach < level else level
            if level == 0:
                status = FINISHED
                break
            while half < count and 2 * store[half, norm] <= level:
                half += 1
            start, positive = count, 0
            while start > 0 and store[start - 1, norm] == level:
                start -= 1
            steps += 10 + 6 * positives
            continue
        possible = True
        if is_sum:
            first, second = store[links[positive, 1]], store[links[links[positive, 3], 2]]
            links[positive, 3] += 1
            for place in range(old):
                entry = first[place] + second[place]
                opposed = (first[place] < 0 < second[place]) or (second[place] < 0 < first[place])
                if opposed or entry < low[place] or entry > high[place]:
                    possible = False
                    break
                candidate[place] = entry
            steps += 10 + old
            if not possible:
                continue
            for place in range(old, norm + 1):
                candidate[place] = first[place] + second[place]
        else:
            for place in range(norm + 1):
                candidate[place] = waiting[taken, place]
            taken += 1
        mask = 0
        for place in range(old + 1):
            if candidate[place] != 0:
                mask |= 1 << ((2 * place + (1 if candidate[place] < 0 else 0)) % _MASK_BITS)
        # A reducible vector has a part of at most half its norm. One of the same norm can only be its copy.
        other = -1 if is_sum else half + count - start
        while possible and other < half + count - start:
            reducer = hint if other < 0 else other if other < half else start + other - half
            other += 1
            if links[reducer, 0] & ~mask == 0:
                possible = False
                for place in range(old + 1):
                    entry = store[reducer, place]
                    if (entry > 0 and entry > candidate[place]) or (entry < 0 and entry < candidate[place]):
                        possible = True
                        break
                steps += 6
                hint = hint if possible else reducer
        steps += other + norm
        if possible:
            links[count, 0] = mask
            if candidate[old] > 0:
                links[positives, 1], links[positives, 3] = count, 0
                positives += 1
            elif candidate[old] < 0:
                links[negatives, 2] = count
                negatives += 1
            count += 1
            if safe and max(candidate.max(), -candidate.min()) >= safe:
                status = OVERFLOWING
                break
    state[0], state[1], state[2], state[3] = count, positives, negatives, taken
    return status, steps


@njit(cache=True)
def minimal_slice(
    vectors: Any, values: Any, room: Any, kept: Any, count: int, start: int, most: int
) -> tuple[int, int, int]:
    """Keep each vector unless it is at least a kept one whose value is within `room` below its own, or higher.

    The vectors are in order of their sums. Return how many are kept, the next to look at, and the steps taken.
    """
    steps = 0
    while start < len(vectors) and steps < most:
        minimal, other = True, 0
        while minimal and other < count:
            if values[start] - values[kept[other]] <= room:
                minimal = False
                for place in range(vectors.shape[1]):
                    if vectors[kept[other], place] > vectors[start, place]:
                        minimal = True
                        break
            other += 1
        if minimal:
            kept[count] = start
            count += 1
        start, steps = start + 1, steps + 5 * other + 5
    return count, start, steps


def warm_up() -> None:
    """Compile the kernels, or load them from the cache."""
    small, flags = np.zeros(2, np.int32), np.zeros(2, np.uint8)
    state = (small.copy(), small.copy(), small.copy(), flags.copy())
    table = np.zeros((2, 6), np.int32)
    walk_slice(table, small, small, 0, flags, flags, table.copy(), state, table.copy())
    line, matrix = np.zeros(4, np.int64), np.zeros((0, 4), np.int64)
    complete_slice(matrix, matrix, matrix, line, line, line, 1)
    minimal_slice(matrix, line, 0, line, 0, 0, 0)
