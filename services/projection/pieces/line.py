"""Sets of values of one variable, as few intervals and arithmetic progressions."""

import heapq
from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import gcd, lcm
from typing import NamedTuple

import numpy as np

from services.model.budget import Budget
from services.projection.pieces.piece import Piece, Residue
from services.projection.pieces.propagation import Points

LONGEST_WINDOW = 2_000_000
_NEIGHBOURS_TRIED = 24
_SMALL_STEPS = 12
_SHORT_WINDOW = 20_000
_FEW_POINTS = 400


class Progression(NamedTuple):
    """The integers from `low` to `high` that equal `start` modulo `step`. The ends are members, or None."""

    low: int | None
    high: int | None
    start: int
    step: int

    def piece(self) -> Piece:
        if self.low is not None and self.low == self.high:
            return Piece(equations=((1, -self.low),))
        rows = [*([] if self.low is None else [(1, -self.low)]), *([] if self.high is None else [(-1, self.high)])]
        return Piece(tuple(rows), (), (Residue((1, -self.start % self.step), self.step),) if self.step > 1 else ())


def ends(piece: Piece) -> tuple[Fraction | None, Fraction | None]:
    lows = [Fraction(-constant, factor) for factor, constant in piece.rows if factor > 0]
    highs = [Fraction(-constant, factor) for factor, constant in piece.rows if factor < 0]
    exact = [Fraction(-constant, factor) for factor, constant in piece.equations]
    return max(lows + exact, default=None), min(highs + exact, default=None)


def as_progression(piece: Piece) -> Progression:
    """A tidy piece of one integer variable."""
    low, high = (None if end is None else int(end) for end in ends(piece))
    if not piece.residues:
        return Progression(low, high, low or 0, 1)
    (((factor, constant), modulus),) = piece.residues
    return Progression(low, high, -constant * pow(factor, -1, modulus) % modulus, modulus)


def joined_intervals(pieces: Sequence[Piece]) -> list[Piece]:
    """Pieces of one real variable, with the overlapping intervals among them joined."""
    spans = sorted(
        (ends(piece) for piece in pieces if not piece.residues), key=lambda span: (span[0] is not None, span[0] or 0)
    )
    joined: list[tuple[Fraction | None, Fraction | None]] = []
    for low, high in spans:
        if joined and ((reach := joined[-1][1]) is None or low is None or low <= reach):
            joined[-1] = (joined[-1][0], None if reach is None or high is None else max(reach, high))
        else:
            joined.append((low, high))
    return [*(_interval(low, high) for low, high in joined), *(piece for piece in pieces if piece.residues)]


def _interval(low: Fraction | None, high: Fraction | None) -> Piece:
    if low is not None and low == high:
        return Piece(equations=((low.denominator, -low.numerator),))
    sides = [(sign, end) for sign, end in ((1, low), (-1, high)) if end is not None]
    return Piece(tuple((sign * end.denominator, -sign * end.numerator) for sign, end in sides))


class Window(NamedTuple):
    """Membership of `origin + spacing * i`. Beyond either end, the first or last `period` entries repeat."""

    origin: int
    spacing: int
    period: int
    members: Points


