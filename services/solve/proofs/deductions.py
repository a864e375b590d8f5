"""Bounds that follow from assumptions by propagation, each written to the log only once a later step needs it."""

from bisect import bisect_left
from collections import defaultdict
from functools import partial

from services.exact.rational import UNIT, SparseVector
from services.solve.proofs.log import Bounds, ProofLog, Side


class Deductions:
    """A trail of bounds on top of `base`. A side is twice a column, plus one for its upper bound."""

    def __init__(self, log: ProofLog, base: Bounds, integer: list[bool]) -> None:
        self._log, self._base, self._integer = log, base, integer
        self._sides: list[int] = []
        self._reasons: list[tuple[Side, SparseVector] | None] = []
        self._proved: list[Side | None] = []
        self._positions: dict[int, list[int]] = defaultdict(list)

    def __len__(self) -> int:
        return len(self._sides)

    def assume(self, side: int, assumption: Side) -> None:
        self._append(side, None, assumption)

    def imply(self, side: int, row: Side, terms: SparseVector) -> None:
        """A side of a row implies this bound, with the bounds so far of its other variables."""
        self._append(side, (row, terms), None)

    def _append(self, side: int, reason: tuple[Side, SparseVector] | None, proved: Side | None) -> None:
        self._positions[side].append(len(self._sides))
        self._sides.append(side)
        self._reasons.append(reason)
        self._proved.append(proved)

    def undo(self, length: int) -> None:
        while len(self._sides) > length:
            self._positions[self._sides.pop()].pop()
        del self._reasons[length:], self._proved[length:]

    def bound(self, side: int) -> Side | None:
        """The latest."""
        if not (positions := self._positions.get(side)):
            return self._base(side)
        if self._proved[positions[-1]] is None:
            self._prove(positions[-1])
        return self._proved[positions[-1]]

    def _position(self, side: int, before: int) -> int | None:
        positions = self._positions.get(side, ())
        return positions[earlier - 1] if (earlier := bisect_left(positions, before)) else None

    def _bound_before(self, before: int, side: int) -> Side | None:
        position = self._position(side, before)
        return self._base(side) if position is None else self._proved[position]

    def _prove(self, wanted: int) -> None:
        """A chain of implications may be far longer than Python's stack."""
        stack = [wanted]
        while stack:
            position = stack[-1]
            reason, column, is_upper = self._reasons[position], self._sides[position] >> 1, self._sides[position] & 1
            if self._proved[position] is not None or reason is None:
                stack.pop()
                continue
            row, terms = reason
            weight = (-UNIT if is_upper else UNIT) / terms[column]
            used = (2 * other + ((entry > 0) == (weight > 0)) for other, entry in terms.items() if other != column)
            earlier = (self._position(side, position) for side in used)
            if missing := [one for one in earlier if one is not None and self._proved[one] is None]:
                stack += missing
            else:
                bounds, rounds = partial(self._bound_before, position), self._integer[column]
                self._proved[position] = self._log.derive(
                    {column: UNIT}, bool(is_upper), [(row, terms, weight)], bounds, rounds=rounds
                )
