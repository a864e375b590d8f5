"""The primal all-integer method of Gomory and Young.

The method is Table 1.3 of Louveaux, "Exploring Structure and Reformulations in Different Integer Programming
Algorithms": take an improving column, and pivot on the Chvatal-Gomory cut of its tightest row, so that the tableau
stays whole and the point feasible. The source leaves the column open. We take the one that gains most if any can
move, and otherwise the steepest against a reference row (Young's rule). Every row that blocks it gives a valid pivot,
so we depart from the source and take the one that leaves the least to gain in the costs, which stalls far less. Pivots
that do not move can still go on for very long, so we count them, and start afresh from a better point or give up.
"""

from fractions import Fraction

import numpy as np

from services.groups.irreducibles.congruences import Vectors
from services.groups.primal.tableau import IntegerTableau
from services.model.budget import WORK_PER_SECOND
from services.solve.primal import Ascent, run_primal
from services.solve.search import Search, SolveOptions, Verdict

# The method has stalled after so many pivots, or so much work in seconds' worth, without a better point, or once
# its numbers have grown by so many bits. More patience seldom pays. It looks at those only every few pivots.
_IDLE_PIVOTS = 3000
_IDLE_WORK_SECONDS = 5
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
    while tableau.improving and not ascent.proved:
        extras["pivots"] = extras.get("pivots", 0) + 1
        if step := ascent.best_step(tableau):
            ascent.pivot(tableau, *step)
            reference, idle, moved_at = np.ones(tableau.width, object), 0, budget.work
            continue
        column = _steepest(tableau, reference)
        row = _best_source(tableau, column)
        weight = reference[column]
        reference -= weight * tableau.cut(column, row).astype(object)
        reference[column] = -weight
        tableau.pivot(column, row)
        if (idle := idle + 1) % _PIVOTS_BETWEEN_CHECKS == 0:
            ascent.search.progress.report(stage="pivots", pivots=extras["pivots"])
            if (
                idle >= _IDLE_PIVOTS
                or budget.work > moved_at + min(_IDLE_WORK_SECONDS * WORK_PER_SECOND, ascent.patience)
                or tableau.bits > longest
            ):
                return


def _steepest(tableau: IntegerTableau, reference: Vectors) -> int:
    """The least column in lexicographic order, once divided by its reference. The rule keeps that positive."""
    tied = tableau.improving
    for row in tableau.entries:
        tableau.budget.spend(3 * len(tied))
        ratios = [Fraction(int(row[column]), int(reference[column])) for column in tied]
        least = min(ratios)
        tied = [column for column, ratio in zip(tied, ratios, strict=True) if ratio == least]
        if len(tied) == 1:
            break
    return tied[0]


def _best_source(tableau: IntegerTableau, column: int) -> int:
    rows = np.flatnonzero((tableau.entries[:, column] > tableau.rooms) & tableau.binding).tolist()
    tableau.budget.spend(len(rows) * (15 + tableau.width / 20))
    costs = tableau.entries[0]
    return int(max(rows, key=lambda row: np.minimum(costs - costs[column] * tableau.cut(column, row), 0).sum()))
