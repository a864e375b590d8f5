"""The lattice points nearest to the centre of a box.

This is the nearest plane method of Babai, "On Lovasz' Lattice Reduction and the Nearest Lattice Point Problem",
which rounds one coordinate after another on a reduced basis. We keep a beam of the best partial roundings in
place of one. Where the variables have wide ranges, the nearest points lie in the box long before an enumeration
of the box would meet one.
"""

from fractions import Fraction

import numpy as np

from services.backends.reduction import bkz
from services.lattice.enumeration.box import Box
from services.lattice.enumeration.geometry import Floats, Geometry, approximate_geometry, fits_floats
from services.model.budget import Budget

# Reduction with this block size is still quick, and halves the distance that rounding leaves after LLL.
_BLOCK = 20
_TOURS = 3
# Each partial rounding tries the nearest integer and this many on either side.
_REACH = 1
# Only so many of the points found in the box are worked out exactly.
_MOST_POINTS = 50


def nearest_points(box: Box, beam: int, budget: Budget) -> list[dict[str, Fraction]]:
    """Points of the box, those farthest from its faces first. A wider `beam` finds more."""
    if not box.basis or not fits_floats(box):
        return []
    box = box.with_basis(bkz(box.basis, _BLOCK, _TOURS, budget))
    choices = _beam_search(approximate_geometry(box, budget), beam, budget)
    vectors = choices @ np.array(box.basis, np.float64) + np.array(box.target, np.float64)
    excess = (np.abs(vectors) / np.maximum(np.array(box.limits, np.float64), 1e-9)).max(axis=1)
    best = np.argsort(excess, kind="stable")[:_MOST_POINTS]
    inside = choices[best[excess[best] <= 1 + 1e-9]]
    return box.points(box.vectors(np.array([list(map(int, row)) for row in inside], dtype=object)))


def _beam_search(geometry: Geometry, beam: int, budget: Budget) -> Floats:
    """The coefficients of lattice vectors, by rising length."""
    steps = np.arange(-_REACH, _REACH + 1)
    # A row holds the centres of the levels still to come, and the choices of those that are done.
    states, lengths = geometry.offsets[None, :].copy(), np.zeros(1)
    for level in range(geometry.depth - 1, -1, -1):
        budget.spend(30 + len(states) * (0.1 + geometry.depth / 300))
        choices = np.rint(-states[:, level])[:, None] + steps
        longer = (lengths[:, None] + (choices + states[:, level, None]) ** 2 * geometry.norms[level]).ravel()
        kept = np.argsort(longer, kind="stable")[:beam]
        states, lengths, chosen = states[kept // len(steps)], longer[kept], choices.ravel()[kept]
        states[:, :level] += chosen[:, None] * geometry.mu[level, :level]
        states[:, level] = chosen
    return states
