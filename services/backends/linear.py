"""An optimal basis from GLOP, as a starting point for exact arithmetic."""

from datetime import timedelta

from ortools.math_opt.python import mathopt

from services.backends.session import LONGEST_SOLVE_SECONDS
from services.backends.translate import BackendError, in_floats, to_mathopt
from services.exact.linear_program import Basis, Place
from services.model.budget import Budget
from services.model.problem import Problem


def optimal_basis(problem: Problem, budget: Budget) -> Basis | None:
    """GLOP's optimal basis for the relaxation of a model without congruences, if it finds one."""
    parameters = mathopt.SolveParameters(time_limit=timedelta(seconds=min(budget.remaining, LONGEST_SOLVE_SECONDS)))
    try:
        model = to_mathopt(in_floats(problem.relaxed()))
        result = mathopt.solve(model, mathopt.SolverType.GLOP, params=parameters)
    except (BackendError, AttributeError, RuntimeError, ValueError):
        return None  # MathOpt's own errors surface as AttributeError
    budget.spend(5 * problem.nonzeros + 500)
    if result.termination.reason != mathopt.TerminationReason.OPTIMAL or not result.has_basis():
        return None
    variables, rows = result.variable_status(), result.constraint_status()
    return Basis(
        [_place(variables[variable]) for variable in model.variables()],
        [_place(rows[row]) for row in model.linear_constraints()],
    )


def _place(status: mathopt.BasisStatus) -> Place:
    if status == mathopt.BasisStatus.BASIC:
        return "basic"
    return "upper" if status == mathopt.BasisStatus.AT_UPPER_BOUND else "lower"
