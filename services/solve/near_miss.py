"""Points that floating-point solvers accept, in a model that rounded data has made exactly infeasible."""

import math
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from services.backends.mip import FloatPoint, MipOptions, solve_mip
from services.backends.translate import BackendError
from services.exact.linear_program import has_crossed_bounds
from services.model.budget import Budget
from services.model.check import Violation, violations
from services.model.mapping import without_congruences
from services.model.numbers import ONE, log2
from services.model.problem import Constraint, Point, Problem

# Other solvers would call a point with no larger violation than this feasible.
_ACCEPTED = Fraction(1, 10**5)
_WIDENING = Fraction(1, 10**6)
# A number with a denominator this large may have been rounded.
_SUSPECT_DENOMINATOR = 10**4
_NODES = 500
# The least power of ten that is advised as a tolerance.
_FINEST_ADVICE = -9


def literal_point(problem: Problem, point: FloatPoint) -> dict[str, Fraction]:
    """A back end's point as it would print it."""
    return {
        name: Fraction(round(value) if problem.variables[name].integer else repr(value))
        for name, value in point.items()
    }


def as_near_miss(problem: Problem, point: Point) -> tuple[Point, Violation] | None:
    worst = max(violations(problem, point), key=lambda violation: violation.amount, default=None)
    return (point, worst) if worst is not None and worst.amount <= _ACCEPTED else None


def advice_on(violation: Violation) -> str:
    tolerance = f"1e{max(math.ceil(log2(violation.amount) / math.log2(10)), _FINEST_ADVICE)}"
    return (
        f"floating-point solvers accept approximate_solution, but it {violation}; if the data is rounded, such as "
        f"0.333333 for 1/3, give exact fractions, or set the option tolerance to {tolerance}"
    )


def find_near_miss(problem: Problem, budget: Budget) -> tuple[Point, Violation] | None:
    """Ask SCIP briefly for a point of the model, with the rows that look rounded a little wider."""
    plain = without_congruences(problem.minimising())
    rows = [_widened(row) if _looks_rounded(row) else row for row in plain.constraints]
    if rows != list(plain.constraints) and not has_crossed_bounds(plain):
        with suppress(BackendError):
            point = solve_mip(replace(plain, constraints=rows), MipOptions(nodes=_NODES), budget).point
            if point is not None:
                whole = literal_point(plain, point)
                return as_near_miss(problem, {name: whole[name] for name in problem.variables})
    return None


def _looks_rounded(row: Constraint) -> bool:
    return any(value.denominator >= _SUSPECT_DENOMINATOR for value in (row.rhs, *row.terms.values()))


def _widened(row: Constraint) -> Constraint:
    margin = min(_WIDENING * max(ONE, abs(row.rhs)), _ACCEPTED / 2)
    lower, upper = row.lower, row.upper
    return Constraint.between(
        row.name, row.terms, None if lower is None else lower - margin, None if upper is None else upper + margin
    )
