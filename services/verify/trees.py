"""Checking a branch-and-bound tree: its leaves cover the model, and multipliers rule out each."""

from fractions import Fraction

from services.model.budget import Budget
from services.model.errors import quoted
from services.model.numbers import ONE, ZERO, to_number
from services.model.problem import FREE_INTEGER, Constraint, Problem, Variable
from services.verify.evidence import Json, least_value, numbers
from services.verify.integrality import Sides, crossed, inwards, overlap, spacing, variable_inwards
from services.verify.report import require

# Each branch on the way to a node, innermost first.
_Path = tuple[str, Sides, "_Path"] | None


def check_tree(problem: Problem, tree: Json, best: Fraction | None, budget: Budget) -> None:
    """No point of the model is better than `best`. With None, it has no point at all."""
    variables, rows = _extended(problem, tree)
    minimised = problem.minimising()
    step = spacing(minimised.objective, variables)
    waiting: list[tuple[_Path, Fraction | None]] = [(None, None)]
    for number, node in enumerate(tree["nodes"], 1):
        budget.check()
        require(waiting, f"node {number} comes after the tree is complete")
        path, inherited = waiting.pop()
        value = None if node["value"] is None else problem.sign * to_number(node["value"])
        require(value is None or inherited is None or value >= inherited, f"node {number} is better than its parent")
        if (name := node["variable"]) is not None:
            require(variables[name].integer, f"node {number} branches on {quoted(name)}, which is continuous")
            at = to_number(node["at"])
            require(at.denominator == 1 and value is not None, f"node {number} is no branch")
            waiting += [((name, (at + 1, None), path), value), ((name, (None, at), path), value)]
            continue
        box, empty = _narrowed(variables, path)
        if empty:
            continue
        least = least_value({} if value is None else minimised.objective, numbers(node["multipliers"]), rows, box)
        if value is None:
            require(least > 0, f"the multipliers of node {number} do not show that it is infeasible")
        else:
            require(value == minimised.constant + least, f"the multipliers of node {number} give another bound")
            reachable = minimised.constant + (inwards(least, None, step)[0] or ZERO)
            require(best is not None and reachable >= problem.sign * best, f"node {number} may hold a better point")
    require(not waiting, "a branch is missing")


def _extended(problem: Problem, tree: Json) -> tuple[dict[str, Variable], dict[str, Constraint]]:
    """The model with the tree's own integers, and with sides rounded inwards."""
    variables = {name: variable_inwards(variable) for name, variable in problem.variables.items()}
    rows = {row.name: row for row in problem.constraints}
    for name, quotient in tree["quotients"].items():
        row = rows[name]
        require(row.modulus and quotient not in variables, f"{quoted(quotient)} is no new quotient of a congruence")
        variables[quotient] = FREE_INTEGER
        rows[name] = Constraint(name, {**row.terms, quotient: -(row.modulus or ONE)}, "=", row.rhs)
    for name, given in tree["forms"].items():
        terms = numbers(given)
        step = spacing(terms, variables)
        require(step and step.denominator == 1, f"{quoted(name)} is not an integer form")
        require(name not in variables and name not in rows, f"the name {quoted(name)} is taken")
        variables[name], rows[name] = FREE_INTEGER, Constraint(name, {**terms, name: -ONE}, "=", ZERO)
    return variables, {
        name: Constraint.between(name, row.terms, *inwards(row.lower, row.upper, spacing(row.terms, variables)))
        for name, row in rows.items()
        if row.modulus is None
    }


def _narrowed(variables: dict[str, Variable], path: _Path) -> tuple[dict[str, Variable], bool]:
    box, empty = dict(variables), False
    while path is not None:
        name, sides, path = path
        box[name] = Variable(True, *overlap((box[name].lower, box[name].upper), sides))
        empty = empty or crossed(box[name].lower, box[name].upper)
    return box, empty
