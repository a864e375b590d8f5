"""Integers that only measure how far a row is from its target."""

from collections import defaultdict
from fractions import Fraction

from services.model.numbers import common_divisor
from services.model.problem import Constraint, Problem


def integer_deviations(problem: Problem) -> set[str]:
    """The general integers that follow from the others, as a slack or an absolute value does.

    Such a variable moves each of its rows by that row's least step, so it can take up any remainder. It is in
    one equation at most, since it would otherwise tie equations together. And it is paid for: by a cost, or
    through a row in which all variables are of its kind, as `worst >= deviation` is. Beside it there must be
    something coarser to deviate, which tells it from the variables of a plain sum.
    """
    rows_of: dict[str, list[Constraint]] = defaultdict(list)
    fine = {name for name, one in problem.variables.items() if one.integer and (one.width is None or one.width > 1)}
    if not fine or not problem.objective:
        return set()
    coarse_rows = set()
    for row in problem.constraints:
        if not fine.isdisjoint(row.terms):
            step = common_divisor(row.terms.values())
            coarse = {name for name, value in row.terms.items() if abs(value) != step}
            fine -= coarse
            coarse_rows.update([row.name] if coarse else [])
            for name in fine.intersection(row.terms):
                rows_of[name].append(row)
    fine = {name for name in fine if sum(row.equation for row in rows_of[name]) <= 1}
    measuring = {name for name in fine if any(row.name in coarse_rows for row in rows_of[name])}
    found = set()
    for row in problem.constraints:
        others = [name for name in row.terms if name not in measuring and problem.variables[name].integer]
        if len(others) <= 1 and fine.issuperset(others) and not measuring.isdisjoint(row.terms):
            found.update(fine.intersection(row.terms))
    return found | (measuring & problem.objective.keys())


def resting_values(problem: Problem) -> dict[str, Fraction]:
    """The bound towards which the objective pushes each paid deviation. An optimum has it near there."""
    costs = problem.minimising().objective
    ends = {
        name: problem.variables[name].lower if costs[name] > 0 else problem.variables[name].upper
        for name in integer_deviations(problem) & costs.keys()
    }
    return {name: end for name, end in ends.items() if end is not None}
