"""The exact simplex method, started from the basis that GLOP finds in floats."""

from services.backends.linear import optimal_basis
from services.exact.linear_program import (
    Basis,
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
from services.relaxation.vertex import solve_by_basis

# A call to GLOP costs about a millisecond. With fewer rows than this, exact pivots reach the optimum sooner.
_ROWS_FOR_WARM_START = 25
# From so many rows on a tableau can be too dense to build, and the basis alone is checked.
_ROWS_FOR_BASIS_ALONE = 150
# With denominators beyond so many bits a tableau is taken to be dense, and so many of its bits are built in a second.
_SHORT_BITS, _TABLEAU_BITS_PER_SECOND = 64, 5 * 10**7


def warm_tableau(problem: Problem, budget: Budget) -> Tableau:
    """A tableau of a minimisation, at or near its optimal basis. It has still to be optimised."""
    budget.spend(100 + 4 * problem.nonzeros)
    tableau = Tableau(problem)
    if _is_large(problem) and (basis := optimal_basis(problem, budget)) is not None:
        load_basis(tableau, basis, budget)
    return tableau


def solve_linear(problem: Problem, budget: Budget, start: Basis | None = None) -> LinearSolution:
    """The linear relaxation of a model without congruences, solved exactly. `start` is a basis of a similar one."""
    if (start or is_beyond_tableau(problem)) and (found := solve_by_basis(problem, budget, start)) is not None:
        return found
    if has_crossed_bounds(problem):
        return LinearSolution("infeasible")
    tableau = warm_tableau(problem.minimising(), budget)
    return read_solution(problem, tableau, optimise(tableau, budget))


def good_vertex(problem: Problem, budget: Budget) -> Point | None:
    """An exact point of a linear program, optimal as far as floats can tell. None if there is no point.

    One sparse solve gives the vertex of GLOP's basis, which is much cheaper than a tableau.
    """
    if is_beyond_tableau(problem) and (found := solve_by_basis(problem, budget)) is not None:
        return None if found.status == "infeasible" else found.point
    basis = optimal_basis(problem, budget) if _is_large(problem) else None
    if basis is not None and (vertex := basic_point(problem, basis, budget)) and is_feasible(problem, vertex):
        return vertex
    solution = solve_relaxation(problem, budget, basis)
    return None if solution.status == "infeasible" else solution.point


def is_beyond_tableau(problem: Problem) -> bool:
    return len(problem.constraints) >= _ROWS_FOR_BASIS_ALONE


def tableau_within(problem: Problem, optimum: LinearSolution, budget: Budget, seconds: float) -> Tableau | None:
    """A tableau at the basis of a minimisation's optimum, if that takes at most so many seconds' worth of work."""
    bits = max((value.denominator.bit_length() for value in optimum.point.values()), default=0)
    basics = optimum.basis.variables.count("basic") if optimum.basis else 0
    # Long denominators come of a dense inverse, whose rows then fill the tableau.
    is_hopeless = bits > _SHORT_BITS and bits * basics * len(problem.variables) > _TABLEAU_BITS_PER_SECOND * seconds
    if optimum.basis is not None and not is_hopeless:
        with budget.attempt(seconds):
            budget.spend(100 + 4 * problem.nonzeros)
            load_basis(tableau := Tableau(problem), optimum.basis, budget)
            return tableau
    return None


def _is_large(problem: Problem) -> bool:
    return len(problem.constraints) >= _ROWS_FOR_WARM_START and not has_crossed_bounds(problem)
