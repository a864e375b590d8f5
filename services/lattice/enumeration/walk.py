"""The compiled walk over the enumeration tree.

A node at level k fixes y[k:], and with it the part w of the vector that is orthogonal to the earlier
basis vectors. For a point v of the cube [-1, 1]^N below that node, and any multiplier u that is
orthogonal to those vectors too,

    <u, w> = <u, v> <= |u|_1      (Hoelder's inequality),

and |w|_2^2 <= N. A child that fails either test ends its side of the centre, since the same u also
rules out all children further out. The other side goes on.

Wassermann's test takes u = w. We depart from it here: the best u would rule out every node whose
linear relaxation is infeasible, and we follow it down the tree. A child inherits its parent's u, and
at some levels takes one step of gradient ascent on the dual of `min |v|_2` over its relaxation,

    u <- the projection of u + rate * (w - u clipped to [-1, 1]).

The walk is depth first over groups of nodes, one node in each lane of a vector register. A level has
one group. Children move into the group below, and when that is full the walk goes down to it. So all
lanes work, and no branch depends on a single node. All state is in arrays: a call ends after so many
nodes, and the next one carries on.
"""

# numba supplies the first argument of an intrinsic, which mypy cannot know.
# mypy: disable-error-code="call-arg, var-annotated"

import hashlib
from pathlib import Path
from typing import Any, NamedTuple

from numba import njit, uintp

from services.lattice.enumeration.lanes import (
    BLOCK,
    add_products,
    at_least,
    at_most,
    ceiling,
    count,
    load,
    multiply_add,
    pack,
    permute,
    spread,
    store,
    where,
)

# Positions in `counters`.
LEVEL, NODES, FOUND, DEALT, DRAIN_DUE = range(5)
# Columns of `levels`.
NORM, RADIUS, MARGIN, STRETCH, LOWEST, HIGHEST, GAIN, RATE = range(8)
# Columns of `cursors`: the lanes in use, the part of the list of children still to move, and whether to go
# down afterwards even to a group that is not full.
FILLED, NEXT, LISTED, DRAINING = range(4)
# The registers of a group: |w|^2, <u, w>, the next child on each side, the listed children's parents and
# values of y, and then u, w and the centres.
_LIST = 9
LENGTH, INNER, UP, DOWN, PARENTS, CHOICES, MULTIPLIER = 0, 1, 2, 3, 4, 4 + _LIST, 4 + 2 * _LIST
# After this many nodes the groups below are drained, so that no solution waits long for a group to fill.
_DRAIN_NODES = 2**17

# Without its runtime, numba counts no references to the rows of arrays.
_OPTIONS: dict[str, Any] = {"cache": True, "nogil": True, "error_model": "numpy", "_nrt": False}
_step = njit(inline="always")


def _compiled(function: Any) -> Any:
    """numba's cache notices a change to this file only, so the name that it goes by has a digest of `lanes` too."""
    function.__qualname__ += "_" + hashlib.sha256(Path(__file__).with_name("lanes.py").read_bytes()).hexdigest()[:8]
    return njit(**_OPTIONS)(function)


class Layout(NamedTuple):
    """`width` is N rounded up to whole blocks. `vector`, `centres` and `group` count numbers from a group's start.

    Without refinement u is w, and is kept once. Group k has the nodes of level k, and group `depth` the root.
    """

    depth: int
    size: int
    width: int
    lanes: int
    vector: int
    centres: int
    group: int
    split_level: int
    share: int
    shares: int


