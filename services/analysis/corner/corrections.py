"""The cheapest corrections that make a cone's integer variables whole.

With integer sides this is the group problem, solved by shortest paths where the group fits in memory. Otherwise
the corrections that cost nothing are factored out, which often leaves a small group, and failing that the search
branches on a reduced basis of the congruences' lattice. Sides with continuous variables take real corrections.
Such a cone, and a lattice too large to reduce, is solved as a mixed-integer program in the model's own variables.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Literal

from services.analysis.corner.cone import Cone
from services.analysis.corner.coset import any_solution, over_reduced_basis
from services.analysis.corner.paths import Distances, Element
from services.analysis.corner.smith import SmithForm, as_congruences, smith_form
from services.exact.rational import cleared
from services.model.budget import Budget, Progress, Stopped, StopReason
from services.model.mapping import Affine
from services.model.numbers import ZERO
from services.model.problem import Constraint, Point, Problem, Terms, Variable, evaluate
from services.projection.williams_hooker.forms import Congruence
from services.solve.backend_entrants import backend_entrant
from services.solve.claims import decide
from services.solve.scheduling.entrant import Entrant
from services.solve.search import Credit, Proof, Search, Verdict
from services.solve.solver import Answer, solve
from services.solve.tree.branch_and_bound import branch_and_bound

CornerMethod = Literal["shortest-path", "lattice", "mixed-integer", "normal-form"]

# A table and its two copies take 24 bytes for each element.
LARGEST_GROUP = 10_000_000
# Reducing a lattice of more dimensions takes longer than a back end needs for the cone itself.
_LARGEST_LATTICE = 200
# The exact search goes first for this much work, and then has this share beside a back end's 1.
_EXACT_OPENING_WORK = 2_000_000
_EXACT_SHARE = 0.1
# A back end gains nothing from a bound wider than this, and loses precision.
_WIDEST_DOMAIN = 100_000


@dataclass(frozen=True, slots=True)
class Found:
    """The best values so far, and a bound on their cost. With a `proof` they are optimal, or there are none."""

    method: CornerMethod
    values: Point | None
    proof: Literal["exact", "numerical"] | None = "exact"
    bound: Fraction = ZERO
    stopped_by: StopReason | None = None
    warnings: Sequence[str] = ()


Keep = Callable[[Found], None]


def best_corrections(problem: Problem, cone: Cone, budget: Budget, progress: Progress[Found]) -> Found:
    """In the group problem, each correction is its side's least one plus a whole unknown of the same name."""
    least, periods = {side.name: side.least for side in cone.sides}, cone.periods()
    costs = {side.name: side.cost for side in cone.sides if side.kind != "equal"}
    if any(side.integer and side.kind == "equal" and side.rhs % 1 for side in cone.sides):
        return Found("shortest-path", None)

    def in_corrections(found: Found) -> Found:
        values = found.values
        if values is not None:
            values = {name: start + values.get(name, ZERO) % periods[name] for name, start in least.items()}
        return replace(found, values=values, bound=evaluate(costs, least) + found.bound)

    congruences, reals = group_congruences(cone), cone.reals
    found = None
    if all(entry.form.is_whole(reals) for entry in congruences):
        solver = _GroupSolver(budget, progress.report)
        found = solver.solve(congruences, costs, lambda so_far: progress.keep(in_corrections(so_far)))
    return _by_program(problem, cone, budget, progress) if found is None else in_corrections(found)


def group_congruences(cone: Cone) -> list[Congruence]:
    """On what each correction has beyond its side's least one."""
    levels = cone.levels({side.name: side.least for side in cone.sides})
    moving = {side.name for side in cone.sides if side.kind != "equal"}
    conditions = [
        Affine(
            {name: value for name, value in form.terms.items() if name in moving},
            form.constant + evaluate(form.terms, levels),
        )
        for form in cone.conditions
    ]
    return as_congruences(conditions, cone.reals)


