"""The primal all-integer method of Gomory and Young.

The method is Table 1.3 of Louveaux, "Exploring Structure and Reformulations in Different Integer Programming
Algorithms": take an improving column, and pivot on the Chvatal-Gomory cut of its tightest row, so that the tableau
stays whole and the point feasible. The source leaves the column open. We take the one that gains most if any can
move. Otherwise we take the steepest against a reference row, the sum of the first columns, after Young's rule. Pivots
that do not move can go on for very long, so we count them, and start afresh from a better point or give up.
"""

from fractions import Fraction

import numpy as np

from services.groups.tableau import IntegerTableau
from services.solve.primal import Ascent, run_primal
from services.solve.search import Search, SolveOptions, Verdict

_IDLE_PIVOTS = 3000
_IDLE_SECONDS = 5
_PIVOTS_BETWEEN_CHECKS = 50
_LONGEST_BITS = 200


def solve(search: Search, options: SolveOptions) -> Verdict:
    return run_primal(search, options, _improve)


def _improve(ascent: Ascent) -> bool:
    while True:
        before = ascent.point
        tableau = IntegerTableau(ascent.problem, ascent.point, ascent.search.budget)
        _pivot_until_stalled(ascent, tableau)
        if not tableau.improving:
            return True
        ascent.bound_by(tableau)
        if ascent.proved or ascent.point is before:
            return False


def _pivot_until_stalled(ascent: Ascent, tableau: IntegerTableau) -> None:
    budget, extras = ascent.search.budget, ascent.search.findings.extras
    reference = np.ones(tableau.width, object)
    idle, moved_at, longest = 0, budget.work, tableau.bits + _LONGEST_BITS
    while idle < _IDLE_PIVOTS and budget.work < moved_at + _IDLE_SECONDS * 1e6 and not ascent.proved:
        if not (improving := tableau.improving):
            return
        if (step := ascent.best_step(tableau)) is None:
            budget.spend(4 * len(improving))
            column = min(improving, key=lambda one: Fraction(int(tableau.entries[0, one]), max(reference[one], 1)))
            step = column, tableau.tightest(column)
        column, row = step
        assert row is not None
        weight = reference[column]
        reference -= weight * (tableau.entries[row] // tableau.entries[row, column]).astype(object)
        reference[column] = -weight
        extras["pivots"] = extras.get("pivots", 0) + 1
        idle, moved_at = (0, budget.work) if ascent.pivot(tableau, column, row) else (idle + 1, moved_at)
        if idle % _PIVOTS_BETWEEN_CHECKS == _PIVOTS_BETWEEN_CHECKS - 1:
            ascent.search.progress.report(stage="pivots", pivots=extras["pivots"])
            if tableau.bits > longest:
                return
