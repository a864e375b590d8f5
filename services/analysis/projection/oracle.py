"""Asking the solver for points of a model. Back ends may find one, but only an exact search says that there is none."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from services.model.budget import Budget, Stopped
from services.model.problem import Constraint, Point, Problem, Terms, fresh_name
from services.solve.search import SolveOptions
from services.solve.solver import solve

# A point that goes half as far as possible serves nearly as well as the furthest, and needs no proof.
_GOOD_ENOUGH_GAP = Fraction(1, 2)


def point_within(
    problem: Problem, rows: Sequence[Constraint], budget: Budget, least: Terms | None = None
) -> Point | None:
    """A point that also meets `rows`, and at which the form `least` is low. That must have a bound."""
    taken = {row.name for row in problem.constraints}
    added = [replace(row, name=fresh_name(f"asked{number}", taken)) for number, row in enumerate(rows)]
    options = SolveOptions(gap=_GOOD_ENOUGH_GAP, proof="exact")
    answer = solve(replace(problem.with_rows(*added), objective=least or {}), options, budget, explain=False)
    if answer.stopped_by is not None or answer.status == "unknown":
        raise Stopped(answer.stopped_by or "size")
    return answer.solution
