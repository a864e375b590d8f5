"""Whether a model's numbers are too fine for a floating-point solver's word to be taken.

A row is judged as the coprime integers that it is once its denominators are cleared. Its spelling then does
not matter, and 1.0000001 beside 1 counts as what it is: 10000001 beside 10000000.
"""

from collections.abc import Iterable
from fractions import Fraction

from services.model.errors import quoted
from services.model.numbers import common_divisor
from services.model.problem import Constraint, Problem
from services.model.rounding import objective_step

# Solvers accept an error of one in a million in a row or in an integer. From this size on, that is a whole unit.
_LONG_COEFFICIENT = 10**6
# The objective is scaled before a back end sees it. SCIP then tells costs apart up to about eleven digits.
_LONG_COST = 10**9
# Solvers take two numbers for equal if they agree to nine digits.
_LONG_VALUE = 10**9


def delicacy(problem: Problem) -> str | None:
    """What makes a model delicate, as a clause, or None if nothing does."""
    if problem.objective and _in_units(problem.objective.values()) >= _LONG_COST:
        return "its costs have more than nine digits, once their fractions are cleared"
    for row in problem.constraints:
        if row.terms and _is_delicate(row):
            return f"row {quoted(row.name)} has numbers of more than six digits, once its fractions are cleared"
    for name, variable in problem.variables.items():
        for bound in (variable.lower, variable.upper):
            if bound and (bound.denominator >= _LONG_COEFFICIENT or (variable.integer and abs(bound) >= _LONG_VALUE)):
                return f"a bound of {quoted(name)} has too many digits"
    return None


def value_delicacy(problem: Problem, value: Fraction) -> str | None:
    """The same for an objective value, which may be long although each cost is short."""
    step = objective_step(problem)
    if step is not None and abs(value - problem.constant) >= _LONG_VALUE * step:
        return "its optimum differs from the next value by less than one part in a billion"
    return None


def _is_delicate(row: Constraint) -> bool:
    coefficients = set(row.terms.values())
    sides = [side for side in (row.lower, row.upper, row.modulus) if side]
    unit = common_divisor([*coefficients, *sides])
    return max(map(abs, coefficients)) >= _LONG_COEFFICIENT * unit or any(
        abs(side) >= _LONG_VALUE * unit for side in sides
    )


def _in_units(values: Iterable[Fraction]) -> Fraction:
    distinct = set(values)
    return max(map(abs, distinct)) / common_divisor(distinct)
