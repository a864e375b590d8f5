"""A short certificate for a model that is known to be infeasible."""

from services.exact.linear_program import solve_relaxation
from services.model.budget import Budget
from services.model.certificates import Certificate, Farkas
from services.model.problem import Problem
from services.model.rounding import crossed_sides, rounded
from services.presolve.equations import find_obstruction

# An explanation is an extra, and the caller is waiting for the answer. These limits, on size and on work in
# seconds' worth, keep it from taking much longer than the search did.
_LARGEST_NONZEROS = 50_000
_CERTIFICATE_WORK_SECONDS = 0.05


def short_certificate(problem: Problem, budget: Budget) -> Certificate | None:
    """A proof without branching, if one is quick to find."""
    if empty := crossed_sides(rounded(problem)):
        only_equation = any(row.name == empty.row and row.equation for row in problem.constraints)
        if not only_equation:
            return empty
    if problem.nonzeros <= _LARGEST_NONZEROS:
        with budget.attempt(_CERTIFICATE_WORK_SECONDS):
            if obstruction := find_obstruction(problem, budget):
                return obstruction
        with budget.attempt(_CERTIFICATE_WORK_SECONDS):
            relaxation = solve_relaxation(problem.relaxed().without_objective(), budget)
            if relaxation.status == "infeasible" and not empty:
                return Farkas(relaxation.multipliers)
    return empty
