"""Finding the points of a box: how far to reduce the basis, and which searches to run on it.

The method is Wassermann's ("Attacking the Market Split Problem with Lattice Point Enumeration"):
reduce the lattice of the equations with BKZ, then enumerate its points in the cube. We reduce only as
far as the estimated tree repays, and look for first solutions with pruned searches on fresh bases.
Only the last, unpruned search completes the list.
"""

import random
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from services.backends.reduction import bkz, tour_work
from services.exact.integer import Matrix
from services.lattice.enumeration.box import Box, Integers
from services.lattice.enumeration.estimate import Estimate, estimate_tree, estimate_work
from services.lattice.enumeration.exact_walk import walk_exactly
from services.lattice.enumeration.geometry import Geometry, approximate_geometry, exact_geometry, fits_floats
from services.lattice.enumeration.margins import error_margins
from services.lattice.enumeration.pruning import choose_pruning
from services.lattice.enumeration.refinement import Refinement
from services.lattice.enumeration.tree import node_work, plan_tree, walk_tree
from services.model.budget import Budget, Progress
from services.model.caching import cached_property

# The block size of each stage of reduction, and its tours. More tours gain little over a larger block.
_BLOCKS = (10, 20, 24, 28, 30, 32, 34, 36, 38, 40)
_TOURS = 4
# One more stage of reduction is run while the search would take this many times longer than the stage. The first
# gains the most.
_FIRST_REDUCTION_RETURN = 1.5
_REDUCTION_RETURN = 3
# Refinement is considered for a search of this cost, with so many coordinates for each level. It costs four times
# as much for each node, and with fewer rows or equations than that it saves only half of the nodes.
_REFINEMENT_WORK = 100_000
_REFINEMENT_EQUATIONS = 1.25
# A fresh estimate is made only for a search that costs this many times as much.
_ESTIMATE_RATIO = 50
# Pruned searches may use this share of what the full search is estimated to take.
_PRUNED_SHARE = 0.25
# They also end once a solution, if there were one, would have been missed with this small a chance.
_MISS_CHANCE = 0.02
# The first pruned search gets this much work, and each later one so many times more. Its new basis costs as much.
_FIRST_EFFORT = 6_000
_EFFORT_GROWTH = 1.5
# A pruned tree's nodes cost about twice the usual, since fewer of them fail.
_WALK_SHARE = 0.5
# A pruned search that was far too short makes the next at most this many times longer.
_LARGEST_CORRECTION = 16
# Below this depth, linear programs are tried once the compiled search looks longer than they might be.
_EXACT_WALK_DEPTH = 16
_EXACT_WALK_WORK = 100_000


@dataclass(frozen=True)
class _Candidate:
    """A basis with the estimated cost of searching it in full."""

    box: Box
    geometry: Geometry
    refinement: Refinement
    estimate: Estimate

    @cached_property
    def work_per_node(self) -> float:
        is_single = error_margins(self.geometry, self.refinement, np.float32) is not None
        return node_work(self.geometry, self.refinement, np.float32 if is_single else np.float64)

    @property
    def work(self) -> float:
        return self.estimate.nodes * self.work_per_node


