"""The value function as its user reads it: changes instead of grid places, and the objective's own sense."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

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
    steps: list[Step] = field(default_factory=list)
    bounds: list[Bounds] = field(default_factory=list)
    lp_steps: list[Step] = field(default_factory=list)
    lp_dual: Fraction | None = None
    summarised: bool = False
    free_tightening: Fraction | None = None
    tightens_freely: bool = False
    next_improvement: Improvement | None = None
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


@dataclass
class ValueFunction:
    range: tuple[Fraction, Fraction]
    step: Fraction
    rows: dict[str, RowAnswer]
    at: list[ValueAt]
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


@dataclass
class Translator:
    """Writes one answer. If the model is `unbounded`, the segments say only where it is feasible."""

    problem: Problem
    step: Fraction
    unbounded: bool
    written: int = 0

    @property
    def full(self) -> bool:
        return self.written > MOST_VALUES

    def point(self, point: Point) -> Point | None:
        """Without the quotients of congruences. None once the answer has as many values as it may."""
        self.written += len(self.problem.variables)
        return None if self.full else {name: point[name] for name in self.problem.variables}

    def as_step(self, segment: Segment) -> Step:
        ends = segment.low * self.step, segment.high * self.step
        if segment.line is None:
            return Step(*ends, "infeasible")
        solutions = self._solutions(segment.witness, segment.low, segment.high)
        if self.unbounded:
            return Step(*ends, "unbounded", None, ZERO, *solutions)
        sign = self.problem.sign
        return Step(
            *ends, "optimal", sign * segment.line.at(segment.low), sign * segment.line.slope / self.step, *solutions
        )

    def as_bounds(self, cell: Cell) -> Bounds:
        sign = self.problem.sign
        lower, upper = (
            (None, ZERO)
            if line is None or self.unbounded
            else (sign * line.at(cell.low), sign * line.slope / self.step)
            for line in (cell.lower, cell.upper)[::sign]
        )
        solutions = self._solutions(cell.witness, cell.low, cell.high)
        return Bounds(cell.low * self.step, cell.high * self.step, lower[0], lower[1], upper[0], upper[1], *solutions)

    def _solutions(self, witness: Witness | None, low: int, high: int) -> tuple[Point | None, Point | None]:
        if witness is None or self.full:
            return None, None
        first = self.point(witness.at(low))
        if not witness.rates or low == high:
            return first, None
        last = self.point(witness.at(high))
        return (None, None) if last is None else (first, last)
