"""Checking a `corner` result: that the cone relaxes the model, the linear bound, the point and the normal form."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from math import prod

from services.model.check import is_feasible, violations
from services.model.numbers import ONE, ZERO, to_number
from services.model.problem import Constraint, Point, Problem, Terms, Variable, combine, evaluate
from services.verify.evidence import Json, feasible_point, numbers
from services.verify.report import Report, require

Matrix = list[list[Fraction]]

_NO_CERTIFICATE = "that rests on a search, which leaves no certificate"


def check(problem: Problem, result: Json, report: Report) -> None:
    status, sides = result.get("status", "unknown"), result.get("corrections")
    with report.claim("the status fits the solution"):
        has_point = result.get("solution") is not None
        require(has_point == (status in ("optimal", "feasible", "unbounded")), "it does not")
        require(status == "optimal" or not result.get("solves_original"), "only an optimum can solve the model")
        require((result.get("objective") is not None) == (status in ("optimal", "feasible")), "the objective does not")
        require(result.get("lp_solution") is not None or status not in ("optimal", "feasible"), "there is no cone")
    if status == "unbounded":
        with report.claim("the solution satisfies the model"):
            feasible_point(problem, result["solution"])
    if result.get("lp_solution") is not None:
        with report.claim("the cone's sides are constraints of the model"):
            _check_sides(problem, result)
        with report.claim("lp_bound is the optimum of the linear relaxation"):
            _check_linear_bound(problem, result)
        if result.get("solution") is not None:
            with report.claim("the solution lies in the cone, with the objective and corrections given"):
                _check_solution(problem, result)
            with report.claim("solves_original and violated fit the solution"):
                broken = [entry.what for entry in violations(problem, numbers(result["solution"]))]
                require(result["solves_original"] == (status == "optimal" and not broken), "solves_original does not")
                listed = result["violated"]
                require(listed == broken[: len(listed)] and bool(listed) == bool(broken), "violated does not")
    elif result.get("lp_bound") is not None:
        report.skip("lp_bound is the optimum of the linear relaxation", "a limit came before its cone")
    if result.get("normal_form") is not None:
        with report.claim("the normal form is TAE, with a unimodular E"):
            _check_normal_form(problem, result["normal_form"], result["corrections"])
    if result.get("formula") is not None:
        with report.claim("the formula's solution inverts the cone's sides"):
            inverse = {name: numbers(terms) for name, terms in result["formula"]["solution"].items()}
            for side in result["corrections"]:
                report.budget.check()
                product = combine((value, inverse[name]) for name, value in numbers(side["terms"]).items())
                require(product == {side["name"]: 1}, f"it fails on {side['name']}")
    if result.get("group") is not None:
        with report.claim("the group's order is the product of its factors"):
            require(
                prod(map(to_number, result["group"]["factors"])) == to_number(result["group"]["order"]), "it is not"
            )
    if result.get("facets") is not None:
        report.skip("the facets are those of the corner polyhedron", _NO_CERTIFICATE)
    if sides:
        report.skip(
            "is_cone, the group, and the congruences, domains and classes for all points", "they are not rederived"
        )
    if status in ("infeasible", "unbounded"):
        report.skip(f"the model is {status}", _NO_CERTIFICATE)
    elif result.get("bound") is not None and result["bound"] != result.get("lp_bound"):
        report.skip("no point of the cone beats the bound", _NO_CERTIFICATE)


def _check_sides(problem: Problem, result: Json) -> None:
    rows = {row.name: row for row in problem.constraints}
    for side in result["corrections"]:
        source: Constraint | Variable = (
            problem.variables[side["variable"]] if side["row"] is None else rows[side["row"]]
        )
        terms: Terms = source.terms if isinstance(source, Constraint) else {side["variable"]: ONE}
        scale, rhs, kind = to_number(side["scale"]), to_number(side["rhs"]), side["side"]
        require(numbers(side["terms"]) == combine([(scale, terms)]), f"{side['name']} has other terms")
        require(scale != 0 and (scale < 0) == (kind == "upper"), f"the scale of {side['name']} has the wrong sign")
        needed = {"lower": [source.lower], "upper": [source.upper], "equal": [source.lower, source.upper], "free": []}
        require(all(bound == rhs / scale for bound in needed[kind]), f"{side['name']} has another right-hand side")
    require(len(result["corrections"]) == len(problem.variables), "there are not as many sides as variables")


def _check_linear_bound(problem: Problem, result: Json) -> None:
    """The costs are dual values, and the apex is feasible with the same objective."""
    sides, bound = result["corrections"], to_number(result["lp_bound"])
    costs = [to_number(side["cost"]) for side in sides]
    for side, cost in zip(sides, costs, strict=True):
        allowed = cost == 0 if side["side"] == "free" else side["side"] == "equal" or problem.sign * cost >= 0
        require(allowed, f"the cost of {side['name']} has the wrong sign")
    total = combine((cost, numbers(side["terms"])) for side, cost in zip(sides, costs, strict=True))
    require(total == combine([(ONE, problem.objective)]), "the costs do not add up to the objective")
    weighted = sum(cost * to_number(side["rhs"]) for side, cost in zip(sides, costs, strict=True))
    require(problem.constant + weighted == bound, "the costs give another bound")
    apex = numbers(result["lp_solution"])
    require(is_feasible(problem.relaxed(), apex) and problem.value_at(apex) == bound, "lp_solution does not attain it")


def _check_solution(problem: Problem, result: Json) -> None:
    free = {name: Variable(variable.integer, None, None) for name, variable in problem.variables.items()}
    congruences = [row for row in problem.constraints if row.modulus is not None]
    point, corrections = (
        feasible_point(replace(problem, variables=free, constraints=congruences), result["solution"]),
        {},
    )
    for side in result["corrections"]:
        surplus = corrections[side["name"]] = evaluate(numbers(side["terms"]), point) - to_number(side["rhs"])
        require(surplus == to_number(side["value"]), f"{side['name']} is {surplus} there")
        require(surplus == 0 if side["side"] == "equal" else surplus >= 0, f"it breaks {side['name']}")
        if result["status"] == "optimal" and side["below"] is not None:
            require(surplus < to_number(side["below"]), f"{side['name']} is outside its domain")
    require(all(_holds(row, corrections) for row in result["congruences"]), "a congruence fails at its corrections")
    objective, bound = to_number(result["objective"]), to_number(result["bound"])
    require(problem.value_at(point) == objective, "its objective differs")
    require(
        bound == objective if result["status"] == "optimal" else problem.sign * (objective - bound) >= 0,
        "the bound differs",
    )
    require(not (result["is_cone"] and result["violated"]), "the model is said to be the cone, but it breaks the model")


def _holds(congruence: Json, point: Point) -> bool:
    return (evaluate(numbers(congruence["terms"]), point) - to_number(congruence["rhs"])) % to_number(
        congruence["modulus"]
    ) == 0


def _check_normal_form(problem: Problem, form: Json, sides: Sequence[Json]) -> None:
    names, size = form["variables"], len(sides)
    by_name = {side["name"]: side for side in sides}
    require(
        sorted(names) == sorted(problem.variables) and sorted(form["order"]) == sorted(by_name), "it has other names"
    )
    permutation, change, matrix = ([[*map(to_number, row)] for row in form[key]] for key in ("T", "E", "TAE"))
    require(permutation == [[name == other for other in by_name] for name in form["order"]], "T is not that order")
    require(
        all(entry.denominator == 1 for row in change for entry in row) and abs(_determinant(change)) == 1, "E is not"
    )

    def changed(terms: Terms) -> list[Fraction]:
        return [
            sum((terms.get(name, ZERO) * row[column] for name, row in zip(names, change, strict=True)), ZERO)
            for column in range(size)
        ]

    ordered = [by_name[name] for name in form["order"]]
    require(matrix == [changed(numbers(side["terms"])) for side in ordered], "TAE differs")
    require([*map(to_number, form["Tb"])] == [to_number(side["rhs"]) for side in ordered], "Tb differs")
    costs = changed(problem.minimising().objective)
    require(costs == [*map(to_number, form["costs"])] and costs[0] > 0 and not any(costs[1:]), "cE differs")
    for place, row in enumerate(matrix):
        left = all(entry <= 0 and (entry > -row[place] or not form["reduced"]) for entry in row[:place])
        right = all(entry < 0 for entry in row[place + 1 : place + 2]) and not any(row[place + 2 :])
        require(row[place] > 0 and left and right, f"row {place + 1} has the wrong signs")


def _determinant(matrix: Matrix) -> Fraction:
    """Up to its sign."""
    rows, product = list(matrix), ONE
    while rows:
        pivot = max(rows, key=lambda row: row[0] != 0)
        if not pivot[0]:
            return ZERO
        rows.remove(pivot)
        product *= pivot[0]
        rows = [
            [mine - row[0] / pivot[0] * theirs for mine, theirs in zip(row[1:], pivot[1:], strict=True)] for row in rows
        ]
    return product
