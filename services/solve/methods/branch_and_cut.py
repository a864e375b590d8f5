"""Branch-and-cut in exact arithmetic, on the model as it was given."""

from services.solve.search import Search, SolveOptions, Verdict
from services.solve.tree.branch_and_cut import branch_and_cut


def solve(search: Search, _options: SolveOptions) -> Verdict:
    return branch_and_cut(search)
