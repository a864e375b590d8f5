"""The points of a model whose objective lies in a window, by lattice enumeration."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from services.exact.linear_program import solve_relaxation
from services.lattice.enumeration.box import build_box
from services.lattice.enumeration.points import Enumeration
from services.model.budget import Budget
from services.model.errors import UnsupportedError, quoted
from services.model.numbers import ONE, ZERO
from services.model.problem import Constraint, Point, Problem, Variable, activity_range
from services.model.rounding import objective_step, rounded_bound, rounded_variable
from services.presolve.implied_integers import with_implied_integers
from services.presolve.propagation import propagated
from services.solve.search import Search

# Reducing a larger lattice takes minutes, and searching it would never end.
LARGEST_MODEL = 600


class NotEnumerableError(UnsupportedError):
    """The model is not one of bounded integers, however it is looked at."""


class Windows:
    """A model in integers alone. Its objective takes values `step` apart, from `lowest` to `highest`.

    `highest` is None where there is no limit, and `lowest` where the relaxation is infeasible.
    `slack_form` says that the relaxation allows every variable in the objective its cheapest value, as
    when it minimises deviations. The optimum is then likely to be near `lowest`.
    """

    def __init__(self, search: Search) -> None:
        self.search = search.through(with_implied_integers(search.problem))
        problem = self.problem = self.search.problem
        for name, variable in problem.variables.items():
            if not variable.integer:
                raise NotEnumerableError(
                    f"enumeration needs integer variables, but {quoted(name)} is continuous and not a slack; "
                    "use method 'lattice' or 'auto'"
                )
        if len(problem.variables) > LARGEST_MODEL:
            raise NotEnumerableError(f"enumeration takes at most {LARGEST_MODEL} variables; use method 'auto'")
        self.step = objective_step(problem) or ONE
        least, greatest = activity_range(problem.objective, problem.variables)
        self.highest = None if greatest is None else problem.constant + greatest
        self.lowest = None if least is None else rounded_bound(problem, problem.constant + least)
        self.slack_form = True
        self.expected_work = 0.0
        if problem.objective and not self._pays_only_for_slacks():
            relaxation = solve_relaxation(problem, search.budget)
            if relaxation.status == "unbounded":
                raise NotEnumerableError("enumeration needs a bounded objective; use method 'auto'")
            bound = None if relaxation.value is None else rounded_bound(problem, relaxation.value)
            self.slack_form, self.lowest = bound == self.lowest, bound

    def _pays_only_for_slacks(self) -> bool:
        """The usual form, which is worth knowing without a linear program."""
        paid = self.problem.objective
        return self.lowest is not None and all(
            row.equation and sum(name in paid for name in row.terms) <= 2 < len(row.terms) // 3
            for row in self.problem.constraints
        )

    def points(self, low: Fraction, high: Fraction | None, *, eager: bool) -> Iterator[list[Point]]:
        """Batches, often empty, of the points with `low <= objective <= high`. Ends only when all were given."""
        problem, budget = self.problem, self.search.budget
        self.expected_work = 0.0
        if problem.objective:
            upper = None if high is None else high - problem.constant
            name = problem.fresh_row_name("objective")
            problem = problem.with_rows(Constraint.between(name, problem.objective, low - problem.constant, upper))
        budget.spend(10 * problem.nonzeros)
        bounded = _bounded(problem, budget)
        box = None if bounded is None else build_box(bounded, budget)
        if box is not None:
            enumeration = Enumeration(box, budget, self.search.progress, eager=eager)
            for batch in enumeration:
                self.expected_work = enumeration.expected_work
                budget.work += len(batch) * (20 + 2 * problem.nonzeros)
                yield list(batch)


def _bounded(problem: Problem, budget: Budget) -> Problem | None:
    """The model with both bounds on every variable, or None if it is infeasible."""
    tightened = propagated(problem)
    while tightened is not None:
        name = next((name for name, variable in tightened.variables.items() if variable.width is None), None)
        if name is None:
            return tightened
        ends = []
        for sign in (ONE, -ONE):
            relaxation = solve_relaxation(replace(tightened, objective={name: sign}, constant=ZERO), budget)
            if relaxation.status == "infeasible":
                return None
            if relaxation.value is None:
                raise NotEnumerableError(
                    f"enumeration needs bounded variables, but nothing bounds {quoted(name)}; "
                    "give it bounds, or use method 'auto'"
                )
            ends.append(sign * relaxation.value)
        tightened = propagated(tightened.with_variables({name: rounded_variable(Variable(True, *ends))}))
    return None
