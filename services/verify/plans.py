"""Checking what a `solve` result says around its plan: dual values, a conflict and a repair."""

from dataclasses import replace

from services.model.conditions import settled
from services.model.errors import quoted
from services.model.loosening import with_changes
from services.model.numbers import ZERO, to_number
from services.model.problem import Problem, Variable, evaluate, reduced_costs
from services.verify.certificates import check_infeasible, rows_used
from services.verify.evidence import Json, feasible_point, numbers
from services.verify.report import Report, require


def check_duals(problem: Problem, result: Json, report: Report) -> None:
    """They are right if they are complementary to the plan: none is nonzero where its row or variable could move."""
    if result.get("rows") is None:
        return
    with report.claim("the activities, slacks, duals and reduced costs are those of the plan, its integers fixed"):
        point, reduced = numbers(result["solution"]), numbers(result["reduced_costs"])
        problem = settled(problem, point)
        require(result["rows"].keys() == {row.name for row in problem.constraints}, "they are of other rows")
        duals = {name: to_number(figures["dual"]) for name, figures in result["rows"].items()}
        require(reduced == reduced_costs(problem, duals), "the duals give other reduced costs")
        for row in problem.constraints:
            figures, activity = numbers(result["rows"][row.name]), evaluate(row.terms, point)
            slack = min((abs(side - activity) for side in (row.lower, row.upper) if side is not None), default=ZERO)
            require((figures["activity"], figures["slack"]) == (activity, slack), f"{quoted(row.name)} has others")
            rate = problem.sign * figures["dual"]
            is_tight = row.modulus or activity == (row.lower if rate > 0 else row.upper)
            require(not rate or is_tight, f"the dual of {quoted(row.name)} takes a side that is not tight")
        for name, variable in problem.variables.items():
            rate = problem.sign * reduced[name]
            rests = point[name] == (variable.lower if rate > 0 else variable.upper)
            require(not rate or variable.integer or rests, f"moving {quoted(name)} would improve the plan")


def check_repair(problem: Problem, result: Json, report: Report) -> None:
    if (repair := result.get("repair")) is None:
        return
    with report.claim("the repair's plan satisfies the changed rows, with the total and the objective stated"):
        changes = numbers(repair["changes"])
        require(changes.keys() <= {row.name for row in problem.constraints}, "it changes an unknown row")
        require(sum(map(abs, changes.values())) == to_number(repair["total"]), "the changes have another total")
        point = feasible_point(with_changes(problem, changes), repair["solution"])
        require(problem.value_at(point) == to_number(repair["objective"]), "the plan has another objective")
    report.skip("no smaller repair will do", "that rests on a search with no certificate")


def check_conflict(problem: Problem, result: Json, report: Report) -> None:
    if result["conflict"] is None:
        return
    conflict, witnesses, certificate = set(result["conflict"]), result["conflict_witnesses"], result["certificate"]
    rows = [row for row in problem.constraints if row.name in conflict]
    is_whole = len(rows) == len(problem.constraints)
    if certificate is not None and (is_whole or (certificate["type"] != "vipr" and rows_used(certificate) <= conflict)):
        with report.claim("the rows of the conflict cannot hold together, since the certificate uses no others"):
            require(result["status"] == "infeasible" and len(rows) == len(conflict), "they are not rows of this model")
            _check_bounds(replace(problem, constraints=rows), result, report)
    else:
        report.skip("the rows of the conflict cannot hold together", "no certificate rests on them alone")
    if result.get("conflict_minimal") is False:
        return
    if witnesses is None:
        report.skip("any fewer rows of the conflict can hold", "the result has no conflict_witnesses")
        return
    with report.claim("any fewer rows of the conflict can hold"):
        for left_out in rows:
            report.budget.check()
            require(left_out.name in witnesses, f"no witness leaves out {quoted(left_out.name)}")
            others = [row for row in rows if row is not left_out]
            used = {name: problem.variables[name] for row in others for name in row.terms}
            feasible_point(replace(problem, variables=used, constraints=others), witnesses[left_out.name])


def _check_bounds(part: Problem, result: Json, report: Report) -> None:
    """The certificate holds with the listed bounds alone, or else the rows' variables have no others."""
    if (listed := result.get("conflict_bounds")) is None:
        return
    variables = {
        name: Variable(
            one.integer, *(getattr(one, side) if side in listed.get(name, ()) else None for side in ("lower", "upper"))
        )
        for name, one in part.variables.items()
    }
    if result["certificate"]["type"] in ("farkas", "rounding", "lattice"):
        check_infeasible(replace(part, variables=variables), result["certificate"], report.budget)
    else:
        names = {name for row in part.constraints for name in row.terms}
        require(all(variables[name] == part.variables[name] for name in names), "conflict_bounds lacks a bound")
