"""The `cuts` job."""

from collections import Counter
from fractions import Fraction
from typing import Any

import numpy as np

from services.contracts.kinds.cuts import CutsOptions, CutsResult
from services.contracts.points import completed
from services.cuts.families import USUAL
from services.cuts.loop import CutLoop, CutOptions
from services.cuts.report import Cut, best_bound, findings, strengthened
from services.cuts.scenario_cuts import scenario_cuts
from services.handlers import Outcome
from services.handlers.model_files import file_names, model_files
from services.model.budget import Budget, Progress, Stopped
from services.model.check import violations
from services.model.mapping import quotients_at, without_congruences
from services.model.numbers import approximate
from services.model.pacing import Pacer
from services.model.problem import Point, Problem

_LARGEST_DENOMINATOR = 10**6
_ENDINGS = {
    "unbounded": "the linear relaxation is unbounded, so there is no optimum to cut off; give a point, or bounds",
    "numerical": "the rounds ended because floating-point arithmetic could not solve the relaxation",
}


def handle(problem: Problem, options: CutsOptions, budget: Budget, progress: Progress[Outcome]) -> Outcome:
    point = None if options.point is None else completed(problem, options.point)
    pacer = Pacer(first_after=1.0)

    def on_round(loop: CutLoop) -> None:
        bound = approximate(best_bound(problem, loop, loop.best))
        progress.report(stage="cuts", round=len(loop.rounds), cuts=len(loop.kept), bound=bound)
        pacer.when_due(lambda: progress.keep(_outcome(problem, loop, point)))

    chosen = CutOptions(options.families or USUAL, options.rounds)
    loop = CutLoop(without_congruences(problem.minimising()), chosen, budget, on_round)
    try:
        if point is None:
            loop.run()
        else:
            loop.separate(np.array(_with_quotients(problem, point)))
        in_scenarios = []
        if "congruence" in (options.families or ["congruence"]) and loop.points and options.rounds != 0:
            against = point or _near(problem, loop.points[0].tolist())
            in_scenarios = scenario_cuts(problem, against, options.rank, budget)
    except Stopped as stop:
        return _outcome(problem, loop, point, stopped_by=stop.reason)
    return _outcome(problem, loop, point, scenario_cuts=in_scenarios)


def _near(problem: Problem, values: list[float]) -> Point:
    pairs = zip(problem.variables, values, strict=False)
    return {name: Fraction(value).limit_denominator(_LARGEST_DENOMINATOR) for name, value in pairs}


def _with_quotients(problem: Problem, point: Point) -> list[float]:
    quotients = quotients_at(problem, point)
    return [approximate(value) or 0.0 for value in (*point.values(), *quotients)]


def _outcome(problem: Problem, loop: CutLoop, point: Point | None, **more: object) -> Outcome:
    found = findings(problem, loop, point)
    warnings = [_ENDINGS[loop.ending]] if loop.ending in _ENDINGS else []
    if point is not None and (violation := next(violations(problem.relaxed(), point), None)):
        warnings.append(f"the point is outside the linear relaxation already: it {violation}")
    bounds = [best_bound(problem, loop, entry.bound) for entry in loop.rounds]
    stronger = strengthened(problem, found.cuts)
    fields = {
        "status": "infeasible" if found.infeasible else "strengthened" if found.cuts else "unchanged",
        "ending": loop.ending,
        "warnings": warnings,
        "lp_bound": found.lp_bound,
        "lp_bound_approx": approximate(found.lp_bound),
        "bound": found.bound,
        "bound_approx": approximate(found.bound),
        "proof": None if found.multipliers is None else "certificate",
        "rounds": [
            {
                "round": number,
                "added": entry.added,
                "bound": bound,
                "bound_approx": approximate(bound),
            }
            for number, (entry, bound) in enumerate(zip(loop.rounds, bounds, strict=True), 1)
        ],
        "families": Counter(cut.family for cut in found.cuts),
        "cuts": [_entry(cut) for cut in found.cuts],
        "lemmas": [_entry(cut) for cut in found.lemmas],
        "lp_multipliers": found.lp_multipliers,
        "multipliers": found.multipliers,
        "point": point,
        "file_names": file_names(stronger),
    }
    return Outcome(CutsResult.model_validate({**fields, **more}), model_files(stronger))


def _entry(cut: Cut) -> dict[str, Any]:
    row = cut.constraint
    return {
        "name": row.name,
        "terms": row.terms,
        "rhs": row.rhs,
        "family": cut.family,
        "number": cut.number,
        "round": cut.round,
        "source_rows": cut.source_rows,
        "violation": cut.violation,
        "derivation": cut.derivation,
    }
