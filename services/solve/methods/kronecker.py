"""The Kronecker reformulation, solved by one of OR-Tools' back ends."""

from dataclasses import replace

from services.lattice.reformulation.kronecker_model import reformulate_grid
from services.model.certificates import Obstruction
from services.solve.methods import ortools
from services.solve.search import Search, SolveOptions, Verdict
from services.structure.tables import Grid, require_grid


def solve(search: Search, options: SolveOptions) -> Verdict:
    return solve_grid(search, require_grid(search.problem), options)


def solve_grid(search: Search, grid: Grid, options: SolveOptions) -> Verdict:
    """HiGHS is the default here: SCIP is many times slower on these free integers."""
    search.progress.report(stage="reformulation")
    outcome = reformulate_grid(search.problem, grid, search.budget)
    if isinstance(outcome, Obstruction):
        return Verdict("exact")
    chosen = replace(options, backend=options.backend or "highs")
    return ortools.solve(search.through(outcome.change), chosen).without_certificate()
