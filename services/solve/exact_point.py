"""From a solver's point in floats to an exact one."""

from collections.abc import Mapping
from fractions import Fraction

from services.exact.linear_program import has_crossed_bounds
from services.model.budget import Budget
from services.model.check import is_feasible
from services.model.mapping import fix
from services.model.problem import Problem
from services.relaxation.warm_start import good_vertex


def exact_point(problem: Problem, point: Mapping[str, float | Fraction], budget: Budget) -> dict[str, Fraction] | None:
    """Round the integers, and give the continuous variables their best exact values. None if there are none.

    The model must have no congruences.
    """
    integers = {name: Fraction(round(point[name])) for name in problem.integers}
    if len(integers) == len(problem.variables):
        return integers if is_feasible(problem, integers) else None
    fixed = fix(problem, integers)
    if has_crossed_bounds(fixed.problem) or any(not row.terms for row in fixed.problem.constraints):
        return None
    rest = good_vertex(fixed.problem, budget)
    return None if rest is None else fixed.restore(rest)
