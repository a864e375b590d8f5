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

from services.backends.reduction import bkz, tour_work
from services.exact.integer import Matrix, Vector
from services.lattice.enumeration.box import Box
from services.lattice.enumeration.estimate import Estimate, estimate_tree
from services.lattice.enumeration.exact_walk import walk_exactly
from services.lattice.enumeration.geometry import Geometry, approximate_geometry, exact_geometry, fits_floats
from services.lattice.enumeration.pruning import choose_pruning
from services.lattice.enumeration.refinement import Refinement
from services.lattice.enumeration.tree import node_work, plan_tree, walk_tree
from services.model.budget import Budget, Progress

# The block size of each stage of reduction, and its tours. More tours gain little over a larger block.
_BLOCKS = (10, 20, 24, 28, 30, 32, 34, 36, 38, 40)
_TOURS = 4
# One more stage of reduction is run while the search would take this many times longer than the stage.
_REDUCTION_RETURN = 4
# Refinement is considered for a search of this cost, and used if its noisy estimate is this many times lower.
_REFINEMENT_WORK = 300_000
_REFINEMENT_RETURN = 2
# Pruned searches may use this share of what the full search is estimated to take.
_PRUNED_SHARE = 0.25
# They also end once a solution, if there were one, would have been missed with this small a chance.
_MISS_CHANCE = 0.02
_FIRST_EFFORT = 4_000
_EFFORT_GROWTH = 1.5
# A pruned tree's nodes cost about twice the usual, since fewer of them fail.
_WALK_SHARE = 0.5
_LARGEST_CORRECTION = 16
# Below this depth, linear programs are tried once the compiled search looks longer than they might be.
_EXACT_WALK_DEPTH = 16
_EXACT_WALK_WORK = 100_000


@dataclass(frozen=True, slots=True)
class _Candidate:
    """A basis with the estimated cost of searching it in full."""

    box: Box
    geometry: Geometry
    refinement: Refinement
    estimate: Estimate

    @property
    def work(self) -> float:
        return self.estimate.nodes * node_work(self.geometry, self.refinement)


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
        self._stage = 0
        self._refinement_may_pay = True

    def __iter__(self) -> Iterator[list[dict[str, Fraction]]]:
        for vectors in self._vectors():
            fresh = [vector for vector in vectors if tuple(vector) not in self._seen]
            points = [(vector, point) for vector in fresh if (point := self.box.point(vector)) is not None]
            self._seen.update(tuple(vector) for vector, _ in points)
            yield [point for _, point in points]

    def _vectors(self) -> Iterator[list[Vector]]:
        if not self.box.basis:
            yield [self.box.target]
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
        while self._stage < len(_BLOCKS) and best.work > _REDUCTION_RETURN * self.budget.threads * self._stage_work():
            best = self._better(best, self._assess(self._reduce_further(best.box.basis)))
            yield []
        yield from self._full_search(best)

    def _assess(self, basis: Matrix) -> _Candidate:
        box = self.box.with_basis(basis)
        geometry = approximate_geometry(box, self.budget)

        def estimated(refinement: Refinement) -> _Candidate:
            return _Candidate(box, geometry, refinement, estimate_tree(geometry, refinement, self.budget))

        candidate = estimated(Refinement.never(geometry))
        if self._refinement_may_pay and candidate.work > _REFINEMENT_WORK:
            refined = estimated(Refinement.regular(geometry))
            self._refinement_may_pay = refined.work < candidate.work
            if _REFINEMENT_RETURN * refined.work < candidate.work:
                candidate = refined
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

    def _pruned_searches(self, best: _Candidate) -> Generator[list[Vector], None, _Candidate]:
        """Search with growing effort, each time on another basis. Return the best basis met."""
        shuffler = random.Random(0)
        started, effort, missed = self.budget.work, float(_FIRST_EFFORT), 1.0
        box, geometry, allowance = best.box, best.geometry, 1.0
        while self.budget.work - started + 2 * effort < _PRUNED_SHARE * best.work and missed > _MISS_CHANCE:
            refinement = best.refinement
            pruning = choose_pruning(box, geometry, allowance * effort / node_work(geometry, refinement), self.budget)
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
            latest = self._assess(basis)
            box, geometry, best = latest.box, latest.geometry, self._better(best, latest)
        return best

    def _full_search(self, best: _Candidate) -> Iterator[list[Vector]]:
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

    def _exact_walk(self, box: Box) -> Iterator[list[Vector]]:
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
