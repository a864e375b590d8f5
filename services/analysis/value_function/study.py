"""What is more or less of a right-hand side worth? The parts of the answer, the cheap and near ones first."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal

from services.analysis.value_function.answer import (
    DIRECTIONS,
    Improvement,
    Periods,
    Repetition,
    RowAnswer,
    Translator,
    ValueAt,
    ValueFunction,
)
from services.analysis.value_function.closed_form import MOST_VARIABLES, closed_form
from services.analysis.value_function.family import Family
from services.analysis.value_function.formula import Formula
from services.analysis.value_function.linear import LinearProgram
from services.analysis.value_function.periods import eventual_period
from services.analysis.value_function.segments import Line, covered
from services.analysis.value_function.summary import free_tightening, next_improvement
from services.analysis.value_function.sweep import MOST_STEPS, Hit, Sweep
from services.analysis.value_function.writing import MOST_TERMS, written
from services.model.budget import Budget, Progress, Stopped
from services.model.errors import quoted
from services.model.mapping import without_congruences
from services.model.numbers import ONE, approximate
from services.model.pacing import Pacer
from services.model.problem import Problem
from services.solve.solver import Status

# The default range reaches this many steps each way.
NEARBY = 10
# The relaxation's values come before the optimum for this long, so that a hard model still gets its bounds.
_EARLY_LINEAR_WORK_SECONDS = 0.3
_FORMULA_SECONDS = 0.8
_LINEAR_FORMULA_SECONDS = 0.3
_ROW_FORMULA_SECONDS = 0.3
_PERIOD_WORK_SECONDS = 0.5
# After this many rows whose own formula was out of reach, the others are not tried.
_ROW_FORMULA_FAILURES = 2
_VALUES_BETWEEN_REPORTS = 200


@dataclass(frozen=True, slots=True)
class ValueFunctionOptions:
    rows: Sequence[str] | None = None
    range: Sequence[Fraction] | None = None
    step: Fraction = ONE
    at: Sequence[Mapping[str, Fraction]] = ()
    formula: bool = True


def value_function(
    problem: Problem,
    options: ValueFunctionOptions | None = None,
    budget: Budget | None = None,
    progress: Progress[ValueFunction] | None = None,
) -> ValueFunction:
    """A limit gives the steps found so far and bounds for the rest, with `stopped_by`, and never an exception."""
    study = _Study(problem, options or ValueFunctionOptions(), budget or Budget(), progress)
    try:
        study.finish()
    except Stopped as stop:
        study.answer.stopped_by = stop.reason
    return study.so_far()


class _Study:
    def __init__(
        self, problem: Problem, options: ValueFunctionOptions, budget: Budget, progress: Progress[ValueFunction] | None
    ) -> None:
        self.problem, self.options, self.budget, self.progress = problem, options, budget, progress
        self.step = step = options.step
        self.low, self.high = (
            (-NEARBY, NEARBY) if options.range is None else (-(-options.range[0] // step), options.range[1] // step)
        )
        rows = {row.name: row for row in problem.constraints}
        moved = {name for changes in options.at for name in changes}
        names = [name for name in rows if name in moved or not options.at] if options.rows is None else options.rows
        self.symbolic = list(dict.fromkeys([*names, *(name for name in rows if name in moved)]))
        self.answer = ValueFunction(
            (self.low * step, self.high * step),
            step,
            {name: RowAnswer(rows[name].op, rows[name].rhs) for name in names},
            [ValueAt(changes) for changes in options.at],
        )
        self.family = Family(without_congruences(problem.minimising()), budget, self._publish)
        self.unbounded = False
        self.sweeps = self._sweeps()
        self.prices: dict[str, dict[int, Fraction | None]] = {}
        self._pacer = Pacer()

    def _sweeps(self) -> dict[str, Sweep]:
        rows = {row.name: row for row in self.family.problem.constraints}
        return {name: Sweep(self.family, rows[name], self.step, self.low, self.high) for name in self.answer.rows}

    def so_far(self) -> ValueFunction:
        translator = self._translator()
        at = [replace(entry, solution=entry.solution and translator.point(entry.solution)) for entry in self.answer.at]
        rows = {}
        for name, sweep in self.sweeps.items():
            better = self.answer.rows[name].next_improvement
            rows[name] = replace(
                self.answer.rows[name],
                next_improvement=better and replace(better, solution=translator.point(better.solution or {})),
                steps=[translator.as_step(segment) for segment in sweep.steps()],
                bounds=[translator.as_bounds(cell) for cell in sweep.envelope.open],
            )
        warnings = [*self.answer.warnings, *self.family.warnings]
        if translator.full:
            warnings.append("the later solutions are left out, as they would make the result too large")
        proof: Literal["exact", "numerical"] | None = "numerical" if self.family.numerical else "exact"
        proof = None if self.answer.status in ("unknown", "feasible") else proof
        return replace(self.answer, rows=rows, at=at, warnings=warnings, solves=self.family.solves, proof=proof)

    def finish(self) -> None:
        relaxation = self._relax()
        with self.budget.attempt(_EARLY_LINEAR_WORK_SECONDS):
            self._follow(relaxation)
        present = self._solve_present()
        self._follow(relaxation)
        for sweep in self.sweeps.values():
            sweep.learn(0, 0, present, None if present is None else Line(present.value))
        self._find_formulas()
        self._evaluate()
        for number, (name, sweep) in enumerate(self.sweeps.items()):
            self._report(stage="summaries", row=name, rows_done=number)
            sweep.settle(-NEARBY, NEARBY)
            self._price(name, present is not None or sweep.is_ever_feasible())
            if present is not None and not self.unbounded:
                self._summarise(name, present)
        self._find_periods()
        for number, (name, sweep) in enumerate(self.sweeps.items()):
            self._report(stage="steps", row=name, rows_done=number)
            if not sweep.settle(self.low, self.high):
                self.answer.stopped_by = "size"
                self.answer.warnings.append(
                    f"row {quoted(name)} has over {MOST_STEPS} steps; narrow the range or raise the step"
                )

    def _translator(self) -> Translator:
        return Translator(self.problem, self.step, self.unbounded)

    def _relax(self) -> LinearProgram:
        """With rational data, an unbounded relaxation makes the model unbounded wherever it is feasible."""
        self._report(stage="relaxation")
        family, answer, sign = self.family, self.answer, self.problem.sign
        relaxation = LinearProgram(family.problem, self.budget)
        if relaxation.unbounded:
            self.unbounded, family.problem = True, family.problem.without_objective()
            self.sweeps = self._sweeps()
            relaxation = LinearProgram(family.problem, self.budget)
        elif relaxation.value is not None:
            answer.lp_bound = sign * relaxation.value
            for name, row in answer.rows.items():
                row.lp_dual = sign * relaxation.duals[name]
        return relaxation

    def _follow(self, relaxation: LinearProgram) -> None:
        """The relaxation's value and eventual prices in each row that lacks them."""
        for name, sweep in self.sweeps.items():
            if name not in self.prices:
                self._publish()
                curve = relaxation.curve(name, self.step, self.low, self.high, witnesses=False)
                prices = {direction: relaxation.eventual_price(name, direction) for direction in (1, -1)}
                covering = covered(curve, self.low, self.high)
                for segment in covering:
                    sweep.envelope.bound(segment)
                self.answer.rows[name].lp_steps = [*map(self._translator().as_step, covering)]
                self.prices[name] = prices

    def _solve_present(self) -> Hit | None:
        """None if the model is infeasible as it stands."""
        self._report(stage="optimum")
        found, answer, hit = self.family.solve_at({}), self.answer, None
        answer.status = found.status
        if found.solution is not None and found.objective is not None:
            hit = Hit(0, found.solution, found.objective)
            answer.solution = {name: hit.point[name] for name in self.problem.variables}
            if self.unbounded:
                answer.status = "unbounded"
            else:
                answer.objective = self.problem.sign * hit.value
        if found.stopped_by is not None:
            for sweep in self.sweeps.values():
                sweep.salvage(0, 0, hit, None if found.bound is None else Line(found.bound))
            raise Stopped(found.stopped_by)
        self._report(objective=approximate(answer.objective))
        return hit

    def _why_no_formula(self) -> str | None:
        """A reason that shows without trying."""
        if not self.options.formula:
            return "option formula is false"
        if self.unbounded:
            return "the model is unbounded wherever it is feasible"
        if (count := len(self.problem.variables)) > MOST_VARIABLES:
            return f"a closed form is out of reach for {count} variables; the most tried is {MOST_VARIABLES}"
        return None

    def _find_formulas(self) -> None:
        answer, family, sign = self.answer, self.family, self.problem.sign
        if reason := self._why_no_formula():
            answer.formula_omitted = reason
            return
        self._report(stage="formula")
        family.formula = linear = closed_form(family.problem, self.symbolic, self.budget, _FORMULA_SECONDS)
        if family.formula is None:
            advice = "; it may be within reach for fewer rows" if len(self.symbolic) > 1 else ""
            answer.formula_omitted = f"the elimination has too many scenarios or rows{advice}"
        else:
            answer.formula = written(family.formula, sign)
            answer.formula_omitted = None if answer.formula else f"it has over {MOST_TERMS} terms"
        if family.problem.integers:
            linear = closed_form(family.problem.relaxed(), self.symbolic, self.budget, _LINEAR_FORMULA_SECONDS)
        answer.lp_formula = None if linear is None else written(linear, sign)

    def _evaluate(self) -> None:
        entries = self.answer.at
        for number, entry in enumerate(entries):
            if number % _VALUES_BETWEEN_REPORTS == 0 or self.family.formula is None:
                self._report(stage="values", values_done=number)
            found = self.family.solve_at(entry.changes)
            if found.stopped_by is not None:
                raise Stopped(found.stopped_by)
            source: Literal["formula", "solve"] = "solve" if self.family.formula is None else "formula"
            if found.objective is None or self.unbounded:
                status: Status = "infeasible" if found.objective is None else "unbounded"
                entries[number] = ValueAt(entry.changes, status, None, found.solution, source)
            else:
                value = self.problem.sign * found.objective
                entries[number] = ValueAt(entry.changes, "optimal", value, found.solution, source)

    def _price(self, name: str, ever_feasible: bool) -> None:
        """A solution at any change can follow the relaxation's ray, so the two end in the same way."""
        row = self.answer.rows[name]
        for word, direction in DIRECTIONS.items():
            price = self.prices[name][direction]
            if price is None or not ever_feasible:
                row.endings[word] = "infeasible"
            elif self.unbounded:
                row.endings[word] = "unbounded"
            else:
                row.endings[word], row.eventual_prices[word] = "priced", self.problem.sign * price

    def _summarise(self, name: str, present: Hit) -> None:
        sweep, row, prices = self.sweeps[name], self.answer.rows[name], self.prices[name]
        endless = bool(sweep.loosens) and prices[-sweep.loosens] == 0
        free = free_tightening(sweep, present, NEARBY) * self.step if sweep.loosens and not endless else None
        if (better := next_improvement(sweep, present, prices, NEARBY)) is not None:
            row.next_improvement = Improvement(better.place * self.step, present.value - better.value, better.point)
        row.summarised, row.free_tightening, row.tightens_freely = True, free, endless

    def _find_periods(self) -> None:
        self._report(stage="periods")
        failures = 0
        for name, row in self.answer.rows.items():
            formula, reason = self.family.formula, self._why_no_formula()
            if formula is None and reason is None and len(self.symbolic) > 1 and failures < _ROW_FORMULA_FAILURES:
                formula = closed_form(self.family.problem, [name], self.budget, _ROW_FORMULA_SECONDS)
                failures += formula is None
            if formula is None:
                row.periods = Periods(omitted=reason or "they come from a closed form, which is out of reach")
                continue
            periods = Periods(omitted="the roundings' common period is too long to examine")
            with self.budget.attempt(_PERIOD_WORK_SECONDS):
                periods = Periods(self._period(formula, name, 1), self._period(formula, name, -1), None)
            row.periods = periods

    def _period(self, formula: Formula, name: str, direction: int) -> Repetition | None:
        period = eventual_period(formula, name, direction * self.step, self.budget)
        if period is None:
            return None
        start = None if period.start is None else direction * period.start * self.step
        return Repetition(period.length * self.step, direction * self.problem.sign * period.rise, start)

    def _report(self, **figures: object) -> None:
        if self.progress is not None:
            self.progress.report(**figures)

    def _publish(self) -> None:
        self._pacer.when_due(self._keep)

    def _keep(self) -> None:
        if self.progress is not None:
            self.progress.report(solves=self.family.solves)
            self.progress.keep(self.so_far())
