"""From a solver's point in floats to an exact one."""

from collections.abc import Mapping
from fractions import Fraction

from services.backends.linear import optimal_basis
from services.exact.linear_program import basic_point, has_crossed_bounds, solve_relaxation
from services.model.budget import Budget
from services.model.check import is_feasible
from services.model.mapping import fix
from services.model.problem import Point, Problem

# Up to this many nonzeros, the exact simplex alone is quicker than a call to GLOP.
_TINY = 60


def repair(problem: Problem, point: Mapping[str, float | Fraction], budget: Budget) -> dict[str, Fraction] | None:
    """Round the integers, and give the continuous variables their best exact values. None if there are none.

    The model must have no congruences.
    """
    integers = {name: Fraction(round(point[name])) for name in problem.integers}
    if len(integers) == len(problem.variables):
        return integers if is_feasible(problem, integers) else None
    fixed = fix(problem, integers)
    rest = _best_vertex(fixed.problem, budget)
    return None if rest is None else fixed.restore(rest)


def _best_vertex(problem: Problem, budget: Budget) -> Point | None:
    if has_crossed_bounds(problem) or any(not row.terms for row in problem.constraints):
        return None
    basis = optimal_basis(problem, budget) if problem.nonzeros > _TINY else None
    if basis is not None:
        vertex = basic_point(problem, basis, budget)
        if vertex is not None and is_feasible(problem, vertex):
            return vertex
    solution = solve_relaxation(problem, budget, basis)
    return None if solution.status == "infeasible" else solution.point
