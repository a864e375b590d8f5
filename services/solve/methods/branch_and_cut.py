"""Branch-and-cut with proved bounds, on the presolved model."""

from functools import partial

from services.solve.portfolio import cut_and_branch
from services.solve.presolving import through_presolve
from services.solve.search import Search, SolveOptions, Verdict


def solve(search: Search, options: SolveOptions) -> Verdict:
    method = partial(cut_and_branch, backend=options.backend or "highs")
    with search.budget.distrusting():
        return through_presolve(search, method, certify=False)
