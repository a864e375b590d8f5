"""The exact test of a point against a model. Every solution passes it before it is returned."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from services.model.conditions import described, without_conditions
from services.model.errors import quoted
from services.model.numbers import ZERO, in_brief
from services.model.problem import Condition, Indicator, OrderedSet, Point, Problem, evaluate


@dataclass(frozen=True, slots=True)
class Violation:
    """A condition that a point breaks, and by how much."""

    what: str
    amount: Fraction

    def __str__(self) -> str:
        return f"violates {self.what} by {in_brief(self.amount)}"


def violations(problem: Problem, point: Point) -> Iterator[Violation]:
    for condition in problem.conditions:
        if amount := _missed_by(condition, problem, point):
            yield Violation(described(condition), amount)
    problem = without_conditions(problem)
    for name, variable in problem.variables.items():
        value = point[name]
        if variable.integer and value.denominator != 1:
            yield Violation(f"the integrality of {quoted(name)}", abs(value - round(value)))
        if variable.lower is not None and _is_below(value, variable.lower):
            yield Violation(f"the lower bound of {quoted(name)}", variable.lower - value)
        if variable.upper is not None and _is_below(variable.upper, value):
            yield Violation(f"the upper bound of {quoted(name)}", value - variable.upper)
    for row in problem.constraints:
        value = evaluate(row.terms, point)
        lower, upper = row.lower, row.upper
        if row.modulus is not None and (residue := (value - row.rhs) % row.modulus):
            yield Violation(f"row {quoted(row.name)}", min(residue, row.modulus - residue))
        elif lower is not None and value < lower:
            yield Violation(f"row {quoted(row.name)}", lower - value)
        elif upper is not None and value > upper:
            yield Violation(f"row {quoted(row.name)}", value - upper)


def _missed_by(condition: Condition, problem: Problem, point: Point) -> Fraction:
    if isinstance(condition, OrderedSet):
        sizes = [abs(point[name]) for name in condition.members]
        runs = (sum(sizes[start : start + condition.order], ZERO) for start in range(len(sizes)))
        return sum(sizes, ZERO) - max(runs, default=ZERO)
    if isinstance(condition, Indicator):
        is_on = round(point[condition.variable]) == condition.value
        found = next(violations(Problem({}, [condition.row]), point), None) if is_on else None
        return ZERO if found is None else found.amount
    value, variable = point[condition.variable], problem.variables[condition.variable]
    below = ZERO if variable.lower is None else variable.lower - value
    above = ZERO if variable.upper is None else value - variable.upper
    return min(abs(value), max(below, above, ZERO))


def _is_below(first: Fraction, second: Fraction) -> bool:
    """Several times quicker than Fraction's own comparison."""
    (above, below), (other_above, other_below) = first.as_integer_ratio(), second.as_integer_ratio()
    return above * other_below < other_above * below


def is_feasible(problem: Problem, point: Point) -> bool:
    return next(violations(problem, point), None) is None
