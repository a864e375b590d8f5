"""Rounds of separation on the linear relaxation, and the separation of one given point.

The families that read the model's own rows go first, since their cuts are sparse and feed each other.
The general ones join once those slow down. The loop ends when several rounds together gain little.
"""

from collections import Counter
from collections.abc import Callable, Collection, Generator, Hashable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal

import numpy as np

from services.cuts.families import FAMILIES, GENERAL, STRUCTURAL, USUAL
from services.cuts.relaxation import CutRelaxation, Optimum
from services.cuts.rows import CutModel, CutRow
from services.cuts.schedule import Schedule
from services.cuts.selection import Candidate, find_cuts, made_exact, select, violation_at
from services.cuts.snapshot import Floats, Snapshot
from services.cuts.tightening import round_bounds, tighten_bounds, tighten_rows
from services.exact.linear_program import has_crossed_bounds
from services.exact.rational import to_float
from services.model.budget import WORK_PER_SECOND, Budget
from services.model.problem import Constraint, Problem, Variable
from services.relaxation.safe_bound import ProvedBound

Ending = Literal["integral", "no-cuts", "stalled", "rounds", "effort", "infeasible", "unbounded", "numerical"]

# Progress is a share of all that the rounds have gained so far.
_SLOW_SHARE = 0.01
_STALL_SHARE = 0.002
_STALL_ROUNDS = 8
_EXACT_WORK_SECONDS = 5


@dataclass(frozen=True, slots=True)
class CutOptions:
    """Without `rounds`, the loop also ends after about `effort` seconds' worth of work.

    A loop `for_search` has no such limit, and proves no bound but infeasibility: a tree will prove its own.
    """

    families: Collection[str] = USUAL
    rounds: int | None = None
    effort: float = 5.0
    acceptable: Callable[[CutRow], bool] = lambda _cut: True
    for_search: bool = False


@dataclass(frozen=True, slots=True)
class Round:
    added: int
    bound: ProvedBound | None


