"""The exact test of a point against a model. Every solution passes it before it is returned."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from services.model.errors import quoted
from services.model.numbers import in_brief
from services.model.problem import Point, Problem, evaluate


@dataclass(frozen=True, slots=True)
class Violation:
    """A condition that a point breaks, and by how much."""

    what: str
    amount: Fraction

    def __str__(self) -> str:
        return f"violates {self.what} by {in_brief(self.amount)}"


def violations(problem: Problem, point: Point) -> Iterator[Violation]:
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


def _is_below(first: Fraction, second: Fraction) -> bool:
    """Several times quicker than Fraction's own comparison."""
    (above, below), (other_above, other_below) = first.as_integer_ratio(), second.as_integer_ratio()
    return above * other_below < other_above * below


def is_feasible(problem: Problem, point: Point) -> bool:
    return next(violations(problem, point), None) is None
