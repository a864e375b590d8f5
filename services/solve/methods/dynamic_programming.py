"""Dynamic programming on bitsets, for a model of which presolve leaves one row in each block."""

from services.model.errors import UnsupportedError
from services.solve.one_row import as_knapsack, solve_knapsack
from services.solve.presolving import through_presolve
from services.solve.search import Search, SolveOptions, Verdict


def solve(search: Search, options: SolveOptions) -> Verdict:
    return through_presolve(search, _solve_block, certify=options.certify)


def _solve_block(search: Search) -> Verdict:
    if (knapsack := as_knapsack(search.problem)) is None:
        raise UnsupportedError(
            "method 'dynamic-programming' needs bounded integers in one row, with no objective or with small whole "
            "costs; use method 'auto'",
            field="options.method",
        )
    verdict = solve_knapsack(search, knapsack)
    if verdict.proof is None:
        search.warn("the row's total has too many digits for dynamic programming; use method 'auto'")
    return verdict
