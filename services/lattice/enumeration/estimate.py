"""How large an enumeration tree is, by following a sample of its nodes down the levels."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from services.lattice.enumeration.geometry import Floats, Geometry
from services.lattice.enumeration.refinement import Refinement
from services.model.budget import Budget

_SAMPLE = 256
_TOLERANCE = 1e-6
_ASTRONOMICAL = 1e100
# Threads share a level with at least this many nodes, so that their shares come out even.
_NODES_TO_SHARE = 100_000


@dataclass(frozen=True, slots=True)
class Estimate:
    """The nodes tested at each level."""

    tested: Floats

    @property
    def nodes(self) -> float:
        return float(self.tested.sum())

    @property
    def split_level(self) -> int | None:
        """The highest level that is wide enough to share among threads, if the tree is worth sharing."""
        wide = np.flatnonzero(self.tested >= _NODES_TO_SHARE)
        return int(wide[-1]) if len(wide) and wide[-1] > 0 and self.nodes > 20 * _NODES_TO_SHARE else None


def estimate_tree(geometry: Geometry, refinement: Refinement, budget: Budget) -> Estimate:
    """Knuth's estimator with a population: expand a sample evenly, and carry the weight that it stands for."""
    budget.spend(geometry.depth * (60 + geometry.size))
    random = np.random.default_rng(0)
    vectors, centres = geometry.apart[None, :], geometry.offsets[None, :]
    multipliers, refining = vectors, refinement.active
    tested = np.zeros(geometry.depth)
    weight = 1.0
    for level in range(geometry.depth - 1, -1, -1):
        room = geometry.size + _TOLERANCE - np.einsum("ij,ij->i", vectors, vectors)
        reach = np.sqrt(np.maximum(room, 0) / geometry.norms[level])
        lowest = np.maximum(np.ceil(-centres[:, level] - reach), geometry.lowest[level])
        highest = np.minimum(np.floor(-centres[:, level] + reach), geometry.highest[level])
        ends = np.cumsum(np.maximum(highest - lowest + 1, 0))
        if not len(ends) or not ends[-1] > 0:
            break
        count = int(min(ends[-1], _SAMPLE))
        picks = np.floor((np.arange(count) + random.random(count)) * (ends[-1] / count))
        parents = np.minimum(np.searchsorted(ends, picks, side="right"), len(ends) - 1)
        choices = highest[parents] - (ends[parents] - 1 - picks)
        weight = min(weight * ends[-1] / count, _ASTRONOMICAL)
        tested[level] = weight * count
        steps = (choices + centres[parents, level])[:, None] * geometry.orthogonal[level]
        vectors = vectors[parents] + steps
        multipliers = multipliers[parents] + refinement.gain * steps if refining else vectors
        passed = _passes(multipliers, vectors)
        if rate := refinement.rates[level]:
            multipliers += rate * (vectors - multipliers.clip(-1, 1))
            free = geometry.orthogonal[:level]
            multipliers -= (multipliers @ free.T / geometry.norms[:level]) @ free
            passed &= _passes(multipliers, vectors)
        vectors, multipliers = vectors[passed], multipliers[passed]
        centres = centres[parents[passed], :level] + choices[passed, None] * geometry.mu[level, :level]
    return Estimate(tested)


def _passes(multipliers: Floats, vectors: Floats) -> NDArray[np.bool_]:
    passed: NDArray[np.bool_] = (multipliers * vectors - np.abs(multipliers)).sum(axis=1) <= _TOLERANCE
    return passed
