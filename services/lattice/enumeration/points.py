"""Finding the points of a box: how far to reduce the basis, and which searches to run on it.

The method is Wassermann's ("Attacking the Market Split Problem with Lattice Point Enumeration"):
reduce the lattice of the equations with BKZ, then enumerate its points in the cube. We begin with deep
insertions, reduce only as far as the estimated tree repays, and look for first solutions with pruned searches on fresh
bases. Only the last, unpruned search completes the list. Both sorts are spread over the job's workers once they are
long.
"""

import random
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np

from services.exact.integer import Matrix
from services.lattice.enumeration.box import Box, Integers
from services.lattice.enumeration.candidates import Candidate, assess, better
from services.lattice.enumeration.exact_walk import walk_exactly
from services.lattice.enumeration.geometry import fits_floats
from services.lattice.enumeration.shares import Tally
from services.lattice.enumeration.splitting import whole_branch
from services.lattice.enumeration.stages import INSERTION_STAGES, STAGES, run_stage, stage_work
from services.lattice.enumeration.tree import walk_tree
from services.lattice.enumeration.trials import MoreTrials, Step, Trial, remixed
from services.model.budget import Budget, Progress
from services.model.checkpoints import Checkpoints
from services.model.spread import Spread

# One more stage of reduction is run while the search would take this many times longer than the stage. Deep
# insertions gain the most.
_INSERTION_RETURN = 1.5
_BLOCK_RETURN = 20
# Before BKZ, the best basis is mixed and reduced again, for this share of the search's work and at most so often.
# The first few times take a quarter off the tree, and later ones little.
_MIXING_SHARE = 0.1
_MOST_MIXINGS = 64
# Pruned searches may use this share of what the full search is estimated to take.
_PRUNED_SHARE = 0.25
# They also end once a solution, if there were one, would have been missed with this small a chance.
_MISS_CHANCE = 0.02
# The first pruned search gets this much work, and each later one so many times more. Its new basis costs as much.
_FIRST_EFFORT = 6_000
_EFFORT_GROWTH = 1.5
# Helpers join in once a pruned search has this much work. A shorter one is not worth sending.
_EFFORT_TO_SPREAD = 100_000
# A pruned tree's nodes cost about twice the usual, since fewer of them fail.
_WALK_SHARE = 0.5
# A pruned search that was far too short makes the next at most this many times longer.
_LARGEST_CORRECTION = 16
# Below this depth, linear programs are tried once the compiled search looks longer than they might be.
_EXACT_WALK_DEPTH = 16
_EXACT_WALK_WORK = 100_000
# A search is checkpointed while what it has found is at most so many numbers.
_MOST_NUMBERS_KEPT = 10_000_000


@dataclass
class _Place:
    """Where a search has come to, which is all that it takes to go on from there.

    `latest` is the basis for the next pruned search, and `missed` the chance that those so far missed a given point.
    `trials` counts the bases that were tried, for a pruned search or for a smaller tree.
    """

    best: Candidate
    latest: Candidate
    stage: int = 0
    trials: int = 0
    effort: float = _FIRST_EFFORT
    allowance: float = 1.0
    missed: float = 1.0
    pruned_work: float = 0.0
    tally: Tally | None = None
    nodes: int = 0
    found: list[Integers] = field(default_factory=list)


