"""The `reformulate` job."""

from dataclasses import asdict

from services.contracts.kinds.reformulate import ReformulateOptions, ReformulateResult
from services.contracts.points import completed
from services.exact.linear_program import has_crossed_bounds
from services.groups.formulations.dual_scheme import DualScheme, prepared, with_quotients
from services.groups.formulations.extended_model import Extended, Style, extend_statements, stated_groups
from services.groups.irreducibles.sizes import TooManyError
from services.handlers import Outcome
from services.handlers.model_files import file_names, model_files
from services.lattice.reformulation.kronecker_model import reformulate_grid
from services.lattice.reformulation.reduced_basis import reformulate
from services.model.budget import Budget, Progress, Stopped
from services.model.certificates import Obstruction
from services.model.mapping import Affine, Reformulation
from services.model.numbers import ONE, approximate
from services.model.pacing import Pacer
from services.model.problem import Point, Problem
from services.structure.tables import require_grid

_SMALLER_FORMS = {
    "disaggregated": "method 'aggregated'",
    "aggregated": "the more aggregated method 'advanced', method 'path'",
    "advanced": "a larger max_multiplier, which aggregates more, method 'path'",
    "path": "method 'aggregated'",
    "bounded-path": "method 'aggregated'",
}
_ENDINGS = {
    "integral": "the linear optimum is whole already, so there is nothing to cut off; to relax a row, name it",
    "no-relaxation": "no relaxation of all-integer rows with a modulus up to 20 was found to cut off the optimum",
    "unbounded": "the linear relaxation is unbounded, so there is no optimum to cut off; give bounds, or name a row",
    "numerical": "the rounds ended because floating-point arithmetic could not solve the relaxation",
}


def handle(problem: Problem, options: ReformulateOptions, budget: Budget, progress: Progress[Outcome]) -> Outcome:
    progress.report(stage="reformulation")
    if options.method == "lattice":
        return _lattice(problem, budget)
    if options.method == "kronecker":
        return _kronecker(problem, budget)
    style = Style(options.method, options.max_multiplier or 2)
    start = None if options.start is None else completed(problem, options.start)
    try:
        if options.rounds is None and (groups := stated_groups(problem, options.chosen)):
            return _extended(problem, style, extend_statements(problem, groups, style, budget), start)
        return _at_optima(problem, style, options.rounds, start, budget, progress)
    except TooManyError as error:
        advice = f"{error}; try {_SMALLER_FORMS[style.form]}, a smaller modulus, or one row at a time"
        refusal = {"method": style.form, "stopped_by": "size", "estimate": error.estimate, "warnings": [advice]}
        return Outcome(ReformulateResult.model_validate(refusal))


def _at_optima(
    problem: Problem, style: Style, rounds: int | None, start: Point | None, budget: Budget, progress: Progress[Outcome]
) -> Outcome:
    base = prepared(problem)
    if has_crossed_bounds(base):
        return Outcome(ReformulateResult(status="infeasible", method=style.form, proof="exact"))
    start = None if start is None else with_quotients(problem, base, start)
    pacer = Pacer(first_after=1.0)

    def outcome(scheme: DualScheme, **more: object) -> Outcome:
        last = scheme.latest
        fields = {"bound": last.bound, "bound_approx": approximate(last.bound), "multipliers": last.multipliers}
        entries = [{**asdict(one), "bound_approx": approximate(one.bound)} for one in scheme.proved_rounds()]
        if last.infeasible:
            more |= {"status": "infeasible", "proof": "certificate"}
        return _extended(problem, style, last.extended, start, rounds=entries, **fields, **more)

    def on_round(scheme: DualScheme) -> None:
        last = scheme.rounds[-1]
        progress.report(stage="relaxations", round=last.round, columns=last.columns, bound=approximate(last.bound))
        pacer.when_due(lambda: progress.keep(outcome(scheme)))

    scheme = DualScheme(base, style, budget, start, on_round)
    try:
        ending = scheme.run(rounds)
    except Stopped as stop:
        if not scheme.rounds:
            raise
        return outcome(scheme, stopped_by=stop.reason)
    notable = ending in ("unbounded", "numerical") or (ending in _ENDINGS and len(scheme.rounds) == 1)
    warnings = [_ENDINGS[ending]] if notable else []
    if rounds is None and ending == "rounds" and not scheme.moved:
        warnings.append("this one relaxation does not move the bound; give rounds, which also try other sums of rows")
    return outcome(scheme, ending=ending, warnings=warnings)


def _extended(problem: Problem, style: Style, extended: Extended, start: Point | None, **more: object) -> Outcome:
    relaxations = [
        {
            **{name: getattr(one.relaxation, name) for name in ("moduli", "rhs", "members", "held", "replaces")},
            **{name: getattr(one, name) for name in ("classes", "inhomogeneous", "homogeneous", "arcs", "empty")},
            "strengthening": one.strengthening,
            "exclusive": one.exclusive,
            "variables": list(one.variables),
            "rows": [row.name for row in one.rows],
        }
        for one in extended.extensions
    ]
    if impossible := next((one.rows[0].name for one in extended.extensions if one.empty), None):
        more |= {"status": "infeasible", "proof": "certificate", "multipliers": {impossible: 1}}
    change = Reformulation(extended.problem, {name: Affine({name: ONE}) for name in problem.variables})
    placed = None if start is None else extended.place(start)
    return _reformulated(style.form, change, relaxations=relaxations, splits=extended.splits, start=placed, **more)


def _kronecker(problem: Problem, budget: Budget) -> Outcome:
    found = reformulate_grid(problem, require_grid(problem), budget)
    if isinstance(found, Obstruction):
        return _infeasible("kronecker", found)
    factors = {
        "cells": found.cells,
        "alpha": found.basis.alpha,
        "beta": found.basis.beta,
        "order": [(p + 1, q + 1) for p, q in found.basis.order],
        "particular_solution": found.basis.origin,
    }
    return _reformulated("kronecker", found.change, kronecker=factors)


def _lattice(problem: Problem, budget: Budget) -> Outcome:
    found = reformulate(problem, budget)
    if isinstance(found, Obstruction):
        return _infeasible("lattice", found)
    warnings = list(found.warnings)
    if not found.coordinates and found.change.problem.integers:
        warnings.append("no equation or congruence ties the integers together, so the variables are unchanged")
    return _reformulated("lattice", found.change, warnings=warnings)


def _infeasible(method: str, certificate: object) -> Outcome:
    fields = {"status": "infeasible", "method": method, "proof": "certificate", "certificate": certificate}
    return Outcome(ReformulateResult.model_validate(fields))


def _reformulated(method: str, change: Reformulation, **more: object) -> Outcome:
    fields = {
        "status": "reformulated",
        "method": method,
        "problem": change.problem,
        "mapping": change.mapping,
        "file_names": file_names(change.problem),
    }
    return Outcome(ReformulateResult.model_validate({**fields, **more}), model_files(change.problem))
