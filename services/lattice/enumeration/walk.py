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

The walk is depth first over batches of nodes, one batch to a level. A node's vectors lie in a row of their own,
so a test or a step runs along the coordinates, several nodes at a time. Its single numbers lie in one array for
each field, so deciding and listing run across the nodes. No branch depends on a single node. All state is in
arrays: a call ends after so many nodes, and the next one carries on.
"""

# numba supplies the first argument of an intrinsic, which mypy cannot know.
# mypy: disable-error-code="call-arg, var-annotated"

import math
from typing import Any, NamedTuple

from numba import uint64, uintp

from services.compiled.kernels import inlined, kernel
from services.lattice.enumeration.lanes import (
    PRODUCT_ROWS,
    add_products,
    at_least,
    at_most,
    ceiling,
    count,
    lanes_of,
    load,
    multiply_add,
    pack,
    spread,
    store,
    store_totals,
    total,
    where,
)
from services.lattice.enumeration.splitting import Selection

# Positions in `counters`.
LEVEL, NODES, FOUND = range(3)
# Columns of `levels`.
NORM, RADIUS, MARGIN, STRETCH, LOWEST, HIGHEST, GAIN, RATE = range(8)
# The fields of a node: its parent's place in the batch above, its y and x, |w|^2, and <u, w>.
PARENT, CHOICE, ALONG, LENGTH, INNER = range(5)
# A child that waits for its test has the same fields from here on, with the last two of its parent.
WAITING = 5
# One more field holds what a pass over the rows has to tell the next pass over the fields.
NOTE = 10
FIELDS = 11

# An odd multiplier with well-spread bits, for the hash of a node.
_MIXER = 0x9E3779B97F4A7C15


class Layout(NamedTuple):
    """A row of `stride` numbers holds u, from `vector` on w, and from `centres` on those of the levels below.

    Without refinement u is w, and is kept once. `width` is N rounded up to whole registers. A batch has at most
    `capacity` nodes, in room for `slots` rows, and each of its fields has room for `span` numbers. Batch k has
    the nodes of level k, and batch `depth` the root. The walk keeps to what both selections let through.
    """

    depth: int
    size: int
    width: int
    vector: int
    centres: int
    stride: int
    capacity: int
    slots: int
    span: int
    upper: Selection
    lower: Selection


class Tables(NamedTuple):
    """What a walk only reads. Row k of `steps` is what a unit of x[k] adds to u and w, and of y[k] to the centres.

    `projector` and `orthogonal` are the two factors of the projection, each as panels of one register's width.
    `settled[settled_from[k] : settled_from[k + 1]]` are the coordinates that no level below k changes.
    """

    levels: Any
    steps: Any
    projector: Any
    orthogonal: Any
    settled_from: Any
    settled: Any
    numbers: Any


@kernel
def advance(
    allowance: int,
    counters: Any,
    layout: Layout,
    tables: Tables,
    rows: Any,
    fields: Any,
    waiting: Any,
    components: Any,
    found: Any,
) -> None:
    """Walk on until `allowance` more nodes are tested, `found` may overflow, or the tree is done.

    `waiting[k]` counts the children that batch k has still to test. A negative count means that they are unlisted.
    """
    level, last = counters[LEVEL], counters[NODES] + allowance
    while level <= layout.depth and counters[NODES] < last and counters[FOUND] + layout.capacity <= len(found):
        if waiting[level] < 0:
            waiting[level] = _list_children(layout, tables, level, -waiting[level], rows, fields)
        filled = 0
        while waiting[level] and 4 * filled < 3 * layout.capacity:
            taken = min(waiting[level], layout.capacity - filled)
            counters[NODES] += taken
            _measure_children(layout, tables, level, waiting[level] - taken, waiting[level], rows, fields)
            filled, waiting[level] = _admit_children(
                layout, tables, level, waiting[level] - taken, waiting[level], filled, fields
            )
        if not filled:
            level += 1
            continue
        level -= 1
        _build_rows(layout, tables, level, filled, rows, fields)
        if tables.settled_from[level] < tables.settled_from[level + 1]:
            _drop_outside(layout, tables, level, filled, rows, fields)
        if level == layout.upper.level or level == layout.lower.level:
            _drop_unselected(layout, layout.upper if level == layout.upper.level else layout.lower, filled, fields)
        if tables.levels[level, RATE]:
            _refine(layout, tables, level, filled, rows, fields, components)
        if level:
            waiting[level] = -filled
        else:
            counters[FOUND] = _read_leaves(layout, filled, fields, found, counters[FOUND])
    counters[LEVEL] = level


@inlined
def _field(layout: Layout, level: int, field: int) -> int:
    return (level * FIELDS + field) * layout.span


@inlined
def _row(layout: Layout, level: int, node: Any) -> int:
    return (level * layout.slots + int(node)) * layout.stride


@inlined
def _limits(tables: Tables, level: int) -> Any:
    """A row of `levels` by value, since the compiler must read an array again after every store."""
    row = tables.levels[level]
    return row[NORM], row[RADIUS], row[MARGIN], row[STRETCH], row[LOWEST], row[HIGHEST], row[GAIN], row[RATE]


@inlined
def _drop(layout: Layout, level: int, node: int, fields: Any) -> None:
    """A node of endless length has no child, and is no leaf."""
    fields[uintp(_field(layout, level, LENGTH) + node)] = math.inf


@inlined
def _append(fields: Any, at: int, span: int, chosen: Any, values: Any) -> int:
    """Write the five fields of the chosen lanes from a place in the first on. Return how many they are."""
    store(fields, at + PARENT * span, pack(values[PARENT], chosen))
    store(fields, at + CHOICE * span, pack(values[CHOICE], chosen))
    store(fields, at + ALONG * span, pack(values[ALONG], chosen))
    store(fields, at + LENGTH * span, pack(values[LENGTH], chosen))
    store(fields, at + INNER * span, pack(values[INNER], chosen))
    return count(chosen)


@inlined
def _is_candidate(choice: Any, along: Any, length: Any, limits: Any) -> Any:
    is_short = multiply_add(along * along, limits[NORM], length) <= limits[RADIUS]
    return is_short & (choice >= limits[LOWEST]) & (choice <= limits[HIGHEST])


@inlined
def _list_children(layout: Layout, tables: Tables, level: int, nodes: int, rows: Any, fields: Any) -> int:
    """List each node's nearest child on either side of its centre. Return how many are short enough."""
    span, start, limits = layout.span, _field(layout, level, 0), _limits(tables, level - 1)
    for node in range(nodes):
        fields[uintp(start + NOTE * span + node)] = rows[uintp(_row(layout, level, node) + layout.centres + level - 1)]
    listed = 0
    for first in range(0, nodes, lanes_of(rows)):
        parent, centre = load(tables.numbers, first), load(fields, start + NOTE * span + first)
        length, inner = load(fields, start + LENGTH * span + first), load(fields, start + INNER * span + first)
        nearest = ceiling(centre * -1)
        for choice in (at_least(nearest, limits[LOWEST]), at_most(nearest - 1, limits[HIGHEST])):
            chosen = (parent < nodes) & _is_candidate(choice, choice + centre, length, limits)
            child = (parent, choice, choice + centre, length, inner)
            listed += _append(fields, start + WAITING * span + listed, span, chosen, child)
    return listed


