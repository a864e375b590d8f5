"""One pruned search for a first point. Each is on another basis, so any number can run side by side."""

import random
from collections.abc import Iterator
from dataclasses import dataclass

from services.exact.integer import Matrix
from services.lattice.enumeration.box import Integers
from services.lattice.enumeration.candidates import Candidate, assess
from services.lattice.enumeration.pruning import choose_pruning
from services.lattice.enumeration.stages import restored
from services.lattice.enumeration.tree import plan_tree, walk_tree
from services.model.budget import Budget
from services.model.spread import Plan

# A walk is left once it has taken this many times the work that was meant.
_OVERRUN = 3


@dataclass(frozen=True, slots=True)
class Step:
    """A slice of a walk. The last of one that went to its end has the `chance` that it reached any one point."""

    nodes: int
    vectors: Integers
    work: float = 0.0
    chance: float = 0.0


@dataclass(frozen=True, slots=True)
class Trial:
    """A walk of about `effort` work, whose radii are chosen as if it could take `allowance` times as much."""

    candidate: Candidate
    effort: float
    allowance: float
    stage: int

    def walk(self, work_per_node: float, budget: Budget) -> Iterator[Step]:
        """It has no step if doubles are not precise enough."""
        box, geometry = self.candidate.box, self.candidate.geometry
        pruning = choose_pruning(box, geometry, self.allowance * self.effort / work_per_node, budget)
        if (tree := plan_tree(box, geometry, self.candidate.refinement, pruning.radii)) is None:
            return
        allowed = budget.work + _OVERRUN * self.effort
        for nodes, vectors in walk_tree(tree, budget):
            yield Step(nodes, vectors, nodes * tree.work_per_node)
            if budget.work > allowed:
                return
        yield Step(0, vectors[:0], tree.work_per_node, min(pruning.chance, 1))


@dataclass
class MoreTrials(Plan[int, Step]):
    """A share is a seed. The helper mixes the basis of the lead's latest trial by it, and then does the same."""

    def run(self, share: int, news: Trial, budget: Budget) -> Iterator[Step]:
        basis = remixed(news.candidate.box.basis, news.stage, random.Random(f"share {share}"), budget)
        own = assess(news.candidate.box.with_basis(basis), budget, news.candidate)
        return Trial(own, news.effort, news.allowance, news.stage).walk(own.work_per_node, budget)


def remixed(basis: Matrix, stage: int, shuffler: random.Random, budget: Budget) -> Matrix:
    """The same lattice with its later vectors mixed and reduced again, which ends at another basis."""
    keep = len(basis) // 4
    mixed = basis[keep:]
    shuffler.shuffle(mixed)
    for index in range(len(mixed) - 1):
        other, sign = mixed[shuffler.randrange(index + 1, len(mixed))], shuffler.choice((1, -1))
        mixed[index] = [entry + sign * added for entry, added in zip(mixed[index], other, strict=True)]
    return restored(basis[:keep] + mixed, stage, budget)
