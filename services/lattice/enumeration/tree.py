"""One search of the enumeration tree: the arrays that the compiled walk needs, and its threads."""

from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from services.lattice.enumeration import walk
from services.lattice.enumeration.box import Box, Integers
from services.lattice.enumeration.geometry import Floats, Geometry
from services.lattice.enumeration.lanes import PRODUCT_ROWS, REGISTER_BYTES
from services.lattice.enumeration.margins import Margins, error_margins
from services.lattice.enumeration.refinement import Refinement
from services.lattice.enumeration.splitting import Branch
from services.model.budget import Budget

# A walk is left and taken up again after so many nodes, at first and at most. Short slices notice a point or a
# limit sooner, and each costs some microseconds.
_FIRST_SLICE = 2**13
_LONGEST_SLICE = 2**22
# More parts even out the threads' loads, and each walks the top of the tree once more.
_PARTS_PER_THREAD = 4
_FOUND_CAPACITY = 1024
# A batch's rows take about this many bytes. Larger batches spread a level's fixed cost, but fall out of the cache.
_BATCH_BYTES = 48_000
_LEAST_CAPACITY, _GREATEST_CAPACITY = 128, 256


@dataclass(frozen=True, slots=True)
class TreePlan:
    """A geometry with the precision to walk it in. `radii` bound |w|^2 at each level."""

    box: Box
    geometry: Geometry
    dtype: type[np.floating]
    refinement: Refinement
    margins: Margins
    radii: Floats

    @property
    def work_per_node(self) -> float:
        return node_work(self.geometry, self.refinement, self.dtype)


def node_work(geometry: Geometry, refinement: Refinement, dtype: type[np.floating]) -> float:
    """The cost of a node, with its share of the projections."""
    rows = geometry.depth / 2 + geometry.size * (1 + refinement.active / 2 + np.count_nonzero(refinement.rates) / 4)
    return float(rows * np.dtype(dtype).itemsize / 48_000)


def plan_tree(box: Box, geometry: Geometry, refinement: Refinement, radii: Floats | None = None) -> TreePlan | None:
    """Choose the lowest precision that is provably enough. None if doubles are not."""
    precisions: tuple[type[np.floating], ...] = (np.float32, np.float64)
    for dtype in precisions:
        margins = error_margins(geometry, refinement, dtype)
        if margins is not None:
            allowed = geometry.size if radii is None else np.minimum(geometry.size, radii)
            return TreePlan(box, geometry, dtype, refinement, margins, allowed + margins.absolute)
    return None


