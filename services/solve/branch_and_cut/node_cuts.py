"""Cuts at the nodes of the tree.

A cut from the model's own bounds holds everywhere. One from a node's bounds is often far deeper, and holds only
below that node. The two sorts take turns, and the second also follows where the first finds nothing.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from services.cuts.loop import CutLoop
from services.cuts.rows import CutModel, CutRow
from services.solve.branch_and_cut.settling import NodeModel
from services.solve.branch_and_cut.tree import SearchTree
from services.solve.search import Search

# These keep no memory from one point to the next, so they can work within any bounds.
_FAMILIES = ("lifted-cover", "mir")
# Separation gets this share of the tree's work.
_SHARE = 0.05
# Every row makes every later pivot dearer, so a node adds at most so many, and the tree this share of its first.
_CUTS_PER_NODE = 5
_GROWTH = 0.25
_LEAST_GROWTH = 10


class NodeSeparator:
    def __init__(self, search: Search, loop: CutLoop) -> None:
        self._search, self._loop = search, loop
        self._work, self._added, self._calls = 0.0, 0, 0

    def __call__(self, tree: SearchTree) -> tuple[list[CutRow], list[CutRow]]:
        budget, extras = self._search.budget, self._search.findings.extras
        if self._work > _SHARE * tree.work or self._added >= max(
            _GROWTH * (len(tree.rows) - self._added), _LEAST_GROWTH
        ):
            return [], []
        started, point = budget.work, tree.simplex.point
        rows = [row for row in tree.rows if row.family in ("", "tightening")]
        self._calls += 1
        everywhere, here = self._loop.cuts_at(point, rows, _FAMILIES, _CUTS_PER_NODE) if self._calls % 2 else [], []
        if not everywhere:
            with _within(self._loop.model, tree.node_model()):
                here = self._loop.cuts_at(point, rows, _FAMILIES, _CUTS_PER_NODE)
        self._work += budget.work - started
        self._added += len(everywhere) + len(here)
        extras["cuts_in_tree"] = extras.get("cuts_in_tree", 0) + len(everywhere) + len(here)
        extras["local_cuts"] = extras.get("local_cuts", 0) + len(here)
        return everywhere, here


@contextmanager
def _within(model: CutModel, node: NodeModel) -> Iterator[None]:
    own, model.lower, model.upper = (model.lower, model.upper), node.lower, node.upper
    try:
        yield
    finally:
        model.lower, model.upper = own
