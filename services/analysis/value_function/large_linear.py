"""The value of a linear program that is too large for a tableau, as one right-hand side moves.

The value is convex, and each solve gives a tangent. Where the tangents at two changes meet, one more solve either
shows that they are all there is between, or gives another (Eisner and Severance, "Mathematical Techniques for
Efficient Record Segmentation in Large Shared Databases"). Every solve starts from the first one's basis.
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from services.analysis.value_function.segments import Line, Segment, Witness
from services.exact.linear_program import LinearSolution
from services.model.budget import Budget
from services.model.caching import cached_property
from services.model.loosening import with_changes
from services.model.mapping import recession_cone
from services.model.numbers import ONE, ZERO
from services.model.problem import Constraint, Point, Problem, Variable, evaluate, fresh_name
from services.relaxation.warm_start import solve_linear


class LargeProgram:
    """It answers as `services.analysis.value_function.linear.LinearProgram` does."""

    def __init__(self, problem: Problem, solution: LinearSolution, budget: Budget) -> None:
        self.problem, self.solution, self.budget = problem, solution, budget
        self.value = solution.value
        self._rows = {row.name: row for row in problem.constraints}

    @cached_property
    def unbounded(self) -> bool:
        return self.value is None and self._solve(recession_cone(self.problem)).status == "unbounded"

    @cached_property
    def duals(self) -> dict[str, Fraction]:
        return {} if self.value is None else {name: self.solution.multipliers.get(name, ZERO) for name in self._rows}

    def eventual_price(self, row: str, direction: int) -> Fraction | None:
        value = self._solve(with_changes(recession_cone(self.problem), {row: ONE * direction})).value
        return None if value is None else direction * value

    def free_tightening(self, row: str, loosens: int) -> Fraction | None:
        given, problem = self._rows[row], self.problem
        if self.duals[row] or self.value is None:
            return ZERO
        optimal = Constraint(problem.fresh_row_name("optimal"), problem.objective, "<=", self.value - problem.constant)
        least = solve_linear(
            Problem(problem.variables, [*problem.constraints, optimal], given.terms, "min" if loosens > 0 else "max"),
            self.budget,
        )
        return None if least.value is None else loosens * (given.rhs - least.value)

    def best_between(self, row: str, low: Fraction, high: Fraction) -> tuple[Fraction, Fraction, Point] | None:
        moving, name = self._moving(row, low, high)
        found = solve_linear(moving, self.budget)
        return None if found.value is None else (found.point.pop(name), found.value, found.point)

    def curve(self, row: str, step: Fraction, low: int, high: int, *, witnesses: bool) -> list[Segment]:
        ends = [self._tangent(row, step, place) for place in (low, high)]
        if None in ends:
            moving, name = self._moving(row, low * step, high * step)
            least, most = (
                solve_linear(replace(moving, objective={name: ONE * sign}, constant=ZERO), self.budget).value
                for sign in (1, -1)
            )
            if least is None or most is None or (low := -(-least // step)) > (high := -most // step):
                return []
            ends = [self._tangent(row, step, place) for place in (low, high)]
        first, last = filter(None, ends)
        return [*self._between(row, step, first, last), last]

    def _between(self, row: str, step: Fraction, first: Segment, last: Segment) -> Iterator[Segment]:
        """From the first place to the one before the last."""
        if first.low == last.low:
            return
        assert first.line and last.line and first.witness and last.witness
        for line in (first.line, last.line):
            if (line.at(first.low), line.at(last.low)) == (first.line.at(first.low), last.line.at(last.low)):
                witness = Witness.between(first.low, first.witness.point, last.low, last.witness.point)
                yield Segment(first.low, last.low - 1, line, witness)
                return
        if first.low + 1 == last.low:
            yield first
            return
        meeting = (first.line.intercept - last.line.intercept) // (last.line.slope - first.line.slope)
        middle = self._tangent(row, step, min(max(meeting, first.low + 1), last.low - 1))
        assert middle is not None
        yield from self._between(row, step, first, middle)
        yield from self._between(row, step, middle, last)

    def _tangent(self, row: str, step: Fraction, place: int) -> Segment | None:
        changed, found = replace(self._rows[row], rhs=self._rows[row].rhs + place * step), self.solution
        activity = None if found.value is None or found.multipliers.get(row) else evaluate(changed.terms, found.point)
        is_slack = activity is not None and all(
            side is None or sign * (side - activity) >= 0 for sign, side in ((-1, changed.lower), (1, changed.upper))
        )
        if place and not is_slack:
            found = self._solve(with_changes(self.problem, {row: place * step}))
        if found.value is None:
            return None
        slope = found.multipliers.get(row, ZERO) * step
        return Segment(place, place, Line(found.value - slope * place, slope), Witness(place, found.point))

    def _moving(self, row: str, low: Fraction, high: Fraction) -> tuple[Problem, str]:
        """The program with one more variable, for the change of a row."""
        name = fresh_name("change", self.problem.variables)
        rows = [
            replace(one, terms={**one.terms, name: -ONE}) if one.name == row else one for one in self._rows.values()
        ]
        return replace(self.problem, constraints=rows).with_variables({name: Variable(False, low, high)}), name

    def _solve(self, problem: Problem) -> LinearSolution:
        return solve_linear(problem, self.budget, self.solution.basis)
