"""Solving a model over the cone at its linear optimum."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Literal

from services.analysis.corner.cone import Cone, Kind, Side, cone_at
from services.analysis.corner.corrections import CornerMethod, Found, best_corrections
from services.analysis.corner.facets import Facet, NoFacetsError, corner_facets
from services.analysis.corner.formula import MOST_TERMS, ConeFormula, cone_formula
from services.analysis.corner.large_cone import cone_model, sides_at
from services.analysis.corner.normal_form import NormalForm, least_point, normal_form, why_no_normal_form
from services.analysis.corner.smith import SmithForm, as_congruences, smith_form
from services.analysis.value_function.large_linear import LargeProgram
from services.analysis.value_function.linear import LinearProgram, linear_program
from services.exact.linear_program import LinearSolution
from services.model.budget import Budget, Progress, Stopped, StopReason
from services.model.check import violations
from services.model.errors import UnsupportedError
from services.model.mapping import Affine
from services.model.numbers import ZERO
from services.model.pacing import Pacer
from services.model.problem import Constraint, Point, Problem, Terms, evaluate
from services.solve.solver import Answer, Status, solve

_MOST_VIOLATIONS = 20
# The group needs a tableau, which gets this much work, in seconds' worth.
_TABLEAU_WORK_SECONDS = 10.0
# The facets of a group that needs more than this are too many to read.
_FACETS_WORK_SECONDS = 20


@dataclass(frozen=True, slots=True)
class Correction:
    name: str
    row: str | None
    variable: str | None
    side: Kind
    scale: int
    terms: Terms
    rhs: Fraction
    cost: Fraction
    integer: bool
    below: Fraction | None
    value: Fraction | None = None


@dataclass
class Corner:
    status: Status = "unknown"
    objective: Fraction | None = None
    bound: Fraction | None = None
    solution: Point | None = None
    solves_original: bool = False
    violated: list[str] = field(default_factory=list)
    lp_bound: Fraction | None = None
    lp_solution: Point | None = None
    is_cone: bool = False
    proof: Literal["exact", "numerical"] | None = None
    method: CornerMethod | None = None
    group: SmithForm | None = None
    corrections: list[Correction] = field(default_factory=list)
    congruences: list[Constraint] = field(default_factory=list)
    normal_form: NormalForm | None = None
    normal_form_omitted: str | None = "a limit came first"
    formula: ConeFormula | None = None
    facets: list[Facet] | None = None
    warnings: list[str] = field(default_factory=list)
    stopped_by: StopReason | None = None


def corner(
    problem: Problem,
    order: Sequence[str] = (),
    budget: Budget | None = None,
    progress: Progress[Corner] | None = None,
    *,
    by_normal_form: bool = False,
    with_facets: bool = False,
) -> Corner:
    """`order` lists the rows that come first in the normal form. A limit gives `stopped_by`, never an exception."""
    run = _Run(problem, budget or Budget(), progress or Progress(), by_normal_form)
    try:
        run.finish(order)
        if with_facets:
            run.add_facets()
    except Stopped as stop:
        run.answer.stopped_by = stop.reason
    if run.answer.violated:
        run.answer.warnings.append("the solution is that of the cone, and breaks constraints that the cone drops")
    return run.answer


class _Run:
    def __init__(self, problem: Problem, budget: Budget, progress: Progress[Corner], by_normal_form: bool) -> None:
        self.problem, self.budget, self.progress, self.by_normal_form = problem, budget, progress, by_normal_form
        self.cone: Cone | None = None
        self.answer, self._pacer = Corner(), Pacer()

    def finish(self, order: Sequence[str]) -> None:
        answer, model = self.answer, self.problem.minimising()
        self.progress.report(stage="relaxation")
        relaxation = linear_program(model.relaxed(), self.budget, _TABLEAU_WORK_SECONDS, self._keep_bound)
        if relaxation.value is None:
            return self._without_cone(isinstance(relaxation, LinearProgram) and relaxation.ending.status == "unbounded")
        self._keep_bound(relaxation.value)
        if isinstance(relaxation, LargeProgram):
            return self._without_group(model, relaxation.solution)
        self.progress.report(stage="group")
        cone = self.cone = cone_at(model, relaxation.tableau, self.budget)
        domains = self._domains(model, cone, order)
        self._describe(cone, domains)
        self.progress.keep(answer)

        def keep(found: Found) -> None:
            self._adopt(cone, found)
            self.progress.keep(answer)

        if self.by_normal_form:
            point = least_point(self._required_normal_form(), self.budget)
            found = Found("normal-form", {side.name: evaluate(side.terms, point) - side.rhs for side in cone.sides})
        else:
            found = best_corrections(model, cone, self.budget, Progress(self.progress.report, keep))
        self._adopt(cone, found)
        answer.stopped_by = found.stopped_by
        answer.warnings += found.warnings
        return None

    def add_facets(self) -> None:
        answer, reason = self.answer, f"they take more than {_FACETS_WORK_SECONDS} seconds' worth of work"
        self.progress.keep(answer)
        self.progress.report(stage="facets")
        try:
            if self.cone is None or answer.status == "infeasible":
                raise NoFacetsError("there is no group, or the cone has no point")
            with self.budget.attempt(_FACETS_WORK_SECONDS):
                answer.facets = corner_facets(self.cone, self.budget)
                return
        except NoFacetsError as error:
            reason = str(error)
        answer.warnings.append(f"the facets are left out: {reason}")

    def _required_normal_form(self) -> NormalForm:
        if self.answer.normal_form is None:
            raise UnsupportedError(
                f"this cone has no normal form: {self.answer.normal_form_omitted}", field="options.method"
            )
        return self.answer.normal_form

    def _keep_bound(self, value: Fraction) -> None:
        self.answer.lp_bound = self.answer.bound = self.problem.sign * value
        self.progress.keep(self.answer)

    def _without_group(self, model: Problem, optimum: LinearSolution) -> None:
        """The cone is solved as a model of its own."""
        answer, sides = self.answer, sides_at(model, optimum)
        answer.lp_solution, answer.normal_form_omitted = optimum.point, "the inverse of the basis is too large"
        if self.by_normal_form:
            self._required_normal_form()
        answer.warnings.append(f"{answer.normal_form_omitted} to write, so the group and the formula are left out")
        self._list_corrections(sides, {})

        def adopt(found: Answer) -> None:
            proof: Literal["exact", "numerical"] | None = "exact" if found.proof == "certificate" else found.proof
            least = max((found.bound or ZERO) - (optimum.value or ZERO), ZERO) if found.bound is not None else ZERO
            values = found.solution and {side.name: evaluate(side.terms, found.solution) - side.rhs for side in sides}
            self._adopt_point(found.solution, Found("mixed-integer", values, proof, least))

        def keep(found: Answer) -> None:
            adopt(found)
            self._pacer.when_due(lambda: self.progress.keep(answer))

        self._pacer.now(lambda: self.progress.keep(answer))
        found = solve(cone_model(model, sides), None, self.budget, Progress(self.progress.report, keep), explain=False)
        adopt(found)
        answer.stopped_by = found.stopped_by
        answer.warnings += found.warnings

    def _without_cone(self, unbounded: bool) -> None:
        """With rational data, an unbounded relaxation makes the model unbounded if it has any point."""
        answer = self.answer
        answer.normal_form_omitted = f"the linear relaxation is {'unbounded' if unbounded else 'infeasible'}"
        answer.warnings.append(f"{answer.normal_form_omitted}, so there is no cone, and the status is the model's")
        if not unbounded:
            answer.status, answer.proof = "infeasible", "exact"
            return
        found = solve(self.problem.without_objective(), budget=self.budget, explain=False)
        answer.warnings += found.warnings
        if found.solution is not None:
            answer.status, answer.proof, answer.solution = "unbounded", "exact", found.solution
        elif found.status == "infeasible":
            answer.status, answer.proof = "infeasible", "numerical" if found.proof == "numerical" else "exact"
        else:
            answer.stopped_by = found.stopped_by

    def _domains(self, model: Problem, cone: Cone, order: Sequence[str]) -> dict[str, Fraction]:
        """Every optimum lies within the normal form's domains, so the smaller of the two bounds holds."""
        answer, domains = self.answer, cone.periods()
        reason = why_no_normal_form(model, cone)
        form = None if reason else normal_form(model, cone, order, self.budget)
        answer.normal_form, answer.normal_form_omitted = form, reason
        if form is not None:
            for name, size in zip(form.order, form.domains, strict=True):
                domains[name] = min(domains[name], Fraction(size))
        return domains

    def _list_corrections(self, sides: Sequence[Side], domains: dict[str, Fraction]) -> None:
        self.answer.corrections = [
            Correction(
                side.name,
                side.row,
                side.variable,
                side.kind,
                side.scale,
                side.terms,
                side.rhs,
                self.problem.sign * side.cost,
                side.integer,
                domains.get(side.name),
            )
            for side in sides
        ]

    def _describe(self, cone: Cone, domains: dict[str, Fraction]) -> None:
        answer, reals = self.answer, cone.reals
        answer.lp_solution, answer.is_cone = cone.point({}), cone.complete
        self._list_corrections(cone.sides, domains)
        integers = {side.name for side in cone.sides if side.integer}
        answer.group = smith = smith_form(as_congruences(cone.conditions, reals), integers, reals, self.budget)
        levels = cone.levels({})
        moving = {side.name for side in cone.sides if side.kind != "equal"}
        conditions = []
        for entry in smith.congruences:
            terms = {name: Fraction(value, entry.modulus) for name, value in entry.form.terms.items()}
            constant = Fraction(entry.form.constant, entry.modulus) + evaluate(terms, levels)
            conditions.append(Affine({name: value for name, value in terms.items() if name in moving}, constant))
        fractional = reals | {side.name for side in cone.sides if side.least}
        answer.congruences = [
            entry.constraint(f"c{number}") for number, entry in enumerate(as_congruences(conditions, fractional), 1)
        ]
        answer.formula = cone_formula(self.problem, cone, smith, domains, self.budget)
        if answer.formula is None:
            answer.warnings.append(f"the formula is left out, as it has over {MOST_TERMS} terms")

    def _adopt(self, cone: Cone, found: Found) -> None:
        if found.values is not None and not cone.admits(found.values):
            raise AssertionError("the corrections found fail the cone")
        self._adopt_point(None if found.values is None else cone.point(found.values), found)

    def _adopt_point(self, point: Point | None, found: Found) -> None:
        answer, problem = self.answer, self.problem
        answer.method, answer.proof = found.method, found.proof
        if answer.lp_bound is not None:
            answer.bound = answer.lp_bound + problem.sign * found.bound
        if found.values is None or point is None:
            if found.proof is not None:
                answer.status, answer.bound = "infeasible", None
            return
        answer.solution = point
        answer.objective = problem.value_at(point)
        answer.corrections = [replace(entry, value=found.values[entry.name]) for entry in answer.corrections]
        answer.violated = [entry.what for entry in itertools.islice(violations(problem, point), _MOST_VIOLATIONS)]
        answer.status = "feasible" if found.proof is None else "optimal"
        if found.proof is not None:
            answer.bound, answer.solves_original = answer.objective, not answer.violated