class Enumeration:
    """The points of a box, in batches. The iteration ends only when all have been given.

    `expected_work` is the latest estimate of what the full search takes.
    """

    def __init__(self, box: Box, budget: Budget, progress: Progress[Any], *, eager: bool) -> None:
        """`eager` says that the caller may stop early, so that first points are worth a detour."""
        self.box, self.budget, self.progress, self.eager = box, budget, progress, eager
        self.expected_work = 0.0
        self._seen: set[tuple[int, ...]] = set()
        self._may_repeat = True
        self._place: _Place
        self._checkpoints, self._numbers_found = Checkpoints[_Place](box, budget), 0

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
        if (earlier := self._checkpoints.recall()) is not None:
            self._place, self.expected_work = earlier, earlier.best.work
            self._numbers_found = sum(vectors.size for vectors in earlier.found)
            yield from list(earlier.found)
        else:
            first = self._assess(self.box.basis)
            self._place = _Place(first, first)
            if len(first.box.basis) <= _EXACT_WALK_DEPTH and first.work > _EXACT_WALK_WORK:
                allowed = self.budget.work + first.work / 4
                for vectors in self._exact_walk(first.box):
                    yield vectors
                    if self.budget.work > allowed:
                        break
                else:
                    return
        place = self._place
        if self.eager and place.tally is None:
            yield from self._pruned_searches()
        while place.tally is None and (basis := self._next_basis()) is not None:
            place.best = better(place.best, self._assess(basis, place.best))
            self._checkpoint()
            yield self.box.vectors(np.empty(0))
        self._may_repeat = False
        yield from self._full_search()

    def _checkpoint(self, *, now: bool = False) -> None:
        if self._numbers_found <= _MOST_NUMBERS_KEPT:
            self._checkpoints.store(lambda: self._place, now=now)

    def _noted(self, nodes: int, vectors: Integers) -> Integers:
        self._place.nodes += nodes
        self._numbers_found += vectors.size
        if len(vectors) and self._numbers_found <= _MOST_NUMBERS_KEPT:
            self._place.found.append(vectors)
        return vectors

    def _next_basis(self) -> Matrix | None:
        """Another basis that may have a smaller tree, or None if the search is too short to repay one."""
        place = self._place
        basis, work = place.best.box.basis, place.best.work / (self.budget.threads * self.budget.crew.size)
        affordable = min(_MIXING_SHARE * work / self._stage_work(0), _MOST_MIXINGS)
        if place.stage == INSERTION_STAGES and place.trials + 1 <= affordable:
            place.trials += 1
            return remixed(basis, place.stage - 1, random.Random(place.trials), self.budget)
        ratio = _INSERTION_RETURN if place.stage < INSERTION_STAGES else _BLOCK_RETURN
        is_worthwhile = place.stage < STAGES and work > ratio * self._stage_work(place.stage)
        return self._reduce_further(basis) if is_worthwhile else None

    def _assess(self, basis: Matrix, known: Candidate | None = None) -> Candidate:
        candidate = assess(self.box.with_basis(basis), self.budget, known)
        self.expected_work = min(self.expected_work or candidate.work, candidate.work)
        return candidate

    def _stage_work(self, stage: int) -> float:
        return stage_work(len(self.box.basis), stage)

    def _reduce_further(self, basis: Matrix) -> Matrix:
        self._place.stage += 1
        return run_stage(basis, self._place.stage - 1, self.budget, self.progress)

    def _pruned_searches(self) -> Iterator[Integers]:
        """Search with growing effort, each time on another basis."""
        place, budget = self._place, self.budget
        shuffler, started = random.Random(place.trials), budget.work - place.pruned_work
        seeds = random.Random(f"helpers {place.trials}")
        with Spread(MoreTrials(), budget) as spread:

            def from_helpers() -> Iterator[Integers]:
                while trial.effort >= _EFFORT_TO_SPREAD and spread.room > 0:
                    spread.lend(seeds.getrandbits(60))
                for _, steps in spread.collect(trial):
                    yield from map(self._taken, steps)

            while (
                budget.crew.size * (place.pruned_work + 2 * place.effort) < _PRUNED_SHARE * place.best.work
                and place.missed > _MISS_CHANCE
            ):
                trial, work = Trial(place.latest, place.effort, place.allowance, max(place.stage - 1, 0)), 0.0
                self.progress.report(stage="pruned search", nodes=place.nodes)
                for step in trial.walk(place.best.work_per_node, budget):
                    work += step.work
                    yield self._taken(step)
                    yield from from_helpers()
                if not work:
                    return
                self._prepare_next(trial, work, shuffler)
                place.pruned_work = budget.work - started
                self._checkpoint()
                yield from from_helpers()

    def _taken(self, step: Step) -> Integers:
        self._place.missed *= 1 - step.chance
        return self._noted(step.nodes, step.vectors)

    def _prepare_next(self, trial: Trial, work: float, shuffler: random.Random) -> None:
        place = self._place
        # The radii were chosen as if Hoelder's test ruled nothing out. In a dense lattice it rules out most.
        place.allowance = max(1.0, place.allowance * min(_WALK_SHARE * place.effort / work, _LARGEST_CORRECTION))
        # Once the reduction can grow no more, many short searches do better than a few long ones.
        place.effort = min(place.effort * _EFFORT_GROWTH, self._stage_work(STAGES - 1))
        place.trials += 1
        if place.stage < STAGES and self._stage_work(place.stage) <= 2 * place.effort:
            basis = self._reduce_further(place.latest.box.basis)
        else:
            basis = remixed(place.latest.box.basis, trial.stage, shuffler, self.budget)
        place.latest = self._assess(basis, place.best)
        place.best = better(place.best, place.latest)

    def _full_search(self) -> Iterator[Integers]:
        place, budget = self._place, self.budget
        if (tree := place.tally.plan.tree if place.tally else place.best.whole_tree(budget)) is None:
            yield from self._exact_walk(place.best.box)
            return
        tally = place.tally = place.tally or Tally.of(place.best, tree, budget)
        estimate = place.best.estimate
        started, done, before = budget.elapsed, 0, tally.fraction if tally else 0.0
        for nodes, vectors in tally.walk(budget) if tally else walk_tree(tree, budget, whole_branch(estimate)):
            done += nodes
            fraction = done / estimate.nodes if estimate.nodes else 0.0
            if tally:
                fraction = tally.fraction or min(fraction, 1 / tally.plan.split.shares)
            # An estimate that has been overrun says nothing about what is left.
            is_known = before < fraction < 1
            remaining = (budget.elapsed - started) * (1 - fraction) / (fraction - before) if is_known else None
            self.progress.report(
                stage="full search",
                nodes=place.nodes + nodes,
                fraction=fraction if 0 < fraction < 1 else None,
                seconds_remaining=remaining,
            )
            yield self._noted(nodes, vectors)
            if tally:
                self._checkpoint()
        if tally:
            self._checkpoint(now=True)

    def _exact_walk(self, box: Box) -> Iterator[Integers]:
        self.progress.report(stage="exact search")
        return walk_exactly(box, self.budget)
