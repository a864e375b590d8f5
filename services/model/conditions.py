"""What a model's special ordered sets, indicators and semicontinuous variables mean for its plain relatives."""

from collections import Counter
from collections.abc import Container
from dataclasses import replace
from fractions import Fraction

from services.model.errors import quoted
from services.model.numbers import ZERO
from services.model.problem import (
    Condition,
    Indicator,
    OrderedSet,
    Point,
    Problem,
    Semicontinuous,
    Variable,
    common_range,
)


def described(condition: Condition) -> str:
    match condition:
        case Semicontinuous():
            return f"the semicontinuous variable {quoted(condition.variable)}"
        case OrderedSet():
            return f"the SOS{condition.order} constraint {quoted(condition.name)}"
        case Indicator():
            return f"the indicator constraint {quoted(condition.name)}"


def variables_of(condition: Condition) -> list[str]:
    if isinstance(condition, OrderedSet):
        return list(condition.members)
    return [condition.variable, *(condition.row.terms if isinstance(condition, Indicator) else ())]


def condition_counts(problem: Problem) -> dict[str, int]:
    kinds = (
        f"sos{one.order}" if isinstance(one, OrderedSet) else type(one).__name__.lower() for one in problem.conditions
    )
    return dict(Counter(kinds))


def constraint_names(problem: Problem) -> list[str]:
    """Those of the rows, the sets and the indicators. To be semicontinuous is part of a variable's type."""
    named = [one.name for one in problem.conditions if not isinstance(one, Semicontinuous)]
    return [*(row.name for row in problem.constraints), *named]


def only_constraints(problem: Problem, names: Container[str]) -> Problem:
    """The model without its objective, and without the rows, sets and indicators that have other names."""
    return replace(
        problem.without_objective(),
        constraints=[row for row in problem.constraints if row.name in names],
        conditions=[one for one in problem.conditions if isinstance(one, Semicontinuous) or one.name in names],
    )


def without_conditions(problem: Problem) -> Problem:
    """The relaxation in which a semicontinuous variable may take any value between zero and its bounds."""
    if not problem.conditions:
        return problem
    hulls = {
        one.variable: _with_zero(problem.variables[one.variable])
        for one in problem.conditions
        if isinstance(one, Semicontinuous)
    }
    return replace(problem.with_variables(hulls), conditions=())


def _with_zero(variable: Variable) -> Variable:
    if (variable.width or 0) < 0:
        return Variable(variable.integer, ZERO, ZERO)
    lower, upper = variable.lower, variable.upper
    return Variable(variable.integer, lower and min(lower, ZERO), upper and max(upper, ZERO))


def admits_zero(variable: Variable) -> bool:
    return (variable.lower or 0) <= 0 <= (variable.upper or 0)


def at_zero(variable: Variable) -> Variable:
    """Its bounds cross if they leave out zero."""
    return Variable(variable.integer, *common_range((variable.lower, variable.upper), (ZERO, ZERO)))


def settled(problem: Problem, point: Point) -> Problem:
    """The restriction in which each condition holds in the way that it does at this feasible point.

    A set's members that are zero stay so, a semicontinuous variable stays off or on, and an indicator's variable
    keeps its value. The rows that are switched on join the others.
    """
    fixed: dict[str, Fraction] = {}
    rows = []
    for one in problem.conditions:
        if isinstance(one, OrderedSet):
            fixed |= {name: ZERO for name in one.members if not point[name]}
        elif isinstance(one, Indicator):
            fixed[one.variable] = point[one.variable]
            rows += [one.row] * (point[one.variable] == one.value)
        elif not point[one.variable] and not admits_zero(problem.variables[one.variable]):
            fixed[one.variable] = ZERO
    variables = {name: Variable(problem.variables[name].integer, value, value) for name, value in fixed.items()}
    return replace(problem.with_variables(variables).with_rows(*rows), conditions=()) if problem.conditions else problem
