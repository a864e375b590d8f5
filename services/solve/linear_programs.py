"""A model without integers: its optimal basis, checked exactly, is both the answer and its certificate."""

from services.model.certificates import Farkas, Tree, TreeNode
from services.model.rounding import crossed_sides
from services.relaxation.vertex import solve_by_basis
from services.solve.search import Credit, Search, Verdict

# With fewer rows, exact pivots reach the optimum before HiGHS has started.
_FEWEST_ROWS = 25

_CREDIT = Credit("ortools", "the model is a linear program, and exact arithmetic confirmed HiGHS's basis", "highs")


def settle_linear_program(search: Search) -> Verdict | None:
    """None if the model is of another sort, is unbounded, or is too delicate for floats."""
    problem = search.problem
    if problem.integers or len(problem.constraints) < _FEWEST_ROWS or crossed_sides(problem):
        return None
    search.progress.report(stage="linear program")
    if (found := solve_by_basis(problem, search.budget)) is None:
        return None
    if found.value is not None and not search.offer(found.point, on_ties=True):
        raise AssertionError("an exact vertex fails the model")
    search.findings.credit = _CREDIT
    if found.value is None:
        return Verdict("certificate", Farkas(found.multipliers))
    return Verdict("certificate", Tree([TreeNode(found.value, multipliers=found.multipliers)]))
