"""A long branch-and-cut search, whose open nodes are checkpointed and lent to other workers.

A helper searches below the nodes that it gets for a while, and returns what is still open with the best point that
it knew. So the lead never takes a node as closed without the point that closed it.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Self

from services.cuts.rows import CutModel, CutRow
from services.exact.rational import SparseVector
from services.exact.tableau import Bound
from services.model.budget import Budget
from services.model.checkpoints import Checkpoints
from services.model.problem import Point, Problem
from services.model.spread import Plan, Spread
from services.solve.branch_and_cut.tree import OpenNode, SearchTree
from services.solve.search import Search

# A tree is spread and checkpointed once it has had this much work.
_LEAST_TREE_WORK = 100_000
# The lead looks after its helpers between turns of this much work.
_TURN_WORK = 30_000
# A helper stays with its nodes for this much work. Longer spares messages, and leaves its incumbent staler.
_SHARE_WORK = 500_000
# A share has at most so many nodes. Most subtrees are small, so one alone would seldom fill the helper's time.
_MOST_NODES = 64


@dataclass(frozen=True, slots=True)
class Remainder:
    """No point that is better than `point` is outside these nodes, of those that were to be searched."""

    nodes: list[OpenNode]
    point: Point | None
    searched: int


@dataclass
class Subtrees(Plan[list[OpenNode], Remainder]):
    """The tree's linear program. A row is the number of one of the model's, or a cut's terms, side and family."""

    problem: Problem
    bounds: tuple[list[Bound], list[Bound]]
    rows: list[int | tuple[SparseVector, Bound, bool, str]]

    def planted(self, search: Search) -> SearchTree:
        """The tree, with no open node."""
        model = CutModel(self.problem)
        model.lower, model.upper = map(list, self.bounds)
        rows = []
        for row in self.rows:
            rows.append(model.rows[row] if isinstance(row, int) else CutRow(row[0], None, row[1], row[2]))
            rows[-1].family = "" if isinstance(row, int) else row[3]
        tree = SearchTree(search, model, rows)
        tree.take(1)
        return tree

    def run(self, share: list[OpenNode], news: Point | None, budget: Budget) -> Iterator[Remainder]:
        """The tree is kept for the next share, with what it has learnt about branching."""
        tree: SearchTree = vars(self).pop("_tree", None) or self.planted(Search.of(self.problem, budget))
        tree.search, tree.work, before = replace(tree.search, budget=budget), 0.0, tree.nodes
        if news is not None:
            tree.search.offer(news)
        tree.give(_adopted(tree, share))
        tree.run(_SHARE_WORK)
        left = _portable(tree, tree.take(tree.open_nodes))
        self._tree = tree
        yield Remainder(left, tree.search.incumbent(), tree.nodes - before)


def _portable(tree: SearchTree, nodes: Iterable[OpenNode]) -> list[OpenNode]:
    """Without what belongs to one tree: bases, local cuts, and the unit of bounds, which is a power of two."""
    return [OpenNode(node.bound * tree.simplex.cost_unit, node.decisions) for node in nodes]


def _adopted(tree: SearchTree, nodes: Iterable[OpenNode]) -> list[OpenNode]:
    return [OpenNode(node.bound / tree.simplex.cost_unit, node.decisions) for node in nodes]


class SpreadTree:
    def __init__(self, tree: SearchTree, plan: Subtrees) -> None:
        self._tree, self._plan, self._search = tree, plan, tree.search
        self._spread = Spread(plan, tree.search.budget)
        self._checkpoints = Checkpoints[tuple[Subtrees, Remainder]](plan.problem, tree.search.budget)

    @staticmethod
    def of(tree: SearchTree) -> "SpreadTree | None":
        """None while the search is short, and where the incumbent is in other variables than the tree."""
        if tree.work < _LEAST_TREE_WORK or tree.search.reformulated:
            return None
        rows: list[int | tuple[SparseVector, Bound, bool, str]] = [
            (row.terms, row.upper, row.whole, row.family) if row.family else row.number for row in tree.first_rows
        ]
        return SpreadTree(tree, Subtrees(tree.model.problem, tree.bounds, rows))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_error: object) -> None:
        self.close()

    def close(self) -> None:
        self._spread.close()
        self._search.findings.extras["nodes"] = self._tree.nodes

    def run(self, work: float) -> bool:
        """Search for about so much work. Return whether no open node is left, here or with any helper."""
        tree, spread, budget = self._tree, self._spread, self._search.budget
        end = budget.work + work
        while tree.open_nodes or spread.unfinished:
            if budget.work >= end:
                return False
            self._exchange()
            tree.run(_TURN_WORK)
            if not tree.model.costs and self._search.best is not None:
                break
            self._checkpoints.store(self._state)
        return True

    def _exchange(self) -> None:
        tree, spread = self._tree, self._spread
        while spread.room > 0 and tree.open_nodes > 1:
            spread.lend(_portable(tree, tree.take(min(-(-tree.open_nodes // (2 * spread.room + 2)), _MOST_NODES))))
        for _, (remainder,) in spread.collect(self._search.incumbent(), idle=not tree.open_nodes):
            _take_over(tree, remainder)
        while spread.returned:
            tree.give(_adopted(tree, spread.returned.popleft()))
        least = min((node.bound for nodes in spread.unfinished for node in nodes), default=math.inf)
        tree.lent_bound = least / tree.simplex.cost_unit

    def _state(self) -> tuple[Subtrees, Remainder]:
        nodes = [
            *_portable(self._tree, self._tree.waiting()),
            *(node for lent in self._spread.unfinished for node in lent),
        ]
        return self._plan, Remainder(nodes, self._search.incumbent(), self._tree.nodes)


def _take_over(tree: SearchTree, remainder: Remainder) -> None:
    tree.give(_adopted(tree, remainder.nodes), remainder.searched)
    is_new = remainder.point is not None and remainder.point != tree.search.findings.point
    if is_new and not tree.search.offer(remainder.point or {}):
        raise AssertionError("the point that closed some nodes fails the model")


def resumed_tree(search: Search) -> SpreadTree | None:
    """The search as an earlier attempt left it."""
    state = None if search.reformulated else search.budget.crew.recall(search.problem)
    if state is None:
        return None
    plan, remainder = state
    _take_over(tree := plan.planted(search), remainder)
    return SpreadTree(tree, plan)
