"""The Integral Basis Method of Haus, Koeppe and Weismantel.

The method is Table 1.4 of Louveaux, "Exploring Structure and Reformulations in Different Integer Programming
Algorithms": pivot where a column can move, and otherwise replace a blocked column by irreducible solutions. The source
leaves the choice open. We take the column and row that involve the fewest other columns, and among those the least
gain, which is soonest used up. When a better point rests on bounds, or the columns have multiplied, we start afresh
from the model's own variables, as in its section 4.6.2.
"""

import numpy as np

from services.groups.primal.integral_basis import compact, reformulate
from services.groups.primal.tableau import IntegerTableau
from services.solve.primal import Ascent, run_primal
from services.solve.search import Search, SolveOptions, Verdict

# With more new columns than this, a fresh tableau is the quicker one.
_MOST_NEW_COLUMNS = 5000
# The linear bound is tried after so many steps, and then each time that they have tripled.
_FIRST_BOUND_AFTER = 8


def solve(search: Search, options: SolveOptions) -> Verdict:
    return run_primal(search, options, _improve)


def _improve(ascent: Ascent) -> bool:
    while not ascent.proved:
        before = ascent.point
        tableau = IntegerTableau(ascent.problem, ascent.point, ascent.search.budget)
        _work_on(ascent, tableau)
        if not tableau.improving:
            return True
        if ascent.point is before:
            break
    return False


def _work_on(ascent: Ascent, tableau: IntegerTableau) -> None:
    """Until the tableau is optimal, has stalled, or is better built afresh."""
    budget, extras = ascent.search.budget, ascent.search.findings.extras
    first_width, moved_at = tableau.width, budget.work
    steps, next_bound = 0, _FIRST_BOUND_AFTER
    while not ascent.proved and budget.work < moved_at + ascent.patience:
        bounds = compact(tableau)
        if not (improving := tableau.improving) or tableau.width > first_width + _MOST_NEW_COLUMNS:
            return
        if step := ascent.best_step(tableau):
            ascent.pivot(tableau, *step)
            moved_at = budget.work
            if steps and (tableau.width > 2 * first_width or _rests_on_bounds(ascent)):
                return
            continue
        partners = (tableau.entries < 0).sum(axis=1)
        choices = np.where(tableau.blocking(improving), partners[:, None], tableau.width + 1)
        rows = choices.argmin(axis=0)
        ranks = zip(partners[rows].tolist(), (-tableau.entries[0, improving]).tolist(), strict=True)
        place = min(zip(ranks, range(len(improving)), strict=True))[1]
        if not reformulate(tableau, improving[place], int(rows[place]), bounds):
            return
        steps, extras["reformulations"] = steps + 1, extras.get("reformulations", 0) + 1
        if steps == next_bound:
            ascent.search.progress.report(stage="integral basis", columns=tableau.width)
            ascent.bound_by(tableau)
            next_bound *= 3


def _rests_on_bounds(ascent: Ascent) -> bool:
    return all(ascent.point[name] in (one.lower, one.upper) for name, one in ascent.problem.variables.items())