@dataclass(frozen=True)
class _GroupSolver:
    budget: Budget
    report: Callable[..., None]

    def solve(self, congruences: Sequence[Congruence], given: Terms, keep: Keep) -> Found | None:
        """None if both the group and the lattice are too large."""
        smith = smith_form(congruences, given, (), self.budget)
        if (target := target_of(smith)) is None:
            return Found("shortest-path", None)
        if not any(target):
            return Found("shortest-path", {})
        costs = {name: cost for name, cost in given.items() if any(entry.form[name] for entry in smith.cyclic)}
        if smith.order <= LARGEST_GROUP:
            self.report(stage="shortest paths")
            distances = distances_in(smith, costs, self.budget)
            distances.fill(target, self.report)
            if (counts := distances.path(target)) is not None:
                names = list(costs)
                return Found("shortest-path", {names[index]: Fraction(count) for index, count in counts.items()})
        if not all(costs.values()):
            return self._in_quotient(smith, costs, keep)
        return self._by_lattice(smith.cyclic, costs, keep) if len(costs) <= _LARGEST_LATTICE else None

    def _in_quotient(self, smith: SmithForm, costs: Terms, keep: Keep) -> Found | None:
        """Solve modulo the subgroup of the free corrections, which then make up the difference."""
        free = {name: cost for name, cost in costs.items() if not cost}
        paid = {name: cost for name, cost in costs.items() if cost}
        subgroup = smith_form(smith.cyclic, free, (), self.budget)
        quotient = [
            Congruence(entry.form, entry.modulus // factor).reduced(())
            for entry, factor in zip(subgroup.cyclic, subgroup.factors, strict=True)
        ]

        def completed(found: Found) -> Found:
            if found.values is None:
                return found
            known = {name: int(found.values.get(name, 0)) for name in paid}
            left = [Congruence(entry.form.fixed(known), entry.modulus) for entry in subgroup.cyclic]
            return replace(found, values={**found.values, **any_solution(left, list(free))})

        found = self.solve([*quotient, *subgroup.rest], paid, lambda so_far: keep(completed(so_far)))
        return found and completed(found)

    def _by_lattice(self, congruences: Sequence[Congruence], costs: Terms, keep: Keep) -> Found:
        """The exact search goes first. A back end then finishes what it cannot do quickly."""
        self.report(stage="lattice")
        change = over_reduced_basis(congruences, costs, self.budget)
        search = Search.of(change.problem, self.budget, Progress(self.report))
        findings = search.findings

        def so_far(verdict: Verdict | None = None) -> Found:
            values = None if findings.point is None else change.restore(findings.point)
            if verdict is None:
                return Found("lattice", values, None, findings.bound or ZERO)
            return Found("lattice", values, _without_certificate(verdict.proof), warnings=findings.warnings)

        shown = None

        def show() -> None:
            nonlocal shown
            if shown != findings.value:
                shown = findings.value
                keep(so_far())

        findings.on_change = show
        search.offer(dict.fromkeys(change.problem.variables, ZERO))
        in_order = partial(branch_and_bound, order=list(change.problem.variables)[::-1])
        entrants = [
            backend_entrant("scip"),
            Entrant(Credit("branch-and-bound"), in_order, _EXACT_SHARE, _EXACT_OPENING_WORK, exact=True),
        ]
        try:
            return so_far(decide(search, entrants))
        except Stopped as stop:
            return replace(so_far(), stopped_by=stop.reason)


def _by_program(problem: Problem, cone: Cone, budget: Budget, progress: Progress[Found]) -> Found:
    periods = cone.periods()
    variables = {name: Variable(variable.integer, None, None) for name, variable in problem.variables.items()}
    rows = [row for row in problem.constraints if row.modulus is not None]
    for side in cone.sides:
        width = ZERO if side.kind == "equal" else periods[side.name]
        ends = [side.rhs / side.scale, (side.rhs + width) / side.scale if width <= _WIDEST_DOMAIN else None]
        lower, upper = ends if side.scale > 0 else ends[::-1]
        if side.variable is not None:
            variables[side.variable] = Variable(side.integer, lower, upper)
        else:
            terms = {name: value / side.scale for name, value in side.terms.items()}
            rows.append(Constraint.between(side.row or side.name, terms, lower, upper))
    apex = problem.value_at(cone.point({}))

    def as_found(answer: Answer) -> Found:
        values = None
        if (point := answer.solution) is not None:
            values = {side.name: (evaluate(side.terms, point) - side.rhs) % periods[side.name] for side in cone.sides}
        bound = ZERO if answer.bound is None else max(ZERO, answer.bound - apex)
        return Found(
            "mixed-integer", values, _without_certificate(answer.proof), bound, answer.stopped_by, answer.warnings
        )

    watching: Progress[Answer] = Progress(progress.report, lambda answer: progress.keep(as_found(answer)))
    return as_found(
        solve(replace(problem, variables=variables, constraints=rows), None, budget, watching, explain=False)
    )


def _without_certificate(proof: Proof | None) -> Literal["exact", "numerical"] | None:
    return "exact" if proof == "certificate" else proof


def target_of(smith: SmithForm) -> Element | None:
    """The element that the variables must add up to. None if it is outside the group that they generate."""
    if smith.rest or any(entry.modulus != factor for entry, factor in zip(smith.cyclic, smith.factors, strict=True)):
        return None
    return tuple(-entry.form.constant % entry.modulus for entry in smith.cyclic)


def distances_in(smith: SmithForm, costs: Terms, budget: Budget) -> Distances:
    """Generators are numbered as in `costs`. If some cost nothing, ties go to the path with the fewest steps."""
    whole = list(cleared(costs)[0].values())
    whole = whole if all(whole) else [cost * smith.order + 1 for cost in whole]
    generators = [tuple(entry.form[name] for entry in smith.cyclic) for name in costs]
    return Distances(smith.factors, generators, whole, budget)
