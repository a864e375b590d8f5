"""Branch-and-cut whose every step is proved.

The method is that of Louveaux, "Exploring Structure and Reformulations in Different Integer Programming
Algorithms", 1.2.5: branch-and-bound whose relaxations are strengthened by cuts, at the root and in the tree. The
source assumes exact linear programs. We solve them in floats, and close a node only by a bound that holds whatever
their errors were, as in Cook, Koch, Steffy and Wolter, "A Hybrid Branch-and-Bound Approach for Exact Rational
Mixed-Integer Programming". Cuts are derived exactly.

A node costs a hundredth of a cut, and it is not known beforehand which a model needs. So a tree and the rounds of
cuts take turns, each twice as long as the last, and the tree begins anew whenever the cuts have gained enough.
"""

import math
from collections import Counter
from collections.abc import Callable, Collection
from fractions import Fraction
from typing import Protocol

from services.cuts.families import USUAL
from services.cuts.loop import CutLoop, CutOptions
from services.cuts.rows import CutModel, CutRow
from services.exact.rational import SparseVector
from services.model.budget import Budget
from services.model.problem import Constraint, Problem, Variable
from services.model.rounding import crossed_sides, objective_step, rounded
from services.relaxation.simplex.program import fits_floats
from services.solve.branch_and_cut.domains import LARGEST_INTEGER
from services.solve.branch_and_cut.node_cuts import NodeSeparator
from services.solve.branch_and_cut.subtrees import SpreadTree, resumed_tree
from services.solve.branch_and_cut.tree import BeyondFloatsError, LeafWriter, SearchTree
from services.solve.search import Search, Verdict

# The first tree gets this much work, and this much more for each nonzero.
_FIRST_TREE_WORK = 15_000
_WORK_PER_NONZERO = 5
# The cuts get this many times the work of the tree before them, while they are gaining.
_CUTTING_RATIO = 3.0
# The tree begins anew if the cuts have closed this share of the gap that was left when it began.
_WORTH_A_RESTART = 0.1
# A gap of this share is what shortening the cuts' numbers can leave.
_ROUNDED_GAP = 1e-6


class ProofWriter(LeafWriter, Protocol):
    @property
    def families(self) -> Collection[str]: ...

    def can_derive(self, cut: CutRow) -> bool: ...

    def begin_tree(self, model: CutModel, rows: list[CutRow]) -> None:
        """Forget any earlier tree. The next leaves rest on these rows, and on the model's present bounds."""


def suits_floats(problem: Problem) -> bool:
    """Whether all of a model's numbers are within the range in which the safe bounds hold."""
    bounds = [end for one in problem.variables.values() for end in (one.lower, one.upper)]
    sides = [side for row in problem.constraints for side in (row.lower, row.upper)]
    entries = {entry for row in problem.constraints for entry in row.terms.values()}
    whole = [end for one in problem.variables.values() if one.integer for end in (one.lower, one.upper) if end]
    return fits_floats([*bounds, *sides, *entries, *problem.objective.values()]) and all(
        abs(end) < LARGEST_INTEGER for end in whole
    )


def branch_and_cut(search: Search, writer: ProofWriter | None = None, first_work: float = _FIRST_TREE_WORK) -> Verdict:
    """There is no verdict if the relaxation is unbounded, or the numbers are beyond floats.

    It need not end where integers are unbounded. `services.solve.tree.branch_and_bound` is for those cases.
    """
    problem = rounded(search.problem)
    if empty := crossed_sides(problem):
        return Verdict("certificate", empty)
    search.budget.spend(100 + 6 * problem.nonzeros)
    if not problem.variables or not suits_floats(problem):
        return Verdict(None)
    try:
        if writer is None and (resumed := resumed_tree(search.on(problem))) is not None:
            with resumed:
                resumed.run(math.inf)
        else:
            work = first_work + _WORK_PER_NONZERO * problem.nonzeros * (first_work > 0)
            _Search(search.on(problem), writer).run(work)
    except BeyondFloatsError:
        return Verdict(None)
    return Verdict("exact")


