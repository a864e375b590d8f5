"""The tree of a branch-and-cut search: its open nodes, and the dives that work them off.

A dive takes the open node with the least bound, and searches below it depth first for a while. What it has not
reached then joins the open nodes. So the bound rises as in a best-first search, while nearly every node starts
from its parent's factors.
"""

import heapq
import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Protocol

import numpy as np
from flint import fmpq

from services.compiled.records import Codes
from services.cuts.rows import CutModel, CutRow
from services.exact.rational import SparseVector, to_flint, to_float
from services.model.numbers import round_up
from services.model.rounding import objective_step
from services.relaxation.safe_bound import ProvedBound
from services.relaxation.simplex import dual
from services.relaxation.simplex.program import STEPS_PER_WORK, WarmSimplex
from services.relaxation.simplex.state import BASIC, FAILED, INFEASIBLE, OPTIMAL
from services.solve.branch_and_cut import dive as compiled
from services.solve.branch_and_cut.domains import KEPT_FOR_DECISIONS, LARGEST_INTEGER, tighten, undo
from services.solve.branch_and_cut.nodes import shorten_multipliers
from services.solve.branch_and_cut.settling import NodeModel, bound_of_basis, exact_weights, solve_exactly
from services.solve.branch_and_cut.state import (
    BRANCH,
    CLOSED,
    DECISION,
    ENTER,
    FINISHED,
    LEAVE,
    UNDECIDED,
    Dive,
    Stack,
    Trail,
)
from services.solve.exact_point import exact_point
from services.solve.search import Search

# A bound on an integer: its side, which is twice its column plus one for an upper bound, and its value.
Decision = tuple[int, int]

# The compiled code looks at the budget after this much work.
_SLICE_WORK = 3_000
# A dive has at least this much work, and this share of all so far. Shorter dives raise the bound sooner.
_SHORTEST_DIVE_WORK = 10_000
_DIVE_SHARE = 0.02
# With so many open nodes, a dive goes on to its end. Each takes about a kilobyte, and a byte for each column.
_OPEN_NODE_BYTES = 200_000_000
_DEEPEST_DIVE = 200
# Trials of branches may first take this much work, besides their share of what follows.
_FIRST_PROBING_WORK = 100_000
# A linear optimum this near to the cutoff, as a share, may be equal to it.
_TIE = 1e-10
# An integer point this near is seldom better, and is not repaired. If it is, the exact simplex method finds it.
_NEAR_TIE = 1e-7


class BeyondFloatsError(Exception):
    """The relaxation is unbounded, or an integer is too large for a float to hold."""


@dataclass(frozen=True, slots=True)
class OpenNode:
    """All that it takes to search below a node. `bound` is proved, and scaled. `local_rows` hold only here."""

    bound: float
    decisions: tuple[Decision, ...] = ()
    places: Codes | None = None
    local_rows: tuple[int, ...] = ()


class LeafWriter(Protocol):
    def leaf(self, trail: Trail | None, weights: dict[CutRow, fmpq], cutoff: fmpq | None) -> None:
        """The node is infeasible, or with a `cutoff`, its objective is above that or at the incumbent's.

        The root has no trail.
        """


# Given a node's model and its linear optimum, returns cuts that hold everywhere, and cuts that hold there.
Separator = Callable[["SearchTree"], tuple[list[CutRow], list[CutRow]]]


