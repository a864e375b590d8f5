"""The exact simplex method, started from the basis that GLOP finds in floats."""

from services.backends.linear import optimal_basis
from services.exact.linear_program import (
    LinearSolution,
    basic_point,
    has_crossed_bounds,
    load_basis,
    read_solution,
    solve_relaxation,
)
from services.exact.simplex import optimise
from services.exact.tableau import Tableau
from services.model.budget import Budget
from services.model.check import is_feasible
from services.model.problem import Point, Problem

# A call to GLOP costs about a millisecond. With fewer rows than this, exact pivots reach the optimum sooner.
_ROWS_FOR_WARM_START = 25


def warm_tableau(problem: Problem, budget: Budget) -> Tableau:
    """A tableau of a minimisation, at or near its optimal basis. It has still to be optimised."""
    budget.spend(100 + 4 * problem.nonzeros)
    tableau = Tableau(problem)
    if _is_large(problem) and (basis := optimal_basis(problem, budget)) is not None:
        load_basis(tableau, basis, budget)
    return tableau


def solve_linear(problem: Problem, budget: Budget) -> LinearSolution:
    """The linear relaxation of a model without congruences, solved exactly."""
    if has_crossed_bounds(problem):
        return LinearSolution("infeasible")
    tableau = warm_tableau(problem.minimising(), budget)
    return read_solution(problem, tableau, optimise(tableau, budget))


def good_vertex(problem: Problem, budget: Budget) -> Point | None:
    """An exact point of a linear program, optimal as far as floats can tell. None if there is no point.

    One sparse solve gives the vertex of GLOP's basis, which is much cheaper than a tableau.
    """
    basis = optimal_basis(problem, budget) if _is_large(problem) else None
    if basis is not None and (vertex := basic_point(problem, basis, budget)) and is_feasible(problem, vertex):
        return vertex
    solution = solve_relaxation(problem, budget, basis)
    return None if solution.status == "infeasible" else solution.point


def _is_large(problem: Problem) -> bool:
    return len(problem.constraints) >= _ROWS_FOR_WARM_START and not has_crossed_bounds(problem)
