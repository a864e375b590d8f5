"""Augmentation by group relaxations.

The method is Table 4.6 of Louveaux, "Exploring Structure and Reformulations in Different Integer Programming
Algorithms": reformulate a group relaxation of an integer tableau, and pivot in a new column that improves the point.
Where the columns would be too many to write down, they are searched implicitly and the tableau is built afresh, as in
its section 4.6.2. The source stops when no row gives a vector. We then try sums of irreducible solutions, and at last
run its dual scheme, which may prove the point optimal or end at a better one.
"""

from contextlib import suppress
from fractions import Fraction

from services.groups.formulations.dual_scheme import DualScheme, prepared
from services.groups.formulations.extended_model import Style
from services.groups.primal.augmentation import Neighbourhood, Reach
from services.groups.primal.group_step import reformulate_by_group
from services.groups.primal.integral_basis import compact
from services.groups.primal.tableau import IntegerTableau
from services.model.budget import WORK_PER_SECOND
from services.model.problem import Constraint
from services.solve.primal import Ascent, run_primal
from services.solve.search import Search, SolveOptions, Verdict

# With more variables, hardly any row has a reformulation that fits. One tableau gets so much work, in seconds' worth.
_MOST_TABLEAU_VARIABLES = 60
_TABLEAU_WORK_SECONDS = 0.5
# Each reformulation widens the tableau. After so many without a better point, a search in a fresh one is quicker.
_MOST_IDLE_REFORMULATIONS = 4
# Larger moduli and longer reaches find more improvements, at a cost that grows steeply with both.
_MODULI = (5, 10, 19)
_IN_A_ROW = Reach(length=8, steps=300_000)
_IN_SUMS = Reach(length=16, steps=100_000_000)
# The dual scheme that may prove the last point optimal gets so many rounds, and so much work in seconds' worth.
_DUAL_ROUNDS = 200
_DUAL_WORK_SECONDS = 5


class _ProvedError(Exception):
    """Ends the dual scheme, whose bound has reached the point."""


def solve(search: Search, options: SolveOptions) -> Verdict:
    return run_primal(search, options, _improve)


def _improve(ascent: Ascent) -> bool:
    if _by_tableau(ascent):
        return True
    neighbourhood = Neighbourhood(ascent.problem, ascent.point, ascent.search.budget)
    relaxations = [(row, modulus) for modulus in _MODULI for row in ascent.problem.constraints if len(row.terms) > 1]
    while not ascent.proved:
        before = ascent.point
        for row, modulus in relaxations:
            while not ascent.proved and _augment(ascent, neighbourhood, row, modulus):
                pass
        if ascent.point is before and not _augment(ascent, neighbourhood, None, 0):
            _run_dual_scheme(ascent)
            break
    return False


def _by_tableau(ascent: Ascent) -> bool:
    """Return whether the reduced costs of a tableau prove the last point optimal."""
    problem, budget, extras = ascent.problem, ascent.search.budget, ascent.search.findings.extras
    while not ascent.proved and len(problem.variables) <= _MOST_TABLEAU_VARIABLES:
        before, tableau, idle = ascent.point, IntegerTableau(problem, ascent.point, budget), 0
        with budget.attempt(min(_TABLEAU_WORK_SECONDS, ascent.patience / WORK_PER_SECOND)):
            while not ascent.proved:
                bounds = compact(tableau)
                if not tableau.improving:
                    return True
                if step := ascent.best_step(tableau):
                    ascent.pivot(tableau, *step)
                    idle = 0
                elif (idle := idle + 1) <= _MOST_IDLE_REFORMULATIONS and reformulate_by_group(tableau, bounds):
                    extras["reformulations"] = extras.get("reformulations", 0) + 1
                    ascent.bound_by(tableau)
                else:
                    break
        if ascent.point is before:
            break
    return False


def _augment(ascent: Ascent, neighbourhood: Neighbourhood, row: Constraint | None, modulus: int) -> bool:
    vector = neighbourhood.search(row, modulus, _IN_SUMS if row is None else _IN_A_ROW)
    if vector is None or not neighbourhood.advance(vector):
        return False
    source = {} if row is None else {"row": row.name, "modulus": modulus}
    if not ascent.move_to(dict(neighbourhood.point), "irreducible" if source else "sum of irreducibles", **source):
        raise AssertionError("an augmenting vector gave no better feasible point")
    return True


def _run_dual_scheme(ascent: Ascent) -> None:
    def on_round(scheme: DualScheme) -> None:
        ascent.search.progress.report(stage="dual scheme", round=len(scheme.rounds) - 1)
        ascent.move_to({name: Fraction(round(scheme.point[name])) for name in ascent.point}, "dual scheme")
        if scheme.latest.bound is not None:
            ascent.search.prove(scheme.latest.bound)
        if ascent.proved:
            raise _ProvedError

    budget = ascent.search.budget
    with suppress(_ProvedError), budget.attempt(min(_DUAL_WORK_SECONDS, ascent.patience / WORK_PER_SECOND)):
        DualScheme(prepared(ascent.problem), Style("aggregated"), budget, ascent.point, on_round).run(_DUAL_ROUNDS)