@_compiled
def advance(
    allowance: int,
    counters: Any,
    layout: Layout,
    levels: Any,
    orthogonal: Any,
    projector: Any,
    mu: Any,
    settled_from: Any,
    settled: Any,
    numbers: Any,
    groups: Any,
    cursors: Any,
    components: Any,
    found: Any,
) -> None:
    """Walk on until `allowance` more nodes are tested, `found` may overflow, or the tree is done."""
    level, last = counters[LEVEL], counters[NODES] + allowance
    lane_numbers = load(numbers, 0)
    while level <= layout.depth and counters[NODES] < last and counters[FOUND] + layout.lanes <= len(found):
        cursor = cursors[level]
        if level > 0 and cursor[NEXT] == cursor[LISTED]:
            counters[NODES] += _list_children(layout, level, levels, orthogonal, groups, cursor, lane_numbers)
        if cursor[NEXT] < cursor[LISTED]:
            _move_children(layout, level, levels, orthogonal, mu, groups, cursors, lane_numbers)
            if cursors[level - 1, FILLED] < layout.lanes:
                continue
        else:
            cursor[FILLED] = 0
            if counters[NODES] >= counters[DRAIN_DUE] and (layout.shares == 1 or level <= layout.split_level):
                counters[DRAIN_DUE], cursor[DRAINING] = counters[NODES] + _DRAIN_NODES, 1
            draining, cursor[DRAINING] = cursor[DRAINING], 0
            if not draining or level == 0:
                level += 1
                continue
            cursors[level - 1, DRAINING] = 1

        # Open the group below, and find which of its nodes are worth expanding.
        level -= 1
        start = level * layout.group
        alive = lane_numbers <= cursors[level, FILLED] - 1
        if level == layout.split_level:
            counters[DEALT] += 1
            if counters[DEALT] % layout.shares != layout.share:
                alive = lane_numbers <= -1
        for position in range(settled_from[level], settled_from[level + 1]):
            entry = load(groups, start + layout.vector + settled[position] * layout.lanes)
            alive = alive & (abs(entry) - 1 <= levels[level, MARGIN])
        if levels[level, RATE] and count(alive):
            alive = alive & _refine(layout, level, levels, orthogonal, projector, groups, components)
        if level == 0:
            leaves = pack(lane_numbers, alive)
            store(components, 0, leaves)
            for leaf in range(count(alive)):
                for row in range(layout.size):
                    found[counters[FOUND], row] = groups[layout.vector + row * layout.lanes + int(components[leaf])]
                counters[FOUND] += 1
        else:
            lowest, highest = levels[level - 1, LOWEST], levels[level - 1, HIGHEST]
            nearest = ceiling(load(groups, start + layout.centres + (level - 1) * layout.lanes) * -1)
            store(groups, start + UP * layout.lanes, where(at_least(nearest, lowest), alive, highest + 1))
            store(groups, start + DOWN * layout.lanes, where(at_most(nearest - 1, highest), alive, lowest - 1))
    counters[LEVEL] = level


@_step
def _list_children(
    layout: Layout, level: int, levels: Any, orthogonal: Any, groups: Any, cursor: Any, lane_numbers: Any
) -> int:
    """Test children outwards on both sides, until none is left or the list is full. Return how many."""
    lanes, start, limits = layout.lanes, level * layout.group, levels[level - 1]
    direction = orthogonal[level - 1]
    centre = load(groups, start + layout.centres + (level - 1) * lanes)
    length, inner = load(groups, start + LENGTH * lanes), load(groups, start + INNER * lanes)
    up, down = load(groups, start + UP * lanes), load(groups, start + DOWN * lanes)
    listed, tested = lanes, 0  # the list has a register's room before and after it
    while listed <= (_LIST - 3) * lanes:
        above, below = up + centre, down + centre
        rise, fall = above * above * limits[NORM], below * below * limits[NORM]
        upward = (length + rise <= limits[RADIUS]) & (up <= limits[HIGHEST])
        downward = (length + fall <= limits[RADIUS]) & (down >= limits[LOWEST])
        candidates = count(upward) + count(downward)
        if candidates == 0:
            break
        tested += candidates
        above, below = above * limits[GAIN], below * limits[GAIN]
        up_even = up_odd = down_even = down_odd = spread(groups, 0)
        for row in range(0, layout.size, 2):
            entry, step = load(groups, start + (MULTIPLIER + row) * lanes), direction[uintp(row)]
            up_even = up_even + abs(multiply_add(above, step, entry))
            down_even = down_even + abs(multiply_add(below, step, entry))
            entry, step = load(groups, start + (MULTIPLIER + row + 1) * lanes), direction[uintp(row + 1)]
            up_odd = up_odd + abs(multiply_add(above, step, entry))
            down_odd = down_odd + abs(multiply_add(below, step, entry))
        upward = upward & _holds(multiply_add(rise, limits[GAIN], inner), up_even + up_odd, limits)
        downward = downward & _holds(multiply_add(fall, limits[GAIN], inner), down_even + down_odd, limits)
        store(groups, start + PARENTS * lanes + listed, pack(lane_numbers, upward))
        store(groups, start + CHOICES * lanes + listed, pack(up, upward))
        listed += count(upward)
        store(groups, start + PARENTS * lanes + listed, pack(lane_numbers, downward))
        store(groups, start + CHOICES * lanes + listed, pack(down, downward))
        listed += count(downward)
        up, down = where(up + 1, upward, limits[HIGHEST] + 1), where(down - 1, downward, limits[LOWEST] - 1)
    store(groups, start + UP * lanes, up)
    store(groups, start + DOWN * lanes, down)
    cursor[NEXT], cursor[LISTED] = lanes, listed
    return tested


