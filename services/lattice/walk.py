"""The compiled walk over the enumeration tree.

A node at level k fixes y[k:], and with it the part w of the vector that is orthogonal to the earlier
basis vectors. For a point v of the cube [-1, 1]^N below that node,

    |w|_2^2 = <w, v> <= |w|_1      (Hoelder's inequality; the test is Wassermann's),

and |w|_2^2 <= N. A child that fails either test ends its side of the centre, since the same w also
rules out all children further out. The other side goes on.

The walk is depth first over batches of nodes, not single ones. The tests of a batch do not depend on
each other, and their outcomes move a counter instead of taking a branch, so the processor overlaps
them. All state is in arrays: a call ends after so many nodes, and the next one carries on.
"""

from typing import Any

import numpy as np
from numba import njit, uintp

from services.lattice.vectors import excess, shift

BATCH = 128

# Positions in the `counters` array.
LEVEL, NODES, FOUND, DEALT = range(4)
# Columns of the `levels` array.
NORM, RADIUS, MARGIN, LOWEST, HIGHEST = range(5)


@njit(cache=True, nogil=True, error_model="numpy")
def advance(
    allowance: int,
    counters: Any,
    shape: Any,
    levels: Any,
    orthogonal: Any,
    mu: Any,
    settled_from: Any,
    settled: Any,
    vectors: Any,
    centres: Any,
    lengths: Any,
    parents: Any,
    choices: Any,
    waiting: Any,
    candidate_parents: Any,
    candidate_choices: Any,
    candidate_steps: Any,
    found: Any,
) -> None:
    """Walk on until `allowance` more nodes are tested, `found` may overflow, or the tree is done.

    `services.lattice.tree.Walker` lays out the arrays. Nodes of level k are in slots k * BATCH onwards.
    `waiting[k]` candidates for them, each a parent, a value of y[k] and a step outwards, are in the
    `candidate_` arrays from 2 * k * BATCH.
    """
    depth, lanes, vector_stride, centre_stride, split_level, share, shares = shape
    vector_blocks = vector_stride // lanes
    level, nodes = counters[LEVEL], 0
    one = np.float32(1)
    while level < depth and nodes < allowance and counters[FOUND] + BATCH <= len(found):
        pending = waiting[level]
        if pending == 0:
            level += 1
            continue
        norm, radius, margin = levels[level, NORM], levels[level, RADIUS], levels[level, MARGIN]
        lowest, highest = levels[level, LOWEST], levels[level, HIGHEST]
        first, queue, direction = level * BATCH, 2 * level * BATCH, level * vector_stride

        # Test candidates. A survivor takes the next slot, and queues its outer neighbour.
        end = first
        while pending > 0 and end - first < BATCH * 3 // 4:
            taken = min(pending, first + BATCH - end)
            requeued = queue + pending - taken
            for index in range(requeued, queue + pending):
                parent = candidate_parents[uintp(index)]
                choice, step = candidate_choices[uintp(index)], candidate_steps[uintp(index)]
                along = choice + centres[uintp(parent * centre_stride + level)]
                passed = excess(vectors, parent * vector_stride, along, orthogonal, direction, vector_blocks) <= margin  # type: ignore[call-arg]
                parents[uintp(end)], choices[uintp(end)] = parent, choice
                end += passed
                choice += step
                along += step
                candidate_parents[uintp(requeued)] = parent
                candidate_choices[uintp(requeued)], candidate_steps[uintp(requeued)] = choice, step
                near = lengths[uintp(parent)] + along * along * norm <= radius
                requeued += passed & near & (choice >= lowest) & (choice <= highest)
            pending = requeued - queue
            nodes += taken
        waiting[level] = pending

        # Drop survivors that are another thread's, or whose final coordinates leave the cube.
        if level == split_level or settled_from[level] < settled_from[level + 1]:
            kept = first
            for slot in range(first, end):
                parent, choice = parents[uintp(slot)], choices[uintp(slot)]
                along = choice + centres[uintp(parent * centre_stride + level)]
                inside = True
                for position in range(settled_from[level], settled_from[level + 1]):
                    coordinate = settled[uintp(position)]
                    entry = (
                        vectors[uintp(parent * vector_stride + coordinate)]
                        + along * orthogonal[uintp(direction + coordinate)]
                    )
                    inside &= abs(entry) <= one + margin
                if level == split_level and inside:
                    counters[DEALT] += 1
                    inside = counters[DEALT] % shares == share
                parents[uintp(kept)], choices[uintp(kept)] = parent, choice
                kept += inside
            end = kept

        if level == 0:
            for slot in range(first, end):
                for above in range(depth):
                    found[counters[FOUND], above] = choices[slot]
                    slot = parents[slot]  # noqa: PLW2901
                counters[FOUND] += 1
            continue

        # Build the survivors, and queue the nearest child on each side of their centres.
        below = level - 1
        next_norm, next_radius = levels[below, NORM], levels[below, RADIUS]
        lowest, highest = levels[below, LOWEST], levels[below, HIGHEST]
        centre_blocks = below // lanes + 1
        weight = mu[uintp(level * centre_stride + below)]
        queued = queue = 2 * below * BATCH
        for slot in range(first, end):
            parent, choice = parents[uintp(slot)], choices[uintp(slot)]
            along = choice + centres[uintp(parent * centre_stride + level)]
            centre = centres[uintp(parent * centre_stride + below)] + choice * weight
            length = lengths[uintp(slot)] = lengths[uintp(parent)] + along * along * norm
            shift(vectors, slot * vector_stride, parent * vector_stride, along, orthogonal, direction, vector_blocks)  # type: ignore[call-arg]
            shift(
                centres, slot * centre_stride, parent * centre_stride, choice, mu, level * centre_stride, centre_blocks
            )
            nearest = np.ceil(-centre)
            up, down = max(nearest, lowest), min(nearest - one, highest)
            candidate_parents[uintp(queued)], candidate_choices[uintp(queued)], candidate_steps[uintp(queued)] = (
                slot,
                up,
                one,
            )
            queued += (length + (up + centre) * (up + centre) * next_norm <= next_radius) & (up <= highest)
            candidate_parents[uintp(queued)], candidate_choices[uintp(queued)], candidate_steps[uintp(queued)] = (
                slot,
                down,
                -one,
            )
            queued += (length + (down + centre) * (down + centre) * next_norm <= next_radius) & (down >= lowest)
        waiting[below] = queued - queue
        level = below
    counters[LEVEL] = level
    counters[NODES] += nodes
