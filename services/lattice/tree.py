"""One search of the enumeration tree: the arrays that the compiled walk needs, and its threads."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from services.exact.integer import Matrix, to_matrix, to_rows
from services.lattice import walk
from services.lattice.box import Box
from services.lattice.geometry import Floats, Geometry, error_margins
from services.lattice.vectors import BLOCK_BYTES
from services.model.budget import Budget

_FIRST_SLICE = 2**12
_LONGEST_SLICE = 2**22
_FOUND_CAPACITY = 4 * walk.BATCH


@dataclass(frozen=True, slots=True)
class Tree:
    """A geometry with the precision to walk it in. `radii` bound |w|^2 at each level."""

    box: Box
    geometry: Geometry
    dtype: type[np.floating]
    margins: Floats
    radii: Floats

    @property
    def work_per_node(self) -> float:
        return node_work(self.geometry, self.dtype)


def node_work(geometry: Geometry, dtype: type[np.floating] = np.float32) -> float:
    return 0.002 + (geometry.size + geometry.depth / 4) * np.dtype(dtype).itemsize / 100_000


def plan_tree(box: Box, geometry: Geometry, radii: Floats | None = None) -> Tree | None:
    """Choose the lowest precision that is provably enough. None if doubles are not."""
    precisions: tuple[type[np.floating], ...] = (np.float32, np.float64)
    for dtype in precisions:
        margins = error_margins(geometry, dtype)
        if margins is not None:
            whole = geometry.size + margins
            return Tree(box, geometry, dtype, margins, whole if radii is None else np.minimum(whole, radii + margins))
    return None


class Walker:
    """The share of a tree that one thread walks: every `shares`-th node of `split_level`."""

    def __init__(self, tree: Tree, split_level: int = -1, share: int = 0, shares: int = 1) -> None:
        geometry, dtype = tree.geometry, tree.dtype
        depth = self.depth = geometry.depth
        lanes = BLOCK_BYTES // np.dtype(dtype).itemsize
        vector_stride, centre_stride = -(-geometry.size // lanes) * lanes, -(-depth // lanes) * lanes
        slots = (depth + 1) * walk.BATCH
        root = depth * walk.BATCH

        def table(rows: int, stride: int, values: Floats, first_row: int = 0) -> NDArray[Any]:
            flat = _aligned_zeros(rows * stride, dtype)
            flat.reshape(rows, stride)[first_row : first_row + len(values), : values.shape[1]] = values
            return flat

        self.counters = np.array([depth - 1, 0, 0, 0], dtype=np.int64)
        self.found = np.zeros((_FOUND_CAPACITY, depth), dtype=np.int64)
        levels = np.column_stack([geometry.norms, tree.radii, tree.margins, geometry.lowest, geometry.highest]).astype(
            dtype
        )
        lengths = np.zeros(slots, dtype=dtype)
        lengths[root] = min(geometry.apart @ geometry.apart, 2.0 * geometry.size + 2)
        waiting = np.zeros(depth, dtype=np.int64)
        parents, choices, steps = np.zeros(2 * slots, np.int32), np.zeros(2 * slots, dtype), np.zeros(2 * slots, dtype)
        top = depth - 1
        nearest = np.ceil(-geometry.offsets[top])
        for choice, step in ((max(nearest, geometry.lowest[top]), 1), (min(nearest - 1, geometry.highest[top]), -1)):
            length = lengths[root] + (choice + geometry.offsets[top]) ** 2 * geometry.norms[top]
            if geometry.lowest[top] <= choice <= geometry.highest[top] and length <= tree.radii[top]:
                index = 2 * top * walk.BATCH + waiting[top]
                parents[index], choices[index], steps[index] = root, choice, step
                waiting[top] += 1
        self.arrays = (
            (depth, lanes, vector_stride, centre_stride, split_level, share, shares),
            levels,
            table(depth, vector_stride, geometry.orthogonal),
            table(depth, centre_stride, np.tril(geometry.mu, -1)),
            *_settled_coordinates(tree.box),
            table(slots, vector_stride, geometry.apart[None, :], root),
            table(slots, centre_stride, geometry.offsets[None, :], root),
            lengths,
            np.zeros(slots, dtype=np.int32),
            np.zeros(slots, dtype=dtype),
            waiting,
            parents,
            choices,
            steps,
            self.found,
        )

    @property
    def done(self) -> bool:
        return bool(self.counters[walk.LEVEL] >= self.depth)

    def advance(self, allowance: int) -> tuple[int, Matrix]:
        """Walk on. Return how many nodes were tested, and the y of each leaf that was reached."""
        self.counters[walk.FOUND] = self.counters[walk.NODES] = 0
        walk.advance(allowance, self.counters, *self.arrays)
        return int(self.counters[walk.NODES]), self.found[: self.counters[walk.FOUND]].tolist()


def walk_tree(tree: Tree, budget: Budget, split_level: int | None = None) -> Iterator[tuple[int, Matrix]]:
    """Walk the tree in slices. Yield the nodes tested in each, and the lattice vectors that it reached.

    With a `split_level` the budget's threads share the nodes of that level in turn.
    """
    shares = 1 if split_level is None else budget.threads
    walkers = [
        Walker(tree, split_level if split_level and shares > 1 else -1, share, shares) for share in range(shares)
    ]
    basis = to_matrix([*tree.box.basis, tree.box.target])
    allowance = _FIRST_SLICE
    budget.spend(500 * shares)
    with ThreadPoolExecutor(shares) as threads:
        while walkers := [walker for walker in walkers if not walker.done]:
            slices = list((map if shares == 1 else threads.map)(Walker.advance, walkers, [allowance] * len(walkers)))
            nodes = sum(count for count, _ in slices)
            leaves = [[*leaf, 1] for _, found in slices for leaf in found]
            yield nodes, to_rows(to_matrix(leaves) * basis) if leaves else []
            budget.spend(nodes * tree.work_per_node / shares + len(leaves) * tree.geometry.size / 2)
            allowance = min(2 * allowance, _LONGEST_SLICE)


def _aligned_zeros(count: int, dtype: type[np.floating]) -> NDArray[Any]:
    itemsize = np.dtype(dtype).itemsize
    spare = np.zeros(count + BLOCK_BYTES // itemsize, dtype=dtype)
    start = -spare.ctypes.data % BLOCK_BYTES // itemsize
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
    geometry = Geometry(line, line[0], line, line[0], line[0] * 0, -line[0], line[0], proved=False)
    box = Box([[1]], [1], [1], 1, [], [1], [(0, 2)], {})
    for dtype in (np.float32, np.float64):
        Walker(Tree(box, geometry, dtype, line[0] * 0, line[0])).advance(1)
