"""One model with many right-hand sides, and what its solves have in common."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction

from services.analysis.value_function.formula import Formula
from services.analysis.value_function.linear import LinearProgram
from services.model.budget import Budget
from services.model.check import is_feasible
from services.model.mapping import fix
from services.model.problem import Point, Problem
from services.solve.search import SolveOptions
from services.solve.solver import Answer, solve


class Family:
    """`problem` is a minimisation without congruences. `on_solve` is called before each solve or evaluation."""

    def __init__(self, problem: Problem, budget: Budget, on_solve: Callable[[], None] = lambda: None) -> None:
        self.problem, self.budget, self.on_solve = problem, budget, on_solve
        self.formula: Formula | None = None
        self.solves = 0
        self.numerical = False
        self.warnings: dict[str, None] = {}
        self._options = SolveOptions()
        self._programs: dict[tuple[Fraction, ...], LinearProgram] = {}

    def solve_at(self, changes: Mapping[str, Fraction]) -> Answer:
        """By the formula if there is one, which must then take every row changed."""
        rows = [
            replace(row, rhs=row.rhs + changes[row.name]) if row.name in changes else row
            for row in self.problem.constraints
        ]
        problem = replace(self.problem, constraints=rows)
        if self.formula is None:
            return self.solve(problem)
        self.on_solve()
        self.budget.spend(100 + 8 * problem.nonzeros + self.formula.size / 10)
        if (found := self.formula.solution(changes)) is None:
            return Answer("infeasible", "formula", proof="exact")
        value, point = found
        if not is_feasible(problem, point) or problem.value_at(point) != value:
            raise AssertionError("a point recovered from the closed form fails the model")
        return Answer("optimal", "formula", objective=value, solution=point, proof="exact")

    def solve(self, problem: Problem) -> Answer:
        """The answer may have `stopped_by`. The back end that won the first solve does all the others."""
        self.on_solve()
        self.solves += 1
        answer = solve(problem, self._options, self.budget, explain=False)
        if answer.method == "ortools" and self.solves == 1 and answer.backend != "cp-sat":
            self._options = SolveOptions("ortools", answer.backend)
        self.numerical |= answer.proof == "numerical"
        self.warnings.update(dict.fromkeys(answer.warnings if answer.near_miss is None else ()))
        return answer

    def with_integers_of(self, point: Point) -> LinearProgram:
        """The linear program in the continuous variables. The first one is kept, since every row asks for it."""
        integers = {name: point[name] for name in self.problem.integers}
        key = tuple(integers.values())
        if key not in self._programs:
            if len(self._programs) > 1:
                self._programs.popitem()
            self.budget.spend(10 * self.problem.nonzeros)
            rest = fix(self.problem, integers).problem
            # Rows in the integers alone hold at the point, or are the one row whose side has moved.
            rest = replace(rest, constraints=[row for row in rest.constraints if row.terms])
            self._programs[key] = LinearProgram(rest, self.budget)
        return self._programs[key]
