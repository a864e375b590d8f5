"""One search of the enumeration tree: the arrays that the compiled walk needs, and its threads."""

from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from services.exact.integer import Matrix, to_matrix, to_rows
from services.lattice.enumeration import walk
from services.lattice.enumeration.box import Box
from services.lattice.enumeration.geometry import Floats, Geometry
from services.lattice.enumeration.lanes import BLOCK, REGISTER_BYTES
from services.lattice.enumeration.margins import Margins, error_margins
from services.lattice.enumeration.refinement import Refinement
from services.model.budget import Budget

_FIRST_SLICE = 2**12
_LONGEST_SLICE = 2**22
_SHARES_PER_THREAD = 4
_FOUND_CAPACITY = 512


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


def node_work(geometry: Geometry, refinement: Refinement, dtype: type[np.floating] = np.float32) -> float:
    """The cost of a node, with its share of the projections."""
    rows = geometry.depth / 2 + geometry.size * (1 + refinement.active / 2 + np.count_nonzero(refinement.rates) / 10)
    return float(rows * np.dtype(dtype).itemsize / 40_000)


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
    """The share of a tree that one thread walks: every `shares`-th group of `split_level`."""

    def __init__(self, tree: TreePlan, split_level: int = -1, share: int = 0, shares: int = 1) -> None:
        geometry, margins, refinement, dtype = tree.geometry, tree.margins, tree.refinement, tree.dtype
        self.geometry, depth, size = geometry, geometry.depth, geometry.size
        lanes = REGISTER_BYTES // np.dtype(dtype).itemsize
        width, height = -(-size // BLOCK) * BLOCK, -(-depth // BLOCK) * BLOCK
        vector = walk.MULTIPLIER + width * refinement.active
        centres = vector + width
        groups = _aligned_zeros((depth + 1) * (centres + depth) * lanes, dtype)
        root = groups.reshape(depth + 1, -1, lanes)[depth]
        root[walk.LENGTH] = root[walk.INNER] = min(geometry.apart @ geometry.apart, 2.0 * size + 2)
        root[walk.MULTIPLIER : walk.MULTIPLIER + size, 0] = root[vector : vector + size, 0] = geometry.apart
        root[centres:, 0] = geometry.offsets
        nearest, lowest, highest = np.ceil(-root[-1, 0]), geometry.lowest[-1], geometry.highest[-1]
        root[walk.UP], root[walk.DOWN] = highest + 1, lowest - 1
        root[walk.UP, 0], root[walk.DOWN, 0] = max(nearest, lowest), min(nearest - 1, highest)
        cursors = np.zeros((depth + 1, 4), dtype=np.int64)
        cursors[depth, walk.DRAINING] = 1
        columns = [geometry.norms, tree.radii, margins.absolute, margins.stretch, geometry.lowest, geometry.highest]
        places = (vector * lanes, centres * lanes, (centres + depth) * lanes)
        self.counters = np.array([depth, 0, 0, 0, 0], dtype=np.int64)
        self.found = np.zeros((_FOUND_CAPACITY, size), dtype=np.float64)
        self.arrays = (
            walk.Layout(depth, size, width, lanes, *places, split_level, share, shares),
            _table(np.column_stack([*columns, np.full(depth, refinement.gain), refinement.rates]), 8, dtype),
            _table(geometry.orthogonal, width, dtype),
            _table(-geometry.orthogonal.T / geometry.norms, height, dtype),
            _table(geometry.mu, depth, dtype),
            *_settled_coordinates(tree.box),
            np.arange(lanes, dtype=dtype),
            groups,
            cursors,
            _aligned_zeros(height * lanes, dtype),
            self.found,
        )

    @property
    def done(self) -> bool:
        return bool(self.counters[walk.LEVEL] > self.geometry.depth)

    def advance(self, allowance: int) -> tuple[int, Matrix]:
        """Walk on. Return how many nodes were tested, and the y of each leaf that was reached."""
        self.counters[walk.FOUND] = 0
        before = self.counters[walk.NODES]
        walk.advance(allowance, self.counters, *self.arrays)
        leaves = self.found[: self.counters[walk.FOUND]]
        return int(self.counters[walk.NODES] - before), self._coefficients(leaves) if len(leaves) else []

    def _coefficients(self, leaves: Floats) -> Matrix:
        """Read y back from the leaves' vectors. `error_margins` sees to it that the rounding is right."""
        geometry = self.geometry
        values = leaves @ geometry.orthogonal.T / geometry.norms - geometry.offsets
        for level in range(geometry.depth - 1, -1, -1):
            values[:, level] = np.rint(values[:, level])
            values[:, :level] -= values[:, level, None] * geometry.mu[level, :level]
        coefficients: Matrix = values.astype(np.int64).tolist()
        return coefficients


def _table(values: Floats, width: int, dtype: type[np.floating]) -> NDArray[Any]:
    table = np.zeros((len(values), width), dtype=dtype)
    table[:, : values.shape[1]] = values
    return table


def walk_tree(tree: TreePlan, budget: Budget, split_level: int | None = None) -> Iterator[tuple[int, Matrix]]:
    """Walk the tree in slices. Yield the nodes tested in each, and the lattice vectors that it reached.

    With a `split_level`, the budget's threads share the groups of that level.
    """
    threads = 1 if split_level is None else budget.threads
    basis = to_matrix([*tree.box.basis, tree.box.target])
    budget.spend(500 * threads)
    for nodes, found in _slices(Walker(tree)) if threads == 1 else _shared_slices(tree, split_level or 0, threads):
        yield nodes, to_rows(to_matrix([[*leaf, 1] for leaf in found]) * basis) if found else []
        budget.spend(nodes * tree.work_per_node / threads + len(found) * tree.geometry.size / 2)


def _slices(walker: Walker) -> Iterator[tuple[int, Matrix]]:
    allowance = _FIRST_SLICE
    while not walker.done:
        yield walker.advance(allowance)
        allowance = min(2 * allowance, _LONGEST_SLICE)


def _shared_slices(tree: TreePlan, split_level: int, threads: int) -> Iterator[tuple[int, Matrix]]:
    """There are more shares than threads, and they take turns, so that no thread waits for a slower one."""
    shares = _SHARES_PER_THREAD * threads
    pool = ThreadPoolExecutor(threads)
    try:
        walkers = [Walker(tree, split_level, share, shares) for share in range(shares)]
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
        Walker(TreePlan(box, geometry, dtype, Refinement.never(geometry), Margins(line[0], line[0]), line[0])).advance(
            1
        )
