"""The Gram-Schmidt data that the search walks on.

In units where the box is [-1, 1]^N, a lattice vector is

    v = target + sum(y[k] * basis[k]) = apart + sum(x[k] * orthogonal[k]),
    x[k] = y[k] + offsets[k] + sum(y[j] * mu[j, k] for j > k).

The search fixes y from the last level down. At level k it knows the part w of v that the levels from
k up make, which is orthogonal to the rest of v.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from services.exact.integer import to_matrix, to_rows
from services.lattice.enumeration.box import Box
from services.model.budget import Budget

Floats = NDArray[np.float64]

# Far above the relative error of sums of correctly rounded doubles, at any size met here.
_DOUBLE_SLACK = 1e-9
_RANGE_SLACK = 1e-3
_LARGEST_RATIO_BITS = 300


@dataclass(frozen=True, slots=True)
class Geometry:
    """`lowest` and `highest` bound y at every point in the box.

    `defect` bounds how far the data is from meeting its definition: the error in v, plus that in
    orthogonality. It is zero for correctly rounded data. Nothing is proved where it is infinite.
    """

    orthogonal: Floats
    norms: Floats
    mu: Floats
    offsets: Floats
    apart: Floats
    lowest: Floats
    highest: Floats
    defect: float = 0.0

    @property
    def depth(self) -> int:
        return len(self.norms)

    @property
    def size(self) -> int:
        return len(self.apart)


def fits_floats(box: Box) -> bool:
    """Whether the squares of the box's numbers, and of their inverses, are within a double's range."""
    largest = max(box.scale, *(max(*vector, -min(vector)) for vector in (box.target, *box.basis)))
    return largest.bit_length() <= _LARGEST_RATIO_BITS


def approximate_geometry(box: Box, budget: Budget) -> Geometry:
    """The data by a QR factorisation in doubles, with its defect measured afterwards."""
    budget.spend(300 + len(box.basis) * len(box.target) / 5)
    basis = np.array(box.basis, dtype=np.float64) / float(box.scale)
    target = np.array(box.target, dtype=np.float64) / float(box.scale)
    directions, triangle = np.linalg.qr(basis.T)
    lengths = np.diag(triangle)
    lengths = np.where(lengths == 0, np.finfo(np.float64).eps * np.abs(basis).max(), lengths)
    mu = np.tril(triangle.T / lengths, -1) + np.eye(len(lengths))
    along = target @ directions
    inverse = np.linalg.inv(mu)
    geometry = _with_ranges(
        (directions * lengths).T, lengths**2, mu, inverse, along / lengths, target - directions @ along
    )
    return replace(geometry, defect=_defect(geometry, basis, target, inverse))


def _defect(geometry: Geometry, basis: Floats, target: Floats, inverse: Floats) -> float:
    """Multiply the factors out again. Each residual is padded by the most that rounding can hide in it."""
    hidden = (geometry.size + geometry.depth + 8) * float(np.finfo(np.float64).eps)

    def residual(left: Floats, right: Floats, wanted: Floats) -> Floats:
        padded: Floats = np.abs(left @ right - wanted) + hidden * (np.abs(left) @ np.abs(right) + np.abs(wanted))
        return padded

    orthogonal, identity = geometry.orthogonal, np.eye(geometry.depth)
    sizes = np.maximum(np.abs(geometry.lowest), np.abs(geometry.highest)) + 1
    # The ranges hold if the dual basis that gave them is as good as their slack assumes.
    dual = inverse.T @ (orthogonal / geometry.norms[:, None])
    middle_error = residual(dual, target, geometry.offsets @ inverse).max() + hidden * np.abs(dual).sum(axis=1).max()
    if not 2 * residual(dual, basis.T, identity).sum(axis=1).max() * sizes.max() + middle_error < _RANGE_SLACK:
        return math.inf
    missing = sizes @ residual(geometry.mu, orthogonal, basis) + hidden * np.abs(target)
    missing += residual(geometry.offsets, orthogonal, target - geometry.apart)
    units = orthogonal / np.sqrt(geometry.norms)[:, None]
    skew = np.linalg.norm(residual(units, units.T, identity))
    return float(np.linalg.norm(missing) + skew + np.linalg.norm(residual(units, geometry.apart, 0 * geometry.norms)))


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
    return _with_ranges(parts[:depth], norms, mu[:depth], inverse, mu[depth], parts[depth])


def _with_ranges(
    orthogonal: Floats, norms: Floats, mu: Floats, inverse: Floats, offsets: Floats, apart: Floats
) -> Geometry:
    """Bound y by the dual basis: y[k] is <v - target, dual[k]>, and |<v, dual[k]>| is at most |dual[k]|_1."""
    scaled = orthogonal / norms[:, None]
    reach = np.abs(inverse.T @ scaled).sum(axis=1)
    middle = -offsets @ inverse
    slack = _RANGE_SLACK + _DOUBLE_SLACK * (1 + np.abs(inverse.T) @ (np.abs(scaled).sum(axis=1) + np.abs(offsets)))
    return Geometry(
        orthogonal, norms, mu, offsets, apart, np.ceil(middle - reach - slack), np.floor(middle + reach + slack)
    )
