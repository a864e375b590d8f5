"""Exact tightening that keeps every feasible point: rounding of sides, and propagation of bounds."""

import math
from dataclasses import replace
from fractions import Fraction

from services.model.numbers import common_divisor, round_down, round_up
from services.model.problem import Constraint, Problem, Variable

_PROPAGATION_ROUNDS = 4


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


def propagated(problem: Problem) -> Problem | None:
    """The model with the bounds that its rows imply one at a time, or None if they conflict."""
    problem = rounded(problem)
    variables = dict(problem.variables)
    if any(row.span is not None and row.span < 0 for row in problem.constraints):
        return None
    sides = [
        (row, sign, side * sign)
        for row in problem.constraints
        for sign, side in ((1, row.upper), (-1, row.lower))
        if side is not None
    ]
    for _ in range(_PROPAGATION_ROUNDS):
        before = dict(variables)
        if not all(_propagate(row, sign, side, variables) for row, sign, side in sides):
            return None
        if variables == before:
            break
    if any((width := variable.width) is not None and width < 0 for variable in variables.values()):
        return None
    return replace(problem, variables=variables)


def _propagate(row: Constraint, sign: int, side: Fraction, variables: dict[str, Variable]) -> bool:
    """Tighten `variables` by `sign * terms <= side`. Return False if that cannot hold."""
    room = side
    unbounded = []
    parts = []
    for name, value in row.terms.items():
        factor = value if sign > 0 else -value
        end = variables[name].lower if factor > 0 else variables[name].upper
        if end is None:
            unbounded.append((name, factor, Fraction(0)))
        else:
            parts.append((name, factor, end))
            if end:
                room -= factor * end
    if len(unbounded) > 1:
        return True
    if not unbounded and room < 0:
        return False
    for name, factor, end in unbounded or parts:
        variable = variables[name]
        limit = end + room / factor
        if factor > 0 and (variable.upper is None or limit < variable.upper):
            variables[name] = rounded_variable(Variable(variable.integer, variable.lower, limit))
        elif factor < 0 and (variable.lower is None or limit > variable.lower):
            variables[name] = rounded_variable(Variable(variable.integer, limit, variable.upper))
    return True
