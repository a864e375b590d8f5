"""What is more or less of a right-hand side worth? The parts of the answer, those that matter most first."""

from collections import deque
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Literal

from services.analysis.value_function.answer import RowAnswer, Translator, ValueAt, ValueFunction
from services.analysis.value_function.costs import MOST_PIECES, CostState, CostStudy
from services.analysis.value_function.envelope import Envelope
from services.analysis.value_function.family import Family, Record
from services.analysis.value_function.formulas import Formulas
from services.analysis.value_function.grids import Grid, fitted_grid
from services.analysis.value_function.linear import Program, linear_program
from services.analysis.value_function.segments import Hit, Line, Segment
from services.analysis.value_function.survey import RowState, Stage, Survey
from services.analysis.value_function.sweep import MOST_STEPS
from services.model.budget import Budget, Progress, Stopped
from services.model.checkpoints import Checkpoints
from services.model.errors import quoted
from services.model.mapping import without_congruences
from services.model.numbers import ONE, ZERO, approximate
from services.model.pacing import Pacer
from services.model.problem import Point, Problem, evaluate
from services.model.spread import Spread
from services.solve.solver import Answer, Status

# The relaxation's values come before the optimum for this long, so that a hard model still gets its bounds.
_EARLY_LINEAR_WORK_SECONDS = 0.1
# The formula is sought last, unless it would spare the solves for more vectors, or places of one row, than this.
_MANY_VECTORS, _MANY_PLACES = 20, 100
_VALUES_BETWEEN_REPORTS = 200
# The most rows that are taken together. More share more solves, and delay the first of them.
_LARGEST_BATCH = 16
# A batch is at most this part of what is left for each worker. Smaller ones even out the loads, and share fewer solves.
_BATCHES_PER_WORKER = 2
# Rows are lent to helpers once the job has had this much work.
_WORK_BEFORE_LENDING = 100_000


@dataclass(frozen=True, slots=True)
class ValueFunctionOptions:
    """With no `step`, the steps are on a grid of 1 and the summaries are the true ones where that can be."""

    rows: Sequence[str] | None = None
    range: Sequence[Fraction] | None = None
    step: Fraction | Literal["auto"] | None = None
    at: Sequence[Mapping[str, Fraction]] = ()
    formula: bool = True
    costs: Sequence[str] = ()


@dataclass
class _Place:
    """All that has been found, which is what a checkpoint holds. `order` is known once the optimum is."""

    answer: ValueFunction
    rows: dict[str, RowState]
    costs: list[CostState]
    record: Record = field(default_factory=Record)
    present: Hit | None = None
    order: list[str] | None = None


def value_function(
    problem: Problem,
    options: ValueFunctionOptions | None = None,
    budget: Budget | None = None,
    progress: Progress[ValueFunction] | None = None,
    start: Point | None = None,
) -> ValueFunction:
    """A limit gives the steps found so far and bounds for the rest, with `stopped_by`, and never an exception."""
    study = _Study(problem, options or ValueFunctionOptions(), budget or Budget(), progress)
    try:
        study.finish(start)
    except Stopped as stop:
        study.place.answer.stopped_by = stop.reason
    return study.so_far()