class Walker:
    """The walk over one branch of a tree."""

    def __init__(self, tree: TreePlan, branch: Branch) -> None:
        geometry, dtype = tree.geometry, tree.dtype
        depth, size, itemsize = geometry.depth, geometry.size, np.dtype(dtype).itemsize
        lanes = REGISTER_BYTES // itemsize
        width, height = -(-size // lanes) * lanes, -(-depth // lanes) * lanes
        vector = width * tree.refinement.active
        centres, stride = vector + width, vector + width + height
        capacity = min(max(_BATCH_BYTES // (stride * itemsize), _LEAST_CAPACITY), _GREATEST_CAPACITY)
        capacity -= capacity % max(lanes, PRODUCT_ROWS)
        slots, span = capacity + max(lanes, PRODUCT_ROWS), 2 * (capacity + max(lanes, PRODUCT_ROWS))
        layout = walk.Layout(
            depth, size, width, vector, centres, stride, capacity, slots, span, branch.upper, branch.lower
        )
        rows = _aligned_zeros((depth + 1) * slots * stride, dtype)
        root = rows[depth * slots * stride :]
        root[:size] = root[vector : vector + size] = geometry.apart
        root[centres : centres + depth] = geometry.offsets
        fields = _aligned_zeros((depth + 1) * walk.FIELDS * span, dtype)
        length = min(geometry.apart @ geometry.apart, 2.0 * size + 2)
        fields.reshape(depth + 1, walk.FIELDS, span)[depth, [walk.LENGTH, walk.INNER], 0] = length
        waiting = np.zeros(depth + 1, dtype=np.int64)
        waiting[depth] = -1
        self._depth = depth
        self._counters = np.array([depth, 0, 0], dtype=np.int64)
        self._found = np.empty((_FOUND_CAPACITY, depth), dtype=np.int64)
        components = _aligned_zeros(PRODUCT_ROWS * height, dtype)
        self._arrays = (layout, _tables(tree, layout), rows, fields, waiting, components, self._found)

    @property
    def done(self) -> bool:
        return bool(self._counters[walk.LEVEL] > self._depth)

    def advance(self, allowance: int) -> tuple[int, Integers]:
        """Walk on. Return how many nodes were tested, and the y of each leaf that was reached."""
        self._counters[walk.FOUND] = self._counters[walk.NODES] = 0
        walk.advance(allowance, self._counters, *self._arrays)
        return int(self._counters[walk.NODES]), self._found[: self._counters[walk.FOUND]].copy()


def _tables(tree: TreePlan, layout: walk.Layout) -> walk.Tables:
    geometry, margins, refinement, dtype = tree.geometry, tree.margins, tree.refinement, tree.dtype
    columns = [geometry.norms, tree.radii, margins.absolute, margins.stretch, geometry.lowest, geometry.highest]
    levels = np.column_stack([*columns, np.full(layout.depth, refinement.gain), refinement.rates]).astype(dtype)
    steps = _aligned_zeros(layout.depth * layout.stride, dtype)
    lines = steps.reshape(layout.depth, layout.stride)
    lines[:, : layout.size] = refinement.gain * geometry.orthogonal
    lines[:, layout.vector : layout.vector + layout.size] = geometry.orthogonal
    lines[:, layout.centres : layout.centres + layout.depth] = geometry.mu
    factors = (-geometry.orthogonal.T / geometry.norms, geometry.orthogonal)
    projector, orthogonal = (_panels(one, dtype) if refinement.active else steps for one in factors)
    numbers = np.arange(layout.slots, dtype=dtype)
    return walk.Tables(levels, steps, projector, orthogonal, *_settled_coordinates(tree.box), numbers)


def _panels(matrix: Floats, dtype: type[np.floating]) -> NDArray[Any]:
    """The matrix in strips of one register's width, one after another."""
    lanes = REGISTER_BYTES // np.dtype(dtype).itemsize
    padded = np.pad(matrix, ((0, 0), (0, -matrix.shape[1] % lanes)))
    panels = _aligned_zeros(padded.size, dtype)
    panels[:] = padded.reshape(len(matrix), -1, lanes).transpose(1, 0, 2).ravel()
    return panels


def walk_tree(tree: TreePlan, budget: Budget, branch: Branch | None = None) -> Iterator[tuple[int, Integers]]:
    """Walk the tree in slices. Yield the nodes tested in each, and the lattice vectors that it reached.

    The budget's threads divide a `branch` at its lower level.
    """
    threads = 1 if branch is None else budget.threads
    budget.spend(500 * threads)
    branch = branch or Branch()
    for nodes, found in _slices(Walker(tree, branch)) if threads == 1 else _shared_slices(tree, branch, threads):
        yield nodes, tree.box.vectors(found)
        budget.spend(nodes * tree.work_per_node / threads + len(found) * tree.geometry.size / 10)


def _slices(walker: Walker) -> Iterator[tuple[int, Integers]]:
    allowance = _FIRST_SLICE
    while not walker.done:
        yield walker.advance(allowance)
        allowance = min(2 * allowance, _LONGEST_SLICE)


def _shared_slices(tree: TreePlan, branch: Branch, threads: int) -> Iterator[tuple[int, Integers]]:
    """There are more parts than threads, and they take turns, so that no thread waits for a slower one."""
    pool = ThreadPoolExecutor(threads)
    try:
        walkers = [Walker(tree, part) for part in branch.parts(_PARTS_PER_THREAD * threads)]
        running = {pool.submit(walker.advance, _LONGEST_SLICE): walker for walker in walkers}
        while running:
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                walker = running.pop(future)
                if not walker.done:
                    running[pool.submit(walker.advance, _LONGEST_SLICE)] = walker
                yield future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def _aligned_zeros(count: int, dtype: type[np.floating]) -> NDArray[Any]:
    itemsize = np.dtype(dtype).itemsize
    spare = np.zeros(count + REGISTER_BYTES // itemsize, dtype=dtype)
    start = -spare.ctypes.data % REGISTER_BYTES // itemsize
    return spare[start : start + count]


def _settled_coordinates(box: Box) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The coordinates sorted by the last level that changes them, and where each level's begin."""
    last = [
        next((level for level, vector in enumerate(box.basis) if vector[coordinate]), len(box.basis) - 1)
        for coordinate in range(len(box.target))
    ]
    order = np.argsort(last, kind="stable")
    return np.searchsorted(np.array(last)[order], np.arange(len(box.basis) + 1)).astype(np.int64), order.astype(
        np.int64
    )


def warm_up() -> None:
    """Compile the walk in both precisions, or load it from numba's cache."""
    line = np.ones((1, 1))
    geometry = Geometry(line, line[0], line, line[0], line[0] * 0, -line[0], line[0])
    box = Box([[1]], [1], [1], 1, [], [1], [(0, 2)], {})
    for dtype in (np.float32, np.float64):
        tree = TreePlan(box, geometry, dtype, Refinement.never(geometry), Margins(line[0], line[0]), line[0])
        Walker(tree, Branch()).advance(1)