def window_of(parts: Sequence[Progression], budget: Budget) -> Window | None:
    """None if it would be too long."""
    anchors = [next(value for value in (part.low, part.high, part.start) if value is not None) for part in parts]
    steps = [part.step for part in parts if part.low is None or part.low != part.high]
    spacing = gcd(*steps, *(anchor - anchors[0] for anchor in anchors)) or 1
    period = lcm(spacing, *(part.step for part in parts if part.low is None or part.high is None))
    finite = [*anchors, *(part.high for part in parts if part.high is not None)]
    origin, last = min(finite) - 2 * period, max(finite) + 2 * period
    if (last - origin) // spacing >= LONGEST_WINDOW:
        return None
    members = np.zeros((last - origin) // spacing + 1, bool)
    for part, anchor in zip(parts, anchors, strict=True):
        stride = max(1, part.step // spacing)
        first = (anchor - origin) // spacing
        stop = None if part.high is None else (part.high - origin) // spacing + 1
        members[first % stride if part.low is None else first : stop : stride] = True
        budget.spend(3 + len(members) / stride / 500)
    return Window(origin, spacing, period // spacing, members)


def progressions(window: Window, budget: Budget, hints: Sequence[int] = ()) -> list[Progression]:
    """Cover the window greedily: endless tails first, then by size if few points are left, or else from the left."""
    members, period = window.members, window.period
    left = members.copy()
    found = []

    def take(place: int, step: int) -> None:
        first, last = _extent(members, place, step)
        left[first : last + 1 : step] = False
        low = None if first < step and _repeats(members[:period], first, step) else first
        tail = len(members) - 1 - last
        high = None if tail < step and _repeats(members[::-1][:period], tail, step) else last
        low, high = (None if end is None else window.origin + window.spacing * end for end in (low, high))
        found.append(Progression(low, high, window.origin + window.spacing * place, step * window.spacing))

    for step in (step for step in range(1, period + 1) if period % step == 0):
        for start in (len(members) - period, 0):
            budget.spend(10 + period / 100)
            whole = members[start : start + period].reshape(-1, step).all(axis=0)
            wanted = left[start : start + period].reshape(-1, step).any(axis=0)
            for offset in np.flatnonzero(whole & wanted).tolist():
                take(start + offset, step)
    usual = {*range(1, _SMALL_STEPS + 1), *(hint // window.spacing for hint in hints if hint >= window.spacing)}
    if len(members) <= _SHORT_WINDOW and np.count_nonzero(left) <= _FEW_POINTS:
        for place, step in _largest_first(members, left, usual, budget):
            take(place, step)
    while left[place := int(left.argmax())]:
        ahead = np.flatnonzero(left[place + 1 : place + 1 + 2**16])[:_NEIGHBOURS_TRIED] + 1
        steps = sorted(step for step in usual | set(ahead.tolist()) if members[place + step : place + step + 1].any())
        budget.spend(20 + 10 * len(steps) + len(members) / 2000)
        take(place, max([1, *steps], key=lambda step: _merit(members, left, place, step)))
    return found


def _largest_first(members: Points, left: Points, usual: set[int], budget: Budget) -> Iterator[tuple[int, int]]:
    """A member and the step of each progression, by how many of the points `left` it adds."""
    inside, places = _as_bits(members), np.flatnonzero(left).tolist()
    steps = usual | {
        other - place for at, place in enumerate(places) for other in places[at + 1 : at + _NEIGHBOURS_TRIED]
    }
    wanted, candidates = _as_bits(left), []
    for step in steps:
        starts = inside & ~(inside << step) & (inside if step == 1 else inside >> step & inside >> 2 * step)
        budget.spend(2 + 3 * starts.bit_count())
        while starts:
            run = first = starts & -starts
            starts, stride = starts ^ first, step
            while (longer := run | run << stride) & ~inside == 0:
                run, stride = longer, 2 * stride
            while (stride := stride // 2) >= step:
                run = longer if (longer := run | run << stride) & ~inside == 0 else run
            candidates.append((-(run & wanted).bit_count(), step, first.bit_length() - 1, run))
    heapq.heapify(candidates)
    while wanted:
        expected, step, place, run = heapq.heappop(candidates)
        if (gain := (run & wanted).bit_count()) == -expected:
            wanted &= ~run
            yield place, step
        elif gain:
            heapq.heappush(candidates, (-gain, step, place, run))


def _as_bits(flags: Points) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def _repeats(tail: Points, place: int, step: int) -> bool:
    """Whether a progression through `place` stays inside a tail that repeats for ever."""
    common = gcd(step, len(tail))
    return bool(tail[place % common :: common].all())


def _run(values: Points) -> int:
    """How many leading entries are true. Short runs cost little however long the array is."""
    size = 64
    while True:
        head = values[:size]
        if not head[stop := int(head.argmin())]:
            return stop
        if size >= len(values):
            return len(values)
        size *= 16


def _extent(members: Points, place: int, step: int) -> tuple[int, int]:
    return place - step * (_run(members[place::-step]) - 1), place + step * (_run(members[place::step]) - 1)


def _merit(members: Points, left: Points, place: int, step: int) -> float:
    """The points newly covered. A congruence has to earn its place, so two stray points stay two points."""
    length = _run(members[place::step])
    gained = int(np.count_nonzero(left[place : place + step * length : step]))
    return gained if step == 1 else gained - 0.5 if length > 2 else 0


def cover_points(values: Points, budget: Budget, hints: Sequence[int] = ()) -> list[Progression]:
    """Progressions that hold exactly some sorted machine integers."""
    if not len(values):
        return []
    spacing = int(np.gcd.reduce(values - values[0])) or 1
    if len(values) > 2 and values[-1] - values[0] == spacing * (len(values) - 1):
        return [Progression(int(values[0]), int(values[-1]), int(values[0]), spacing)]
    members = np.zeros(int(values[-1] - values[0]) // spacing + 5, bool)
    members[(values - values[0]) // spacing + 2] = True
    return progressions(Window(int(values[0]) - 2 * spacing, spacing, 1, members), budget, hints)


def largest_missing(window: Window) -> int | None:
    """The largest integer outside a set that holds all large ones, if it is such a set."""
    if window.spacing > 1 or not window.members[-window.period :].all() or window.members.all():
        return None
    return window.origin + int(np.flatnonzero(~window.members)[-1])
