"""Activities, slacks, dual values and reduced costs at a plan, with its integers fixed."""

from dataclasses import dataclass, replace
from fractions import Fraction

from services.model.budget import Budget
from services.model.certificates import Certificate, Tree
from services.model.conditions import settled
from services.model.numbers import ZERO
from services.model.problem import Constraint, Point, Problem, Terms, Variable, evaluate, reduced_costs
from services.relaxation.warm_start import solve_linear


@dataclass(frozen=True, slots=True)
class RowFigures:
    activity: Fraction
    slack: Fraction
    dual: Fraction


@dataclass(frozen=True, slots=True)
class Duals:
    """`point` is the plan, or a better one with its integers. A rate is that of the objective in its own sense."""

    point: Point
    rows: dict[str, RowFigures]
    reduced_costs: dict[str, Fraction]


def duals_at(problem: Problem, point: Point, certificate: Certificate | None, budget: Budget) -> Duals | None:
    """None if the continuous part is unbounded. Rows in the integers alone, and congruences, have a dual of zero.

    Sets, indicators and semicontinuous variables stay as the plan has them, like its integers.
    """
    if problem.conditions:
        problem, certificate = settled(problem, point), None
    if (
        not problem.integers
        and isinstance(certificate, Tree)
        and len(certificate.nodes) == 1
        and not certificate.quotients
    ):
        multipliers: Terms = certificate.nodes[0].multipliers or {}
    else:
        variables = {name: Variable(False, point[name], point[name]) for name in problem.integers}
        rows = [row for row in problem.constraints if not row.terms.keys() <= variables.keys()]
        held = [
            Constraint(row.name, row.terms, "=", evaluate(row.terms, point)) if row.modulus else row for row in rows
        ]
        found = solve_linear(replace(problem, constraints=held).with_variables(variables), budget)
        if found.value is None:
            return None
        point, multipliers = point if found.value == problem.value_at(point) else found.point, found.multipliers
    figures = {}
    for row in problem.constraints:
        activity, dual = evaluate(row.terms, point), problem.sign * multipliers.get(row.name, ZERO)
        room = [abs(side - activity) for side in (row.lower, row.upper) if side is not None]
        figures[row.name] = RowFigures(activity, min(room, default=ZERO), dual)
    return Duals(point, figures, reduced_costs(problem, {name: one.dual for name, one in figures.items()}))
