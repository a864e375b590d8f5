"""Checks of a `lift` result: each inequality by its tree, and each failure by its points."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from services.model.check import is_feasible
from services.model.numbers import ONE, ZERO, to_number
from services.model.problem import Point, Problem, Terms, Variable, combine, evaluate, negated
from services.verify.evidence import Json, numbers
from services.verify.report import Report, require
from services.verify.trees import check_tree

_NO_EVIDENCE = "it rests on an exact search, which leaves no evidence"


def check(problem: Problem, result: Json, report: Report) -> None:
    if result["status"] == "invalid":
        with report.claim("a point of the set at the fixed values breaks the starting inequality"):
            point, (terms, rhs) = numbers(result["points"][0]), _at_most(result["inequality"])
            require(is_feasible(_held(problem, result["fixed"]), point), "the point is not in the set")
            require(evaluate(terms, point) > rhs, "the point satisfies the inequality")
    elif result["status"] == "impossible":
        with report.claim("no coefficients for the block satisfy all of the points"):
            _check_obstacle(problem, result)
    elif result["status"] == "empty":
        report.skip("no point of the set has the fixed values", _NO_EVIDENCE)
    for entry in result["inequalities"]:
        _check_inequality(problem, entry, result, report)
    if result["inequalities"]:
        report.skip("the coefficients are extreme", _NO_EVIDENCE)
    if result["lifting_function"] is not None or result.get("joint_function") is not None:
        report.skip("the lifting function, and what is said of its superadditivity", _NO_EVIDENCE)


def _at_most(entry: Json) -> tuple[Terms, Fraction]:
    sign = -ONE if entry["op"] == ">=" else ONE
    return combine([(sign, numbers(entry["terms"]))]), sign * to_number(entry["rhs"])


def _held(problem: Problem, values: Json) -> Problem:
    held = numbers(values)
    require(
        is_feasible(Problem({name: problem.variables[name] for name in held}), held), "a fixed value is not allowed"
    )
    return problem.with_variables(
        {name: Variable(problem.variables[name].integer, at, at) for name, at in held.items()}
    )


def _check_inequality(problem: Problem, entry: Json, result: Json, report: Report) -> None:
    name, (terms, rhs) = entry["name"], _at_most(entry)
    with report.claim(f"{name} is the starting inequality at the fixed values"):
        fixed, (first_terms, first_rhs) = numbers(result["fixed"]), _at_most(result["inequality"])
        difference = combine([(ONE, terms), (-ONE, first_terms)])
        require(difference.keys() <= fixed.keys(), "a coefficient of a free variable has changed")
        require(evaluate(difference, fixed) == rhs - first_rhs, "the right side does not match")
    if entry["certificate"] is None:
        report.skip(f"{name} holds on the whole set", "its tree was too large to keep")
    else:
        with report.claim(f"{name} holds on the whole set"):
            slack = replace(_held(problem, result["still_fixed"]), objective=negated(terms), sense="min", constant=rhs)
            check_tree(slack, entry["certificate"], ZERO, report.budget)
    if entry["facet"] is None:
        return
    with report.claim(f"{name} is tight at {len(entry['tight_points'] or ())} affinely independent points"):
        whole, points = _held(problem, result["still_fixed"]), [numbers(point) for point in entry["tight_points"]]
        require(all(is_feasible(whole, point) for point in points), "a point is not in the set")
        require(all(evaluate(terms, point) == rhs for point in points), "a point is not tight")
        require(_independent(points), "the points are affinely dependent")
        require(entry["facet"] == (0 < len(points) == result["dimension"]), "their number says otherwise")
    report.skip(f"{name} is {'a' if entry['facet'] else 'no'} facet", "the dimensions rest on an exact search")


def _independent(points: Sequence[Point]) -> bool:
    pivots: list[tuple[str, Terms]] = []
    for point in points[1:]:
        row = combine([(ONE, point), (-ONE, points[0])])
        for name, pivot in pivots:
            row = combine([(ONE, row), (-row.get(name, ZERO) / pivot[name], pivot)])
        if not row:
            return False
        pivots.append((next(iter(row)), row))
    return True


def _check_obstacle(problem: Problem, result: Json) -> None:
    """Each point or ray gives one condition on the coefficients. Fourier-Motzkin elimination finds the conflict."""
    obstacle, fixed = result["obstacle"], numbers(result["fixed"])
    block, (terms, rhs) = obstacle["block"], _at_most(obstacle["inequality"])
    lifted = {name for names in result["order"][: result["order"].index(block) + 1] for name in names}
    whole = _held(problem, {name: value for name, value in fixed.items() if name not in lifted})
    conditions = []
    for point in map(numbers, result["points"]):
        require(is_feasible(whole, point), "a point is not in the set")
        conditions.append([*(point[name] - fixed[name] for name in block), rhs - evaluate(terms, point)])
    for ray in map(numbers, obstacle["rays"]):
        require(_is_ray(whole, ray), "a ray leaves the set")
        conditions.append([*(ray[name] for name in block), -evaluate(terms, ray)])
    require(len(conditions) <= len(block) + 1 <= 8, "there are more points than a conflict needs")
    for field, sign in (("at_least", -1), ("at_most", 1)):
        if obstacle[field] is not None:
            limits = [slack / move for move, slack in conditions if sign * move > 0]
            require(to_number(obstacle[field]) in limits, f"no point gives {field}")
    for _ in block:
        conditions = [row[1:] for row in conditions if not row[0]] + [
            [a / above[0] - b / below[0] for a, b in zip(above[1:], below[1:], strict=True)]
            for above in conditions
            if above[0] > 0
            for below in conditions
            if below[0] < 0
        ]
    require(any(slack < 0 for (slack,) in conditions), "some coefficients satisfy them all")


def _is_ray(problem: Problem, ray: Point) -> bool:
    moves = [(ray[name], variable.lower, variable.upper) for name, variable in problem.variables.items()]
    moves += [(evaluate(row.terms, ray), row.lower, row.upper) for row in problem.constraints]
    return all((move >= 0 or lower is None) and (move <= 0 or upper is None) for move, lower, upper in moves)
