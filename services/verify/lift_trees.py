"""Checking a branch-and-bound tree which shows that a linear form is never negative on a set."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from services.model.budget import Budget
from services.model.mapping import without_congruences
from services.model.numbers import ONE, ZERO, common_divisor, round_up, to_number
from services.model.problem import FREE_INTEGER, Constraint, Problem, Variable, activity_range, combine
from services.model.tighten import rounded
from services.verify.cut_cases import narrow
from services.verify.report import WrongError, require


def check_never_negative(problem: Problem, tree: Mapping[str, Any], budget: Budget) -> None:
    """The form is the model's objective, with its constant."""
    model = without_congruences(problem)
    for name, given in tree["forms"].items():
        terms = {other: to_number(value) for other, value in given.items()}
        whole = all(model.variables[other].integer and value.denominator == 1 for other, value in terms.items())
        fresh = name not in model.variables and all(row.name != name for row in model.constraints)
        require(whole and fresh, f"{name} is no new integer form")
        model = model.with_variables({name: FREE_INTEGER}).with_rows(Constraint(name, {**terms, name: -ONE}, "=", ZERO))
    model = rounded(model)
    rows = {row.name: row for row in model.constraints}
    waiting = [dict(model.variables)]
    for node in tree["nodes"]:
        budget.check()
        box = waiting.pop()
        if (name := node["variable"]) is None:
            _check_leaf(replace(model, variables=box), rows, node)
            continue
        require(box[name].integer, f"it branches on {name}, which is continuous")
        at, below = Fraction(int(node["at"])), dict(box)
        narrow(box, name, at + 1, None)
        narrow(below, name, None, at)
        waiting += [box, below]
    require(not waiting, "a branch of the tree is missing")


def _check_leaf(model: Problem, rows: Mapping[str, Constraint], node: Mapping[str, Any]) -> None:
    box: Mapping[str, Variable] = model.variables
    if any(variable.width is not None and variable.width < 0 for variable in box.values()):
        return
    objective = {} if node["value"] is None else model.objective
    total, parts = ZERO, [(ONE, objective)]
    for name, given in node["multipliers"].items():
        weight = to_number(given)
        if (side := rows[name].lower if weight > 0 else rows[name].upper) is None:
            raise WrongError(f"row {name} lacks the side that its multiplier takes")
        total += weight * side
        parts.append((-weight, rows[name].terms))
    if (rest := activity_range(combine(parts), box)[0]) is None:
        raise WrongError("a leaf's multipliers leave a variable that has no bound")
    least = total + rest
    if objective and all(box[name].integer for name in objective):
        least = round_up(least, common_divisor(objective.values()))
    require(least > 0 if node["value"] is None else model.constant + least >= 0, "a leaf does not rule out a violation")
