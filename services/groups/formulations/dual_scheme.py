"""The dual scheme: cut off the linear optimum by an extended formulation, round after round.

See Table 4.5 in Louveaux, "Exploring Structure and Reformulations in Different Integer Programming Algorithms".
The new variables are integers, so later relaxations build on them. Where the source takes one tableau row, we
try several candidates in the linear program and keep the one that gains most for its columns. Our compaction
also removes an extension that has long stopped holding up the bound. Floats only choose: each relaxation and
each bound is derived exactly.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Literal

import numpy as np

from services.backends.warm_linear import Optimum
from services.cuts import relaxation as linear
from services.cuts.report import user_bound
from services.cuts.rows import CutModel
from services.cuts.snapshot import Flags, Snapshot
from services.exact.rational import from_flint, to_float
from services.formats.portable import split_ranges
from services.groups.formulations.candidates import Candidate, Finder
from services.groups.formulations.compaction import Compactor
from services.groups.formulations.extended_model import Extended, Style, extend, name_stem
from services.groups.formulations.extension import MOST_COLUMNS, Extension
from services.groups.formulations.group_relaxation import free_in, of_sum, relax
from services.groups.formulations.growing_program import GrowingProgram
from services.groups.irreducibles.sizes import TooManyError
from services.model.budget import Budget
from services.model.mapping import quotients_at, without_congruences
from services.model.numbers import ZERO
from services.model.problem import Point, Problem
from services.model.rounding import rounded
from services.relaxation.safe_bound import ProvedBound, safe_bound

Ending = Literal["rounds", "integral", "no-relaxation", "infeasible", "unbounded", "numerical"]

# The most variables that one round may add, and how many a larger limit allows if nothing fits the first.
_COLUMNS_PER_ROUND = (60, 600)
_TRIALS = 12
# A gain is divided by the columns that it costs, plus this many.
_COLUMNS_FOR_FREE = 15
_IDLE_ROUNDS = 4


@dataclass(frozen=True, slots=True)
class Round:
    round: int
    columns: int
    rows: int
    bound: Fraction | None
    modulus: int | None = None
    added: int = 0


@dataclass(frozen=True, slots=True)
class BoundedModel:
    """A model, and the weights of its rows that prove `bound`, or with None that it is infeasible."""

    extended: Extended
    bound: Fraction | None = None
    multipliers: dict[str, Fraction] | None = None

    @property
    def infeasible(self) -> bool:
        return self.bound is None and self.multipliers is not None


def prepared(problem: Problem) -> Problem:
    """The model as the scheme takes it: with quotients for congruences, one side to a row, and sides rounded."""
    whole = rounded(without_congruences(problem))
    return replace(whole, constraints=split_ranges(whole.constraints))


def with_quotients(problem: Problem, base: Problem, point: Point) -> dict[str, Fraction]:
    """A feasible point of a model, as one of its `prepared` form."""
    quotients = quotients_at(problem, point)
    return dict(zip(base.variables, [*(point[name] for name in problem.variables), *quotients], strict=True))


@dataclass
class DualScheme:
    """`problem` is `prepared`, with no crossed bounds. The fields are an answer whenever a limit interrupts."""

    problem: Problem
    style: Style
    budget: Budget
    start: Point | None = None
    on_round: Callable[["DualScheme"], None] = lambda _scheme: None
    rounds: list[Round] = field(default_factory=list)
    point: dict[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.latest = BoundedModel(Extended(self.problem))
        self._stem, self._compactor = name_stem(self.problem), Compactor(self.problem)
        self._program = GrowingProgram(self.problem.minimising(), 0, self.budget)
        self._idle: dict[int, int] = {}

    def run(self, rounds: int | None) -> Ending:
        """Without `rounds`, add the one relaxation that the three rules give, as it is."""
        extended, added = self.latest.extended, None
        while True:
            problem = extended.problem.minimising()
            self.budget.spend(50 * len(problem.constraints) + 5 * problem.nonzeros)
            model = CutModel(problem)
            optimum = self._solve(problem)
            ending = self._record(extended, model, optimum, added)
            if ending or optimum is None:
                return ending or "numerical"
            view = self._view(model, optimum)
            self.point = dict(zip(model.names, view.point, strict=True))
            self.on_round(self)
            if not view.fractional[: len(self.problem.variables)].any():
                return "integral"
            if len(self.rounds) > (1 if rounds is None else rounds):
                return "rounds"
            slack = self._slack_extensions(extended, optimum)
            added = self._by_rules(problem, view) if rounds is None else self._best(problem, view, optimum)
            if added is None:
                return "no-relaxation"
            extended = self._updated(extended, added, slack)

    @property
    def moved(self) -> bool:
        """Whether the last round changed the bound by more than rounding."""
        bounds = [one.bound or ZERO for one in self.rounds[-2:]]
        return abs(bounds[-1] - bounds[0]) * 10**7 > 1 + abs(bounds[0])

    def proved_rounds(self) -> list[Round]:
        """No round's bound passes the last one, which is the one that has a proof. They differ only by rounding."""
        last, weaker = self.latest.bound, min if self.problem.sense == "min" else max
        return [
            one if last is None or one.bound is None else replace(one, bound=weaker(one.bound, last))
            for one in self.rounds
        ]

    def _solve(self, problem: Problem) -> Optimum | None:
        """A cold start if the room for new variables has run out, or if a warm one fails."""
        if len(self._program.spare) >= _COLUMNS_PER_ROUND[-1] and (optimum := self._program.solve()):
            return optimum
        self._program = GrowingProgram(problem, 2 * _COLUMNS_PER_ROUND[-1], self.budget)
        return self._program.solve()

    def _record(
        self, extended: Extended, model: CutModel, optimum: Optimum | None, added: Extension | None
    ) -> Ending | None:
        proved: ProvedBound | None = None
        if optimum is not None:
            weights = {
                row.number: dual / to_float(row.scale)
                for row in model.rows
                if abs(dual := float(optimum.duals[self._program.slots[row.name]])) > 1e-12
            }
            proved = safe_bound(model, weights, self.budget)
        if proved is None:
            proved = linear.CutRelaxation(model, self.budget).solve_exactly()[1]
        bound = user_bound(self.problem, proved)
        self.latest = BoundedModel(extended, bound)
        if proved is not None:
            rows = model.rows
            named = {rows[row].name: from_flint(weight * rows[row].scale) for row, weight in proved.multipliers.items()}
            self.latest = replace(self.latest, multipliers=named)
        details = () if added is None else (added.relaxation.moduli[0], len(added.variables))
        self.rounds.append(Round(len(self.rounds), len(model.names), len(model.rows), bound, *details))
        return "unbounded" if proved is None else "infeasible" if proved.value is None else None

    def _view(self, model: CutModel, optimum: Optimum) -> Snapshot:
        columns = [self._program.columns[name] for name in model.names]
        variables, rows = self._program.program.basis(self._program.slots[row.name] for row in model.rows)
        basic = np.array([*(variables[column] for column in columns), *rows], np.bool_)
        return Snapshot(model, model.rows, optimum.point[columns], self.budget, {}, basic)

    def _orientations(self, view: Snapshot) -> Iterator[Flags]:
        """The sides to count from: those nearest to the optimum, and then for its fractional variables the start's."""
        nearest = view.near_upper | (np.isinf(view.lower) & np.isfinite(view.upper))
        yield nearest
        if self.start is not None:
            marked = nearest.copy()
            for column, (name, variable) in enumerate(self.problem.variables.items()):
                if view.fractional[column] and self.start[name] in (variable.lower, variable.upper):
                    marked[column] = self.start[name] == variable.upper
            if (marked != nearest).any():
                yield marked

    def _extensions(
        self, problem: Problem, candidates: Iterable[tuple[Candidate, Flags]], most: int | None
    ) -> Iterator[Extension]:
        """Those that fit in `most` columns after compaction. With None, each as it is."""
        rows = {row.name: row for row in problem.constraints}
        names = [*((False, name) for name in problem.variables), *((True, name) for name in rows)]
        prefix, seen = f"{self._stem}{len(self.rounds)}", set()
        for candidate, from_upper in candidates:
            weighted = [(weight, problem.constraints[place]) for place, weight in candidate.weights.items()]
            self.budget.spend(100 + len(names) / 5 + 8 * sum(len(row.terms) for _, row in weighted))
            statement = of_sum(weighted, candidate.modulus)
            if free_in(problem, [statement]):
                continue
            relaxation = relax(problem.variables, rows, [statement], {names[j] for j in np.flatnonzero(from_upper)})
            key = (candidate.modulus, *((one.variable, one.row, one.side) for one in relaxation.members))
            if key in seen:
                continue
            seen.add(key)
            if most is None:
                yield extend(relaxation, self.style, prefix, self.budget, MOST_COLUMNS)
                continue
            try:
                extension = extend(relaxation, self.style, prefix, self.budget, 5 * most, self._compactor)
            except TooManyError:
                continue
            if len(extension.variables) <= most:
                yield extension

    def _by_rules(self, problem: Problem, view: Snapshot) -> Extension | None:
        *_, from_upper = self._orientations(view)
        candidates = ((candidate, from_upper) for candidate in Finder(view, from_upper).by_three_rules())
        return next(self._extensions(problem, candidates, None), None)

    def _best(self, problem: Problem, view: Snapshot, optimum: Optimum) -> Extension | None:
        candidates = [(one, sides) for sides in self._orientations(view) for one in Finder(view, sides).search()]
        candidates.sort(key=lambda pair: -pair[0].depth / (_COLUMNS_FOR_FREE + pair[0].classes * pair[0].modulus))
        for most in _COLUMNS_PER_ROUND:
            best, best_score = None, -1.0
            for _, extension in zip(range(_TRIALS), self._extensions(problem, candidates, most), strict=False):
                self._program.add(extension)
                trial = self._program.solve()
                self._program.remove(extension)
                if trial is None:
                    return extension
                gain = trial.value - optimum.value
                score = gain / (_COLUMNS_FOR_FREE + len(extension.variables)) * (gain > 1e-9 * (1 + abs(trial.value)))
                if score > best_score:
                    best, best_score = extension, score
            if best is not None:
                return best
        return None

    def _slack_extensions(self, extended: Extended, optimum: Optimum) -> set[int]:
        """The places of those whose rows have had no dual value for some rounds, if the bound has just moved."""
        idle = {}
        for one in extended.extensions:
            priced = any(abs(optimum.duals[self._program.slots[row.name]]) > 1e-9 for row in one.rows)
            idle[id(one)] = 0 if priced else self._idle.get(id(one), 0) + 1
        self._idle = idle
        if not self.moved:
            return set()
        return {place for place, one in enumerate(extended.extensions) if idle[id(one)] >= _IDLE_ROUNDS}

    def _updated(self, extended: Extended, added: Extension, slack: set[int]) -> Extended:
        """Add one extension, and remove the slack ones on which no other builds."""
        kept: list[Extension] = []
        needed: set[str | None] = set()
        for place, one in reversed(list(enumerate([*extended.extensions, added]))):
            if place in slack and needed.isdisjoint([*one.variables, *(row.name for row in one.rows)]):
                self._program.remove(one)
                continue
            kept.append(one)
            for member in (*one.relaxation.members, *one.relaxation.held):
                needed.update([member.row, *member.form.terms])
        if len(added.variables) <= len(self._program.spare):
            self._program.add(added)
        else:
            self._program.spare.clear()
        return Extended(self.problem, kept[::-1])
