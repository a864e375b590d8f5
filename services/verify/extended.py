"""Checks of a `reformulate` result whose method extends group relaxations.

The new model keeps the old variables and rows, so it gains no point. It loses none if each relaxation is
valid, and if each formulation can express every solution of its relaxation that a feasible point may need.
"""

from collections.abc import Sequence
from dataclasses import replace

from services.formats.portable import split_ranges
from services.model.mapping import without_congruences
from services.model.numbers import ONE, ZERO, to_number
from services.model.problem import Constraint, Problem, Variable
from services.model.rounding import rounded
from services.verify.evidence import Json, feasible_point, least_value, numbers, stated_row
from services.verify.extended_forms import check_formulation
from services.verify.extended_groups import read_group
from services.verify.irreducibles_listing import TooLongError
from services.verify.report import Report, require


def check(problem: Problem, result: Json, report: Report) -> None:
    if result["problem"] is None:
        with report.claim("a variable or row has no whole value between its sides"):
            whole = rounded(without_congruences(problem))
            widths = [*(one.width for one in whole.variables.values()), *(row.span for row in whole.constraints)]
            require(result["status"] == "infeasible" and any((width or 0) < 0 for width in widths), "each has one")
        return
    models = None
    with report.claim("the new model is the old one, with the variables and rows of its relaxations"):
        base, new = _base(problem, result), _read(result["problem"])
        _check_frame(problem, base, new, result)
        models = base, new
    if models is None:
        return
    _check_relaxations(*models, result, report)
    _check_bounds(models[1], result, report)
    if result["start"] is not None:
        with report.claim("start is a feasible point of the new model"):
            feasible_point(models[1], result["start"])


def _read(document: Json) -> Problem:
    variables = {
        name: Variable(
            {"integer": True, "continuous": False}[entry["type"]],
            *(None if entry[side] is None else to_number(entry[side]) for side in ("lower", "upper")),
        )
        for name, entry in document["variables"].items()
    }
    rows = [replace(stated_row(row), name=row["name"]) for row in document["constraints"]]
    return Problem(variables, rows, numbers(document["objective"]), document["sense"], to_number(document["constant"]))


def _base(problem: Problem, result: Json) -> Problem:
    """The model that the relaxations extend. It has the same points in the old variables."""
    if result["rounds"]:
        problem = rounded(without_congruences(problem))
        problem = replace(problem, constraints=split_ranges(problem.constraints))
    for name, (below, above) in result["splits"].items():
        fresh = below not in problem.variables and problem.fresh_row_name(above) == above
        require(fresh and problem.variables[name].integer, f"the parts of {name} are not new")
        row = Constraint(above, {name: ONE, below: ONE}, ">=", ZERO)
        problem = problem.with_variables({below: Variable()}).with_rows(row)
    return problem


def _check_frame(problem: Problem, base: Problem, new: Problem, result: Json) -> None:
    relaxations = result["relaxations"]
    added = [name for entry in relaxations for name in entry["variables"]]
    require(list(new.variables) == [*base.variables, *added], "its variables are not those listed")
    require(all(new.variables[name] == variable for name, variable in base.variables.items()), "a bound has changed")
    same = (new.objective, new.sense, new.constant) == (base.objective, base.sense, base.constant)
    require(same, "the objective has changed")
    replaced = {name for entry in relaxations for name in entry["replaces"]}
    kept = split_ranges(row for row in base.constraints if row.modulus is None or row.name not in replaced)
    require(list(new.constraints[: len(kept)]) == kept, "a row has changed")
    names = [row.name for row in new.constraints]
    require(
        names[len(kept) :] == [name for entry in relaxations for name in entry["rows"]], "its rows are not those listed"
    )
    require(len({*names, *replaced}) == len(names) + len(replaced), "two rows have one name")
    mapping = {name: (numbers(form["terms"]), to_number(form["constant"])) for name, form in result["mapping"].items()}
    require(mapping == {name: ({name: ONE}, ZERO) for name in problem.variables}, "the mapping changes a variable")


def _check_relaxations(base: Problem, new: Problem, result: Json, report: Report) -> None:
    """Each may rest on the variables and rows of those before it."""
    variables, rows = dict(base.variables), {row.name: row for row in base.constraints}
    added = {row.name: row for row in new.constraints}
    for number, entry in enumerate(result["relaxations"], 1):
        group = None
        with report.claim(f"every feasible point satisfies relaxation {number}"):
            group = read_group(entry, variables, rows)
        if group is None:
            return
        statement = f"the formulation of relaxation {number} keeps exactly the feasible points"
        try:
            with report.claim(statement):
                own = {name: new.variables[name] for name in entry["variables"]}
                own_rows = {name: added[name] for name in entry["rows"]}
                check_formulation(result["method"], entry, group, own, own_rows, base, report.budget)
        except TooLongError:
            report.skip(statement, "its irreducible solutions are too many to list again")
        variables.update({name: new.variables[name] for name in entry["variables"]})
        rows.update({name: added[name] for name in entry["rows"]})


def _check_bounds(new: Problem, result: Json, report: Report) -> None:
    rows, model = {row.name: row for row in new.constraints}, new.minimising()
    if result["status"] == "infeasible":
        with report.claim("the new model is infeasible"):
            least = least_value({}, numbers(result["multipliers"]), rows, new.variables)
            require(least > 0, "the weighted rows can be met")
        return
    rounds: Sequence[Json] = result["rounds"]
    if bounds := [entry["bound"] for entry in (result, *rounds) if entry["bound"] is not None]:
        with report.claim("no feasible point is better than bound, or than the bound of any round"):
            least = least_value(model.objective, numbers(result["multipliers"]), rows, new.variables)
            claimed = max(new.sign * to_number(bound) for bound in bounds)
            require(claimed <= model.constant + least, "the multipliers prove only a weaker bound")
    if rounds:
        with report.claim("the last round has the new model's size"):
            require((rounds[-1]["columns"], rounds[-1]["rows"]) == (len(new.variables), len(rows)), "it has another")
