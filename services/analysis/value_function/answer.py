"""The value function as its user reads it: changes instead of grid places, and the objective's own sense."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Literal

from services.analysis.value_function.costs import CostState
from services.analysis.value_function.envelope import Cell
from services.analysis.value_function.segments import Segment, Witness
from services.analysis.value_function.writing import WrittenFormula
from services.model.budget import StopReason
from services.model.numbers import ZERO
from services.model.problem import Operator, Point, Problem
from services.solve.solver import Status

Ending = Literal["priced", "infeasible", "unbounded", "unknown"]
DIRECTIONS = {"up": 1, "down": -1}
# How many numbers all the solutions of one answer may hold.
MOST_VALUES = 500_000


@dataclass(frozen=True, slots=True)
class Step:
    start: Fraction
    to: Fraction
    status: Literal["optimal", "infeasible", "unbounded"]
    value: Fraction | None = None
    slope: Fraction = ZERO
    solution: Point | None = None
    end_solution: Point | None = None


@dataclass(frozen=True, slots=True)
class Bounds:
    start: Fraction
    to: Fraction
    lower: Fraction | None
    lower_slope: Fraction
    upper: Fraction | None
    upper_slope: Fraction
    solution: Point | None
    end_solution: Point | None


@dataclass(frozen=True, slots=True)
class Improvement:
    change: Fraction
    gain: Fraction
    solution: Point | None


@dataclass(frozen=True, slots=True)
class Repetition:
    p: Fraction
    q: Fraction
    start: Fraction | None


@dataclass
class Periods:
    up: Repetition | None = None
    down: Repetition | None = None
    omitted: str | None = "a limit came first"


@dataclass
class RowAnswer:
    op: Operator
    rhs: Fraction
    step: Fraction
    range: tuple[Fraction, Fraction]
    steps: list[Step] = field(default_factory=list)
    bounds: list[Bounds] = field(default_factory=list)
    lp_steps: list[Step] = field(default_factory=list)
    lp_dual: Fraction | None = None
    summarised: bool = False
    on_grid: bool = False
    free_tightening: Fraction | None = None
    tightens_freely: bool = False
    next_improvement: Improvement | None = None
    improves_gradually: bool = False
    eventual_prices: dict[str, Fraction | None] = field(default_factory=dict)
    endings: dict[str, Ending] = field(default_factory=dict)
    periods: Periods = field(default_factory=Periods)


@dataclass(frozen=True, slots=True)
class ValueAt:
    changes: Mapping[str, Fraction]
    status: Status = "unknown"
    value: Fraction | None = None
    solution: Point | None = None
    source: Literal["formula", "solve"] | None = None


@dataclass(frozen=True, slots=True)
class CostAnswer:
    cost: Fraction
    range: tuple[Fraction | None, Fraction | None] | None
    steps: list[Step]
    complete: bool


@dataclass
class ValueFunction:
    range: tuple[Fraction, Fraction] | None
    step: Fraction | None
    rows: dict[str, RowAnswer]
    at: list[ValueAt]
    costs: dict[str, CostAnswer] = field(default_factory=dict)
    status: Status = "unknown"
    objective: Fraction | None = None
    solution: Point | None = None
    lp_bound: Fraction | None = None
    proof: Literal["exact", "numerical"] | None = None
    formula: WrittenFormula | None = None
    lp_formula: WrittenFormula | None = None
    formula_omitted: str | None = "a limit came first"
    solves: int = 0
    warnings: list[str] = field(default_factory=list)
    stopped_by: StopReason | None = None

    @property
    def values(self) -> list[Fraction | None]:
        return [entry.value for entry in self.at]

    def without_formulas(self) -> "ValueFunction":
        return replace(self, formula=None, lp_formula=None, formula_omitted="a limit came first")


@dataclass
class Translator:
    """Writes one answer. If the model is `unbounded`, the segments say only where it is feasible."""

    problem: Problem
    unbounded: bool
    written: int = 0

    @property
    def full(self) -> bool:
        return self.written > MOST_VALUES

    def point(self, point: Point) -> Point | None:
        """Without the quotients of congruences. None once the answer has as many values as it may."""
        self.written += len(self.problem.variables)
        return None if self.full else {name: point[name] for name in self.problem.variables}

    def as_row(self, row: RowAnswer, steps: list[Segment], cells: list[Cell], linear: list[Segment]) -> RowAnswer:
        better = row.next_improvement
        return replace(
            row,
            next_improvement=better and replace(better, solution=self.point(better.solution or {})),
            steps=[self._as_step(segment, row.step) for segment in steps],
            bounds=[self._as_bounds(cell, row.step) for cell in cells],
            lp_steps=[self._as_step(replace(segment, witness=None), row.step) for segment in linear],
        )

    def as_cost(self, state: CostState) -> CostAnswer:
        """A change of the user's cost is the opposite of the minimisation's, if the model maximises."""
        name, sign, steps = state.name, self.problem.sign, []
        for piece in state.pieces[::sign]:
            start, to = (sign * piece.low, sign * piece.high)[::sign]
            if piece.point is None:
                steps.append(Step(start, to, "unbounded"))
            else:
                value = self.problem.value_at(piece.point) + start * piece.point[name]
                steps.append(Step(start, to, "optimal", value, piece.point[name], self.point(piece.point)))
        ends = None
        if state.range is not None:
            low, high = (None if end is None else sign * end for end in state.range[::sign])
            ends = low, high
        return CostAnswer(self.problem.objective.get(name, ZERO), ends, steps, state.is_complete)

    def _as_step(self, segment: Segment, step: Fraction) -> Step:
        ends = segment.low * step, segment.high * step
        if segment.line is None:
            return Step(*ends, "infeasible")
        solutions = self._solutions(segment.witness, segment.low, segment.high)
        if self.unbounded:
            return Step(*ends, "unbounded", None, ZERO, *solutions)
        sign = self.problem.sign
        return Step(*ends, "optimal", sign * segment.line.at(segment.low), sign * segment.line.slope / step, *solutions)

    def _as_bounds(self, cell: Cell, step: Fraction) -> Bounds:
        sign = self.problem.sign
        lower, upper = (
            (None, ZERO) if line is None or self.unbounded else (sign * line.at(cell.low), sign * line.slope / step)
            for line in (cell.lower, cell.upper)[::sign]
        )
        solutions = self._solutions(cell.witness, cell.low, cell.high)
        return Bounds(cell.low * step, cell.high * step, lower[0], lower[1], upper[0], upper[1], *solutions)

    def _solutions(self, witness: Witness | None, low: int, high: int) -> tuple[Point | None, Point | None]:
        if witness is None or self.full:
            return None, None
        first = self.point(witness.at(low))
        if not witness.rates or low == high:
            return first, None
        last = self.point(witness.at(high))
        return (None, None) if last is None else (first, last)
