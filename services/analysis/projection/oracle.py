"""Asking the solver for points of a model. Back ends may find one, but only an exact search says that there is none."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from services.cuts.rows import CutModel
from services.model.budget import Budget, Stopped
from services.model.problem import Constraint, Point, Problem, Terms, fresh_name
from services.model.rounding import crossed_sides, rounded
from services.solve.branch_and_cut.search import suits_floats
from services.solve.branch_and_cut.tree import BeyondFloatsError, SearchTree
from services.solve.search import GapClosed, Search, SolveOptions
from services.solve.solver import solve

# A point that goes half as far as possible serves nearly as well as the furthest, and needs no proof.
_GOOD_ENOUGH_GAP = Fraction(1, 2)
# A bare tree settles most questions sooner than presolve and cuts would begin to pay. It gets this much work.
_TREE_WORK = 60_000


def point_within(
    problem: Problem, rows: Sequence[Constraint], budget: Budget, least: Terms | None = None
) -> Point | None:
    """A point that also meets `rows`, and at which the form `least` is low. That must have a bound."""
    taken = {row.name for row in problem.constraints}
    added = [replace(row, name=fresh_name(f"asked{number}", taken)) for number, row in enumerate(rows)]
    asked = replace(problem.with_rows(*added), objective=least or {})
    if _is_settled_by_tree(search := Search.of(asked, budget)):
        return search.findings.point
    answer = solve(asked, SolveOptions(gap=_GOOD_ENOUGH_GAP, proof="exact"), budget, explain=False)
    if answer.stopped_by is not None or answer.status == "unknown":
        raise Stopped(answer.stopped_by or "size")
    return answer.solution


def _is_settled_by_tree(search: Search) -> bool:
    problem, search.findings.gap = rounded(search.problem), _GOOD_ENOUGH_GAP
    search.budget.spend(100 + 6 * problem.nonzeros)
    if crossed_sides(problem) or not problem.variables or not suits_floats(problem):
        return False
    try:
        return SearchTree(search.on(problem), model := CutModel(problem), model.rows).run(_TREE_WORK)
    except BeyondFloatsError:
        return False
    except GapClosed:
        return True
