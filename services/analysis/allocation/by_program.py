"""Solving the allocation as a mixed-integer program, plain or in the Kronecker basis."""

import math
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from services.analysis.allocation.incumbent import Incumbent
from services.analysis.allocation.models import as_grid, objective_unit, table_at, whole_model
from services.backends.mip import Backend, MipOptions, solve_mip
from services.backends.translate import BackendError
from services.lattice.reformulation.kronecker_model import reformulate_grid
from services.model.budget import Budget
from services.model.certificates import Obstruction
from services.model.check import is_feasible
from services.model.mapping import Reformulation, substitute
from services.model.problem import Constraint, Problem
from services.solve.exact_search import exact_search
from services.solve.search import Search

_TOLERANCE = 1e-6
_HANDOVER_SECONDS = 0.3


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


def solve_exactly(incumbent: Incumbent, budget: Budget) -> None:
    """The exact search. It may be interrupted."""
    instance = incumbent.instance
    problem = _model(incumbent)
    search = Search.of(
        problem.with_rows(
            Constraint("better", problem.objective, "<=", Fraction(incumbent.score[0] - 1, objective_unit(instance)))
        ),
        budget,
    )
    search.findings.on_change = lambda: (
        incumbent.offer(table_at(instance, point)) if (point := search.findings.point) else None
    )
    exact_search(search)
    incumbent.method = "branch-and-bound"
    incumbent.prove(incumbent.score[0], "exact")


def solve_with_backend(
    incumbent: Incumbent, backend: Backend, kronecker: bool, nodes: int | None, budget: Budget
) -> bool:
    """Return False if the back end cannot take the model."""
    instance, problem = incumbent.instance, _model(incumbent)
    change = _in_kronecker_basis(incumbent, problem, budget) if kronecker else substitute(problem, {}, {})
    shorter = replace(budget, seconds=budget.seconds - min(_HANDOVER_SECONDS, budget.seconds / 10))
    with suppress(BackendError):
        result = solve_mip(change.problem, MipOptions(backend, nodes=nodes, strict=True), shorter)
        if result.point is not None:
            point = change.restore({name: Fraction(round(value)) for name, value in result.point.items()})
            integers = Problem(
                {name: problem.variables[name] for name in problem.integers},
                [row for row in problem.constraints if row.equation],
            )
            if is_feasible(integers, point):
                incumbent.offer(table_at(instance, point))
        if result.claim not in ("optimal", "stopped") or result.bound is None:
            return result.claim == "stopped"
        best = incumbent.score[0] / objective_unit(instance)
        margin = _TOLERANCE * max(1.0, best)
        if result.claim == "optimal" and abs(result.bound - best) <= margin:
            incumbent.method = "kronecker" if kronecker else "ortools"
            incumbent.prove(incumbent.score[0], "numerical")
        elif result.bound <= best:
            incumbent.prove(int(Fraction(result.bound - margin) * objective_unit(instance)), "numerical")
        return result.claim == "stopped" or incumbent.closed
    return False


def _in_kronecker_basis(incumbent: Incumbent, problem: Problem, budget: Budget) -> Reformulation:
    outcome = reformulate_grid(problem, as_grid(incumbent.instance), budget)
    if isinstance(outcome, Obstruction):
        raise AssertionError("margins with equal sums always have a table")
    return outcome.change