@_step
def _holds(inner: Any, size: Any, limits: Any) -> Any:
    return inner <= multiply_add(size, limits[STRETCH], limits[MARGIN])


@_step
def _move_children(
    layout: Layout, level: int, levels: Any, orthogonal: Any, mu: Any, groups: Any, cursors: Any, lane_numbers: Any
) -> None:
    """Build listed children in the free lanes of the group below."""
    lanes, start, limits = layout.lanes, level * layout.group, levels[level - 1]
    filled = cursors[level - 1, FILLED]
    moved = min(lanes - filled, cursors[level, LISTED] - cursors[level, NEXT])
    parents = load(groups, start + PARENTS * lanes + cursors[level, NEXT] - filled)
    choice = load(groups, start + CHOICES * lanes + cursors[level, NEXT] - filled)
    cursors[level, NEXT] += moved
    cursors[level - 1, FILLED] += moved
    move = layout, groups, parents, lane_numbers >= filled
    along = choice + permute(load(groups, start + layout.centres + (level - 1) * lanes), parents)
    _move_row(move, start + LENGTH * lanes, along * along, limits[NORM])
    _move_row(move, start + INNER * lanes, along * along * limits[NORM], limits[GAIN])
    direction, shifts = orthogonal[level - 1], mu[level - 1]
    for row in range(layout.size):
        _move_row(move, start + layout.vector + row * lanes, along, direction[uintp(row)])
    if layout.vector != MULTIPLIER * lanes:
        for row in range(layout.size):
            _move_row(move, start + (MULTIPLIER + row) * lanes, along * limits[GAIN], direction[uintp(row)])
    for row in range(level - 1):
        _move_row(move, start + layout.centres + row * lanes, choice, shifts[uintp(row)])


@_step
def _move_row(move: Any, source: int, factor: Any, step: float) -> None:
    layout, groups, parents, free = move
    built = multiply_add(factor, step, permute(load(groups, source), parents))
    store(groups, source - layout.group, where(built, free, load(groups, source - layout.group)))


@_step
def _refine(
    layout: Layout, level: int, levels: Any, orthogonal: Any, projector: Any, groups: Any, components: Any
) -> Any:
    """Improve the group's multipliers, and return which nodes pass the test with them."""
    lanes, start, limits = layout.lanes, level * layout.group, levels[level]
    multiplier, vector = start + MULTIPLIER * lanes, start + layout.vector
    for row in range(layout.size):
        entry = load(groups, multiplier + row * lanes)
        slope = load(groups, vector + row * lanes) - at_least(at_most(entry, 1), -1)
        store(groups, multiplier + row * lanes, multiply_add(slope, limits[RATE], entry))
    for first in range(0, level, BLOCK):
        for row in range(first, first + BLOCK):
            store(components, row * lanes, spread(groups, 0))
        add_products(components, first * lanes, groups, multiplier, layout.size, projector, first)
    for first in range(0, layout.width, BLOCK):
        add_products(groups, multiplier + first * lanes, components, 0, level, orthogonal, first)
    inner = size = spread(groups, 0)
    for row in range(layout.size):
        entry = load(groups, multiplier + row * lanes)
        inner, size = multiply_add(entry, load(groups, vector + row * lanes), inner), size + abs(entry)
    store(groups, start + INNER * lanes, inner)
    return _holds(inner, size, limits)
