"""The work on some rows of a value function, which the job's lead or any of its helpers can do."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from services.analysis.value_function.answer import DIRECTIONS, Improvement, RowAnswer
from services.analysis.value_function.envelope import Envelope
from services.analysis.value_function.family import Family, Record
from services.analysis.value_function.grids import NEARBY, Grid, own_step
from services.analysis.value_function.joint import confirm_costly, rule_out_improvements, settle_jointly
from services.analysis.value_function.linear import Program, linear_program
from services.analysis.value_function.segments import Hit, Line, Segment, covered
from services.analysis.value_function.summary import free_tightening, next_improvement, reached_freely
from services.analysis.value_function.sweep import Sweep
from services.model.budget import Budget
from services.model.numbers import ZERO
from services.model.problem import Problem
from services.model.spread import Plan

Stage = Literal["summaries", "steps"]


@dataclass
class RowState:
    """All that is known of one row. `prices` are the relaxation's eventual ones, by direction."""

    name: str
    grid: Grid
    envelope: Envelope
    answer: RowAnswer
    linear: list[Segment] = field(default_factory=list)
    prices: dict[int, Fraction | None] | None = None
    done: set[Stage] = field(default_factory=set)
    has_too_many_steps: bool = False


@dataclass
class Survey(Plan[tuple[Stage, list[RowState]], tuple[list[RowState], Record]]):
    """`problem` minimises, and has no congruences. If the model is `unbounded`, it has no objective either.

    `sign` turns a value into the user's sense. With `on_grid`, the caller chose the step, and the summaries keep to it.
    """

    problem: Problem
    sign: int
    unbounded: bool
    on_grid: bool
    trusts_backends: bool
    record: Record
    present: Hit | None = None

    def __post_init__(self) -> None:
        """Whoever works on the rows sets these, on its own budget."""
        self.family: Family
        self.relaxation: Program

    def run(
        self, share: tuple[Stage, list[RowState]], news: None, budget: Budget
    ) -> Iterator[tuple[list[RowState], Record]]:
        budget.trusts_backends = self.trusts_backends
        self.family = Family(self.problem, budget, self.record.afresh())
        self.relaxation = linear_program(self.problem, budget)
        self.work(*share)
        yield share[1], self.family.record

    def work(self, stage: Stage, rows: Sequence[RowState]) -> None:
        if not self.problem.integers and self.present is not None and not self.unbounded:
            for row in rows:
                self._do_linear(row, self.present)
        else:
            with self.family.moving([row.name for row in rows]):
                (self._summarise if stage == "summaries" else self._settle)(rows)

    def sweep_of(self, row: RowState) -> Sweep:
        return Sweep(self.family, self.family.rows[row.name], row.grid.step, row.envelope)

    def follow(self, row: RowState) -> None:
        """Note the relaxation's value and eventual prices."""
        if row.prices is None:
            self.family.on_solve()
            grid, is_linear = row.grid, not self.problem.integers and not self.unbounded
            curve = self.relaxation.curve(row.name, grid.step, grid.low, grid.high, witnesses=is_linear)
            row.linear = covered(curve, grid.low, grid.high)
            for segment in curve if is_linear else ():
                row.envelope.offer(segment)
            for segment in row.linear:
                row.envelope.bound(segment)
            row.prices = {direction: self.relaxation.eventual_price(row.name, direction) for direction in (1, -1)}

    def _do_linear(self, row: RowState, present: Hit) -> None:
        """A linear program needs no search. Its value is convex, so if any change helps, the least ones do."""
        self.follow(row)
        self._price(row, ever_feasible=True)
        program, answer, step, loosens = self.relaxation, row.answer, row.grid.step, self.sweep_of(row).loosens
        free = program.free_tightening(row.name, loosens) if loosens else None
        found = []
        for direction in [loosens] if loosens else [1, -1]:
            if program.duals[row.name] * direction < 0:
                best = program.best_between(row.name, direction * step, direction * step)
                if not self.on_grid and (best is None or best[1] >= present.value):
                    best = program.best_between(row.name, *sorted((ZERO, direction * step)))
                found += [best] if best is not None and best[1] < present.value else []
        for change, value, point in found:
            answer.next_improvement = Improvement(change, present.value - value, point)
            answer.improves_gradually = True
        answer.free_tightening = free // step * step if free and self.on_grid else free
        answer.summarised, answer.tightens_freely, answer.on_grid = True, bool(loosens) and free is None, self.on_grid
        row.done |= {"summaries", "steps"}

    def _summarise(self, rows: Sequence[RowState]) -> None:
        present, sweeps = self.present, {}
        for row in rows:
            self.follow(row)
            sweeps[row.name] = sweep = self._summary_sweep(row)
            sweep.learn(0, 0, present, None if present is None else Line(present.value))
        if present is not None and not self.unbounded:
            self._prepare(rows, sweeps, present)
        for row in rows:
            sweep = sweeps[row.name]
            self._price(row, ever_feasible=present is not None or self.sweep_of(row).is_ever_feasible())
            if present is not None and not self.unbounded:
                self._summarise_row(row, sweep, present)
            row.done.add("summaries")

    def _summary_sweep(self, row: RowState) -> Sweep:
        """On a grid fine enough to make the summary the true one, if the row has such a grid."""
        sweep, fine = self.sweep_of(row), own_step(self.problem, self.family.rows[row.name])
        row.answer.on_grid = self.on_grid or fine is None
        if self.on_grid or fine is None or fine % sweep.step == 0:
            return sweep
        return Sweep(self.family, sweep.row, fine, Envelope.over(-NEARBY, NEARBY, row.envelope.spacing))

    def _prepare(self, rows: Sequence[RowState], sweeps: dict[str, Sweep], present: Hit) -> None:
        """Answer for many rows at once what each summary would ask."""
        family, prices = self.family, {row.name: row.prices or {} for row in rows}
        inequalities = [sweep for sweep in sweeps.values() if sweep.loosens]
        unhelpful = [
            sweep
            for sweep in inequalities
            if not prices[sweep.row.name][sweep.loosens] and not sweep.is_known_to_improve(present.value)
        ]
        if family.formula is not None:
            return
        rule_out_improvements(family, unhelpful, present)
        if family.record.is_dear:
            settle_jointly(family, [sweep for sweep in sweeps.values() if not sweep.never_improves], present.value, 1)
            bounded = [sweep for sweep in inequalities if prices[sweep.row.name][-sweep.loosens] != 0]
            distances = {sweep: reached_freely(sweep, present, present.value) + 1 for sweep in bounded}
            confirm_costly(family, {sweep: far for sweep, far in distances.items() if far > 1}, present)

    def _summarise_row(self, row: RowState, sweep: Sweep, present: Hit) -> None:
        answer, prices = row.answer, row.prices or {}
        nearby = 1 if self.family.record.is_dear and sweep.is_known_to_improve(present.value) else NEARBY
        endless = bool(sweep.loosens) and prices[-sweep.loosens] == 0
        free = free_tightening(sweep, present, NEARBY) * sweep.step if sweep.loosens and not endless else None
        if (better := next_improvement(sweep, present, prices, nearby)) is not None:
            change = better.place * sweep.step
            answer.improves_gradually = not sweep.whole and self._helps_at_once(row.name, present, change)
            answer.next_improvement = Improvement(change, present.value - better.value, better.point)
        answer.summarised, answer.free_tightening, answer.tightens_freely = True, free, endless
        if sweep.never_improves:
            self.sweep_of(row).learn(None, None, None, Line(present.value))

    def _helps_at_once(self, name: str, present: Hit, change: Fraction) -> bool:
        """Whether the present integers gain by the change. Then they gain by every smaller one too."""
        best = self.family.with_integers_of(present.point).best_between(name, change, change)
        return best is not None and best[1] < present.value

    def _price(self, row: RowState, *, ever_feasible: bool) -> None:
        """A solution at any change can follow the relaxation's ray, so the two end in the same way."""
        for word, direction in DIRECTIONS.items():
            price = (row.prices or {})[direction]
            if price is None or not ever_feasible:
                row.answer.endings[word] = "infeasible"
            elif self.unbounded:
                row.answer.endings[word] = "unbounded"
            else:
                row.answer.endings[word], row.answer.eventual_prices[word] = "priced", self.sign * price

    def _settle(self, rows: Sequence[RowState]) -> None:
        sweeps, present = [self.sweep_of(row) for row in rows], self.present
        for sweep in sweeps:
            sweep.learn(0, 0, present, None if present is None else Line(present.value))
            sweep.try_earlier_solutions()
        if self.family.record.is_dear and self.family.formula is None and present is not None:
            settle_jointly(self.family, sweeps, present.value)
        for row, sweep in zip(rows, sweeps, strict=True):
            row.has_too_many_steps = not sweep.settle(row.grid.low, row.grid.high)
            row.done.add("steps")
