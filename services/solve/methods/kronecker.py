"""The Kronecker reformulation, solved by a back end."""

from functools import partial

from services.presolve.presolver import presolve
from services.solve.backend_entrants import kronecker_entrant
from services.solve.portfolio import solve_part, with_reserves
from services.solve.presolving import through_presolve
from services.solve.search import Search, SolveOptions, Verdict
from services.structure.tables import require_grid, stated_grid


def solve(search: Search, options: SolveOptions) -> Verdict:
    """Presolve could take a cell out of a table, so it runs only where the table does not show without it."""

    def over_table(search: Search) -> Verdict:
        if (table := stated_grid(search.problem)) is None:
            return solve_part(search)
        return with_reserves(search, partial(kronecker_entrant, table), options.backend or "highs")

    if stated_grid(search.problem) is None:
        require_grid(presolve(search.problem, search.budget).problem)
        return through_presolve(search, over_table, certify=options.certify)
    return over_table(search)
