"""Removing the vectors that are sums of others."""

from collections.abc import Sequence

import numpy as np

from services.groups.irreducibles.congruences import SAFE_SIZE, Vectors, largest
from services.groups.irreducibles.kernels import STEPS_PER_SLICE, STEPS_PER_WORK, minimal_slice
from services.model.budget import Budget


def minimal(vectors: Vectors, budget: Budget, row: Sequence[int] | None = None, room: int = 0) -> Vectors:
    """The componentwise minimal vectors, each once.

    With `row`, a smaller vector counts only if the difference satisfies `row . difference <= room`.
    """
    vectors = vectors[np.argsort(vectors.sum(axis=1), kind="stable")]
    weights = [0] * vectors.shape[1] if row is None else row
    compiled = (largest(vectors) + 1) * (sum(map(abs, weights)) + 1) + room < SAFE_SIZE
    kind = np.int64 if compiled else object
    vectors = np.ascontiguousarray(vectors, kind)
    values, kept = vectors @ np.array(weights, kind), np.zeros(len(vectors), np.int64)
    kernel = minimal_slice if compiled else minimal_slice.py_func
    most = STEPS_PER_SLICE if compiled else STEPS_PER_SLICE // STEPS_PER_WORK
    count = start = 0
    while start < len(vectors):
        count, start, steps = kernel(vectors, values, room, kept, count, start, most)
        budget.spend(steps / STEPS_PER_WORK if compiled else steps)
    found: Vectors = vectors[kept[:count]]
    return found
