"""The cheapest corrections that make a cone's integer variables whole.

With integer sides this is the group problem, solved by shortest paths where the group fits in memory. Otherwise
the corrections that cost nothing are factored out, which often leaves a small group, and failing that the lattice
engine solves the congruences. Sides with continuous variables take real corrections, and then the problem is a
bounded mixed-integer program.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Literal

from services.analysis.corner.cone import Cone
from services.analysis.corner.paths import Distances, Element
from services.analysis.corner.smith import SmithForm, as_congruences, smith_form
from services.exact.rational import cleared
from services.model.budget import Budget, Progress, StopReason
from services.model.mapping import Affine
from services.model.numbers import ONE, ZERO
from services.model.problem import Point, Problem, Terms, Variable, evaluate
from services.projection.forms import Congruence, merged
from services.solve.search import SolveOptions
from services.solve.solver import Answer, solve

Method = Literal["shortest-path", "lattice", "mixed-integer"]

# A table and its two copies take 24 bytes for each element.
LARGEST_GROUP = 10_000_000


@dataclass(frozen=True, slots=True)
class Found:
    """The best values so far, and a bound on their cost. With a `proof` they are optimal, or there are none."""

    method: Method
    values: Point | None
    proof: Literal["exact", "numerical"] | None = "exact"
    bound: Fraction | None = None
    stopped_by: StopReason | None = None


def best_corrections(cone: Cone, budget: Budget, progress: Progress[Found]) -> Found:
    """Each correction is its side's least one plus an unknown of the same name, which is whole if the side is."""
    least = {side.name: side.least for side in cone.sides}
    costs = {side.name: side.cost for side in cone.sides if side.kind != "equal"}
    if any(side.integer and side.kind == "equal" and side.rhs % 1 for side in cone.sides):
        return Found("shortest-path", None)

    def in_corrections(found: Found) -> Found:
        values = found.values
        return replace(
            found,
            values=None if values is None else {name: start + values.get(name, ZERO) for name, start in least.items()},
            bound=evaluate(costs, least) + (found.bound or ZERO),
        )

    levels = cone.levels(least)
    conditions = [
        Affine(
            {name: value for name, value in form.terms.items() if name in costs},
            form.constant + evaluate(form.terms, levels),
        )
        for form in cone.conditions
    ]
    congruences, reals = as_congruences(conditions, cone.reals), cone.reals
    present = {name for entry in congruences for name in entry.form.terms}
    solver = _Solver(cone.periods(), reals, budget, progress.report)
    wanted = {name: cost for name, cost in costs.items() if name in present}

    def keep(found: Found) -> None:
        progress.keep(in_corrections(found))

    if not present.isdisjoint(reals):
        return in_corrections(solver.by_program(congruences, wanted, "mixed-integer", keep))
    return in_corrections(solver.in_group(congruences, wanted, keep))


@dataclass(frozen=True)
class _Solver:
    periods: Mapping[str, Fraction]
    reals: set[str]
    budget: Budget
    report: Callable[..., None]

    def in_group(self, congruences: Sequence[Congruence], costs: Terms, keep: Callable[[Found], None]) -> Found:
        smith = smith_form(congruences, costs, (), self.budget)
        if (target := target_of(smith)) is None:
            return Found("shortest-path", None)
        if not any(target):
            return Found("shortest-path", {})
        if smith.order <= LARGEST_GROUP:
            self.report(stage="shortest paths")
            distances = distances_in(smith, costs, self.budget)
            distances.fill(target, self.report)
            if (counts := distances.path(target)) is not None:
                return Found(
                    "shortest-path", {name: Fraction(counts.get(index, 0)) for index, name in enumerate(costs)}
                )
        free = {name: ZERO for name, cost in costs.items() if not cost}
        if not free:
            return self.by_program(smith.cyclic, costs, "lattice", keep)
        absorbed = smith_form(smith.cyclic, free, (), self.budget)
        quotient = [
            Congruence(entry.form, entry.modulus // factor).reduced(())
            for entry, factor in zip(absorbed.cyclic, absorbed.factors, strict=True)
        ]

        def completed(found: Found) -> Found:
            if found.values is None:
                return found
            known = {name: int(found.values.get(name, 0)) for name in costs if name not in free}
            left = [Congruence(entry.form.fixed(known), entry.modulus) for entry in absorbed.cyclic]
            return replace(found, values={**found.values, **self._any_solution(left, list(free))})

        paid = {name: cost for name, cost in costs.items() if cost}
        return completed(self.in_group([*quotient, *absorbed.rest], paid, lambda found: keep(completed(found))))

    def _any_solution(self, congruences: Sequence[Congruence], names: Sequence[str]) -> dict[str, Fraction]:
        """Solve congruences that have a solution, with one variable at a time. This takes no search."""
        stages, left = [], list(congruences)
        for name in names:
            main, left = merged(left, name, ())
            stages.append((name, main))
        values: dict[str, Fraction] = {}
        for name, main in reversed(stages):
            assert main is not None
            values[name] = Fraction(-main.form.without(name).at(values) % main.modulus // main.form[name])
        return values

    def by_program(
        self, congruences: Sequence[Congruence], costs: Terms, method: Method, keep: Callable[[Found], None]
    ) -> Found:
        variables = {
            name: Variable(name not in self.reals, ZERO, self.periods[name] - ONE * (name not in self.reals))
            for name in costs
        }
        rows = [entry.constraint(f"c{number}") for number, entry in enumerate(congruences, 1)]
        problem = Problem(variables, rows, {name: cost for name, cost in costs.items() if cost})

        def as_found(answer: Answer) -> Found:
            proof: Any = "exact" if answer.proof == "certificate" else answer.proof
            values = answer.solution and {name: value % self.periods[name] for name, value in answer.solution.items()}
            return Found(method, values, proof, answer.bound, answer.stopped_by)

        watching: Progress[Answer] = Progress(self.report, lambda answer: keep(as_found(answer)))
        return as_found(solve(problem, SolveOptions(METHOD), self.budget, watching, explain=False))


METHOD = "auto"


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