class _Study:
    def __init__(
        self, problem: Problem, options: ValueFunctionOptions, budget: Budget, progress: Progress[ValueFunction] | None
    ) -> None:
        self.problem, self.options, self.budget, self.progress = problem, options, budget, progress
        self._pacer, self._checkpoints = Pacer(), Checkpoints[_Place]((problem, options), budget)
        self._tend_helpers: Callable[[], None] = lambda: None
        model = without_congruences(problem.minimising())
        self.family = Family(model, budget, on_solve=self._on_solve)
        self.place = self._checkpoints.recall() or self._first_place()
        self.family.record = self.place.record
        chosen = isinstance(options.step, Fraction)
        self.survey = Survey(model, problem.sign, False, chosen, budget.trusts_backends, self.place.record)
        self.survey.family = self.family

    def _first_place(self) -> _Place:
        options, step = self.options, self.options.step
        moved = {name for changes in options.at for name in changes}
        names = [name for name in self.family.rows if name in moved or not (options.at or options.costs)]
        given, rows = {row.name: row for row in self.problem.constraints}, {}
        common = None if step == "auto" else Grid.over(step if isinstance(step, Fraction) else ONE, options.range)
        for name in names if options.rows is None else options.rows:
            grid = common or fitted_grid(self.problem, given[name], options.range)
            answer = RowAnswer(given[name].op, given[name].rhs, grid.step, grid.range)
            rows[name] = RowState(name, grid, Envelope.over(grid.low, grid.high, self.family.spacing), answer)
        if len(grids := {row.grid for row in rows.values()}) == 1:
            (common,) = grids
        at = [ValueAt(changes) for changes in options.at]
        answer_ = (
            ValueFunction(None, None, {}, at) if common is None else ValueFunction(common.range, common.step, {}, at)
        )
        return _Place(answer_, rows, [CostState(name) for name in options.costs])

    def so_far(self) -> ValueFunction:
        """The rows that matter most have the first claim on the room for solutions."""
        place, answer = self.place, self.place.answer
        translator = Translator(self.problem, self.survey.unbounded)
        at = [replace(entry, solution=entry.solution and translator.point(entry.solution)) for entry in answer.at]
        costs = {state.name: translator.as_cost(state) for state in place.costs}
        rows = dict.fromkeys(place.rows, RowAnswer("=", ZERO, ONE, (ZERO, ZERO)))
        for row in map(place.rows.__getitem__, place.order or place.rows):
            rows[row.name] = translator.as_row(
                row.answer, self.survey.sweep_of(row).steps(), row.envelope.open, row.linear
            )
        proof: Literal["exact", "numerical"] | None = "numerical" if place.record.numerical else "exact"
        is_cut = any(row.has_too_many_steps for row in place.rows.values())
        return replace(
            answer,
            rows=rows,
            at=at,
            costs=costs,
            warnings=[*answer.warnings, *place.record.warnings, *self._warnings(translator)],
            solves=place.record.solves,
            proof=None if answer.status in ("unknown", "feasible") else proof,
            stopped_by=answer.stopped_by or ("size" if is_cut else None),
        )

    def _warnings(self, translator: Translator) -> list[str]:
        rows = self.place.rows.values()
        warnings = [
            f"row {quoted(row.name)} has over {MOST_STEPS} steps; narrow the range or raise the step"
            for row in rows
            if row.has_too_many_steps
        ]
        warnings += [
            f"the cost of {quoted(state.name)} has over {MOST_PIECES} steps, and the later ones are left out"
            for state in self.place.costs
            if len(state.pieces) >= MOST_PIECES and not state.is_complete
        ]
        if not self.survey.on_grid and any(row.answer.on_grid and row.answer.summarised for row in rows):
            warnings.append(
                "the summary of a row with continuous variables holds only on the grid of its steps, "
                "so a change between two of them may help or cost too; see on_grid"
            )
        if translator.full:
            warnings.append("the later solutions are left out, as they would make the result too large")
        return warnings

    def finish(self, start: Point | None) -> None:
        place, options = self.place, self.options
        relaxation = self._relax()
        if place.order is None:
            self._publish()
            with self.budget.attempt(_EARLY_LINEAR_WORK_SECONDS * bool(self.problem.integers)):
                for name in self._by_importance(relaxation):
                    self.survey.follow(place.rows[name])
            self._solve_present(start)
            place.order = self._by_importance(relaxation)
        self.survey.present = place.present
        moved = [name for name in self.family.rows if any(name in changes for changes in options.at)]
        formulas = Formulas(
            self.family, list(dict.fromkeys([*place.rows, *moved])), self.problem.sign, self._why_no_formula()
        )
        formulas.glance()
        if len(options.at) > _MANY_VECTORS:
            formulas.find(place.answer)
        self._evaluate()
        self._range_costs()
        self._survey("summaries")
        self._follow_costs()
        if any(row.grid.high - row.grid.low > _MANY_PLACES and row.envelope.open for row in place.rows.values()):
            formulas.find(place.answer)
        self._survey("steps")
        self._report(stage="formula")
        formulas.find(place.answer)
        for row in place.rows.values():
            row.answer.periods = formulas.periods(row.name, row.grid.step)

    def _relax(self) -> Program:
        """With rational data, an unbounded relaxation makes the model unbounded wherever it is feasible."""
        self._report(stage="relaxation")
        survey, sign = self.survey, self.problem.sign
        relaxation = linear_program(survey.problem, self.budget)
        if relaxation.unbounded:
            survey.unbounded, survey.problem = True, survey.problem.without_objective()
            survey.family = self.family = Family(survey.problem, self.budget, self.place.record, self._on_solve)
            relaxation = linear_program(survey.problem, self.budget)
            for row in self.place.rows.values():
                row.envelope.spacing = self.family.spacing
        elif relaxation.value is not None:
            self.place.answer.lp_bound = sign * relaxation.value
            for row in self.place.rows.values():
                dual, grid = relaxation.duals[row.name], row.grid
                row.answer.lp_dual = sign * dual
                row.envelope.bound(Segment(grid.low, grid.high, Line(relaxation.value, dual * grid.step)))
        survey.relaxation = relaxation
        return relaxation

    def _by_importance(self, relaxation: Program) -> list[str]:
        """The binding rows by the size of their dual values, and then the others by their slack."""
        present, duals = self.place.present, [relaxation.duals]
        if present is not None and 0 < len(self.family.problem.integers) < len(present.point):
            duals.insert(0, self.family.with_integers_of(present.point).duals)

        def rank(name: str) -> tuple[Fraction | bool, ...]:
            row = self.family.rows[name]
            slack = ZERO if present is None else abs(row.rhs - evaluate(row.terms, present.point))
            return slack > 0, *(-abs(one.get(name, ZERO)) for one in duals), slack / self.place.rows[name].grid.step

        return sorted(self.place.rows, key=rank)

    def _solve_present(self, start: Point | None) -> None:
        self._report(stage="optimum")

        def keep(so_far: Answer) -> None:
            if so_far.solution is not None:
                self._adopt(replace(so_far, status="feasible"))
                self._pacer.when_due(self._keep)

        watching = None if self.progress is None else Progress(lambda **_figures: None, keep)
        known = start if start is not None and start.keys() == self.family.problem.variables.keys() else None
        found = self.family.solve(self.family.problem, known, watching)
        hit = self._adopt(found)
        if found.stopped_by is not None:
            for row in self.place.rows.values():
                self.survey.sweep_of(row).salvage(0, 0, hit, None if found.bound is None else Line(found.bound))
            raise Stopped(found.stopped_by)
        self.place.present = hit
        for row in self.place.rows.values():
            if self.problem.integers or hit is None or self.survey.unbounded:
                self.survey.sweep_of(row).salvage(0, 0, hit, None if hit is None else Line(hit.value))
        self._report(objective=approximate(self.place.answer.objective))
        if self.place.record.is_dear:
            self._pacer.now(self._keep)

    def _adopt(self, found: Answer) -> Hit | None:
        """None if the model has no known solution as it stands."""
        answer = self.place.answer
        answer.status = found.status
        if found.solution is None or found.objective is None:
            return None
        answer.solution = {name: found.solution[name] for name in self.problem.variables}
        if self.survey.unbounded:
            answer.status = "unbounded"
        else:
            answer.objective = self.problem.sign * found.objective
        return Hit(0, found.solution, found.objective)

    def _why_no_formula(self) -> str | None:
        if not self.options.formula:
            return "option formula is false"
        return "the model is unbounded wherever it is feasible" if self.survey.unbounded else None

    def _evaluate(self) -> None:
        entries, present = self.place.answer.at, self.place.present
        for number, entry in enumerate(entries):
            if entry.status != "unknown":
                continue
            if number % _VALUES_BETWEEN_REPORTS == 0 or self.family.formula is None:
                self._report(stage="values", values_done=number)
            found = self.family.solve_at(entry.changes, None if present is None else present.point)
            if found.stopped_by is not None:
                raise Stopped(found.stopped_by)
            source: Literal["formula", "solve"] = "solve" if self.family.formula is None else "formula"
            if found.objective is None or self.survey.unbounded:
                status: Status = "infeasible" if found.objective is None else "unbounded"
                entries[number] = ValueAt(entry.changes, status, None, found.solution, source)
            else:
                value = self.problem.sign * found.objective
                entries[number] = ValueAt(entry.changes, "optimal", value, found.solution, source)

    def _range_costs(self) -> None:
        place = self.place
        if place.costs and place.answer.status != "optimal":
            place.record.warnings[f"costs need an optimal plan, and the model is {place.answer.status}"] = None
        for state in place.costs if place.answer.status == "optimal" else ():
            if place.present is not None and state.range is None:
                self._report(stage="cost ranges", variable=state.name)
                CostStudy(self.family, place.present, state).find_range()

    def _follow_costs(self) -> None:
        given, sign = self.options.range, self.problem.sign
        changes = None if given is None else (given[0], given[1]) if sign > 0 else (-given[1], -given[0])
        for state in self.place.costs:
            if self.place.present is not None and state.range is not None and not state.is_complete:
                self._report(stage="cost steps", variable=state.name)
                CostStudy(self.family, self.place.present, state).find_pieces(changes)

    def _batches(self, stage: Stage) -> deque[list[str]]:
        """The first summary is alone, so that it comes soon. With helpers they shrink, so that all end together."""
        place, workers = self.place, self.budget.crew.size
        names = [name for name in place.order or () if stage not in place.rows[name].done]
        batches = deque([names[:1]] if stage == "summaries" and names else [])
        rest = names[len(batches) :]
        largest = _LARGEST_BATCH if place.record.is_dear or stage == "summaries" else 1
        while rest:
            size = largest if workers == 1 else min(-(-len(rest) // (workers * _BATCHES_PER_WORKER)), largest)
            batches.append(rest[:size])
            del rest[:size]
        return batches

    def _survey(self, stage: Stage) -> None:
        rows, waiting = self.place.rows, self._batches(stage)
        with Spread(self.survey, self.budget) as spread:

            def tend(*, idle: bool = False) -> None:
                is_worth_it = self.family.formula is None and self.budget.work >= _WORK_BEFORE_LENDING
                while is_worth_it and waiting and spread.room > 0:
                    spread.lend((stage, [rows[name] for name in waiting.popleft()]))
                for _, ((states, record),) in spread.collect(idle=idle):
                    rows.update((state.name, state) for state in states)
                    self.place.record.add(record)

            self._tend_helpers = tend
            while waiting or spread.unfinished:
                if spread.returned or waiting:
                    own = (
                        spread.returned.popleft()[1] if spread.returned else [rows[name] for name in waiting.popleft()]
                    )
                    self._report(
                        stage=stage, row=own[0].name, rows_done=sum(stage in row.done for row in rows.values())
                    )
                    self.survey.work(stage, own)
                else:
                    tend(idle=True)
                self._publish()
        self._tend_helpers = lambda: None

    def _report(self, **figures: object) -> None:
        if self.progress is not None:
            self.progress.report(**figures)

    def _on_solve(self) -> None:
        self._tend_helpers()
        self._publish()

    def _publish(self) -> None:
        self._pacer.when_due(self._keep)
        if self.place.order is not None:
            self._checkpoints.store(lambda: replace(self.place, answer=self.place.answer.without_formulas()))

    def _keep(self) -> None:
        if self.progress is not None:
            self.progress.report(solves=self.place.record.solves)
            self.progress.keep(self.so_far())
