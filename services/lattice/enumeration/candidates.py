"""A basis with the estimated cost of searching it, and the plan to walk its tree."""

from dataclasses import dataclass

import numpy as np

from services.lattice.enumeration.box import Box
from services.lattice.enumeration.estimate import Estimate, estimate_tree, estimate_work
from services.lattice.enumeration.geometry import Geometry, approximate_geometry, exact_geometry
from services.lattice.enumeration.margins import error_margins
from services.lattice.enumeration.refinement import Refinement
from services.lattice.enumeration.tree import TreePlan, node_work, plan_tree
from services.model.budget import Budget
from services.model.caching import cached_property

# Refinement is considered for a search of this cost, with so many coordinates for each level. It costs four times
# as much for each node, and with fewer rows or equations than that it saves only half of the nodes.
_REFINEMENT_WORK = 100_000
_REFINEMENT_EQUATIONS = 1.25
# A fresh estimate is made only for a search that costs this many times as much.
_ESTIMATE_RATIO = 50


@dataclass(frozen=True)
class Candidate:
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

    def whole_tree(self, budget: Budget) -> TreePlan | None:
        """None if doubles are not precise enough."""
        tree = plan_tree(self.box, self.geometry, self.refinement)
        return tree or plan_tree(self.box, exact_geometry(self.box, budget), self.refinement)


def assess(box: Box, budget: Budget, known: Candidate | None = None) -> Candidate:
    """The estimate of a `known` basis is carried over, except that what refinement gains is sampled again."""
    geometry = approximate_geometry(box, budget)

    def estimated(refinement: Refinement) -> Candidate:
        return Candidate(box, geometry, refinement, estimate_tree(geometry, refinement, budget))

    if known is None:
        candidate = estimated(Refinement.never(geometry))
        if candidate.work > _REFINEMENT_WORK and geometry.size >= _REFINEMENT_EQUATIONS * geometry.depth:
            return better(candidate, estimated(Refinement.regular(geometry)))
        return candidate
    candidate = Candidate(box, geometry, known.refinement, known.estimate.carried(known.geometry, geometry))
    if known.refinement.active and candidate.work > _ESTIMATE_RATIO * estimate_work(geometry, known.refinement):
        return estimated(known.refinement)
    return candidate


def better(first: Candidate, second: Candidate) -> Candidate:
    return second if second.work <= first.work else first
