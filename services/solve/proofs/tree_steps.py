"""The steps that prove a branch-and-cut tree, written as its leaves close. Only open branches stay in memory."""

from dataclasses import dataclass, field

import numpy as np
from flint import fmpq

from services.cuts.families import USUAL
from services.cuts.rows import CutModel, CutRow
from services.exact.rational import UNIT
from services.solve.branch_and_cut.state import DECISION, Trail
from services.solve.proofs.cut_steps import CutSteps, can_derive
from services.solve.proofs.deductions import Deductions
from services.solve.proofs.log import Closure, ProofLog, Side

# All their cuts are lifted covers.
_LIFTED = (
    "lifted-cover",
    "reverse-cover",
    "lifted-flow-cover",
    "lifted-integer-flow-cover",
)


@dataclass(slots=True)
class _Branch:
    """A node that is still open, with the assumption that leads to it, and its child that has closed."""

    assumption: Side | None = None
    children: dict[int, "_Branch"] = field(default_factory=dict)
    closed: tuple[Closure, Side] | None = None


class TreeSteps:
    """The `ProofWriter` of a search. `root` closes the whole model, once the tree has ended."""

    families = tuple(name for name in USUAL if name not in _LIFTED)
    can_derive = staticmethod(can_derive)

    def __init__(self, log: ProofLog) -> None:
        self._log = log
        self.root: Closure | None = None
        self._cuts: CutSteps | None = None
        self._mark = log.mark()

    def begin_tree(self, model: CutModel, rows: list[CutRow]) -> None:
        self._log.rewind(self._mark)
        cuts = self._cuts = self._cuts or CutSteps(self._log, model)
        cuts.prove(rows)
        self._mark, self._rows = self._log.mark(), rows
        known: dict[int, Side | None] = {}
        until = len(model.rows)

        def bound(side: int) -> Side | None:
            if side not in known:
                known[side] = cuts.bound(side, until)
            return known[side]

        self._deductions = Deductions(self._log, bound, model.integer)
        self._stamps = np.zeros(0, np.int64)
        self._path = [(-1, -1, _Branch())]  # each decision's position on the trail, its side, and its node
        for column, (lower, upper) in enumerate(zip(model.lower, model.upper, strict=True)):
            if lower is not None and upper is not None and lower > upper and self.root is None:
                self.root = self._log.refute_crossed({column: UNIT}, bound(2 * column), bound(2 * column + 1))

    def leaf(self, trail: Trail | None, weights: dict[CutRow, fmpq], cutoff: fmpq | None) -> None:
        log, cuts = self._log, self._cuts
        assert cuts is not None
        if self.root is not None:
            return
        if trail is not None:
            self._follow(trail)
        parts = [cuts.part(row, weight) for row, weight in weights.items() if weight]
        bounds = self._deductions.bound
        closure = log.refute(parts, bounds) if cutoff is None else log.bound_objective(parts, bounds, cutoff)
        for (_, side, node), (_, _, parent) in zip(self._path[:0:-1], self._path[-2::-1], strict=True):
            assert node.assumption is not None
            del parent.children[side]
            if parent.closed is None:
                parent.closed = (closure, node.assumption)
                return
            closure = log.join(parent.closed, (closure, node.assumption))
        self.root = closure

    def _follow(self, trail: Trail) -> None:
        """Bring the deductions and the path in step with the trail, from where it has changed."""
        assert self._cuts is not None
        stamps = trail.stamps[: trail.length]
        shared = min(len(stamps), len(self._stamps))
        kept = int(np.count_nonzero(stamps[:shared] == self._stamps[:shared]))
        self._stamps = stamps.copy()
        self._deductions.undo(kept)
        while self._path[-1][0] >= kept:
            self._path.pop()
        news = (one[kept : trail.length].tolist() for one in (trail.sides, trail.after, trail.reasons))
        for position, (side, value, reason) in enumerate(zip(*news, strict=True), kept):
            if reason == DECISION:
                children = self._path[-1][2].children
                if side not in children:
                    children[side] = _Branch(self._log.assume({side >> 1: UNIT}, bool(side & 1), fmpq(int(value))))
                self._path.append((position, side, node := children[side]))
                assert node.assumption is not None
                self._deductions.assume(side, node.assumption)
            else:
                self._deductions.imply(
                    side, *self._cuts.part(self._rows[reason >> 1], -UNIT if reason & 1 else UNIT)[:2]
                )
        self._log.budget.work += 30 + 2 * (trail.length - kept)
