"""An exact model as OR-Tools takes it: in floats, with variables and rows numbered in order."""

import math
from fractions import Fraction

from ortools.math_opt import model_pb2
from ortools.math_opt.python import mathopt

from services.model.problem import Problem

# SCIP and HiGHS take 1e20 for infinity, and HiGHS refuses coefficients from 1e15.
_LARGEST_COEFFICIENT = 10**15
_LARGEST_SIDE = 10**20


class BackendError(Exception):
    """A back end could not take the model, or failed on it."""


def to_mathopt(problem: Problem) -> mathopt.Model:
    """Translate a model without congruences or crossed bounds."""
    index_of = {name: index for index, name in enumerate(problem.variables)}
    proto = model_pb2.ModelProto()
    variables = problem.variables.values()
    proto.variables.ids.extend(index_of.values())
    proto.variables.lower_bounds.extend(_side(variable.lower, -math.inf) for variable in variables)
    proto.variables.upper_bounds.extend(_side(variable.upper, math.inf) for variable in variables)
    proto.variables.integers.extend(variable.integer for variable in variables)

    costs = sorted((index_of[name], _coefficient(value)) for name, value in problem.objective.items())
    proto.objective.maximize = problem.sense == "max"
    proto.objective.linear_coefficients.ids.extend(index for index, _ in costs)
    proto.objective.linear_coefficients.values.extend(value for _, value in costs)
    proto.objective.offset = _coefficient(problem.constant)

    rows, matrix = proto.linear_constraints, proto.linear_constraint_matrix
    rows.ids.extend(range(len(problem.constraints)))
    rows.lower_bounds.extend(_side(row.lower, -math.inf) for row in problem.constraints)
    rows.upper_bounds.extend(_side(row.upper, math.inf) for row in problem.constraints)
    for number, row in enumerate(problem.constraints):
        entries = sorted((index_of[name], _coefficient(value)) for name, value in row.terms.items())
        matrix.row_ids.extend([number] * len(entries))
        matrix.column_ids.extend(index for index, _ in entries)
        matrix.coefficients.extend(value for _, value in entries)
    return mathopt.Model.from_model_proto(proto)


def _coefficient(value: Fraction) -> float:
    if abs(value.numerator) >= _LARGEST_COEFFICIENT * value.denominator:
        raise BackendError("a coefficient of 1e15 or more is beyond floating-point solvers")
    return value.numerator / value.denominator


def _side(value: Fraction | None, infinity: float) -> float:
    if value is None:
        return infinity
    if abs(value.numerator) < _LARGEST_SIDE * value.denominator:
        return value.numerator / value.denominator
    if (value > 0) == (infinity > 0):
        return infinity  # a relaxation: the exact check still applies the true side
    raise BackendError("a bound or right-hand side of 1e20 or more is beyond floating-point solvers")