@dataclass
class CutLoop:
    """Its fields are a consistent answer whenever a limit interrupts `run`.

    `kept` are the cuts that hold up `best`, the best bound proved. `points` are the first and last optimum,
    and `values` those of all optima, in floats.
    """

    problem: Problem
    options: CutOptions
    budget: Budget
    on_round: Callable[["CutLoop"], None] = lambda _loop: None
    first: ProvedBound | None = None
    best: ProvedBound | None = None
    kept: list[CutRow] = field(default_factory=list)
    rounds: list[Round] = field(default_factory=list)
    ending: Ending | None = None
    points: list[Floats] = field(default_factory=list)
    values: list[float] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.model = CutModel(self.problem)
        self._memory: dict[Hashable, Any] = {}
        self._schedule = Schedule(self.options.families)

    @property
    def is_infeasible(self) -> bool:
        return self.best is not None and self.best.value is None

    @property
    def has_all_families(self) -> bool:
        return self._schedule.is_general

    def run(self) -> None:
        for _ in self.steps():
            pass

    def steps(self) -> Iterator[None]:
        """The same as `run`, with a pause after each round."""
        self.ending = yield from self._run()

    def cuts_at(
        self, point: Floats, rows: list[CutRow], among: Collection[str] = FAMILIES, most: int | None = None
    ) -> list[CutRow]:
        """Register and return cuts against any point, derived from these rows."""
        view = Snapshot(self.model, rows, point, self.budget, self._memory)
        families = [name for name in (*STRUCTURAL, *GENERAL) if name in self.options.families and name in among]
        chosen = select(view, find_cuts(view, families), self.options.acceptable)[:most]
        cuts = [cut for one in chosen if (cut := made_exact(view, one)) and self.options.acceptable(cut)]
        for cut in cuts:
            self.model.register(cut)
        return cuts

    def separate(self, point: Floats) -> None:
        """Instead of `run`: keep the cuts against one point, and prove the bound that they give."""
        relaxation = CutRelaxation(self.model, self.budget)
        self._solve_first(relaxation)
        self.points = [point]
        round_bounds(self.model)
        if self._bounds_cross():
            return
        self.model.round = 1
        self._tighten(relaxation, point)
        cuts = self.cuts_at(point, relaxation.rows)
        self.kept = [row for row in self.model.rows[self.model.given :] if row in cuts or row.family == "tightening"]
        relaxation.add(cuts)
        optimum = relaxation.solve()
        self._record(relaxation, optimum, len(cuts), keep=False)

    def _run(self) -> Generator[None, None, Ending]:
        model, options, schedule = self.model, self.options, self._schedule
        relaxation = CutRelaxation(model, self.budget)
        optimum = self._solve_first(relaxation)
        if self.is_infeasible:
            return "infeasible"
        if optimum is None:
            return "unbounded" if self.first is None else "numerical"
        self.points, self.values = [optimum.point], [optimum.value]
        if options.rounds == 0:
            return "rounds"
        enough = self.budget.work + options.effort * WORK_PER_SECOND
        round_bounds(model)
        model.round = 1
        added = 0 if self._bounds_cross() else self._tighten(relaxation, optimum.point)
        if len(model.rows) > model.given:
            optimum = relaxation.solve()
            self._record(relaxation, optimum, added)
            model.round += 1
        since = 0  # the round from which the present families have been asked
        while optimum is not None and not self.is_infeasible:
            self.points[1:] = [optimum.point]
            self.values.append(optimum.value)
            yield
            if len(self.rounds) == options.rounds:
                return "rounds"
            if options.rounds is None and not options.for_search and self.budget.work > enough:
                return "effort"
            values = [self.values[0], *self.values[since + 1 :]]
            if schedule.is_general and _gained_little(values, _STALL_ROUNDS, _STALL_SHARE):
                return "stalled"
            basic = relaxation.basic()
            view = Snapshot(model, relaxation.rows, optimum.point, self.budget, self._memory, basic, relaxation.simplex)
            if not view.fractional.any():
                return "integral"
            was_general, costs = schedule.is_general, Counter[str]()
            is_slow = not was_general and _gained_little(values, 2, _SLOW_SHARE)
            schedule.is_general |= is_slow
            chosen = self._choose(view, relaxation.pool, schedule.all() if is_slow else schedule.due(), costs)
            if not chosen:
                schedule.is_general = True
                chosen = self._choose(view, [], [name for name in schedule.all() if name not in costs], costs)
            since = since if was_general == schedule.is_general else len(self.values) - 2
            relaxation.retire(basic)
            if not (added := self._add(view, relaxation, chosen, costs)) and set(schedule.all()) <= set(costs):
                return "no-cuts"
            optimum = relaxation.solve()
            self._record(relaxation, optimum, added)
            model.round += 1
        return "infeasible" if self.is_infeasible else "numerical"

    def _bounds_cross(self) -> bool:
        pairs = zip(self.model.lower, self.model.upper, strict=True)
        if crossed := any(lower is not None and upper is not None and lower > upper for lower, upper in pairs):
            self.best = ProvedBound(None, {})
        return crossed

    def _solve_first(self, relaxation: CutRelaxation) -> Optimum | None:
        optimum = None if has_crossed_bounds(self.problem) else relaxation.solve()
        if optimum is not None and self.options.for_search:
            return optimum
        if optimum is not None:
            basic = np.flatnonzero(relaxation.basic()[: len(self.model.names)]).tolist()
            self.first = relaxation.prove(optimum, basic) or relaxation.prove(optimum)
        if self.first is None or optimum is None or _falls_short(self.first, optimum):
            self.first = relaxation.solve_exactly()[1]
        self.best = self.first
        return optimum if self.first is not None else None

    def _tighten(self, relaxation: CutRelaxation, point: Floats) -> int:
        model = self.model
        if "tightening" in self.options.families:
            tighten_bounds(model, model.rows[: model.given], self.budget)
            if not self._bounds_cross():
                relaxation.add(list(tighten_rows(model, point.tolist(), self.budget)))
        self._load_bounds(relaxation, model.given, point)
        return len(model.rows) - model.given

    def _load_bounds(self, relaxation: CutRelaxation, since: int, point: Floats) -> None:
        """Bounds on continuous variables stay out of the program: its rows imply them, and they only add degeneracy."""
        for cut in self.model.rows[since:]:
            cut.violation = float(cut.entries @ point[cut.columns]) - cut.high
            if len(cut.terms) == 1:
                relaxation.update_bounds(column for column in cut.terms if self.model.integer[column])

    def _choose(self, view: Snapshot, pool: list[CutRow], families: list[str], costs: Counter[str]) -> list[Candidate]:
        return select(view, [*pool, *find_cuts(view, families, costs)], self.options.acceptable)

    def _add(self, view: Snapshot, relaxation: CutRelaxation, chosen: list[Candidate], costs: Counter[str]) -> int:
        """Derive and add those of the chosen on which the optimum with all of them rests. Return how many."""
        duals = relaxation.try_out(chosen)
        cuts, stand_ins, gains = [], [], dict.fromkeys(costs, 0.0)
        for candidate, dual in zip(chosen, [1.0] * len(chosen) if duals is None else duals.tolist(), strict=True):
            started = self.budget.work
            if dual and (cut := made_exact(view, candidate)) is not None and self.options.acceptable(cut):
                cuts.append(cut)
                stand_ins.append(candidate)
                if cut.number < 0:
                    gains[cut.family] += dual * violation_at(view, candidate)
                    costs[cut.family] += int(self.budget.work - started)
                    self.model.register(cut)
                else:
                    relaxation.pool.remove(cut)
        self._schedule.learn(costs, gains)
        relaxation.add(cuts, stand_ins)
        if "tightening" in self.options.families:
            since = len(self.model.rows)
            tighten_bounds(self.model, [cut for cut in cuts if len(cut.terms) == 1], self.budget)
            self._load_bounds(relaxation, since, self.points[-1])
        return len(cuts)

    def _record(self, relaxation: CutRelaxation, optimum: Optimum | None, added: int, *, keep: bool = True) -> None:
        proved = None
        if self._bounds_cross():
            pass
        elif optimum is None:
            with self.budget.attempt(_EXACT_WORK_SECONDS):
                proved = relaxation.solve_exactly()[1]
        elif not self.options.for_search:
            proved = relaxation.prove(optimum)
        is_better = proved is not None and (self.best is None or _at_least(proved, self.best))
        self.best = proved if is_better else self.best
        if keep and (is_better or (self.options.for_search and optimum is not None)):
            rows, used = relaxation.rows, {} if proved is None else proved.multipliers
            tight = [False] * len(rows) if optimum is None else ~relaxation.basic()[len(self.model.names) :]
            self.kept = [
                row
                for row, is_tight in zip(rows, tight, strict=True)
                if row.family and (is_tight or row.family == "tightening" or row.number in used)
            ]
        self.rounds.append(Round(added, self.best))
        self.on_round(self)


def _at_least(new: ProvedBound, old: ProvedBound) -> bool:
    return old.value is not None and (new.value is None or new.value >= old.value)


def _falls_short(bound: ProvedBound, optimum: Optimum) -> bool:
    return bound.value is None or abs(to_float(bound.value) - optimum.value) > 1e-7 * (1 + abs(optimum.value))


def _gained_little(values: list[float], rounds: int, share: float) -> bool:
    if len(values) <= rounds + 1:
        return False
    return values[-1] - values[-1 - rounds] <= share * (values[-1] - values[0]) + 1e-9 * (1 + abs(values[-1]))


def warm_up() -> None:
    """Compile the simplex method and the search for rounding cuts, or load them from the cache."""
    row = Constraint("row", {"x": Fraction(2)}, "<=", Fraction(3))
    CutLoop(Problem({"x": Variable()}, [row], {"x": Fraction(-1)}), CutOptions(["mir", "gomory"], 1), Budget()).run()
