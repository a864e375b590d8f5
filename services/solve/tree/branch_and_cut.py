"""Branch-and-cut in exact arithmetic.

The method is that of Louveaux, "Exploring Structure and Reformulations in Different Integer Programming
Algorithms", 1.2.5: branch-and-bound whose relaxations are strengthened by cuts. Rounds of cuts come first.
In the tree, cuts are derived from the model's own rows and bounds, so each holds at every node.
"""

import numpy as np

from services.cuts.families import STRUCTURAL
from services.cuts.loop import CutLoop
from services.cuts.relaxation import as_constraint
from services.exact.linear_program import has_crossed_bounds
from services.exact.rational import to_float
from services.exact.simplex import optimise
from services.exact.tableau import Tableau
from services.model.problem import Point
from services.relaxation.warm_start import warm_tableau
from services.solve.search import Search, Verdict
from services.solve.tree.branch_and_bound import branch_and_bound
from services.solve.tree.recession import find_recession
from services.solve.tree.root_cuts import run_root
from services.solve.tree.tree_search import TreeSearch

# Rounds of cuts at the root get about this much work, in seconds' worth.
_ROOT_WORK_SECONDS = 2.0
# Separation at nodes gets this share of the tree's work.
_SEPARATION_SHARE = 0.1
# More rows in the tableau give better bounds, and dearer exact pivots.
_CUTS_PER_NODE = 5
_SLACK_CUTS_KEPT = 15


def branch_and_cut(search: Search, root_effort: float = _ROOT_WORK_SECONDS) -> Verdict:
    loop, problem = run_root(search, root_effort)
    if problem is None or has_crossed_bounds(problem):
        return Verdict("exact")
    if loop.ending == "unbounded":
        return branch_and_bound(search)
    if find_recession(problem.without_objective(), search.budget) is not None:
        return branch_and_bound(search.on(problem)).without_certificate()
    tableau = warm_tableau(problem, search.budget)
    if optimise(tableau, search.budget).status == "unbounded":
        return branch_and_bound(search)

    def accept(point: Point) -> None:
        if not search.offer(point):
            raise AssertionError("an integer point of the exact relaxation fails the model")

    separator = _NodeSeparator(search, loop)
    tree = TreeSearch(search.on(problem), tableau, problem.integers, accept, in_order=False, separate=separator)
    tree.run()
    search.findings.extras["nodes"] = tree.nodes
    return Verdict("exact")


class _NodeSeparator:
    def __init__(self, search: Search, loop: CutLoop) -> None:
        self._search, self._loop = search, loop
        self._rows = [*loop.model.rows[: loop.model.given], *(cut for cut in loop.kept if cut.family == "tightening")]
        self._added: list[int] = []
        self._next = search.budget.work + 1000

    def __call__(self, tableau: Tableau) -> bool:
        budget, model = self._search.budget, self._loop.model
        if (before := budget.work) < self._next:
            return False
        point = np.array([to_float(tableau.values[column]) for column in range(len(model.names))])
        cuts = self._loop.cuts_at(point, self._rows, STRUCTURAL)[:_CUTS_PER_NODE]
        for column in [column for column in self._added if column in tableau.rows][:-_SLACK_CUTS_KEPT]:
            tableau.forget(column)
            self._added.remove(column)
        for cut in cuts:
            row = as_constraint(model, cut)
            self._added.append(tableau.add_row(row.terms, None, row.rhs))
        extras = self._search.findings.extras
        extras["cuts_in_tree"] = extras.get("cuts_in_tree", 0) + len(cuts)
        self._next = before + (budget.work - before) / _SEPARATION_SHARE
        return bool(cuts)
