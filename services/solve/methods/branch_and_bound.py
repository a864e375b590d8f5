"""Branch-and-bound in exact arithmetic, on the model as it was given."""

from services.solve.search import Search, SolveOptions, Verdict
from services.solve.tree.branch_and_bound import branch_and_bound


def solve(search: Search, _options: SolveOptions) -> Verdict:
    return branch_and_bound(search)
