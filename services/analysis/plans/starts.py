"""From yesterday's plan to a feasible point of today's model.

The plan may have been through floats, hold only some variables, or no longer fit. Its integers are what it says, so
they are kept and the rest is solved again. If they cannot all be kept, as few as possible are changed.
"""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from services.model.budget import Budget, Progress
from services.model.check import violations
from services.model.numbers import ONE, ZERO
from services.model.problem import Constraint, Point, Problem, Variable, fresh_name
from services.solve.search import SolveOptions
from services.solve.solver import Answer, solve

# Each try gets this much work, in seconds' worth, and so much more for each nonzero. A start is only a help.
_WORK_SECONDS = 2.0
_WORK_SECONDS_PER_NONZERO = 1e-4
# A completion or a repair need not be the best one.
_GAP = Fraction(1, 20)


def usable_start(problem: Problem, values: Mapping[str, Fraction], budget: Budget) -> tuple[Point | None, str | None]:
    """A feasible point, if one was found, and a warning unless that is the start as it was given."""
    literal = {name: values.get(name, ZERO) for name in problem.variables}
    if (violation := next(violations(problem, literal), None)) is None:
        return literal, None
    integers = {name: _nearest(problem.variables[name], values[name]) for name in problem.integers if name in values}
    cause = f"the start {violation}" if values.keys() == problem.variables.keys() else "the start is not a whole plan"
    kept = problem.with_variables({name: Variable(True, value, value) for name, value in integers.items()})
    if not integers:
        return None, f"{cause} and gives no integer, so it was not used"
    if (point := _good_point(kept, budget)) is not None:
        return point, f"{cause}, so its integers were kept and the other variables solved again"
    if (point := _good_point(_nearest_model(problem, integers), budget)) is None:
        return None, f"{cause}, and no plan near it was found in a short search, so it was not used"
    chosen = {name: point[name] for name in problem.integers}
    changed = sum(chosen[name] != value for name, value in integers.items())
    best = _good_point(problem.with_variables({name: Variable(True, one, one) for name, one in chosen.items()}), budget)
    point = best or {name: point[name] for name in problem.variables}
    return point, f"{cause}, and was repaired by changing {changed} of its {len(integers)} integers"


def _nearest(variable: Variable, value: Fraction) -> Fraction:
    whole = round(value)
    whole = whole if variable.lower is None else max(whole, -(-variable.lower // 1))
    return Fraction(whole if variable.upper is None else min(whole, variable.upper // 1))


def _nearest_model(problem: Problem, integers: Point) -> Problem:
    """It minimises the total distance from the integers."""
    variables, rows, objective, constant = dict(problem.variables), [], {}, ZERO
    taken = {row.name for row in problem.constraints}
    for name, value in integers.items():
        variable = variables[name]
        if value in (variable.lower, variable.upper):
            objective[name] = ONE if value == variable.lower else -ONE
            constant -= objective[name] * value
            continue
        terms = {name: ONE}
        for sign in (ONE, -ONE):
            moved = fresh_name(f"{name}_moved", variables)
            variables[moved], terms[moved], objective[moved] = Variable(), sign, ONE
        rows.append(Constraint(row_name := fresh_name(f"{name}_start", taken), terms, "=", value))
        taken.add(row_name)
    return replace(problem.with_rows(*rows), variables=variables, objective=objective, constant=constant, sense="min")


def _good_point(problem: Problem, budget: Budget) -> Point | None:
    answers: list[Answer] = []
    with budget.attempt(_WORK_SECONDS + _WORK_SECONDS_PER_NONZERO * problem.nonzeros):
        answers.append(solve(problem, SolveOptions(gap=_GAP), budget, Progress(keep=answers.append), explain=False))
    return answers[-1].solution if answers else None
