"""Checks of a `cuts` result: every derivation is replayed in order, and then the bounds."""

import math
from collections.abc import Mapping
from fractions import Fraction

from services.model.mapping import without_congruences
from services.model.numbers import ONE, ZERO, to_number
from services.model.problem import Constraint, Problem, Terms, Variable, activity_range, combine, evaluate
from services.model.rounding import rounded_variable
from services.verify.cut_cases import check_cases, narrow
from services.verify.cut_rules import replay
from services.verify.cut_scenarios import check_scenario_cut
from services.verify.evidence import Json, least_value, numbers
from services.verify.report import Report, WrongError, require


def check(problem: Problem, result: Json, report: Report) -> None:
    model = without_congruences(problem.minimising())
    rows = {row.name: row for row in model.constraints}
    box = {name: rounded_variable(variable) for name, variable in model.variables.items()}
    if result["lp_bound"] is not None:
        with report.claim("no point of the linear relaxation is better than lp_bound"):
            _check_bound(
                model, problem.sign * to_number(result["lp_bound"]), result["lp_multipliers"], rows, model.variables
            )
    entries = sorted([*result["cuts"], *result["lemmas"]], key=lambda entry: entry["number"])
    if entries:
        with report.claim(f"each of the {len(entries)} cuts and lemmas follows from its derivation"):
            empty = _is_empty(box, rows)
            for entry in entries:
                report.budget.check()
                try:
                    _admit(entry, problem, model, rows, box, proved=empty)
                except WrongError as error:
                    raise WrongError(f"{entry['name']}: {error}") from None
    if result["scenario_cuts"]:
        with report.claim(f"each of the {len(result['scenario_cuts'])} scenario cuts holds in its scenario"):
            earlier: dict[str, Json] = {}
            for entry in result["scenario_cuts"]:
                report.budget.check()
                check_scenario_cut(problem, entry, earlier)
                earlier[entry.get("name", "")] = entry
    if result["point"] is not None:
        with report.claim("each cut is violated at the point, by the amount stated"):
            point = numbers(result["point"])
            for entry in result["cuts"]:
                excess = evaluate(numbers(entry["terms"]), point) - to_number(entry["rhs"])
                require(0 < excess == to_number(entry["violation"]), f"{entry['name']} is violated by {excess}")
    if result["status"] == "infeasible":
        with report.claim("the model is infeasible"):
            if not _is_empty(box, rows):
                least = least_value({}, numbers(result["multipliers"]), rows, box)
                require(least > 0, "the weighted rows can be met")
        return
    bounds = [to_number(entry["bound"]) for entry in [result, *result["rounds"]] if entry["bound"] is not None]
    if bounds:
        with report.claim("no feasible point is better than bound, or than the bound of any round"):
            _check_bound(model, max(problem.sign * bound for bound in bounds), result["multipliers"], rows, box)


def _is_empty(box: Mapping[str, Variable], rows: Mapping[str, Constraint]) -> bool:
    widths = [*(variable.width for variable in box.values()), *(row.span for row in rows.values())]
    return any(width is not None and width < 0 for width in widths)


def _admit(
    entry: Json,
    problem: Problem,
    model: Problem,
    rows: dict[str, Constraint],
    box: dict[str, Variable],
    *,
    proved: bool,
) -> None:
    """Check one cut, unless the model is already `proved` empty, and let later derivations use it."""
    steps = entry["derivation"]
    require(entry["name"] not in rows, "its name is taken")
    terms = {name: value for name, value in numbers(entry["terms"]).items() if value}
    require(terms.keys() <= problem.variables.keys(), "it names an unknown variable")
    cut = Constraint(entry["name"], terms, "<=", to_number(entry["rhs"]))
    if steps["with_quotients"] is not None:
        cut = _with_quotients(cut, steps["with_quotients"], problem, model)
    sources = {*steps["multipliers"], *(row for case in steps["cases"] for row in case["rows"])}
    require(set(entry["source_rows"]) == sources, "its source rows are not those of its derivation")
    require(sources <= rows.keys(), "it rests on a row that is neither in the model nor derived before it")
    if proved:
        pass
    elif steps["rule"] in ("probing", "bound"):
        check_cases(cut, steps["cases"], rows, box)
    else:
        _check_implied(cut, *replay(steps, rows, box), to_number(steps["scale"]), box)
    rows[cut.name] = cut
    if steps["rule"] == "bound":
        ((name, factor),) = cut.terms.items()
        narrow(box, name, *((None, cut.rhs / factor) if factor > 0 else (cut.rhs / factor, None)))


def _with_quotients(cut: Constraint, form: Json, problem: Problem, model: Problem) -> Constraint:
    """The same cut with multiples of the congruences' equations added."""
    terms, rhs = numbers(form["terms"]), -to_number(form["constant"])
    parts, total = [(ONE, cut.terms)], cut.rhs
    for given, row in zip(problem.constraints, model.constraints, strict=True):
        for quotient in row.terms.keys() - given.terms.keys():
            weight = terms.get(quotient, ZERO) / row.terms[quotient]
            parts.append((weight, row.terms))
            total += weight * row.rhs
    require((combine(parts), total) == (terms, rhs), "its form with quotients is another inequality")
    return Constraint(cut.name, terms, "<=", rhs)


def _check_implied(cut: Constraint, terms: Terms, rhs: Fraction, scale: Fraction, box: Mapping[str, Variable]) -> None:
    require(scale > 0, "the scale is not positive")
    slack = activity_range(combine([(ONE, cut.terms), (-scale, terms)]), box)[1]
    if slack is None:
        raise WrongError("a coefficient was moved towards a missing bound")
    greatest = scale * rhs + slack
    if all(box[name].integer and value.denominator == 1 for name, value in cut.terms.items()):
        greatest = Fraction(math.floor(greatest))
    require(greatest <= cut.rhs, "the derivation gives a weaker right side")


def _check_bound(
    model: Problem, bound: Fraction, weights: Json, rows: Mapping[str, Constraint], box: Mapping[str, Variable]
) -> None:
    proved = model.constant + least_value(model.objective, numbers(weights), rows, box)
    require(bound <= proved, "the multipliers prove only a weaker bound")
