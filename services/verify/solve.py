"""Checking a `solve` result: its points, and the certificate for its status."""

import itertools
import math
from fractions import Fraction

from services.formats.vipr import unpacked_lines
from services.model.check import violations
from services.model.conditions import settled
from services.model.loosening import MAX_TOLERANCE, widened
from services.model.numbers import approximate, to_number
from services.model.problem import Problem
from services.verify.certificates import check_infeasible, check_ray
from services.verify.conditions import certified_model, check_conditional_conflict
from services.verify.evidence import Json, feasible_point, numbers, whole_point
from services.verify.plans import check_conflict, check_duals, check_repair
from services.verify.report import Report, require
from services.verify.trees import check_tree
from services.verify.vipr import check_vipr


def check(problem: Problem, result: Json, report: Report) -> None:
    status, certificate = result["status"], result["certificate"]
    if result.get("tolerance"):
        with report.claim(f"the claims are about the rows widened by the tolerance {result['tolerance']}"):
            require(0 < to_number(result["tolerance"]) <= MAX_TOLERANCE, "no job takes such a tolerance")
            problem = widened(problem, to_number(result["tolerance"]))
    with report.claim("the fields fit the status"):
        require((result["solution"] is None) == (status in ("infeasible", "unknown")), "solution does not")
        require((result["objective"] is not None) == (status in ("optimal", "feasible")), "objective does not")
        require(result["proof"] != "certificate" or certificate, "the proof names a certificate that is not there")
        require(status not in ("feasible", "unknown") or not (certificate or result["proof"]), "proof does not")
        require(status not in ("infeasible", "unbounded") or result["bound"] is None, "bound does not")
        require(not result["solutions"] or result["solution"] is not None, "solutions does not")
        require(not result["complete"] or result["solutions"] or status == "infeasible", "complete does not")
        check_figures(result, problem.sign)
    if result["solution"] is not None:
        with report.claim("the solution satisfies the model, and has the objective stated"):
            value = problem.value_at(feasible_point(problem, result["solution"]))
            require(result["objective"] is None or to_number(result["objective"]) == value, f"its objective is {value}")
    if status in ("feasible", "unknown"):
        if result["bound"] is not None and (problem.objective or to_number(result["bound"]) != problem.constant):
            report.skip("no solution is better than bound", "a search that was not finished leaves no certificate")
    elif status == "optimal" and not problem.objective and certificate is None:
        report.checked.append("the solution is optimal, since the model has no objective")
    elif certificate is None:
        report.skip(f"the model is {status}" if status != "optimal" else "no solution is better", no_evidence(result))
    elif certificate["type"] == "vipr":
        with report.claim(f"the status {status} is right, by the VIPR proof"):
            proved = check_vipr(certified_model(problem, result), unpacked_lines(certificate["data"]), report.budget)
            if status == "optimal":
                require(proved.bound == problem.sign * to_number(result["objective"]), "it shows another bound")
            else:
                require(status == "infeasible" and proved.infeasible, "it does not show that")
    elif status == "optimal":
        with report.claim("no solution is better, by the branch-and-bound tree"):
            require(certificate["type"] == "tree", "the certificate is not a tree")
            check_tree(certified_model(problem, result), certificate, to_number(result["objective"]), report.budget)
    elif status == "unbounded":
        with report.claim("the objective improves without end along the ray"):
            check_ray(settled(problem, numbers(result["solution"])), certificate)
    else:
        with report.claim(f"the model is infeasible, by the {certificate['type']} certificate"):
            check_infeasible(certified_model(problem, result), certificate, report.budget)
    _check_listing(problem, result, report)
    if result.get("count") is not None:
        with report.claim("the count fits the status"):
            require((to_number(result["count"]) > 0) == (status == "optimal"), "it does not")
        if status == "optimal":
            report.skip("there are as many solutions as count says", "that rests on a search with no certificate")
    for check_part in (check_conditional_conflict if problem.conditions else check_conflict, check_duals, check_repair):
        check_part(problem, result, report)
    for name in ("tree", "congruence_cuts", "projected", "improvements"):
        if result.get(name) and result["proof"] != "certificate":
            report.skip(f"the method's own account in {name}", "it carries no evidence")
    if (near := result["approximate_solution"]) is not None:
        with report.claim("approximate_solution misses the model by the amount stated"):
            amounts = [violation.amount for violation in violations(problem, whole_point(problem, near["solution"]))]
            require(max(amounts, default=0) == to_number(near["violation"]), "its largest violation is another")
            value = problem.value_at(numbers(near["solution"]))
            require(near.get("objective") is None or to_number(near["objective"]) == value, "its objective is another")


def no_evidence(result: Json) -> str:
    return (
        f"that rests on {'an exact' if result['proof'] == 'exact' else 'a floating-point'} search with no certificate"
    )


def check_figures(result: Json, sign: int) -> None:
    """That `objective`, `objective_approx`, `bound` and `gap` agree with each other and with the status."""
    objective, bound, gap = (
        None if result[name] is None else to_number(result[name]) for name in ("objective", "bound", "gap")
    )
    if result["objective_approx"] is not None:
        near = approximate(objective)
        require(near is not None and math.isclose(near, result["objective_approx"]), "objective_approx does not")
    if objective is None or bound is None:
        require(gap is None or (gap == 0 and result["status"] == "optimal"), "gap does not")
    else:
        require(sign * bound <= sign * objective, "the bound is worse than the objective")
        require(result["status"] != "optimal" or bound == objective, "the bound of an optimum is its objective")
        require(gap in (None, abs(objective - bound) / (max(abs(objective), abs(bound)) or 1)), "gap does not")


def _check_listing(problem: Problem, result: Json, report: Report) -> None:
    if not result["solutions"]:
        return
    with report.claim(f"the {len(result['solutions'])} solutions satisfy the model, differ, and are in order"):
        integers = problem.integers
        seen: dict[tuple[Fraction, ...], Fraction] = {}
        for values in result["solutions"]:
            report.budget.check()
            point = feasible_point(problem, values)
            key = tuple(point[name] for name in integers)
            require(key not in seen, "two have the same integers")
            seen[key] = problem.sign * problem.value_at(point)
        values = [problem.sign * to_number(result["objective"]), *seen.values()]
        require(values[0] == values[1], "the first does not have the objective stated")
        require(all(first <= second for first, second in itertools.pairwise(values)), "a better one comes later")
    if result["complete"] or problem.objective:
        report.skip("no solution is missing from the list", "that rests on a search with no certificate")
