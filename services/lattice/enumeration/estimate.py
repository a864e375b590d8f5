"""How large an enumeration tree is, by following a sample of its nodes down the levels."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from services.compiled.kernels import kernel, subroutine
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

# The fields of a child. A node's row ends with the last two as well.
_CHILD_FIELDS = 5
_PARENT, _CHOICE, _SHARE, _LENGTH, _WEIGHT = range(-_CHILD_FIELDS, 0)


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
    budget.spend(estimate_work(geometry, refinement))
    size, depth, orthogonal = geometry.size, geometry.depth, np.ascontiguousarray(geometry.orthogonal)
    # A node's row has its multiplier, its vector, the centres of the levels below, its squared length and its weight.
    root = np.concatenate([geometry.apart, geometry.apart, geometry.offsets, [geometry.apart @ geometry.apart, 1]])
    steps = np.ascontiguousarray(np.hstack([refinement.gain * orthogonal, orthogonal, geometry.mu]))
    limits = np.column_stack([geometry.norms, geometry.lowest, geometry.highest]).tolist()
    shifts = np.random.default_rng(0).random((depth, 2)).tolist()
    nodes, rooms = root[None, :], np.empty((2, _SAMPLE + 1, len(root)))
    children, tested = np.empty((3 * _SAMPLE, _CHILD_FIELDS)), np.zeros(depth)
    for level in range(depth - 1, -1, -1):
        room = rooms[level % 2]
        tested[level], count = _descend(
            nodes, room, children, steps[level], size, level, tuple(limits[level]), tuple(shifts[level])
        )
        nodes = room[:count]
        if rate := refinement.rates[level]:
            multipliers, vectors, free = nodes[:, :size], nodes[:, size : 2 * size], orthogonal[:level]
            multipliers += rate * (vectors - multipliers.clip(-1, 1))
            multipliers -= (multipliers @ free.T / geometry.norms[:level]) @ free
            nodes = nodes[(multipliers * vectors - np.abs(multipliers)).sum(axis=1) <= _TOLERANCE]
        if not len(nodes):
            break
    return Estimate(tested)


def estimate_work(geometry: Geometry, refinement: Refinement) -> float:
    return geometry.depth * (geometry.size + 60 if refinement.active else geometry.size / 2 + 10)


@kernel
def _descend(
    nodes: Any, room: Any, children: Any, step: Any, size: int, level: int, limits: Any, shifts: Any
) -> tuple[float, int]:
    """Return how many children the nodes stand for, and how many of a sample of them passed and are in `room`.

    Each is in the sample with a chance that goes with its share of the tree.
    """
    centre, (norm, _, _) = 2 * size + level, limits
    tested, count = _some_children(nodes, children, size, centre, limits, shifts[0])
    shortest, shares = math.inf, 0.0
    for node in nodes:
        shortest = min(shortest, node[_LENGTH])
    for child in children[:count]:
        parent = nodes[int(child[_PARENT])]
        child[_LENGTH] = parent[_LENGTH] + (child[_CHOICE] + parent[centre]) ** 2 * norm
        child[_SHARE] = child[_WEIGHT] * math.exp(-_LEANING * min(child[_LENGTH] - shortest, 60))
        shares += child[_SHARE]
    mark, passed = shifts[1], 0
    for child in children[:count]:
        chance = 1.0 if count <= _SAMPLE else min(child[_SHARE] * _SAMPLE / shares, 1.0)
        mark += chance
        if mark >= 1 and passed < len(room):
            mark -= 1
            parent, own = nodes[int(child[_PARENT])], room[passed]
            _moved(own[: 2 * size], parent, step, child[_CHOICE] + parent[centre])
            _moved(own[2 * size : centre], parent[2 * size :], step[2 * size :], child[_CHOICE])
            own[_LENGTH], own[_WEIGHT] = child[_LENGTH], child[_WEIGHT] / chance
            passed += _excess(own[:size], own[size:]) <= _TOLERANCE
    return tested, passed


@subroutine
def _some_children(nodes: Any, children: Any, size: int, centre: int, limits: Any, shift: float) -> tuple[float, int]:
    """List all children, or if they are too many, some that are evenly spread. Return their weight and number."""
    total = weight = 0.0
    for node in nodes:
        _, many = _choices(node, size, centre, limits)
        total, weight = total + many, weight + many * node[_WEIGHT]
    count, listed, before = int(min(total, len(children))), 0, 0.0
    for parent in range(len(nodes)):
        lowest, many = _choices(nodes[parent], size, centre, limits)
        while listed < count:
            pick = np.floor((listed + shift) * (total / count))
            if pick >= before + many:
                break
            children[listed, _PARENT], children[listed, _CHOICE] = parent, lowest + pick - before
            children[listed, _WEIGHT] = min(nodes[parent, _WEIGHT] * (total / count), _ASTRONOMICAL)
            listed += 1
        before += many
    return min(weight, _ASTRONOMICAL), listed


@subroutine
def _choices(node: Any, size: int, centre: int, limits: Any) -> tuple[float, float]:
    """The least value of y that keeps a child short enough, and how many do."""
    norm, least, greatest = limits
    reach = math.sqrt(max(size + _TOLERANCE - node[_LENGTH], 0.0) / norm)
    lowest = max(np.ceil(-node[centre] - reach), least)
    return lowest, max(min(np.floor(reach - node[centre]), greatest) - lowest + 1, 0.0)


@subroutine
def _moved(target: Any, source: Any, step: Any, factor: float) -> None:
    for place in range(len(target)):
        target[place] = source[place] + factor * step[place]


@subroutine
def _excess(multiplier: Any, vector: Any) -> float:
    excess = 0.0
    for place in range(len(multiplier)):
        excess += multiplier[place] * vector[place] - abs(multiplier[place])
    return excess


def warm_up() -> None:
    line = np.ones((1, 1))
    geometry = Geometry(line, line[0], line, line[0], line[0] * 0, -line[0], line[0])
    estimate_tree(geometry, Refinement.never(geometry), Budget())