@inlined
def _four(fields: Any, at: int) -> Any:
    return fields[uintp(at)], fields[uintp(at + 1)], fields[uintp(at + 2)], fields[uintp(at + 3)]


@inlined
def _rows_of(layout: Layout, level: int, nodes: Any) -> Any:
    return (
        _row(layout, level, nodes[0]),
        _row(layout, level, nodes[1]),
        _row(layout, level, nodes[2]),
        _row(layout, level, nodes[3]),
    )


@inlined
def _measure_children(layout: Layout, tables: Tables, level: int, first: int, end: int, rows: Any, fields: Any) -> None:
    """Note |u|_1 of the waiting children in a range, four at a time."""
    start, direction = _field(layout, level, WAITING), (level - 1) * layout.stride
    for child in range(first, end, 4):
        sources = _rows_of(layout, level, _four(fields, start + PARENT * layout.span + child))
        alongs = _four(fields, start + ALONG * layout.span + child)
        one = two = three = four = spread(rows, 0)
        for place in range(0, layout.width, lanes_of(rows)):
            step = load(tables.steps, direction + place)
            one = one + abs(multiply_add(step, alongs[0], load(rows, sources[0] + place)))
            two = two + abs(multiply_add(step, alongs[1], load(rows, sources[1] + place)))
            three = three + abs(multiply_add(step, alongs[2], load(rows, sources[2] + place)))
            four = four + abs(multiply_add(step, alongs[3], load(rows, sources[3] + place)))
        store_totals(fields, _field(layout, level, NOTE) + child, (one, two, three, four))


@inlined
def _admit_children(
    layout: Layout, tables: Tables, level: int, first: int, end: int, filled: int, fields: Any
) -> tuple[int, int]:
    """Move the measured children that pass to the batch below, and let the next on the same side wait instead.

    Return the new number of nodes below, and that of waiting children.
    """
    span, start, limits = layout.span, _field(layout, level, WAITING), _limits(tables, level - 1)
    left, below = first, _field(layout, level - 1, 0)
    for child in range(first, end, lanes_of(fields)):
        parent, choice = load(fields, start + PARENT * span + child), load(fields, start + CHOICE * span + child)
        along, size = load(fields, start + ALONG * span + child), load(fields, _field(layout, level, NOTE) + child)
        length, inner = load(fields, start + LENGTH * span + child), load(fields, start + INNER * span + child)
        rise = along * along * limits[NORM]
        own = (parent, choice, along, length + rise, multiply_add(rise, limits[GAIN], inner))
        holds = own[INNER] <= multiply_add(size, limits[STRETCH], limits[MARGIN])
        passed = holds & (load(tables.numbers, 0) < end - child)
        filled += _append(fields, below + filled, span, passed, own)
        outward = where(spread(fields, 1), along >= 0, -1)
        sibling = (parent, choice + outward, along + outward, length, inner)
        chosen = passed & _is_candidate(sibling[CHOICE], sibling[ALONG], length, limits)
        left += _append(fields, start + left, span, chosen, sibling)
    return filled, left


