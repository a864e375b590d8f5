"""Eliminate one variable at each level of a tree, and branch on the scenarios of that step."""

from services.projection.williams_hooker.optimising import Minimiser
from services.solve.by_projection import run
from services.solve.search import Search, SolveOptions, Verdict


def solve(search: Search, _options: SolveOptions) -> Verdict:
    return run(search, Minimiser.by_branching)
