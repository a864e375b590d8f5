"""Checking what a `solve` result says of a model with sets, indicators or semicontinuous variables."""

import math
from dataclasses import replace

from services.model.conditions import constraint_names, only_constraints, variables_of
from services.model.errors import quoted
from services.model.lowering import ProvedBound, bounded, lower_conditions, with_cutoff
from services.model.numbers import ONE, to_number
from services.model.problem import Problem, Semicontinuous
from services.verify.evidence import Json, feasible_point, least_value, numbers
from services.verify.report import Report, require


def certified_model(problem: Problem, result: Json) -> Problem:
    """The rows of which the certificate speaks, built here from bounds that are checked here.

    Every point of the model that could refute the status is, with some values of the helpers, a point of these rows.
    """
    if not problem.conditions:
        return problem
    evidence = result.get("lowering") or {}
    if evidence.get("only") is not None:
        require(result["status"] == "infeasible", "a part of the model shows only that the whole is infeasible")
        problem = only_constraints(problem, set(evidence["only"]))
    cutoff = None if evidence.get("cutoff") is None else to_number(evidence["cutoff"])
    if cutoff is not None:
        is_beyond = result["status"] == "optimal" and problem.sign * (cutoff - to_number(result["objective"])) >= 0
        require(is_beyond, "the cutoff leaves out points that are better than the solution")
    plain = with_cutoff(problem, cutoff)
    rows, box, proved = {row.name: row for row in plain.constraints}, dict(plain.variables), []
    for entry in evidence.get("bounds", ()):
        name, side, value = entry["variable"], entry["side"], to_number(entry["value"])
        sign, multipliers = {"lower": ONE, "upper": -ONE}[side], numbers(entry["multipliers"])
        least = least_value({name: sign}, multipliers, rows, box)
        follows = sign * value <= (math.ceil(least) if box[name].integer else least)
        require(follows, f"the {side} bound of {quoted(name)} does not follow from its multipliers")
        box[name] = bounded(box[name], side, value)
        proved.append(ProvedBound(name, side, value, multipliers))
    return lower_conditions(problem, proved).problem


def check_conditional_conflict(problem: Problem, result: Json, report: Report) -> None:
    if result["conflict"] is None:
        return
    conflict, only = set(result["conflict"]), (result.get("lowering") or {}).get("only")
    statement = "the constraints of the conflict cannot hold together"
    if result["certificate"] is not None and only is not None:
        with report.claim(f"{statement}, since the certificate uses no others"):
            require(set(only) <= conflict <= set(constraint_names(problem)), "it uses others")
    else:
        report.skip(statement, "no certificate rests on them alone")
    if result.get("conflict_minimal") is False:
        return
    if (witnesses := result["conflict_witnesses"]) is None:
        report.skip("any fewer constraints of the conflict can hold", "the result has no conflict_witnesses")
        return
    with report.claim("any fewer constraints of the conflict can hold"):
        for left_out in conflict:
            report.budget.check()
            part, values = only_constraints(problem, conflict - {left_out}), witnesses[left_out]
            used = {name for row in part.constraints for name in row.terms}
            used |= {
                name for one in part.conditions if not isinstance(one, Semicontinuous) for name in variables_of(one)
            }
            conditions = [one for one in part.conditions if set(variables_of(one)) <= used]
            part = replace(part, variables={name: part.variables[name] for name in used}, conditions=conditions)
            feasible_point(part, {name: values[name] for name in used})
