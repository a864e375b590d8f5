"""SCIP, HiGHS and CP-SAT behind one call. What they return is a claim in floats, never a proof."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from services.backends import cp_sat, highs, scip
from services.backends.session import Claim, Session
from services.backends.translate import in_floats
from services.model.budget import Budget, Stopped
from services.model.numbers import approximate
from services.model.problem import Point, Problem

Backend = Literal["scip", "highs", "cp-sat"]
FloatPoint = dict[str, float]

TITLES: dict[Backend, str] = {"scip": "SCIP", "highs": "HiGHS", "cp-sat": "CP-SAT"}

_DRIVERS: dict[Backend, Callable[[Session], Claim]] = {"scip": scip.run, "highs": highs.run, "cp-sat": cp_sat.run}
# Microseconds to start a solver, and to translate, load and presolve one nonzero.
_START_WORK = 5000
_WORK_PER_NONZERO = 15
# The watcher waits this long for its first news, which spares a quick run the exact repair of every point.
# After that it waits so many times as long as it took over the last, and at least the shortest time.
_FIRST_NEWS_WORK = 100_000
_NEWS_RATIO = 20
_SHORTEST_NEWS_WORK = 10_000
# Solvers meet their rows to this tolerance, and so know the objective no better.
_TOLERANCE = 1e-6
# Rounding in the sum itself, which counts even where the objective takes integer steps.
_ROUNDING = 1e-11


@dataclass(frozen=True, slots=True)
class MipOptions:
    backend: Backend = "scip"
    nodes: int | None = None
    strict: bool = False


@dataclass(frozen=True, slots=True)
class MipResult:
    """`bound` is in the model's own units, and may be off by `tolerance`.

    Unless the back end solved the model `as_given`, only its point means anything.
    """

    claim: Claim
    point: FloatPoint | None
    bound: Fraction | None
    tolerance: Fraction
    as_given: bool


@dataclass(frozen=True, slots=True)
class Watcher:
    """A caller's part in a run.

    `on_news` gets the best point and bound as they improve, and when a limit ends the run. `incumbent` gives the
    best point known to anybody.
    """

    on_news: Callable[[MipResult], None] = lambda _news: None
    incumbent: Callable[[], Point | None] = lambda: None


def solve_mip(problem: Problem, options: MipOptions, budget: Budget, watcher: Watcher | None = None) -> MipResult:
    """Solve a minimisation without congruences or crossed bounds. The work is counted, and pauses as any other."""
    budget.spend(_START_WORK + _WORK_PER_NONZERO * problem.nonzeros)
    return _Run(problem, options, budget, watcher or Watcher()).finish()


class _Run:
    def __init__(self, problem: Problem, options: MipOptions, budget: Budget, watcher: Watcher) -> None:
        self._names, self._options, self._budget, self._watcher = list(problem.variables), options, budget, watcher
        model = in_floats(problem)
        self._as_given = options.backend != "cp-sat" or cp_sat.solves_as_given(model)
        self._stepped = all(
            integer and cost % 1 == 0 for integer, cost in zip(model.integer, model.costs, strict=True) if cost
        )
        self._session = Session(model, budget, options.strict, options.nodes, self._checkpoint, self._fresh_start)
        self._next_news = budget.work + _FIRST_NEWS_WORK
        self._told: tuple[Sequence[float] | None, float] = (None, -math.inf)
        self._handed: Point | None = None

    def finish(self) -> MipResult:
        claim = _DRIVERS[self._options.backend](self._session)
        error = self._session.interruption
        if error is None and claim == "stopped" and self._options.nodes is None:
            error = Stopped(self._budget.stop_reason() or "time")
        if isinstance(error, Stopped):
            self._tell()
        if error is not None:
            raise error
        return self._result(claim, self._session.point)

    def _checkpoint(self, work: float, urgent: bool) -> None:
        budget = self._budget
        budget.work += work
        if budget.work >= self._next_news or urgent:
            self._tell()
        budget.spend(0)

    def _tell(self) -> None:
        session, before = self._session, self._budget.work
        if session.point is not self._told[0] or session.bound > self._told[1]:
            point = None if session.point is self._told[0] else session.point
            self._told = (session.point, session.bound)
            self._watcher.on_news(self._result("stopped", point))
        self._next_news = self._budget.work + max(_NEWS_RATIO * (self._budget.work - before), _SHORTEST_NEWS_WORK)

    def _result(self, claim: Claim, values: Sequence[float] | None) -> MipResult:
        model, bound = self._session.model, self._session.bound
        point = None if values is None else dict(zip(self._names, values, strict=True))
        if not self._as_given or not abs(bound) < 1e20:
            return MipResult(claim, point, None, Fraction(0), self._as_given)
        size = max(1.0, abs(bound))
        tolerance = min(_TOLERANCE * size, 0.5 if self._stepped else math.inf) + _ROUNDING * size
        exact_bound = model.constant + model.unit * Fraction(f"{bound:.13g}")
        return MipResult(claim, point, exact_bound, abs(model.unit) * Fraction(f"{tolerance:.2g}"), True)

    def _fresh_start(self) -> list[float] | None:
        point = self._watcher.incumbent()
        if point is None or point is self._handed:
            return None
        self._handed = point
        return [approximate(point[name]) or 0.0 for name in self._names]
