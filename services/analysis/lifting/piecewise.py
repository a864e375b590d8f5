"""Piecewise-linear functions of one rational, which may jump and may be infinite.

A function is a sorted list of closed pieces that overlap only at their ends. Its value is the least of
the pieces that hold the argument, and infinite where none does.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from services.model.budget import Budget
from services.model.numbers import ZERO

# A rational, or an infinite float.
End = Fraction | float


class UnboundedBelowError(Exception):
    """The function asked for is minus infinity somewhere."""


@dataclass(frozen=True, slots=True)
class Piece:
    start: End
    end: End
    slope: Fraction
    intercept: Fraction

    def at(self, argument: Fraction) -> Fraction:
        return self.intercept + self.slope * argument


Function = list[Piece]


def finite(end: End) -> Fraction | None:
    return end if isinstance(end, Fraction) else None


def _first_reaching(function: Function, place: End) -> int:
    return bisect_left(function, place, key=lambda piece: piece.end)


def value_at(function: Function, argument: Fraction) -> Fraction | None:
    first = _first_reaching(function, argument)
    return min((piece.at(argument) for piece in function[first : first + 3] if piece.start <= argument), default=None)


def inside(start: End, end: End) -> Fraction:
    low, high = finite(start), finite(end)
    if low is None:
        return ZERO if high is None else high - 1
    return low + 1 if high is None else (low + high) / 2


def restricted(function: Function, start: End, end: End) -> Function:
    clipped = [Piece(max(piece.start, start), min(piece.end, end), piece.slope, piece.intercept) for piece in function]
    return _least([piece for piece in clipped if piece.start <= piece.end], [])


def envelope(pieces: Sequence[Piece], budget: Budget) -> Function:
    """The least of any pieces."""
    if len(pieces) <= 1:
        return _least(list(pieces), [])
    middle = len(pieces) // 2
    first, second = envelope(pieces[:middle], budget), envelope(pieces[middle:], budget)
    budget.spend(60 * (len(first) + len(second)))
    return _least(first, second)


def _least(first: Function, second: Function) -> Function:
    ends = sorted({end for piece in (*first, *second) for end in (piece.start, piece.end)})
    spans: Function = []
    for start, end in pairwise(ends):
        for piece in _lower_lines(start, end, [*_covering(first, start, end), *_covering(second, start, end)]):
            last = spans[-1] if spans else None
            if last and (last.end, last.slope, last.intercept) == (piece.start, piece.slope, piece.intercept):
                spans[-1] = Piece(last.start, piece.end, piece.slope, piece.intercept)
            else:
                spans.append(piece)
    for place in (end for end in ends if isinstance(end, Fraction)):
        value = min(value for function in (first, second) if (value := value_at(function, place)) is not None)
        if (known := value_at(spans, place)) is None or value < known:
            index = sum(piece.start < place for piece in spans)
            spans.insert(index, Piece(place, place, ZERO, value))
            if index and (around := spans[index - 1]).end > place:
                spans[index - 1] = Piece(around.start, place, around.slope, around.intercept)
                spans.insert(index + 1, Piece(place, around.end, around.slope, around.intercept))
    return spans


def _covering(function: Function, start: End, end: End) -> Function:
    index = _first_reaching(function, end)
    return [piece for piece in function[index : index + 1] if piece.start <= start]


def _lower_lines(start: End, end: End, lines: Function) -> Iterator[Piece]:
    stops = [start, end]
    if len(lines) == 2 and lines[0].slope != lines[1].slope:
        crossing = (lines[1].intercept - lines[0].intercept) / (lines[0].slope - lines[1].slope)
        stops[1:1] = [crossing] * (start < crossing < end)
    for low, high in pairwise(stops if lines else []):
        middle = inside(low, high)
        line = min(lines, key=lambda line: line.at(middle))
        yield Piece(low, high, line.slope, line.intercept)


def shifted_minimum(function: Function, costs: Function, budget: Budget) -> Function:
    """The function u -> min over w of `function(u + w) + costs(w)`. The pieces of `costs` may overlap."""
    mirrored = [Piece(-piece.end, -piece.start, -piece.slope, piece.intercept) for piece in costs]
    budget.spend(20 * len(function) * len(costs))
    return envelope([part for other in mirrored for piece in function for part in _sum(piece, other)], budget)


def _sum(first: Piece, second: Piece) -> Iterator[Piece]:
    """The least cost of a total from two pieces: the flatter one is used up before the steeper one begins."""
    flat, steep = (first, second) if first.slope <= second.slope else (second, first)
    used_up, begins = finite(flat.end), finite(steep.start)
    if begins is not None:
        intercept = flat.intercept + steep.at(begins) - flat.slope * begins
        yield Piece(_plus(flat.start, begins), _plus(flat.end, begins), flat.slope, intercept)
    if used_up is not None:
        intercept = steep.intercept + flat.at(used_up) - steep.slope * used_up
        yield Piece(_plus(steep.start, used_up), _plus(steep.end, used_up), steep.slope, intercept)
    if begins is None and used_up is None:
        if flat.slope != steep.slope:
            raise UnboundedBelowError
        yield Piece(-math.inf, math.inf, flat.slope, flat.intercept + steep.intercept)


def _plus(end: End, shift: Fraction) -> End:
    return end + shift if isinstance(end, Fraction) else end
