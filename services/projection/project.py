"""Which values can some variables take, whatever the others are?"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Literal

from services.model.budget import Budget, Progress, Stopped, StopReason
from services.model.mapping import holds_at_zero
from services.model.pacing import Pacer
from services.model.problem import Constraint, Point, Problem, Variable, fresh_name
from services.projection.pieces.line import as_progression, largest_missing, window_of
from services.projection.pieces.merging import simplified
from services.projection.pieces.piece import Piece, as_piece, restricted
from services.projection.pieces.union import NoFiniteUnionError, Union
from services.projection.polyhedra.points import find_point
from services.projection.polyhedra.shadows import after_exact_steps
from services.projection.polyhedra.simplex import unit
from services.projection.polyhedra.substitution import reduced
from services.projection.polyhedra.system import System, from_problem, irredundant
from services.projection.williams_hooker.congruence_cuts import CongruenceCut
from services.projection.williams_hooker.elimination import Eliminator
from services.projection.williams_hooker.generalised import Generalised
from services.projection.williams_hooker.listed_cuts import ListedCut, listed_cuts
from services.projection.williams_hooker.writing import LATEX, TEXT

Presentation = Literal["pieces", "auxiliary"]

_MOST_TRACE_STEPS = 200
_MOST_TRACE_ROWS = 60
_MOST_CUTS = 2_000
_MOST_WITNESSES = 20
_WITNESS_WORK_SECONDS = 0.02
_EARLY_POINT_SECONDS = 0.2


@dataclass(frozen=True, slots=True)
class ProjectOptions:
    keep: Sequence[str]
    form: Presentation = "pieces"
    points: Sequence[Point] = ()
    trace: bool = False
    cuts: bool = False
    order: Sequence[str] = ()
    textbook: bool = False


@dataclass(frozen=True, slots=True)
class ListedPiece:
    constraints: list[Constraint]
    witness: Point | None = None


@dataclass(frozen=True, slots=True)
class Membership:
    point: Point
    belongs: bool | None = None
    witness: Point | None = None


@dataclass(frozen=True, slots=True)
class TraceStep:
    action: str
    variable: str | None
    remaining: int
    rows: int
    text: str | None


@dataclass
class Projection:
    """The set is `pieces` if they are given, and otherwise the kept values of the points of `problem`."""

    keep: Sequence[str]
    form: Presentation | None = None
    pieces: list[ListedPiece] | None = None
    problem: Problem | None = None
    auxiliaries: list[str] = field(default_factory=list)
    remaining: list[str] = field(default_factory=list)
    largest_missing: int | None = None
    points: list[Membership] = field(default_factory=list)
    cuts: list[ListedCut] | None = None
    trace: list[TraceStep] | None = None
    warnings: list[str] = field(default_factory=list)
    stopped_by: StopReason | None = None

    @property
    def empty(self) -> bool:
        """Whether the set was found empty. An auxiliary form may be so without showing it."""
        if self.pieces is not None:
            return not self.pieces
        return self.problem is not None and any(
            not (row.terms or holds_at_zero(row)) for row in self.problem.constraints
        )

    def written(self, *, latex: bool) -> str:
        notation = LATEX if latex else TEXT
        if self.pieces is not None:
            return notation.union([piece.constraints for piece in self.pieces])
        return "" if self.problem is None else notation.existential(self.problem, self.keep)


def project(
    problem: Problem,
    options: ProjectOptions,
    budget: Budget | None = None,
    progress: Progress[Projection] | None = None,
) -> Projection:
    """A limit gives the exact projection so far, with `stopped_by`, and never an exception."""
    run = _Run(problem.without_objective(), options, budget or Budget(), progress)
    try:
        run.finish()
    except Stopped as stop:
        run.answer.stopped_by = stop.reason
    return run.so_far()


class _Run:
    def __init__(
        self, problem: Problem, options: ProjectOptions, budget: Budget, progress: Progress[Projection] | None
    ) -> None:
        self.problem, self.options, self.budget, self.progress = problem, options, budget, progress
        self.keep = list(options.keep)
        self.real = [not problem.variables[name].integer for name in self.keep]
        self.answer = Projection(self.keep, points=[Membership(point) for point in options.points])
        self.answer.trace = [] if options.trace else None
        self.reached: System | Generalised | None = None
        self._pacer = Pacer()

    def so_far(self) -> Projection:
        answer = replace(self.answer)
        if answer.form is None:
            reached = self.reached
            if isinstance(reached, Generalised):
                answer.problem, answer.auxiliaries = reached.problem(), list(reached.auxiliaries)
            else:
                answer.problem = self.problem if reached is None else self._as_problem(reached)
            others = {*self.keep, *answer.auxiliaries}
            answer.remaining = [name for name in answer.problem.variables if name not in others]
        return answer

    def finish(self) -> None:
        self._pacer.now(self._publish)
        system = from_problem(self.problem, self.keep)
        self._test_points(system, None, _EARLY_POINT_SECONDS)
        pieces = None
        try:
            pieces = self._project(system)
        except RecursionError:
            self.answer.stopped_by = "size"
        except Stopped as stop:
            if stop.reason != "size":
                raise
            self.answer.stopped_by = "size"
        self._test_points(system, pieces, float("inf"))

    def _project(self, system: System) -> list[Piece] | None:
        options, pieces = self.options, None
        if options.form == "pieces":
            try:
                pieces = self._pieces(system)
            except NoFiniteUnionError:
                self.answer.warnings.append(
                    "an unbounded integer lies between bounds that move with a kept continuous variable, so no "
                    "finite union of pieces was found, and there need be none; the answer is in the auxiliary form"
                )
        if options.cuts or (pieces is None and (options.order or options.textbook)):
            self._auxiliary(self.problem)
        elif pieces is None:
            self._auxiliary(self._presolved(system))
        return pieces

    def _pieces(self, system: System) -> list[Piece]:
        self._report(stage="elimination")
        union = Union(self.real, self.budget, self._note)
        union.add(system, reached=self._reach)
        self._set_pieces(union.pieces)
        self._report(stage="simplification", pieces=len(union.pieces))
        if len(union.pieces) > _MOST_WITNESSES:
            self._pacer.now(self._publish)
        pieces = simplified(union.pieces, system.columns[: len(self.keep)], self.budget, settled=union.settled)
        listed = self._set_pieces(pieces)
        if self.real == [False] and pieces and (window := window_of([*map(as_progression, pieces)], self.budget)):
            self.answer.largest_missing = largest_missing(window)
        for number, piece in enumerate(pieces[:_MOST_WITNESSES]):
            with self.budget.attempt(_WITNESS_WORK_SECONDS):
                listed[number] = replace(listed[number], witness=self._witness(system, piece))
        return pieces

    def _set_pieces(self, pieces: Sequence[Piece]) -> list[ListedPiece]:
        self.answer.form = "pieces"
        self.answer.pieces = [ListedPiece(piece.constraints(self.keep)) for piece in pieces]
        return self.answer.pieces

    def _presolved(self, system: System) -> Problem:
        """The model after the steps that need no auxiliary, in a basis with small coefficients."""

        def note(action: str, variable: str | None, result: System) -> None:
            self._note(action, variable, result)
            self._reach(result)

        current = after_exact_steps(system, self.budget, note)
        current = current and irredundant(current, self.budget)
        if current is not None:
            other = reduced(
                current, [index for index in current.unwanted if index in current.integers], current.rows, self.budget
            )
            if _bits(other) < _bits(current):
                note("changed to a reduced basis of the integers", None, other)
                current = after_exact_steps(other, self.budget, note)
        if current is None:
            return Generalised.of(self.problem).emptied().problem()
        return self._as_problem(current)

    def _auxiliary(self, problem: Problem) -> None:
        self._report(stage="auxiliaries")
        options, answer = self.options, self.answer
        eliminator = Eliminator(
            self.budget, {*problem.variables, *self.problem.variables}, options.order, options.textbook
        )
        program = eliminator.cleaned(Generalised.of(problem))
        cuts: list[CongruenceCut] = []
        for step in eliminator.steps(program, set(problem.variables) - set(self.keep)):
            program = step.result
            cuts += step.cuts
            self._trace(step.action, step.variable, len(program.variables) - len(self.keep), len(program.rows), program)
            self._reach(program)
        if options.cuts:
            answer.cuts = listed_cuts(cuts[:_MOST_CUTS], program.reals)
            if len(cuts) > _MOST_CUTS:
                answer.warnings.append(f"only the first {_MOST_CUTS} of {len(cuts)} cuts are listed")
        if answer.form is None:
            program = program if options.textbook else program.pruned(self.budget)
            answer.form, answer.problem, answer.auxiliaries = "auxiliary", program.problem(), list(program.auxiliaries)

    def _as_problem(self, system: System) -> Problem:
        """An unwanted column that no longer stands for a variable of the model gets a new name."""
        variables = {name: Variable(not real, None, None) for name, real in zip(self.keep, self.real, strict=True)}
        for number, index in enumerate(system.unwanted, 1):
            name = system.columns[index].name
            if name not in self.problem.variables:
                name = fresh_name(f"y{number}", {*self.problem.variables, *variables})
            variables[name] = Variable(not system.columns[index].real, None, None)
        return Problem(variables, as_piece(system, self.real).constraints(list(variables)))

    def _witness(self, system: System, piece: Piece) -> Point | None:
        point = find_point(restricted(system, piece), self.budget)
        if point is None:
            return None
        values = dict(zip((column.name for column in system.columns), point, strict=False))
        return {name: values[name] for name in self.problem.variables}

    def _test_points(self, system: System, pieces: Sequence[Piece] | None, seconds: float) -> None:
        points = self.answer.points
        with self.budget.attempt(seconds):
            for number, entry in enumerate(points):
                if entry.belongs is None:
                    values = [entry.point[name] for name in self.keep]
                    witness = None
                    if pieces is None or any(piece.contains(values) for piece in pieces):
                        witness = self._witness(system, _only(values))
                    points[number] = Membership(entry.point, witness is not None, witness)

    def _reach(self, reached: System | Generalised) -> None:
        self.reached = reached
        self._pacer.when_due(self._publish)

    def _publish(self) -> None:
        if self.progress is not None:
            self.progress.keep(self.so_far())

    def _report(self, **figures: object) -> None:
        if self.progress is not None:
            self.progress.report(**figures)

    def _note(self, action: str, variable: str | None, system: System) -> None:
        variable = variable if variable in self.problem.variables else None
        self._report(remaining=len(system.unwanted), rows=len(system.rows))
        self._trace(action, variable, len(system.unwanted), len(system.rows), system)

    def _trace(self, action: str, variable: str | None, remaining: int, rows: int, state: System | Generalised) -> None:
        trace = self.answer.trace
        if trace is None or len(trace) > _MOST_TRACE_STEPS:
            return
        text = None
        if len(trace) == _MOST_TRACE_STEPS:
            action, variable = "took more steps, which are not listed", None
        elif rows <= _MOST_TRACE_ROWS and isinstance(state, Generalised):
            text = TEXT.existential(state.problem(), self.keep)
        elif rows <= _MOST_TRACE_ROWS and isinstance(state, System):
            text = TEXT.existential(self._as_problem(state), self.keep)
        trace.append(TraceStep(action, variable, remaining, rows, text))


def _only(values: Sequence[Fraction]) -> Piece:
    width = len(values)
    return Piece(
        equations=tuple(unit(index, width, value.denominator, -value.numerator) for index, value in enumerate(values))
    )


def _bits(system: System) -> int:
    return sum((abs(row[index]) - 1).bit_length() for row in system.rows for index in system.unwanted if row[index])