@inlined
def _build_rows(layout: Layout, tables: Tables, level: int, nodes: int, rows: Any, fields: Any) -> None:
    start, span = _field(layout, level, 0), layout.span
    for node in range(0, nodes, 4):
        sources = _rows_of(layout, level + 1, _four(fields, start + PARENT * span + node))
        move = layout, tables.steps, level * layout.stride, rows, sources, _row(layout, level, node)
        _step_four(move, 0, layout.centres, _four(fields, start + ALONG * span + node))
        _step_four(move, layout.centres, layout.centres + level, _four(fields, start + CHOICE * span + node))


@inlined
def _step_four(move: Any, first: int, end: int, factors: Any) -> None:
    layout, steps, direction, rows, sources, target = move
    for place in range(first, end, lanes_of(rows)):
        step, stride = load(steps, direction + place), layout.stride
        store(rows, target + place, multiply_add(step, factors[0], load(rows, sources[0] + place)))
        store(rows, target + stride + place, multiply_add(step, factors[1], load(rows, sources[1] + place)))
        store(rows, target + 2 * stride + place, multiply_add(step, factors[2], load(rows, sources[2] + place)))
        store(rows, target + 3 * stride + place, multiply_add(step, factors[3], load(rows, sources[3] + place)))


@inlined
def _drop_outside(layout: Layout, tables: Tables, level: int, nodes: int, rows: Any, fields: Any) -> None:
    for node in range(nodes):
        vector, largest = _row(layout, level, node) + layout.vector, 0.0
        for position in range(tables.settled_from[level], tables.settled_from[level + 1]):
            largest = max(largest, abs(rows[uintp(vector + tables.settled[position])]))
        if largest - 1 > tables.levels[level, MARGIN]:
            _drop(layout, level, node, fields)


@inlined
def _drop_unselected(layout: Layout, selection: Selection, nodes: int, fields: Any) -> None:
    """A node is selected by a hash of its y, which is the same on every processor and in every order of walking."""
    level = selection.level
    for node in range(nodes):
        digest, ancestor = uint64(0), node
        for above in range(level, layout.depth):
            digest = (digest + uint64(int(fields[_field(layout, above, CHOICE) + ancestor]))) * uint64(_MIXER)
            digest ^= digest >> uint64(29)
            ancestor = int(fields[_field(layout, above, PARENT) + ancestor])
        if digest % uint64(selection.modulus) != uint64(selection.remainder):
            _drop(layout, level, node, fields)


@inlined
def _read_leaves(layout: Layout, nodes: int, fields: Any, found: Any, leaves: int) -> int:
    for node in range(nodes):
        if fields[_field(layout, 0, LENGTH) + node] < math.inf:
            ancestor = node
            for level in range(layout.depth):
                found[leaves, level] = int(fields[_field(layout, level, CHOICE) + ancestor])
                ancestor = int(fields[_field(layout, level, PARENT) + ancestor])
            leaves += 1
    return leaves


@inlined
def _refine(layout: Layout, tables: Tables, level: int, nodes: int, rows: Any, fields: Any, components: Any) -> None:
    """Improve the batch's multipliers, and drop the nodes that fail the test with them."""
    lanes, limits, height = lanes_of(rows), _limits(tables, level), layout.stride - layout.centres
    for node in range(nodes):
        row = _row(layout, level, node)
        for place in range(row, row + layout.width, lanes):
            entry = load(rows, place)
            slope = load(rows, place + layout.vector) - at_least(at_most(entry, 1), -1)
            store(rows, place, multiply_add(slope, limits[RATE], entry))
    for node in range(0, nodes, PRODUCT_ROWS):
        row = _row(layout, level, node)
        for first in range(0, level, lanes):
            for line in range(PRODUCT_ROWS):
                store(components, line * height + first, spread(rows, 0))
            strides, panel = (height, layout.stride), first * layout.size
            add_products(components, first, rows, row, strides, tables.projector, panel, layout.size)
        for first in range(0, layout.width, lanes):
            strides, panel = (layout.stride, height), first * layout.depth
            add_products(rows, row + first, components, 0, strides, tables.orthogonal, panel, level)
    for node in range(nodes):
        row = _row(layout, level, node)
        inner = size = spread(rows, 0)
        for place in range(row, row + layout.width, lanes):
            entry = load(rows, place)
            inner, size = multiply_add(entry, load(rows, place + layout.vector), inner), size + abs(entry)
        fields[uintp(_field(layout, level, INNER) + node)] = total(inner)
        if total(inner) > total(size) * limits[STRETCH] + limits[MARGIN]:
            _drop(layout, level, node, fields)
