"""Checking the evidence that a model is infeasible or unbounded."""

from services.model.budget import Budget
from services.model.errors import quoted
from services.model.numbers import ONE, ZERO, to_number
from services.model.problem import Problem, combine, evaluate
from services.verify.evidence import Json, least_value, numbers
from services.verify.integrality import crossed, inwards, spacing
from services.verify.report import WrongError, require
from services.verify.trees import check_tree


def check_infeasible(problem: Problem, certificate: Json, budget: Budget) -> None:
    match certificate["type"]:
        case "farkas":
            rows = {row.name: row for row in problem.constraints}
            least = least_value({}, numbers(certificate["multipliers"]), rows, problem.variables)
            require(least > 0, "the weighted sum of the rows can be met")
        case "rounding":
            _check_rounding(problem, certificate)
        case "lattice":
            _check_lattice(problem, certificate)
        case "tree":
            check_tree(problem, certificate, None, budget)
        case other:
            raise WrongError(f"a certificate of type {other} does not show that")


def rows_used(certificate: Json) -> set[str]:
    """The names of the rows on which a certificate of infeasibility rests."""
    parts = certificate["nodes"] if certificate["type"] == "tree" else [certificate]
    used = {name for part in parts for name in part.get("multipliers") or ()} - set(certificate.get("forms", ()))
    return used | set(filter(None, [certificate.get("row")]))


def _check_rounding(problem: Problem, certificate: Json) -> None:
    if certificate["variable"] is not None:
        variable = problem.variables[certificate["variable"]]
        sides = inwards(variable.lower, variable.upper, ONE if variable.integer else None)
    else:
        row = {row.name: row for row in problem.constraints}[certificate["row"]]
        sides = inwards(row.lower, row.upper, spacing(row.terms, problem.variables))
    require(crossed(*sides), "a value lies between its sides")


def _check_lattice(problem: Problem, certificate: Json) -> None:
    rows = {row.name: row for row in problem.constraints}
    weighted = [(weight, rows[name]) for name, weight in numbers(certificate["multipliers"]).items()]
    for weight, row in weighted:
        require(row.op == "=", f"row {quoted(row.name)} is an inequality")
        require((weight * (row.modulus or 0)).denominator == 1, f"the modulus of {quoted(row.name)} leaves a fraction")
    terms = combine((weight, row.terms) for weight, row in weighted)
    rhs = sum((weight * row.rhs for weight, row in weighted), ZERO)
    for name, value in numbers(certificate["fixed"]).items():
        variable = problem.variables[name]
        require(variable.lower == variable.upper == value, f"{quoted(name)} is not fixed at {value}")
        rhs -= terms.pop(name, ZERO) * value
    require((terms, rhs) == (numbers(certificate["terms"]), to_number(certificate["rhs"])), "the rows have another sum")
    step = spacing(terms, problem.variables)
    require(not terms or (step and step.denominator == 1), "the left side need not be whole")
    require(rhs.denominator != 1, "the right side is whole")


def check_ray(problem: Problem, certificate: Json) -> None:
    require(certificate["type"] == "ray", f"a certificate of type {certificate['type']} does not show that")
    given = numbers(certificate["ray"])
    require(given.keys() <= problem.variables.keys(), "the ray moves a variable that the model lacks")
    ray = dict.fromkeys(problem.variables, ZERO) | given
    for name, move in given.items():
        variable = problem.variables[name]
        require(move.denominator == 1 or not variable.integer, f"the ray moves {quoted(name)} by a fraction")
        require(not move or (variable.upper if move > 0 else variable.lower) is None, f"a bound stops {quoted(name)}")
    for row in problem.constraints:
        move = evaluate(row.terms, ray)
        if row.modulus is not None:
            require(move % row.modulus == 0, f"the ray breaks row {quoted(row.name)}")
        else:
            require(not move or (row.upper if move > 0 else row.lower) is None, f"row {quoted(row.name)} stops the ray")
    require(problem.sign * evaluate(problem.objective, ray) < 0, "the ray does not improve the objective")
