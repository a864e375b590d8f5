"""The Gram-Schmidt data that the search walks on, and a proved bound on its rounding errors.

In units where the box is [-1, 1]^N, a lattice vector is

    v = target + sum(y[k] * basis[k]) = apart + sum(x[k] * orthogonal[k]),
    x[k] = y[k] + offsets[k] + sum(y[j] * mu[j, k] for j > k).

The search fixes y from the last level down. At level k it knows the part w of v that the levels from
k up make, which is orthogonal to the rest of v.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from services.exact.integer import to_matrix, to_rows
from services.lattice.box import Box
from services.model.budget import Budget

Floats = NDArray[np.float64]

# A margin above this would let through so many more nodes that the next precision is cheaper.
_LARGEST_MARGIN = 0.5
# Far above the relative error of sums of correctly rounded doubles, at any size met here.
_DOUBLE_SLACK = 1e-9
_LARGEST_RATIO_BITS = 300


@dataclass(frozen=True, slots=True)
class Geometry:
    """`lowest` and `highest` bound y at every point in the box. `proved` says the data is correctly rounded."""

    orthogonal: Floats
    norms: Floats
    mu: Floats
    offsets: Floats
    apart: Floats
    lowest: Floats
    highest: Floats
    proved: bool

    @property
    def depth(self) -> int:
        return len(self.norms)

    @property
    def size(self) -> int:
        return len(self.apart)


def fits_floats(box: Box) -> bool:
    """Whether the squares of the box's numbers, and of their inverses, are within a double's range."""
    largest = max(box.scale, *(abs(entry) for vector in (box.target, *box.basis) for entry in vector))
    return largest.bit_length() <= _LARGEST_RATIO_BITS


def approximate_geometry(box: Box, budget: Budget) -> Geometry:
    """The data by a QR factorisation in doubles: good for estimates and pruned searches."""
    budget.spend(300 + len(box.basis) * len(box.target) / 5)
    basis = np.array(box.basis, dtype=np.float64) / float(box.scale)
    target = np.array(box.target, dtype=np.float64) / float(box.scale)
    directions, triangle = np.linalg.qr(basis.T)
    lengths = np.diag(triangle)
    lengths = np.where(lengths == 0, np.finfo(np.float64).eps * np.abs(basis).max(), lengths)
    mu = np.tril(triangle.T / lengths, -1) + np.eye(len(lengths))
    along = target @ directions
    inverse = np.linalg.inv(mu)
    return _with_ranges(
        (directions * lengths).T, lengths**2, mu, inverse, along / lengths, target - directions @ along, False
    )


def exact_geometry(box: Box, budget: Budget) -> Geometry:
    """The data in exact arithmetic, rounded once.

    Fraction-free elimination on [Gram matrix | vectors | identity] leaves, in row k, the previous
    leading minor times the inner products of `orthogonal[k]`, its entries, and its coefficients.
    """
    depth, size = len(box.basis), len(box.target)
    budget.spend(depth**3 / 20 * (1 + depth * box.scale.bit_length() / 400))
    vectors = [*box.basis, box.target]
    matrix = to_matrix(vectors)
    gram = to_rows(matrix * matrix.transpose())
    gram[depth][depth] += 1  # keeps the last pivot nonzero when the target is in the span of the basis
    identity = [[int(row == column) for column in range(depth)] for row in range(depth + 1)]
    upper = to_rows(to_matrix([[*gram[row], *vectors[row], *identity[row]] for row in range(depth + 1)]).fflu()[3])
    minors = [1, *(upper[row][row] for row in range(depth))]
    first = depth + 1
    parts = np.array(
        [[entry / (minors[k] * box.scale) for entry in upper[k][first : first + size]] for k in range(first)]
    )
    mu = np.array([[entry / minors[k + 1] for entry in upper[k][:first]] for k in range(depth)]).T
    inverse = np.array([[entry / minors[k] for entry in upper[k][first + size :]] for k in range(depth)])
    norms = np.array([minors[k + 1] / (minors[k] * box.scale**2) for k in range(depth)])
    return _with_ranges(parts[:depth], norms, mu[:depth], inverse, mu[depth], parts[depth], True)


def _with_ranges(
    orthogonal: Floats, norms: Floats, mu: Floats, inverse: Floats, offsets: Floats, apart: Floats, proved: bool
) -> Geometry:
    """Bound y by the dual basis: y[k] is <v - target, dual[k]>, and |<v, dual[k]>| is at most |dual[k]|_1."""
    scaled = orthogonal / norms[:, None]
    reach = np.abs(inverse.T @ scaled).sum(axis=1)
    middle = -offsets @ inverse
    slack = _DOUBLE_SLACK * (1 + np.abs(inverse.T) @ (np.abs(scaled).sum(axis=1) + np.abs(offsets)))
    return Geometry(
        orthogonal, norms, mu, offsets, apart, np.ceil(middle - reach - slack), np.floor(middle + reach + slack), proved
    )


def error_margins(geometry: Geometry, dtype: type[np.floating]) -> Floats | None:
    """For each level, by how much a test must fail before rounding cannot be the cause.

    None means that this precision is too low. With unit roundoff u, and R = sqrt(N) + 1 above the
    length of every w that is tested:

    - x[k] is a sum of at most depth - k + 1 terms, so its error is at most (depth - k + 3) u times the
      sum of their sizes. The search keeps y between `lowest` and `highest`, which bounds those.
    - These errors move w in orthogonal directions, and each level adds at most 4 u R by rounding the
      vector. Call the total e.
    - Take the computed w as the multiplier in Hoelder's inequality. For a point of the box below this
      node, or further out on the same side, |w|_2^2 - |w|_1 is then at most 5 R e: R e from the error
      in <w, v>, 2 R e from that in |w|_2^2, and 2 R e in case the side of the centre was misjudged.
    - Summing the test adds at most 2 (N + depth + 8) u R^2.

    The same margin covers the test on length and the test on single coordinates.
    """
    roundoff = float(np.finfo(dtype).eps) / 2 * 1.01
    radius = math.sqrt(geometry.size) + 1
    sizes = np.maximum(np.abs(geometry.lowest), np.abs(geometry.highest)) + 1
    terms = np.arange(geometry.depth, 0, -1) + 3
    centres = terms * roundoff * (np.abs(geometry.offsets) + sizes @ np.abs(geometry.mu))
    drift = np.sqrt(np.cumsum((centres**2 * geometry.norms)[::-1])[::-1]) + 4 * terms * roundoff * radius
    margins: Floats = 5 * radius * drift + 2 * (geometry.size + geometry.depth + 8) * roundoff * radius**2
    return margins if margins.max() <= _LARGEST_MARGIN and centres.max() < 0.25 else None
