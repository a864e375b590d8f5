"""Reading a result's numbers, and the arguments on which most checks rest."""

import itertools
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, TypeVar

from services.model.check import violations
from services.model.errors import quoted
from services.model.numbers import ONE, ZERO, to_number
from services.model.problem import Constraint, Problem, Terms, Variable, activity_range, combine
from services.verify.report import WrongError, require

Json = Mapping[str, Any]
Value = TypeVar("Value", int, Fraction)


def numbers(values: Json) -> dict[str, Fraction]:
    return {name: to_number(value) for name, value in values.items()}


def stated_row(row: Json) -> Constraint:
    modulus = None if row.get("modulus") is None else to_number(row["modulus"])
    terms = {name: value for name, value in numbers(row["terms"]).items() if value}
    return Constraint(row.get("name") or "", terms, row["op"], to_number(row["rhs"]), modulus)


def whole_point(problem: Problem, values: Json) -> dict[str, Fraction]:
    """A point with a value for each variable and nothing else."""
    for name in values.keys() ^ problem.variables.keys():
        raise WrongError(
            f"the model has no variable {quoted(name)}" if name in values else f"{quoted(name)} has no value"
        )
    return numbers(values)


def feasible_point(problem: Problem, values: Json) -> dict[str, Fraction]:
    point = whole_point(problem, values)
    violation = next(violations(problem, point), None)
    require(violation is None, f"it {violation}")
    return point


def least_value(
    objective: Terms, weights: Terms, rows: Mapping[str, Constraint], box: Mapping[str, Variable]
) -> Fraction:
    """A lower bound on a form: the weighted sides of the rows, plus the least that the rest of it can be."""
    total, parts = ZERO, [(ONE, objective)]
    for name, weight in weights.items():
        require(name in rows, f"the model has no row {quoted(name)}")
        side = ZERO if not weight else rows[name].lower if weight > 0 else rows[name].upper
        if side is None:
            raise WrongError(f"row {quoted(name)} lacks the side that its multiplier takes")
        total += weight * side
        parts.append((-weight, rows[name].terms))
    rest = activity_range(combine(parts), box)[0]
    if rest is None:
        raise WrongError("the multipliers leave a variable that has no bound")
    return total + rest


def subadditive(function: Sequence[Value]) -> Sequence[Value]:
    size = len(function)
    require(2 <= size <= 100 and function[0] == 0, "a function is not zero at zero")
    pairs = itertools.product(range(size), repeat=2)
    require(
        all(function[a] + function[b] >= function[(a + b) % size] for a, b in pairs), "a function is not subadditive"
    )
    return function
