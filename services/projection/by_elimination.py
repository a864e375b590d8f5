"""Projecting by elimination, into pieces or into the auxiliary form."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from services.model.budget import Budget
from services.model.caching import cached_property
from services.model.problem import Point, Problem, Variable, fresh_name
from services.projection.answer import Projection, ProjectOptions, TraceStep
from services.projection.pieces.merging import simplified
from services.projection.pieces.piece import Piece, as_piece, restricted
from services.projection.pieces.union import Union
from services.projection.polyhedra.points import find_point, parametrised
from services.projection.polyhedra.shadows import after_exact_steps
from services.projection.polyhedra.substitution import reduced
from services.projection.polyhedra.system import System, from_problem, irredundant
from services.projection.williams_hooker.congruence_cuts import CongruenceCut
from services.projection.williams_hooker.elimination import Eliminator
from services.projection.williams_hooker.generalised import Generalised
from services.projection.williams_hooker.listed_cuts import listed_cuts
from services.projection.williams_hooker.writing import TEXT

_MOST_TRACE_STEPS = 200
_MOST_TRACE_ROWS = 60
_MOST_CUTS = 2_000


class Elimination:
    """`found` are the pieces so far, and `is_whole` says if they are all. Steps go into the answer's trace."""

    def __init__(
        self,
        problem: Problem,
        options: ProjectOptions,
        answer: Projection,
        changed: Callable[[], None],
        report: Callable[..., None],
    ) -> None:
        self.problem, self.options, self.answer, self.changed, self.report = problem, options, answer, changed, report
        self.keep = list(options.keep)
        self.real = [not problem.variables[name].integer for name in self.keep]
        self.found: Sequence[Piece] = ()
        self.is_whole = False
        self._parametrised: System | None = None
        self._reached: System | Generalised | None = None

    @cached_property
    def system(self) -> System:
        return from_problem(self.problem, self.keep)

    def pieces(self, budget: Budget) -> list[Piece]:
        self.report(stage="elimination")
        del (self.answer.trace or [])[:]
        union = Union(self.real, budget, self._note)
        self.found = union.pieces
        union.add(self.system, reached=self._reach)
        self.is_whole = True
        self.report(stage="simplification", pieces=len(union.pieces))
        self.changed()
        return simplified(union.pieces, self.system.columns[: len(self.keep)], budget, settled=union.settled)

    def auxiliary(self, budget: Budget) -> None:
        """Give the answer its cuts if they are asked for, and the auxiliary form unless it has pieces."""
        options, answer = self.options, self.answer
        problem = self.problem if options.cuts or options.order or options.textbook else self._presolved(budget)
        self.report(stage="auxiliaries")
        eliminator = Eliminator(budget, {*problem.variables, *self.problem.variables}, options.order, options.textbook)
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
            program = program if options.textbook else program.pruned(budget)
            answer.form, answer.method = "auxiliary", "elimination"
            answer.problem, answer.auxiliaries = program.problem(), list(program.auxiliaries)

    def so_far(self) -> tuple[Problem, list[str]]:
        """The simplest model with the same projection that has been reached, and its auxiliaries."""
        if isinstance(reached := self._reached, Generalised):
            return reached.problem(), list(reached.auxiliaries)
        return self.problem if reached is None else self._as_problem(reached), []

    def point_in(self, piece: Piece, budget: Budget) -> Point | None:
        solved = self._parametrised = self._parametrised or parametrised(self.system, budget)
        if solved is None or (point := find_point(restricted(solved, piece), budget)) is None:
            return None
        values = zip(self.system.columns, solved.image_of(point[: solved.width]), strict=True)
        by_name = {column.name: value for column, value in values}
        return {name: Fraction(by_name[name]) for name in self.problem.variables}

    def _presolved(self, budget: Budget) -> Problem:
        """The model after the steps that need no auxiliary, in a basis with small coefficients."""

        def note(action: str, variable: str | None, result: System) -> None:
            self._note(action, variable, result)
            self._reach(result)

        current = after_exact_steps(self.system, budget, note)
        current = current and irredundant(current, budget)
        if current is not None:
            integers = [index for index in current.unwanted if index in current.integers]
            if _bits(other := reduced(current, integers, current.rows, budget)) < _bits(current):
                note("changed to a reduced basis of the integers", None, other)
                current = after_exact_steps(other, budget, note)
        if current is None:
            return Generalised.of(self.problem).emptied().problem()
        return self._as_problem(current)

    def _as_problem(self, system: System) -> Problem:
        """An unwanted column that no longer stands for a variable of the model gets a new name."""
        variables = {name: Variable(not real, None, None) for name, real in zip(self.keep, self.real, strict=True)}
        for number, index in enumerate(system.unwanted, 1):
            name = system.columns[index].name
            if name not in self.problem.variables:
                name = fresh_name(f"y{number}", {*self.problem.variables, *variables})
            variables[name] = Variable(not system.columns[index].real, None, None)
        return Problem(variables, as_piece(system, self.real).constraints(list(variables)))

    def _reach(self, reached: System | Generalised) -> None:
        self._reached = reached
        self.changed()

    def _note(self, action: str, variable: str | None, system: System) -> None:
        variable = variable if variable in self.problem.variables else None
        self.report(remaining=len(system.unwanted), rows=len(system.rows))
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


def _bits(system: System) -> int:
    return sum((abs(row[index]) - 1).bit_length() for row in system.rows for index in system.unwanted if row[index])
