"""The tree of an exact branch-and-bound search, walked with one tableau."""

import heapq
import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from flint import fmpq

from services.exact.linear_program import multipliers_in
from services.exact.rational import from_flint, to_flint, to_float
from services.exact.simplex import Ending, optimise
from services.exact.tableau import OBJECTIVE, Bound, Tableau
from services.model.certificates import TreeNode
from services.model.numbers import round_up
from services.model.problem import Point
from services.model.rounding import objective_step
from services.solve.search import Search
from services.solve.tree.branching import Pseudocosts, narrow

# Past this many stored multipliers the tree is no longer kept for a certificate.
_LARGEST_CERTIFICATE = 400_000
_NODES_BETWEEN_REPORTS = 32
# A dive goes on while its bound is within this share of the gap.
_DIVE_SHARE = fmpq(1, 2)


@dataclass(slots=True)
class _Node:
    """The side `up` of its parent's branch. `evidence` is the tableau row that ended its linear program."""

    parent: "_Node | None" = None
    up: bool = False
    value: fmpq | None = None
    column: int = -1
    at: int = 0
    part: float = 0.0
    children: "tuple[_Node, _Node] | None" = None
    evidence: tuple[Ending, dict[int, int], int] | None = None


class TreeSearch:
    """Dive from the open node with the least bound, until none can beat the incumbent.

    `tableau` must be of the search's problem, whose relaxation must not be unbounded. `accept` is given
    each linear optimum at which all of `whole` are integers, and must offer a point as good. With
    `in_order`, the branch is always on the first of `whole` that is fractional.
    """

    def __init__(
        self,
        search: Search,
        tableau: Tableau,
        whole: Sequence[str],
        accept: Callable[[Point], None],
        *,
        in_order: bool,
    ) -> None:
        self.search, self.tableau, self.accept, self.in_order = search, tableau, accept, in_order
        self.nodes = 0
        self._columns = [tableau.column_of[name] for name in whole]
        self._original = {column: (tableau.lower[column], tableau.upper[column]) for column in self._columns}
        self._step = objective_step(search.problem)
        self._pseudocosts = Pseudocosts()
        self._root = _Node()
        self._open: list[tuple[fmpq, int, _Node]] = []
        self._order = itertools.count(0, -1)  # among equal bounds, the newest first
        self._stored = 0
        self._cutoff_for: Fraction | None = None
        self._cutoff: fmpq | None = None

    def run(self) -> None:
        node: _Node | None = self._root
        while node is not None:
            self.nodes += 1
            self.search.budget.spend(40 + len(self._columns) / 2 + len(self.tableau.rows))
            node = self._expand(node) or self._jump()
            if node is not None and node.parent is not None and self.nodes % _NODES_BETWEEN_REPORTS == 1:
                least = min(
                    value for value in (node.parent.value, *(top[0] for top in self._open[:1])) if value is not None
                )
                self.search.progress.report(stage="branch-and-bound", nodes=self.nodes)
                self.search.prove(self.search.problem.constant + from_flint(least))

    def _update_cutoff(self) -> None:
        best = self.search.best
        if best is not None and best is not self._cutoff_for:
            target = best - self.search.problem.constant
            self._cutoff_for = best
            self._cutoff = to_flint(target if self._step is None else round_up(target, self._step) - self._step)

    def _hopeless(self, value: fmpq) -> bool:
        self._update_cutoff()
        return self._cutoff is not None and (value >= self._cutoff if self._step is None else value > self._cutoff)

    def _fractional(self) -> list[int]:
        return [column for column in self._columns if self.tableau.values[column].q != 1]

    def _expand(self, node: _Node) -> _Node | None:
        """Solve a node and branch. Return the child to dive into, with the tableau already there."""
        tableau, budget = self.tableau, self.search.budget
        self._update_cutoff()
        ending = optimise(tableau, budget, cutoff=self._cutoff)
        if self._stored <= _LARGEST_CERTIFICATE:
            node.evidence = (ending, tableau.rows[ending.column], tableau.denominators[ending.column])
            self._stored += len(node.evidence[1]) // 2 + 10
        if ending.status == "infeasible":
            return None
        value = node.value = tableau.values[OBJECTIVE]
        if (parent := node.parent) is not None and parent.value is not None:
            distance = 1 - parent.part if node.up else parent.part
            self._pseudocosts.learn(parent.column, node.up, distance, value - parent.value)
        if self._hopeless(value):
            return None
        fractional = self._fractional()
        if not fractional:
            self.accept(tableau.point())
            return None
        node.column = (
            fractional[0] if self.in_order else self._pseudocosts.choose(tableau, fractional, self._cutoff, budget)
        )
        node.at = int(tableau.values[node.column].floor())
        node.part = to_float(tableau.values[node.column] - node.at)
        children = (_Node(node, False), _Node(node, True))
        node.children = children if node.evidence else None
        near, far = children[::-1] if node.part >= 0.5 else children
        heapq.heappush(self._open, (value, next(self._order), far))
        least = self._open[0][0]
        if self._cutoff is not None and value - least > (self._cutoff - least) * _DIVE_SHARE:
            heapq.heappush(self._open, (value, next(self._order), near))
            return None
        narrow(tableau, node.column, node.at, near.up)
        return near

    def _jump(self) -> _Node | None:
        """Take the open node with the least bound, and give the tableau its bounds."""
        if not self._open or self._hopeless(self._open[0][0]):
            return None
        node = step = heapq.heappop(self._open)[2]
        sides: dict[tuple[int, bool], Bound] = {}
        while step.parent is not None:
            sides.setdefault((step.parent.column, step.up), fmpq(step.parent.at + step.up))
            step = step.parent
        for column, (lower, upper) in self._original.items():
            bounds = (sides.get((column, True), lower), sides.get((column, False), upper))
            if bounds != (self.tableau.lower[column], self.tableau.upper[column]):
                self.tableau.set_bounds(column, *bounds)
        self.search.budget.work += len(self._original) * 2 + len(sides) * 5
        return node

    def certificate(self) -> list[TreeNode] | None:
        """The finished tree, cut back to what the final incumbent needs. None if it grew too large to keep."""
        nodes = []
        stack = [self._root]
        constant = self.search.problem.constant
        while stack:
            node = stack.pop()
            if node.evidence is None:
                return None
            value = None if node.value is None else constant + from_flint(node.value)
            if node.value is None or self._hopeless(node.value):
                nodes.append(TreeNode(value, multipliers=self._multipliers(*node.evidence)))
            elif node.children is not None:
                nodes.append(TreeNode(value, self.tableau.names[node.column], node.at))
                stack += node.children[::-1]
            else:
                return None
        return nodes

    def _multipliers(self, ending: Ending, row: dict[int, int], denominator: int) -> dict[str, Fraction]:
        first, rows = len(self.tableau.names), self.search.problem.constraints
        by_column = multipliers_in(row, denominator, ending, first)
        return {rows[column - first].name: value for column, value in by_column.items()}