class _Search:
    def __init__(self, search: Search, writer: ProofWriter | None) -> None:
        self._search, self._writer = search, writer
        acceptable: Callable[[CutRow], bool] = (lambda _cut: True) if writer is None else writer.can_derive
        options = CutOptions(USUAL if writer is None else writer.families, acceptable=acceptable, for_search=True)
        self._loop = CutLoop(search.problem, options, search.budget)
        self._rounds = self._loop.steps()

    def run(self, work: float) -> None:
        search, loop = self._search, self._loop
        tree = self._plant(None)
        began_at: float | None = None
        is_cutting = has_cuts = True
        spread: SpreadTree | None = None
        try:
            while not (spread or tree).run(work):
                if self._is_tied() and began_at is not None:
                    if spread is not None:
                        spread.close()
                    spread = None
                    has_cuts, is_cutting = not has_cuts, False
                    tree = self._plant(tree, with_cuts=has_cuts)
                elif is_cutting:
                    is_cutting = self._cut(_CUTTING_RATIO * max(work, _FIRST_TREE_WORK))
                    if loop.best is not None and loop.is_infeasible:
                        self._close_root(loop.best.multipliers)
                        return
                    if self._has_gained(began_at) or loop.ending == "integral":
                        tree, began_at = self._plant(tree), loop.values[-1]
                    elif loop.has_all_families:
                        is_cutting = False
                if not is_cutting and has_cuts and self._writer is None and tree.separator is None:
                    tree.separator = NodeSeparator(search, loop)
                if spread is None and not is_cutting and self._writer is None:
                    spread = SpreadTree.of(tree)
                work = 2 * max(work, 1000)
        finally:
            if spread is not None:
                spread.close()
            search.findings.extras["nodes"] = tree.nodes

    def _is_tied(self) -> bool:
        """Whether the cuts reach the incumbent but for the rounding of their digits.

        No bound that rests on them then reaches it exactly, while one without them may. The two trees take turns.
        """
        values, is_known = self._loop.values, self._search.best is not None
        has_no_step = objective_step(self._search.problem) is None
        return (
            bool(values) and is_known and has_no_step and self._gap(values[-1]) < _ROUNDED_GAP * (1 + abs(values[-1]))
        )

    def _close_root(self, multipliers: SparseVector) -> None:
        if self._writer is not None:
            model = self._loop.model
            self._writer.begin_tree(model, [model.rows[row] for row in multipliers])
            self._writer.leaf(None, {model.rows[row]: weight for row, weight in multipliers.items()}, None)

    def _cut(self, work: float) -> bool:
        """Return whether more rounds could follow."""
        search, loop = self._search, self._loop
        end = search.budget.work + work
        for _ in self._rounds:
            search.progress.report(stage="cuts", round=len(loop.rounds), cuts=len(loop.kept))
            if search.budget.work > end or self._gap(loop.values[-1]) <= 0:
                return True
        return False

    def _gap(self, value: float) -> float:
        """Without an incumbent, twice what the cuts have gained stands in for the gap of the first relaxation."""
        best, values = self._search.best, self._loop.values
        if best is None:
            return values[0] + 2 * (values[-1] - values[0]) - value + 1e-6 * (1 + abs(value))
        return float(best - self._search.problem.constant) - value

    def _has_gained(self, began_at: float | None) -> bool:
        values = self._loop.values
        if not values:
            return False
        began_at = values[0] if began_at is None else began_at
        return values[-1] - began_at > _WORTH_A_RESTART * max(self._gap(began_at), 0.0)

    def _plant(self, earlier: SearchTree | None, *, with_cuts: bool = True) -> SearchTree:
        model, loop = self._loop.model, self._loop
        rows = model.rows[: model.given]
        rows = [*(row for row in rows if not row.superseded), *loop.kept] if with_cuts else rows
        self._search.findings.extras["cuts_by_family"] = dict(Counter(cut.family for cut in rows if cut.family))
        if self._writer is not None:
            self._writer.begin_tree(model, rows)
        return SearchTree(self._search, model, rows, self._writer, earlier)


def warm_up() -> None:
    """Compile the dive, or load it from the cache."""
    row = Constraint("row", {"x": Fraction(2), "y": Fraction(3)}, "<=", Fraction(7))
    problem = Problem({"x": Variable(), "y": Variable()}, [row], {"x": Fraction(-3), "y": Fraction(-4)})
    tree = SearchTree(Search.of(problem, Budget()), model := CutModel(problem), model.rows)
    tree.run()
    tree.compile_the_rest()
