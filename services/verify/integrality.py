"""What integrality alone implies about a row or a variable. The engines have their own version of this."""

import math
from collections.abc import Mapping
from fractions import Fraction

from services.model.numbers import ONE, common_divisor
from services.model.problem import Terms, Variable

Sides = tuple[Fraction | None, Fraction | None]


def spacing(terms: Terms, variables: Mapping[str, Variable]) -> Fraction | None:
    """The step between the values of a form, if all its variables are integers."""
    return common_divisor(terms.values()) if terms and all(variables[name].integer for name in terms) else None


def inwards(lower: Fraction | None, upper: Fraction | None, step: Fraction | None) -> Sides:
    if step is None:
        return lower, upper
    return (
        None if lower is None else math.ceil(lower / step) * step,
        None if upper is None else math.floor(upper / step) * step,
    )


def variable_inwards(variable: Variable) -> Variable:
    return Variable(variable.integer, *inwards(variable.lower, variable.upper, ONE if variable.integer else None))


def crossed(lower: Fraction | None, upper: Fraction | None) -> bool:
    return lower is not None and upper is not None and lower > upper


def overlap(first: Sides, second: Sides) -> Sides:
    lowers, uppers = ([side for side in pair if side is not None] for pair in zip(first, second, strict=True))
    return max(lowers, default=None), min(uppers, default=None)
