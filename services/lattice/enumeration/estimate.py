"""How large an enumeration tree is, by following a sample of its nodes down the levels."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from services.lattice.enumeration.geometry import Floats, Geometry
from services.lattice.enumeration.refinement import Refinement
from services.model.budget import Budget

# More nodes in the sample make the estimate steadier, and dearer in proportion.
_SAMPLE = 256
# A long node has few descendants, so its chance of being sampled falls by this power of e for each unit of its
# squared length. That cuts the noise from a half to a tenth. From three times as much, long nodes are missed.
_LEANING = 0.15
# The sample's tests allow for this much rounding, and its counts stop here, well within a double's range.
_TOLERANCE = 1e-6
_ASTRONOMICAL = 1e100


@dataclass(frozen=True, slots=True)
class Estimate:
    """The nodes tested at each level."""

    tested: Floats

    @property
    def nodes(self) -> float:
        return float(self.tested.sum())

    def carried(self, source: Geometry, target: Geometry) -> "Estimate":
        """The estimate for another basis of the same lattice.

        By the Gaussian heuristic, a level's nodes go with the inverse volume of the levels from there up. That is
        blind to what else differs, but free, and without the noise that would hide a small gain.
        """
        growth = np.cumsum(np.log(source.norms / target.norms)[::-1])[::-1] / 2
        return Estimate(np.minimum(self.tested * np.exp(np.minimum(growth, 200)), _ASTRONOMICAL))


def estimate_tree(geometry: Geometry, refinement: Refinement, budget: Budget) -> Estimate:
    """Knuth's estimator with a population: expand a sample, and let each node carry the weight that it stands for."""
    budget.spend(estimate_work(geometry))
    random = np.random.default_rng(0)
    vectors, centres = geometry.apart[None, :], geometry.offsets[None, :]
    multipliers, refining = vectors, refinement.active
    tested, weights = np.zeros(geometry.depth), np.ones(1)
    for level in range(geometry.depth - 1, -1, -1):
        lengths = np.einsum("ij,ij->i", vectors, vectors)
        reach = np.sqrt(np.maximum(geometry.size + _TOLERANCE - lengths, 0) / geometry.norms[level])
        lowest = np.maximum(np.ceil(-centres[:, level] - reach), geometry.lowest[level])
        children = np.maximum(np.minimum(np.floor(-centres[:, level] + reach), geometry.highest[level]) - lowest + 1, 0)
        if not children.any():
            break
        tested[level] = min(weights @ children, _ASTRONOMICAL)
        parents, choices, weights = _some_children(lowest, children, weights, random)
        along = choices + centres[parents, level]
        promise = np.exp(
            -_LEANING * np.minimum(lengths[parents] + along**2 * geometry.norms[level] - lengths.min(), 60)
        )
        kept, weights = _thinned(weights, promise, random)
        parents, choices, steps = parents[kept], choices[kept], along[kept, None] * geometry.orthogonal[level]
        vectors = vectors[parents] + steps
        multipliers = multipliers[parents] + refinement.gain * steps if refining else vectors
        passed = _passes(multipliers, vectors)
        if rate := refinement.rates[level]:
            multipliers += rate * (vectors - multipliers.clip(-1, 1))
            free = geometry.orthogonal[:level]
            multipliers -= (multipliers @ free.T / geometry.norms[:level]) @ free
            passed &= _passes(multipliers, vectors)
        vectors, weights = vectors[passed], weights[passed]
        multipliers = multipliers[passed] if refining else vectors
        centres = centres[parents[passed], :level] + choices[passed, None] * geometry.mu[level, :level]
    return Estimate(tested)


def estimate_work(geometry: Geometry) -> float:
    return geometry.depth * (60 + geometry.size)


def _some_children(
    lowest: Floats, children: Floats, weights: Floats, random: np.random.Generator
) -> tuple[NDArray[np.intp], Floats, Floats]:
    """Their parents, values of y and weights: all children, or if they are too many, some that are evenly spread."""
    ends = np.cumsum(children)
    count = int(min(ends[-1], 3 * _SAMPLE))
    picks = np.floor((np.arange(count) + random.random()) * (ends[-1] / count))
    parents = np.minimum(np.searchsorted(ends, picks, side="right"), len(ends) - 1)
    choices = lowest[parents] + picks - (ends - children)[parents]
    return parents, choices, np.minimum(weights[parents] * (ends[-1] / count), _ASTRONOMICAL)


def _thinned(weights: Floats, promise: Floats, random: np.random.Generator) -> tuple[NDArray[np.intp], Floats]:
    """About a sample's worth of the nodes, each kept with a chance that goes with its share of the tree."""
    if len(weights) <= _SAMPLE:
        return np.arange(len(weights)), weights
    shares = weights * promise
    chances = np.minimum(shares * (_SAMPLE / shares.sum()), 1)
    marks = np.floor(np.cumsum(chances) + (start := random.random()))
    kept = np.flatnonzero(np.diff(marks, prepend=np.floor(start)))
    return kept, weights[kept] / chances[kept]


def _passes(multipliers: Floats, vectors: Floats) -> NDArray[np.bool_]:
    passed: NDArray[np.bool_] = (multipliers * vectors - np.abs(multipliers)).sum(axis=1) <= _TOLERANCE
    return passed
