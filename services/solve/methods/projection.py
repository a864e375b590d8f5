"""Eliminate every variable, search the scenarios that are left, and work back to a solution."""

from services.projection.williams_hooker.optimising import Minimiser
from services.solve.by_projection import run
from services.solve.search import Search, SolveOptions, Verdict


def solve(search: Search, _options: SolveOptions) -> Verdict:
    return run(search, Minimiser.by_elimination)
