"""Solving the allocation as a mixed-integer program, plain or in the Kronecker basis."""

import math
from fractions import Fraction

from services.analysis.allocation.incumbent import Incumbent
from services.analysis.allocation.models import as_grid, integers_at, objective_unit, table_at, whole_model
from services.model.budget import Budget
from services.model.problem import Constraint, Problem
from services.solve.backend_entrants import backend_entrant, kronecker_entrant
from services.solve.claims import decide
from services.solve.exact_point import exact_point
from services.solve.portfolio import cutting_entrant
from services.solve.search import Search
from services.solve.tree.exact_search import exact_entrants

# Up to so many cells, the exact search has a share of the work, the Kronecker basis is worth building, and a
# back end is worth starting.
_EXACT_CELLS = 60
_KRONECKER_CELLS = 2_500
_BACKEND_CELLS = 50_000


def _model(incumbent: Incumbent) -> Problem:
    """Only the totals that the incumbent leaves open, and an objective no lower than the bound."""
    instance = incumbent.instance
    best = incumbent.score[0]
    problem = whole_model(
        instance, [totals.between(*instance.within(account, best)) for account, totals in enumerate(incumbent.sets)]
    )
    unit = objective_unit(instance)
    floor = Fraction(math.floor(Fraction(incumbent.bound, unit) * 2**20), 2**20)
    return problem.with_rows(Constraint("bound", problem.objective, ">=", floor))


def solve_as_program(incumbent: Incumbent, budget: Budget, *, kronecker_only: bool) -> None:
    """Run the methods for general models to the end, from the incumbent as it stands now."""
    instance, problem = incumbent.instance, _model(incumbent)
    cells, unit = len(instance.sizes) * len(instance.prices), objective_unit(instance)
    search = Search.of(problem, budget)
    findings = search.findings
    if (start := exact_point(problem, integers_at(instance, incumbent.table), budget)) is not None:
        search.offer(start)

    def pass_on() -> None:
        if findings.point is not None:
            incumbent.offer(table_at(instance, findings.point))
        if findings.bound is not None:
            incumbent.prove(math.ceil(findings.bound * unit), "exact")
        # A claim that reaches the incumbent waits for the verdict, which may overrule it.
        claimed = findings.best_bound
        if claimed is not None and claimed.doubt is None and claimed.value * unit <= incumbent.score[0] - 1:
            incumbent.prove(math.floor(claimed.value * unit), "numerical")
        if findings.credit is not None and findings.bound is not None and incumbent.closed:
            incumbent.method = findings.credit.method

    findings.on_change = pass_on
    entrants = [kronecker_entrant(as_grid(instance), "highs")] * (kronecker_only or cells <= _KRONECKER_CELLS)
    entrants += [backend_entrant("scip")] * (not kronecker_only and cells <= _BACKEND_CELLS)
    exact_share = 1.0 if cells <= _EXACT_CELLS and not kronecker_only else 0.0
    verdict = decide(search, [*entrants, cutting_entrant(), *exact_entrants(problem, exact_share)])
    incumbent.warnings += findings.warnings
    if verdict.proof is not None and findings.credit is not None:
        incumbent.method = "kronecker" if kronecker_only else findings.credit.method
        incumbent.prove(incumbent.score[0], "numerical" if verdict.proof == "numerical" else "exact")
