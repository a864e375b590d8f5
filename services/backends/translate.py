"""An exact model as the back ends take it: in floats, numbered in order, and scaled for their tolerances."""

import math
from dataclasses import dataclass
from fractions import Fraction

from ortools.math_opt import model_pb2
from ortools.math_opt.python import mathopt

from services.model.numbers import ONE, common_divisor, log2
from services.model.problem import Constraint, Problem

# SCIP and HiGHS take 1e20 for infinity, and HiGHS refuses coefficients from 1e15.
_LARGEST_COEFFICIENT = 10**15
_LARGEST_SIDE = 10**20
# Costs, and rows of integers, are given as coprime integers up to about 2 to this power. A step of 1 is then
# far above every tolerance, while the largest number still leaves the simplex method nine digits.
_INTEGER_BITS = 20


class BackendError(Exception):
    """A back end could not take the model, or failed on it."""


@dataclass(frozen=True, slots=True)
class FloatRow:
    columns: list[int]
    entries: list[float]
    lower: float
    upper: float


@dataclass(frozen=True, slots=True)
class FloatModel:
    """A minimisation of `costs`. The exact model's objective is `constant + unit` times that."""

    lower: list[float]
    upper: list[float]
    integer: list[bool]
    costs: list[float]
    rows: list[FloatRow]
    constant: Fraction
    unit: Fraction

    @property
    def nonzeros(self) -> int:
        return sum(len(row.columns) for row in self.rows)


def in_floats(problem: Problem) -> FloatModel:
    """Translate a model without congruences or crossed bounds."""
    index_of = {name: index for index, name in enumerate(problem.variables)}
    variables = problem.variables.values()
    integer = [variable.integer for variable in variables]
    unit = _integer_unit(set(problem.objective.values())) * problem.sign
    costs = [0.0] * len(index_of)
    for name, cost in problem.objective.items():
        costs[index_of[name]] = _coefficient(cost, unit)
    return FloatModel(
        [_side(variable.lower, ONE, -math.inf) for variable in variables],
        [_side(variable.upper, ONE, math.inf) for variable in variables],
        integer,
        costs,
        [_float_row(row, index_of, integer) for row in problem.constraints],
        problem.constant,
        unit,
    )


def _integer_unit(values: set[Fraction]) -> Fraction:
    if not values:
        return ONE
    step = common_divisor(values)
    return step * (1 << max(0, math.floor(log2(max(map(abs, values)) / step)) - _INTEGER_BITS))


def _float_row(row: Constraint, index_of: dict[str, int], integer: list[bool]) -> FloatRow:
    """A row with continuous variables is divided by their middle coefficient, so that its tolerance is theirs."""
    entries = sorted((index_of[name], value) for name, value in row.terms.items())
    continuous = sorted(abs(value) for column, value in entries if not integer[column])
    unit = continuous[len(continuous) // 2] if continuous else _integer_unit({value for _, value in entries})
    return FloatRow(
        [column for column, _ in entries],
        [_coefficient(value, unit) for _, value in entries],
        _side(row.lower, unit, -math.inf),
        _side(row.upper, unit, math.inf),
    )


def _coefficient(value: Fraction, unit: Fraction) -> float:
    above, below = value.numerator * unit.denominator, value.denominator * unit.numerator
    if abs(above) >= _LARGEST_COEFFICIENT * abs(below):
        raise BackendError("coefficients that differ by a factor of 1e15 are beyond floating-point solvers")
    return above / below


def _side(value: Fraction | None, unit: Fraction, infinity: float) -> float:
    if value is None:
        return infinity
    above, below = value.numerator * unit.denominator, value.denominator * unit.numerator
    if abs(above) < _LARGEST_SIDE * below:
        return above / below
    if (value > 0) == (infinity > 0):
        return infinity  # a relaxation: the exact check still applies the true side
    raise BackendError("a bound or right-hand side of 1e20 or more is beyond floating-point solvers")


def to_mathopt(model: FloatModel) -> mathopt.Model:
    proto = model_pb2.ModelProto()
    proto.variables.ids.extend(range(len(model.costs)))
    proto.variables.lower_bounds.extend(model.lower)
    proto.variables.upper_bounds.extend(model.upper)
    proto.variables.integers.extend(model.integer)
    proto.objective.linear_coefficients.ids.extend(column for column, cost in enumerate(model.costs) if cost)
    proto.objective.linear_coefficients.values.extend(cost for cost in model.costs if cost)
    rows, matrix = proto.linear_constraints, proto.linear_constraint_matrix
    rows.ids.extend(range(len(model.rows)))
    rows.lower_bounds.extend(row.lower for row in model.rows)
    rows.upper_bounds.extend(row.upper for row in model.rows)
    for number, row in enumerate(model.rows):
        matrix.row_ids.extend([number] * len(row.columns))
        matrix.column_ids.extend(row.columns)
        matrix.coefficients.extend(row.entries)
    return mathopt.Model.from_model_proto(proto)
