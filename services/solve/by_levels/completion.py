"""From values of the enumerated integers to the best point of the whole model that has them."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from operator import mul

from services.model.budget import Budget
from services.model.mapping import fix
from services.model.numbers import ONE, ZERO, whole_values
from services.model.problem import Constraint, Point, Problem, activity_range, evaluate, fresh_name
from services.solve.by_levels.bands import NotEnumerableError
from services.solve.search import Proof, Search, Verdict
from services.structure.goals import Goal
from services.structure.outline import Outline

# Runs the methods for ordinary models on a part of the model. Enumeration does not know which those are.
PartSolver = Callable[[Search], Verdict]

# Many points give a goal's forms the same values. Past this many remembered answers, all are forgotten.
_MOST_REMEMBERED = 100_000
# Tying a longer form to its integers would make the bound on the rest as hard to find as the optimum.
_LONGEST_LINK = 20


@dataclass(frozen=True, slots=True)
class Completed:
    """`cost` is that of the goals. It is a bound on their cost until `Completer.whole_point` has been asked."""

    cost: Fraction
    integers: Point
    values: Mapping[str, int]


class Completer:
    """`proof` is the weakest of those behind its answers so far. No rest costs less than `rest_bound`."""

    def __init__(self, outline: Outline, search: Search, solve_part: PartSolver) -> None:
        self._outline, self._search, self._solve_part = outline, search, solve_part
        self.proof: Proof = "exact"
        self.rest_bound = activity_range(outline.rest.objective, outline.rest.variables)[0]
        self._of_goals = [name for goal in outline.goals for name in goal.forms]
        self._of_rest = [name for name in outline.rest.variables if name in outline.forms]
        self._rest_is_solved = not outline.rest.objective
        self._known: dict[tuple[int, ...], tuple[Fraction, Point] | None] = {}

    @property
    def _budget(self) -> Budget:
        return self._search.budget

    @property
    def goal_limit(self) -> Fraction | None:
        """The goals of a point that is better than the incumbent cost less than this."""
        best, rest = self._search.best, self.rest_bound
        return None if best is None or rest is None else best - self._outline.problem.constant - rest

    def offer(self, batch: Sequence[Point], low: Fraction | None = None) -> None:
        """Complete and offer those points that may be better than the incumbent.

        A search that knows its goals to cost `low` at least also gets a good bound on the rest, once it needs one.
        """
        priced = [completed for integers in batch if (completed := self.priced(integers)) is not None]
        for completed in sorted(priced, key=lambda completed: completed.cost):
            if (limit := self.goal_limit) is not None and completed.cost >= limit:
                return
            if (whole := self.whole_point(completed)) is not None and not self._search.offer(whole[1]):
                raise AssertionError("a completed point of the lattice fails the model")
            if low is not None and not self._rest_is_solved and ((limit := self.goal_limit) is None or limit > low):
                self._rest_is_solved = True
                with suppress(NotEnumerableError):
                    self._raise_rest_bound()

    def priced(self, integers: Point) -> Completed | None:
        """None if some goal cannot be met there."""
        if not self._of_goals and not self._of_rest:
            return Completed(ZERO, integers, {})
        forms = self._outline.forms
        plain = dict(zip(integers, whole_values(integers.values()) or (), strict=True))
        values = {
            form: sum(map(mul, forms[form].values(), map(plain.__getitem__, forms[form])))
            for form in (*self._of_goals, *self._of_rest)
        }
        self._budget.work += len(values) * (2 + len(integers) / 8)
        cost = ZERO
        for number, goal in enumerate(self._outline.goals):
            if (found := self._goal_at(number, goal, values)) is None:
                return None
            cost = cost + found[0] if number else found[0]
        return Completed(cost, integers, values)

    def _goal_at(self, number: int, goal: Goal, values: Mapping[str, int]) -> tuple[Fraction, Point] | None:
        own = {form: values[form] for form in goal.forms}
        if (key := (number, *own.values())) not in self._known:
            if goal.program.constraints:
                self._remember(key, goal.at(own, self._budget))
            else:
                self._remember(key, (evaluate(goal.program.objective, {form: ONE * own[form] for form in own}), {}))
        return self._known[key]

    def _remember(self, key: tuple[int, ...], answer: tuple[Fraction, Point] | None) -> None:
        if len(self._known) >= _MOST_REMEMBERED:
            self._known.clear()
        self._known[key] = answer

    def whole_point(self, completed: Completed) -> tuple[Fraction, dict[str, Fraction]] | None:
        """Its objective value and the point. None if no values of the other variables go with these integers."""
        outline, point, cost = self._outline, dict(completed.integers), completed.cost
        for number, goal in enumerate(outline.goals):
            if not goal.program.constraints:
                continue
            least, part = self._goal_at(number, goal, completed.values) or (ZERO, {})
            if any(value.denominator != 1 and goal.program.variables[name].integer for name, value in part.items()):
                found = self._best_of(_at_values(goal.program, goal.forms, completed.values))
                if found is None:
                    return None
                cost, part = cost + found[0] - least, found[1]
            point.update({name: value for name, value in part.items() if name not in outline.forms})
        if outline.rest.variables or outline.rest.constraints:
            if (key := (-1, *(completed.values[form] for form in self._of_rest))) not in self._known:
                self._remember(key, self._best_of(_at_values(outline.rest, self._of_rest, completed.values)))
            if (found := self._known[key]) is None:
                return None
            cost += found[0]
            point.update(found[1])
        return cost + outline.problem.constant if outline.problem.constant else cost, point

    def _raise_rest_bound(self) -> None:
        """Solve the rest with the integers free of the goals and of the narrow rows.

        The forms that the rest holds are tied to the integers if they are short, as links between parts are.
        """
        outline = self._outline
        links = {form: outline.forms[form] for form in self._of_rest if len(outline.forms[form]) <= _LONGEST_LINK}
        held = {name: outline.problem.variables[name] for terms in links.values() for name in terms}
        taken = {row.name for row in outline.rest.constraints}
        rows = [
            Constraint(
                fresh_name(form, taken), {**{name: ONE * value for name, value in terms.items()}, form: -ONE}, "=", ZERO
            )
            for form, terms in links.items()
        ]
        found = self._best_of(outline.rest.with_variables(held).with_rows(*rows))
        self.rest_bound = self.rest_bound if found is None else found[0]

    def _best_of(self, problem: Problem) -> tuple[Fraction, Point] | None:
        self._budget.spend(50 + 5 * problem.nonzeros)
        part = Search.of(problem, self._budget)
        verdict = self._solve_part(part)
        for warning in part.findings.warnings:
            self._search.warn(warning)
        if verdict.unbounded or verdict.proof is None:
            raise NotEnumerableError("enumeration needs a bounded objective; use method 'auto'")
        self.proof = "numerical" if verdict.proof == "numerical" else self.proof
        return None if part.best is None or part.findings.point is None else (part.best, part.findings.point)


def _at_values(program: Problem, forms: Sequence[str], values: Mapping[str, int]) -> Problem:
    return fix(program, {form: ONE * values[form] for form in forms}).problem
