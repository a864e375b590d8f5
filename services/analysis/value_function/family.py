"""One model with many right-hand sides, and what its solves have in common."""

from collections import deque
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from fractions import Fraction

from services.analysis.value_function.formula import Formula
from services.analysis.value_function.linear import Program, linear_program
from services.cuts.loop import CutLoop, CutOptions
from services.cuts.relaxation import as_constraint
from services.model.budget import WORK_PER_SECOND, Budget, Progress
from services.model.check import is_feasible
from services.model.loosening import with_changes
from services.model.mapping import fix
from services.model.problem import Constraint, Point, Problem
from services.model.rounding import objective_step
from services.solve.search import SolveOptions
from services.solve.solver import Answer, solve

# From this much work on, a solve by branching is dear enough to answer several questions in one.
_DEAR_WORK = 200_000
# So many solutions are kept to be tried on other rows.
_KEPT_SOLUTIONS = 30
# Cuts are sought for a group of at least so many rows, with this many solves' worth of work.
_ROWS_FOR_CUTS = 4
_CUTTING_SOLVES = 1.0


@dataclass
class Record:
    """What the solves have come to. The first decides the `options` of the rest, and tells what one costs."""

    options: SolveOptions = field(default_factory=SolveOptions)
    first_work: float | None = None
    is_dear: bool = False
    solves: int = 0
    numerical: bool = False
    warnings: dict[str, None] = field(default_factory=dict)

    def afresh(self) -> "Record":
        return Record(self.options, self.first_work, self.is_dear)

    def add(self, other: "Record") -> None:
        self.solves, self.numerical = self.solves + other.solves, self.numerical or other.numerical
        self.warnings.update(other.warnings)


class Family:
    """`problem` is a minimisation without congruences. `on_solve` is called before each solve or evaluation."""

    def __init__(
        self,
        problem: Problem,
        budget: Budget,
        record: Record | None = None,
        on_solve: Callable[[], None] = lambda: None,
    ) -> None:
        self.problem, self.budget, self.record, self.on_solve = problem, budget, record or Record(), on_solve
        self.rows = {row.name: row for row in problem.constraints}
        self.spacing = objective_step(problem)
        self.formula: Formula | None = None
        self.solutions: deque[Point] = deque(maxlen=_KEPT_SOLUTIONS)
        self._programs: dict[tuple[Fraction, ...], Program] = {}
        self._moving: Collection[str] = ()
        self._cuts: dict[frozenset[str], list[Constraint]] = {}

    def solve_at(self, changes: Mapping[str, Fraction], start: Point | None = None) -> Answer:
        """By the formula if there is one, which must then take every row changed."""
        problem = with_changes(self.problem, changes)
        if self.formula is None:
            return self.solve(problem, start)
        self.on_solve()
        self.budget.spend(100 + 8 * problem.nonzeros + self.formula.size / 10)
        if (found := self.formula.solution(changes)) is None:
            return Answer("infeasible", "formula", proof="exact")
        value, point = found
        if not is_feasible(problem, point) or problem.value_at(point) != value:
            raise AssertionError("a point recovered from the closed form fails the model")
        return Answer("optimal", "formula", objective=value, solution=point, proof="exact")

    def solve(self, problem: Problem, start: Point | None = None, progress: Progress[Answer] | None = None) -> Answer:
        """The answer may have `stopped_by`. A `start` that is not feasible is ignored."""
        self.on_solve()
        record, started = self.record, self.budget.work
        record.solves += 1
        options = replace(record.options, start=start)
        problem, self.budget.confirming = problem.with_rows(*self._shared_cuts()), record.first_work is not None
        answer = solve(problem, options, self.budget, progress, explain=False)
        if record.first_work is None and answer.stopped_by is None:
            record.first_work = self.budget.work - started
            record.is_dear = record.first_work >= _DEAR_WORK and answer.method in ("ortools", "branch-and-cut")
            if answer.method == "ortools" and answer.backend != "cp-sat" and problem.integers:
                record.options = SolveOptions("ortools", answer.backend)
        record.numerical |= answer.proof == "numerical"
        record.warnings.update(dict.fromkeys(answer.warnings if answer.near_miss is None else ()))
        if answer.solution is not None and is_feasible(self.problem, answer.solution):
            self.solutions.append({name: answer.solution[name] for name in self.problem.variables})
        return answer

    @contextmanager
    def moving(self, names: Collection[str]) -> Iterator[None]:
        """Promise that the models of a block have all rows but these as they stand, so that they can share cuts."""
        # A back end finds its own cuts sooner than it gets over the long numbers in ours.
        is_worth_it = self.record.is_dear and len(names) >= _ROWS_FOR_CUTS and not self.budget.trusts_backends
        self._moving = names if is_worth_it else ()
        try:
            yield
        finally:
            self._moving = ()

    def _shared_cuts(self) -> list[Constraint]:
        """Those of the model without the moving rows, which hold wherever they move."""
        moving = frozenset(self._moving)
        if moving and moving not in self._cuts:
            rest = replace(self.problem, constraints=[row for row in self.rows.values() if row.name not in moving])
            effort = _CUTTING_SOLVES * (self.record.first_work or 0.0) / WORK_PER_SECOND
            loop = CutLoop(
                rest, CutOptions(("implied-bound", "lifted-cover", "flow-cover", "mir"), effort=effort), self.budget
            )
            loop.run()
            cuts = [as_constraint(loop.model, cut) for cut in loop.kept if cut.terms]
            self._cuts[moving] = [replace(cut, name=self.problem.fresh_row_name(f"shared_{cut.name}")) for cut in cuts]
        return self._cuts.get(moving, [])

    def with_integers_of(self, point: Point) -> Program:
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
            self._programs[key] = linear_program(rest, self.budget)
        return self._programs[key]