class Enumeration:
    """The points of a box, in batches. The iteration ends only when all have been given.

    `expected_work` is the latest estimate of what the full search takes.
    """

    def __init__(self, box: Box, budget: Budget, progress: Progress[Any], *, eager: bool) -> None:
        """`eager` says that the caller may stop early, so that first points are worth a detour."""
        self.box, self.budget, self.progress, self.eager = box, budget, progress, eager
        self.expected_work = 0.0
        self.nodes = 0
        self._seen: set[tuple[int, ...]] = set()
        self._may_repeat = True
        self._stage = 0

    def __iter__(self) -> Iterator[list[dict[str, Fraction]]]:
        for vectors in self.vectors():
            if self._seen or self._may_repeat:
                keys = list(map(tuple, vectors.tolist()))
                vectors = vectors[[key not in self._seen for key in keys]]  # noqa: PLW2901
                self._seen.update(keys * self._may_repeat)
            yield self.box.points(vectors)

    def vectors(self) -> Iterator[Integers]:
        """Lattice vectors, among which are all in the box. Some may come twice."""
        if not self.box.basis:
            yield np.array([self.box.target], dtype=object)
            return
        if not fits_floats(self.box):
            yield from self._exact_walk(self.box)
            return
        best = self._assess(self.box.basis)
        if len(best.box.basis) <= _EXACT_WALK_DEPTH and best.work > _EXACT_WALK_WORK:
            allowed = self.budget.work + best.work / 4
            for vectors in self._exact_walk(best.box):
                yield vectors
                if self.budget.work > allowed:
                    break
            else:
                return
        if self.eager:
            best = yield from self._pruned_searches(best)
        while self._stage < len(_BLOCKS) and best.work > self._worth_a_stage():
            best = self._better(best, self._assess(self._reduce_further(best.box.basis), best))
            yield self.box.vectors(np.empty(0))
        self._may_repeat = False
        yield from self._full_search(best)

    def _worth_a_stage(self) -> float:
        return (
            (_REDUCTION_RETURN if self._stage else _FIRST_REDUCTION_RETURN) * self.budget.threads * self._stage_work()
        )

    def _assess(self, basis: Matrix, known: _Candidate | None = None) -> _Candidate:
        """The estimate of a `known` basis is carried over, except that what refinement gains is sampled again."""
        box = self.box.with_basis(basis)
        geometry = approximate_geometry(box, self.budget)

        def estimated(refinement: Refinement) -> _Candidate:
            return _Candidate(box, geometry, refinement, estimate_tree(geometry, refinement, self.budget))

        if known is None:
            candidate = estimated(Refinement.never(geometry))
            if candidate.work > _REFINEMENT_WORK and geometry.size >= _REFINEMENT_EQUATIONS * geometry.depth:
                candidate = self._better(candidate, estimated(Refinement.regular(geometry)))
        else:
            candidate = _Candidate(box, geometry, known.refinement, known.estimate.carried(known.geometry, geometry))
            if known.refinement.active and candidate.work > _ESTIMATE_RATIO * estimate_work(geometry):
                candidate = estimated(known.refinement)
        self.expected_work = min(self.expected_work or candidate.work, candidate.work)
        return candidate

    @staticmethod
    def _better(first: _Candidate, second: _Candidate) -> _Candidate:
        return second if second.work <= first.work else first

    def _stage_work(self) -> float:
        return _TOURS * tour_work(len(self.box.basis), _BLOCKS[self._stage])

    def _reduce_further(self, basis: Matrix) -> Matrix:
        block = _BLOCKS[self._stage]
        self._stage += 1
        self.progress.report(stage="reduction", block_size=block)
        return bkz(basis, block, _TOURS, self.budget)

    def _pruned_searches(self, best: _Candidate) -> Generator[Integers, None, _Candidate]:
        """Search with growing effort, each time on another basis. Return the best basis met."""
        shuffler = random.Random(0)
        started, effort, missed = self.budget.work, float(_FIRST_EFFORT), 1.0
        box, geometry, allowance = best.box, best.geometry, 1.0
        while self.budget.work - started + 2 * effort < _PRUNED_SHARE * best.work and missed > _MISS_CHANCE:
            refinement = best.refinement
            pruning = choose_pruning(box, geometry, allowance * effort / best.work_per_node, self.budget)
            tree = plan_tree(box, geometry, refinement, pruning.radii)
            if tree is None:
                break
            self.progress.report(stage="pruned search", nodes=self.nodes)
            allowed, nodes_before = self.budget.work + 3 * effort, self.nodes
            for nodes, vectors in walk_tree(tree, self.budget):
                self.nodes += nodes
                yield vectors
                if self.budget.work > allowed:
                    break
            else:
                missed *= 1 - min(pruning.chance, 1)
            # The radii were chosen as if Hoelder's test ruled nothing out. In a dense lattice it rules out most.
            used = (self.nodes - nodes_before + 1) * tree.work_per_node / effort
            allowance = max(1.0, allowance * min(_WALK_SHARE / used, _LARGEST_CORRECTION))
            effort *= _EFFORT_GROWTH
            if self._stage < len(_BLOCKS) and self._stage_work() <= 2 * effort:
                basis = self._reduce_further(box.basis)
            else:
                basis = bkz(_shuffled(box.basis, shuffler), _BLOCKS[max(self._stage - 1, 0)], 2, self.budget)
            latest = self._assess(basis, best)
            box, geometry, best = latest.box, latest.geometry, self._better(best, latest)
        return best

    def _full_search(self, best: _Candidate) -> Iterator[Integers]:
        tree = plan_tree(best.box, best.geometry, best.refinement)
        tree = tree or plan_tree(best.box, exact_geometry(best.box, self.budget), best.refinement)
        if tree is None:
            yield from self._exact_walk(best.box)
            return
        started, done = self.budget.elapsed, 0
        for nodes, vectors in walk_tree(tree, self.budget, best.estimate.split_level):
            done += nodes
            self.nodes += nodes
            # An estimate that has been overrun says nothing about what is left.
            fraction = done / best.estimate.nodes if 0 < done < best.estimate.nodes else None
            remaining = fraction and (self.budget.elapsed - started) * (1 - fraction) / fraction
            self.progress.report(stage="full search", nodes=self.nodes, fraction=fraction, seconds_remaining=remaining)
            yield vectors

    def _exact_walk(self, box: Box) -> Iterator[Integers]:
        self.progress.report(stage="exact search")
        return walk_exactly(box, self.budget)


def _shuffled(basis: Matrix, shuffler: random.Random) -> Matrix:
    """The same lattice with its later vectors mixed, so that reduction ends at another basis."""
    keep = len(basis) // 4
    mixed = basis[keep:]
    shuffler.shuffle(mixed)
    for index in range(len(mixed) - 1):
        other, sign = mixed[shuffler.randrange(index + 1, len(mixed))], shuffler.choice((1, -1))
        mixed[index] = [entry + sign * added for entry, added in zip(mixed[index], other, strict=True)]
    return basis[:keep] + mixed
