"""The one question that lifting asks of a set: where is a linear form largest?"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

from services.model.budget import Budget
from services.model.certificates import Ray
from services.model.numbers import ZERO
from services.model.problem import Point, Problem, Terms, Variable, evaluate
from services.solve.search import Search
from services.solve.tree.branch_and_bound import branch_and_bound
from services.solve.tree.exact_search import exact_search

# The sets that are lifted are small, and plain branching nearly always ends within this much work.
_PLAIN_FIRST_WORK = 500_000


@dataclass(frozen=True, slots=True)
class Peak:
    """A point at which the form is largest, or with `ray`, one from which it grows without end."""

    point: Point
    ray: Terms | None = None

    def beyond(self, terms: Terms, level: Fraction) -> Point | None:
        """A point of the set at which the form is above `level`, if there is one."""
        short = level - evaluate(terms, self.point)
        if short < 0 or self.ray is None:
            return self.point if short < 0 else None
        steps = short // evaluate(terms, self.ray) + 1
        return {name: value + steps * self.ray[name] for name, value in self.point.items()}


def peak(problem: Problem, terms: Terms, budget: Budget) -> Peak | None:
    """None if the set is empty."""
    objective = {name: value for name, value in terms.items() if value}
    search = Search.of(replace(problem, objective=objective, sense="max", constant=ZERO), budget)
    verdict = exact_search(search, plain_first=_PLAIN_FIRST_WORK)
    if verdict.unbounded and verdict.certificate is None:
        verdict = branch_and_bound(search)
    if search.findings.point is None:
        return None
    if not isinstance(verdict.certificate, Ray):
        return Peak(search.findings.point)
    return Peak(search.findings.point, {name: verdict.certificate.ray.get(name, ZERO) for name in problem.variables})


def held_at(problem: Problem, values: Mapping[str, Fraction]) -> Problem:
    """The set with these variables fixed, at values that their bounds and types allow."""
    return problem.with_variables(
        {name: Variable(problem.variables[name].integer, value, value) for name, value in values.items()}
    )