class SearchTree:
    """`rows` make the linear program, within the model's present bounds, which must not cross.

    The model's other rows should follow from them. Only the exact simplex method is given those too.
    `lent_bound` is the least bound of the open nodes that other workers have.
    """

    def __init__(
        self,
        search: Search,
        model: CutModel,
        rows: Sequence[CutRow],
        writer: LeafWriter | None = None,
        earlier: "SearchTree | None" = None,
    ) -> None:
        self.search, self.model, self.rows, self._writer = search, model, list(rows), writer
        self._spare = sorted(set(model.rows[: model.given]) - set(rows), key=lambda row: row.number)
        self.work, self.lent_bound = 0.0, math.inf
        self.separator: Separator | None = None
        self.first_rows, self.bounds = list(rows), (list(model.lower), list(model.upper))
        self._step = objective_step(model.problem)
        step = float(self._step or math.inf)
        self.simplex = WarmSimplex(self.bounds, model.integer, model.costs, rows, for_proofs=True, step=step)
        self._cutoff: fmpq | None = None
        self._cutoff_for: Fraction | None = None
        self._local: list[int] = []
        self._node = OpenNode(-math.inf)
        self._order = itertools.count(0, -1)  # among equal bounds, the newest first
        self._open = [(self._node.bound, next(self._order), self._node)]
        self._last_offered: bytes | None = None
        width = len(model.names)
        self._dive = dive = Dive(program=self.simplex.state, trail=Trail(), stack=Stack(), integer=model.integer)
        dive.cutoff = dive.doubtful = math.inf
        dive.logs, dive.probing_allowance = writer is not None, _FIRST_PROBING_WORK * STEPS_PER_WORK
        dive.gains, dive.trials = np.zeros(2 * width), np.zeros(2 * width)
        dive.fractional, dive.scores = np.zeros(width + 1, np.int64), np.zeros(width + 1)
        self._make_room(0)
        if earlier is not None:
            dive.nodes = earlier.nodes

    @property
    def nodes(self) -> int:
        return self._dive.nodes

    @property
    def open_nodes(self) -> int:
        return len(self._open)

    @property
    def bound(self) -> Fraction | None:
        """Of the open nodes, between dives. It leaves out the objective's constant."""
        least = min(self._open[0][0] if self._open else math.inf, self.lent_bound) * self.simplex.cost_unit
        return Fraction(least) if math.isfinite(least) else None

    def waiting(self) -> list[OpenNode]:
        return [node for _, _, node in self._open]

    def take(self, count: int) -> list[OpenNode]:
        """Remove so many open nodes, those with the least bounds."""
        return [heapq.heappop(self._open)[2] for _ in range(count)]

    def give(self, nodes: Iterable[OpenNode], searched: int = 0) -> None:
        """Add open nodes, and count those that were `searched` elsewhere."""
        self._dive.nodes += searched
        for node in nodes:
            heapq.heappush(self._open, (node.bound, next(self._order), node))

    def compile_the_rest(self) -> None:
        """Call the kernels that a small search does not reach. The tree must have ended."""
        shorten_multipliers(self._dive)
        compiled.pick_branch(self._dive)
        tighten(self._dive, 0, 0.0, DECISION)

    def _make_room(self, decisions: int) -> None:
        dive, trail, stack = self._dive, self._dive.trail, self._dive.stack
        height, columns = len(self.rows), self.simplex.width + len(self.rows)
        trail.room = 4 * self.simplex.width + decisions + 3 * KEPT_FOR_DECISIONS
        trail.sides, trail.reasons, trail.stamps = (np.zeros(trail.room, np.int64) for _ in range(3))
        trail.before, trail.after = np.zeros(trail.room), np.zeros(trail.room)
        is_short = [row.family in ("", "tightening") or row.whole for row in self.rows]
        sides = np.array([(row.lower is not None, row.upper is not None) for row in self.rows], np.bool_).reshape(-1, 2)
        trail.propagates = (sides & np.array(is_short, np.bool_)[:, None]).ravel().view(np.int8)
        trail.waiting, trail.queue = np.zeros(2 * height + 1, np.int8), np.zeros(2 * height + 1, np.int64)
        stack.room = depth = _DEEPEST_DIVE
        for name in ("marks", "sides", "values", "pending", "bounds", "objectives", "points"):
            setattr(stack, name, np.zeros(depth))
        stack.generations, stack.factor_counts = np.zeros((2, depth), np.int64)
        stack.places, stack.bases = np.empty(depth * columns, np.int8), np.empty(depth * height, np.int64)
        stack.weights, dive.saved_values, dive.saved_reduced = np.empty(depth * height), *np.zeros((2, columns))

    def run(self, work: float = math.inf) -> bool:
        """Search for about so much work. Return whether no open node is left."""
        budget = self.search.budget
        end = budget.work + work
        while self._open and budget.work < end:
            started, node = budget.work, heapq.heappop(self._open)[2]
            self._update_cutoff()
            if node.bound <= self._dive.cutoff or self._writer is not None:
                is_crowded = len(self._open) * (1000 + len(self.simplex.places)) > _OPEN_NODE_BYTES
                allowed = max(_SHORTEST_DIVE_WORK, _DIVE_SHARE * self.work)
                self._search_below(node, math.inf if is_crowded else budget.work + allowed)
            self.work += budget.work - started
            if (bound := self.bound) is not None and budget.work > started:
                self.search.progress.report(stage="branch-and-cut", nodes=self.nodes)
                self.search.prove(self.model.problem.constant + bound)
        return not self._open

    def _search_below(self, node: OpenNode, end: float) -> None:
        dive, budget = self._dive, self.search.budget
        self._enter(node)
        if self.separator is not None and node.decisions:
            self._separate()
        while not self._is_answered():
            is_due = dive.phase == LEAVE and budget.work > end
            if (event := compiled.advance(dive, 0.0 if is_due else float(_SLICE_WORK * STEPS_PER_WORK))) == FINISHED:
                break
            if event == CLOSED:
                shorten_multipliers(dive)
                self._close(self.rows, exact_weights(self.simplex, bool(dive.of_objective)), bool(dive.of_objective))
            elif event == UNDECIDED:
                self._settle()
            if dive.phase == ENTER and (
                dive.stack.depth + 1 >= dive.stack.room or (dive.stack.depth and budget.work > end)
            ):
                self._leave_open()
                return
            self.simplex.charge(budget)
            self._update_cutoff()
        self.simplex.charge(budget)

    def _is_answered(self) -> bool:
        """Without an objective, any point is optimal."""
        if is_answered := not self.model.costs and self.search.best is not None:
            self._open.clear()
        return is_answered

    def _enter(self, node: OpenNode) -> None:
        dive, state = self._dive, self.simplex.state
        undo(dive, 0)
        if len(node.decisions) + 2 * KEPT_FOR_DECISIONS > dive.trail.room:
            self._make_room(2 * len(node.decisions))
        self._node = node
        for side, value in node.decisions:
            tighten(dive, side, float(value), DECISION)
        for row in self._local:
            high = self.rows[row].high / self.simplex.row_units[row] if row in node.local_rows else math.inf
            state.upper[self.simplex.width + row] = high
        if node.places is not None:
            state.places[: len(node.places)], state.places[len(node.places) :] = node.places, BASIC
            state.weights[:] = 1.0
        if node.places is None:
            self.simplex.solve(self.search.budget)
        dual.restart(self.simplex.state, True)
        dive.stack.depth, dive.phase, dive.bound = 0, ENTER, node.bound
        dive.nodes += not node.decisions
        self.search.budget.spend(30 + len(node.decisions) + len(self._local))

    def _leave_open(self) -> None:
        """The present node, and the other child of each branch above it, become open nodes."""
        dive, stack, columns = self._dive, self._dive.stack, len(self.simplex.places)
        depth = stack.depth
        decisions = (*zip(stack.sides[:depth].tolist(), map(int, stack.values[:depth]), strict=True),)
        for level in np.flatnonzero(stack.pending[:depth]).tolist():
            side, value = decisions[level]
            path = (*self._node.decisions, *decisions[:level], (side ^ 1, value + (1 if side & 1 else -1)))
            self._push(float(stack.bounds[level]), path, stack.places[level * columns : (level + 1) * columns])
        self._push(dive.bound, self._node.decisions + decisions, self.simplex.places)
        self.search.budget.work += 10 * depth

    def _push(self, bound: float, decisions: tuple[Decision, ...], places: Codes) -> None:
        self.give([OpenNode(bound, decisions, places.copy(), self._node.local_rows)])

    def _update_cutoff(self) -> None:
        """A node is closed by a bound above the cutoff, or where the objective takes no steps, at it."""
        best, dive = self.search.best, self._dive
        if best is not None and best is not self._cutoff_for:
            target = best - self.model.problem.constant
            self._cutoff_for = best
            self._cutoff = to_flint(target if self._step is None else round_up(target, self._step) - self._step)
            dive.cutoff = math.nextafter(to_float(self._cutoff) / self.simplex.cost_unit, math.inf)
            dive.doubtful = dive.cutoff + _TIE * (1 + abs(dive.cutoff)) * (-1 if self._step is None else 1)

    def node_model(self) -> NodeModel:
        trail, bounds = self._dive.trail, (list(self.bounds[0]), list(self.bounds[1]))
        for side, value in zip(trail.sides[: trail.length].tolist(), trail.after[: trail.length].tolist(), strict=True):
            bounds[side & 1][side >> 1] = fmpq(int(value))
        active = [True] * (len(self.rows) + len(self._spare))
        for row in self._local:
            active[row] = row in self._node.local_rows
        self.search.budget.work += 20 + trail.length + len(self.simplex.places) / 50
        return NodeModel(self.model.costs, *bounds, [*self.rows, *self._spare], active)

    def _separate(self) -> None:
        """Add cuts against the linear optimum of the node that a dive begins with."""
        assert self.separator is not None
        dive, state, length = self._dive, self.simplex.state, self._dive.trail.length
        if dual.optimise(state, dive.cutoff, 1000 + state.height, False) != OPTIMAL:
            return
        everywhere, here = self.separator(self)
        if everywhere or here:
            first = len(self.rows) + len(everywhere)
            self.rows += [*everywhere, *here]
            self._local += range(first, len(self.rows))
            node = replace(self._node, local_rows=(*self._node.local_rows, *range(first, len(self.rows))))
            undo(dive, 0)
            self.simplex.set_rows(self.rows)
            self._make_room(length)
            self._enter(replace(node, places=self.simplex.places.copy()))

    def _close(self, rows: Sequence[CutRow], multipliers: SparseVector, of_objective: bool) -> None:
        self._dive.phase = LEAVE
        if self._writer is not None:
            weights = {rows[row]: weight for row, weight in multipliers.items()}
            self._writer.leaf(self._dive.trail, weights, self._cutoff if of_objective else None)

    def _closes(self, proved: ProvedBound | None) -> bool:
        """Close the node if this is enough."""
        self._update_cutoff()
        if proved is None:
            return False
        value, cutoff = proved.value, self._cutoff
        if value is None or (cutoff is not None and (value >= cutoff if self._step is None else value > cutoff)):
            self._close([*self.rows, *self._spare], proved.multipliers, value is not None)
            return True
        return False

    def _settle(self) -> None:
        """Close the present node, or choose its branch, or have it evaluated again with a better incumbent."""
        dive, simplex, budget = self._dive, self.simplex, self.search.budget
        node = self.node_model()
        if dive.ending == FAILED:
            simplex.forget_basis()
            dive.ending = simplex.solve(budget)
        value = simplex.value / simplex.cost_unit if dive.ending == OPTIMAL else math.inf
        is_promising = value < dive.cutoff - _NEAR_TIE * (1 + abs(value)) or self._step is not None
        if dive.ending == OPTIMAL and is_promising and self._offer_rounded():
            dive.phase = ENTER
            return
        may_close = dive.ending == INFEASIBLE or (
            dive.ending == OPTIMAL and value > dive.cutoff - _TIE * (1 + abs(value))
        )
        if may_close and self._closes(bound_of_basis(node, simplex, dive.ending, budget)):
            return
        if dive.ending == OPTIMAL and (compiled.pick_branch(dive) or dive.phase == ENTER or self._branch_on_noise()):
            return
        solution, proved = solve_exactly(self.model, node, simplex, budget)
        if solution.status == "unbounded":
            raise BeyondFloatsError
        if self._closes(proved):
            return
        values = [solution.point[name] for name in self.model.names]
        column = next((one for one, value in enumerate(values) if self.model.integer[one] and value % 1), None)
        if column is None:
            if not (self.search.offer(solution.point) and self._closes(proved)):
                raise AssertionError("an integer point of the exact relaxation fails the model")
            return
        dual.restart(self.simplex.state, True)
        self._branch_at(column, math.floor(values[column]))

    def _offer_rounded(self) -> bool:
        """Return whether the integers of a linear optimum that has no fractions give a better incumbent."""
        search, integer, point = self.search, np.array(self.model.integer, np.bool_), self.simplex.point
        whole = np.rint(point[integer]) + 0.0
        if np.abs(point[integer] - whole).max(initial=0.0) > 1e-5 or whole.tobytes() == self._last_offered:
            return False
        before, self._last_offered, problem = search.best, whole.tobytes(), self.model.problem
        search.budget.work += 3 * len(point) + (problem.nonzeros if integer.all() else 12 * problem.nonzeros)
        if (
            exact := exact_point(problem, dict(zip(self.model.names, point.tolist(), strict=True)), search.budget)
        ) is not None:
            search.offer(exact)
        return search.best is not before

    def _branch_on_noise(self) -> bool:
        """Branch on the basic integer that is least whole, if there is one. Its exact value may be a fraction."""
        state, width = self.simplex.state, self.simplex.width
        values, lower, upper = state.values[:width], state.lower[:width], state.upper[:width]
        free = np.flatnonzero((state.places[:width] == BASIC) & (self._dive.integer != 0) & (upper - lower == 1))
        if not len(free):
            return False
        column = int(free[np.abs(values[free] - np.rint(values[free])).argmax()])
        self._branch_at(column, int(lower[column]))
        return True

    def _branch_at(self, column: int, at: int) -> None:
        if abs(at) >= LARGEST_INTEGER:
            raise BeyondFloatsError
        self._dive.phase, self._dive.next_side, self._dive.next_value = BRANCH, 2 * column + 1, at
