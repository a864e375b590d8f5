"""Linear pieces of a function on the grid of changes. The grid point k stands for the change `k * step`."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from services.model.numbers import ZERO
from services.model.problem import Point


class Line(NamedTuple):
    intercept: Fraction
    slope: Fraction = ZERO

    def at(self, place: int) -> Fraction:
        return self.intercept + self.slope * place if self.slope else self.intercept

    def below(self, other: "Line", low: int, high: int, margin: Fraction = ZERO) -> tuple[int, int]:
        """The part of an interval on which this line is strictly under `other + margin`. It may be empty."""
        room, rate = other.intercept + margin - self.intercept, self.slope - other.slope
        if not rate:
            return (low, high) if room > 0 else (low, low - 1)
        if rate > 0:
            return low, max(low - 1, min(high, -(-room // rate) - 1))
        return min(high + 1, max(low, room // rate + 1)), high


@dataclass(frozen=True, slots=True)
class Witness:
    """Feasible points for a run of changes: `point` at `place`, which then moves by `rates` for each step."""

    place: int
    point: Point
    rates: Point | None = None

    def at(self, place: int) -> Point:
        if not self.rates or place == self.place:
            return self.point
        moved = {name: self.point[name] + rate * (place - self.place) for name, rate in self.rates.items()}
        return {**self.point, **moved}

    @staticmethod
    def between(low: int, first: Point, high: int, last: Point) -> "Witness":
        rates = {name: (last[name] - value) / (high - low) for name, value in first.items() if last[name] != value}
        return Witness(low, first, rates)


@dataclass(frozen=True, slots=True)
class Segment:
    """The values from `low` to `high`, both included. With no line, the model is infeasible there."""

    low: int
    high: int
    line: Line | None
    witness: Witness | None = None


@dataclass(frozen=True, slots=True)
class Hit:
    """A solution, a place at which it is feasible, and its objective value."""

    place: int
    point: Point
    value: Fraction


def covered(curve: Sequence[Segment], low: int, high: int) -> list[Segment]:
    """The feasible part of a linear program's values, with equal lines joined, between its infeasible ends."""
    joined: list[Segment] = []
    for part in curve:
        last = joined[-1] if joined else None
        if last is not None and last.line == part.line:
            joined[-1] = Segment(last.low, part.high, part.line)
        else:
            joined.append(part)
    first, final = (joined[0].low, joined[-1].high) if joined else (high + 1, high)
    parts = [Segment(low, first - 1, None), *joined, Segment(final + 1, high, None)]
    return [part for part in parts if part.low <= part.high]
