"""Checking a congruence cut: in its scenario, the first part's slack is known modulo a period."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from services.model.numbers import ONE, ZERO, to_number
from services.model.problem import Problem, Terms, combine
from services.verify.evidence import stated_row
from services.verify.report import WrongError, require

# No variable has this name, so it can stand for the constant of an affine form.
CONSTANT = ""


def check_scenario_cut(problem: Problem, entry: Mapping[str, Any], earlier: Mapping[str, Mapping[str, Any]]) -> None:
    """It may rest on `earlier` cuts whose scenario is part of its own."""
    rows = {row.name: row for row in problem.constraints}
    parents = {part["row"]: earlier[part["row"]] for part in entry["parts"] if part["row"] not in (None, *rows)}
    for name, parent in parents.items():
        require(all(row in entry["scenario"] for row in parent["scenario"]), f"it leaves the scenario of {name}")
        rows[name] = stated_row(parent)
    require(entry.get("rank", 1) == 1 + max((one["rank"] for one in parents.values()), default=0), "its rank differs")
    slacks = []
    for part in entry["parts"]:
        weight, name = to_number(part["weight"]), part["row"]
        source = problem.variables[entry["variable"]] if name is None else rows[name]
        terms = {entry["variable"]: ONE} if name is None else rows[name].terms
        if (side := source.lower if weight > 0 else source.upper) is None:
            raise WrongError("a part lacks the side that its weight takes")
        slacks.append(combine([(weight, {**terms, CONSTANT: -side})]))
    correction, period = to_number(entry["correction"]), to_number(entry["period"])
    require(0 <= correction < period, "the correction is not below the period")
    corrected = combine([(ONE, slacks[0]), (-correction, {CONSTANT: ONE})])
    total = combine((ONE, slack) for slack in (corrected, *slacks[1:]))
    require(entry["op"] == ">=" and total == _affine(entry, ONE), "it is not the sum of its parts")
    known = [_affine(row, to_number(row["modulus"])) for row in entry["scenario"]]
    known += [
        combine([(1 / row.modulus, {**row.terms, CONSTANT: -row.rhs})]) for row in problem.constraints if row.modulus
    ]
    known = [form for form in known if _in_integers(form, problem)]
    wanted = combine([(1 / period, corrected)])
    require(_in_integers(wanted, problem) and always_whole(wanted, known), "the scenario allows a smaller slack")


def _affine(entry: Mapping[str, Any], unit: Fraction) -> Terms:
    terms = {name: to_number(value) for name, value in entry["terms"].items()}
    require(CONSTANT not in terms, "a term has no name")
    return combine([(1 / unit, {**terms, CONSTANT: -to_number(entry["rhs"])})])


def _in_integers(form: Terms, problem: Problem) -> bool:
    return all(name == CONSTANT or problem.variables[name].integer for name in form)


def always_whole(wanted: Terms, whole: Sequence[Terms]) -> bool:
    """Whether a form is a whole combination of these forms and the integers, by Euclid's algorithm on each term."""
    for name in dict.fromkeys(name for form in (wanted, *whole) for name in form):
        pivot: Terms = {name: ONE}
        others = []
        for form in whole:
            remainder = form
            while remainder.get(name):
                pivot, remainder = (
                    remainder,
                    combine([(ONE, pivot), (-ONE * (pivot[name] // remainder[name]), remainder)]),
                )
            others.append({other: value % 1 for other, value in remainder.items() if value % 1})
        times = wanted.get(name, ZERO) / pivot[name]
        if times.denominator != 1:
            return False
        wanted, whole = combine([(ONE, wanted), (-times, pivot)]), others
    return True
