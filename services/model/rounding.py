"""What integrality alone says about bounds, sides and the objective."""

import math
from dataclasses import replace
from fractions import Fraction

from services.model.certificates import Rounding
from services.model.numbers import common_divisor, round_down, round_up
from services.model.problem import Constraint, Problem, Variable


def rounded(problem: Problem) -> Problem:
    """Round integer bounds, and the sides of all-integer rows, to values that they can take.

    Rows keep their order and scale. Where no value is left, the lower side ends above the upper one.
    """
    variables = {name: rounded_variable(variable) for name, variable in problem.variables.items()}
    rows = [_rounded_row(row, variables) for row in problem.constraints]
    return replace(problem, variables=variables, constraints=rows)


def rounded_variable(variable: Variable) -> Variable:
    lower, upper = variable.lower, variable.upper
    if not variable.integer or all(side is None or side.denominator == 1 for side in (lower, upper)):
        return variable
    return Variable(
        True,
        None if lower is None else Fraction(math.ceil(lower)),
        None if upper is None else Fraction(math.floor(upper)),
    )


def _rounded_row(row: Constraint, variables: dict[str, Variable]) -> Constraint:
    if row.modulus is not None or not row.terms or not all(variables[name].integer for name in row.terms):
        return row
    step = common_divisor(row.terms.values())
    lower = None if row.lower is None else round_up(row.lower, step)
    upper = None if row.upper is None else round_down(row.upper, step)
    if (lower, upper) == (row.lower, row.upper) and row.span != 0:
        return row
    return Constraint.between(row.name, row.terms, lower, upper)


def crossed_sides(problem: Problem) -> Rounding | None:
    """The first variable or row of a rounded model that is left with no value."""
    for name, variable in problem.variables.items():
        if (variable.width or 0) < 0:
            return Rounding(variable=name)
    return next((Rounding(row=row.name) for row in problem.constraints if (row.span or 0) < 0), None)


def objective_step(problem: Problem) -> Fraction | None:
    """The spacing of the objective's values, if they lie on a grid."""
    if all(problem.variables[name].integer for name in problem.objective):
        return common_divisor(problem.objective.values()) or None
    return None


def rounded_bound(problem: Problem, bound: Fraction) -> Fraction:
    step = objective_step(problem)
    return bound if step is None else problem.constant + round_up(bound - problem.constant, step)
