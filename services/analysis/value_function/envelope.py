"""What is known of a minimisation's optimum at each change of one row: a best solution and a lower bound."""

from bisect import bisect_left, bisect_right, insort
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from operator import attrgetter
from typing import NamedTuple

from services.analysis.value_function.segments import Line, Segment, Witness

_LOW, _HIGH = attrgetter("low"), attrgetter("high")


class Cell(NamedTuple):
    """An interval that is still open. `witness` attains `upper`. None stands for no bound."""

    low: int
    high: int
    lower: Line | None = None
    upper: Line | None = None
    witness: Witness | None = None

    def on(self, low: int, high: int) -> "Cell":
        return Cell(low, high, self.lower, self.upper, self.witness)


@dataclass
class Envelope:
    """An interval is settled once its bounds meet, or are closer than the `spacing` of the objective's values."""

    low: int
    high: int
    spacing: Fraction | None
    open: list[Cell]
    settled: list[Segment]

    @staticmethod
    def over(low: int, high: int, spacing: Fraction | None) -> "Envelope":
        return Envelope(low, high, spacing, [Cell(low, high)], [])

    def offer(self, segment: Segment) -> None:
        """Record solutions."""
        line = segment.line
        assert line is not None

        def change(cell: Cell) -> Iterator[Cell]:
            low, high = (cell.low, cell.high) if cell.upper is None else line.below(cell.upper, cell.low, cell.high)
            yield cell.on(cell.low, low - 1)
            yield Cell(low, high, cell.lower, line, segment.witness)
            yield cell.on(high + 1, cell.high)

        self._update(segment.low, segment.high, change)

    def bound(self, segment: Segment) -> None:
        """Record that no solution is under a segment, or with no line that there is none."""
        line = segment.line

        def change(cell: Cell) -> Iterator[Cell]:
            if line is None:
                insort(self.settled, Segment(cell.low, cell.high, cell.upper, cell.witness), key=_LOW)
                return
            low, high = (cell.low, cell.high) if cell.lower is None else cell.lower.below(line, cell.low, cell.high)
            yield cell.on(cell.low, low - 1)
            yield Cell(low, high, line, cell.upper, cell.witness)
            yield cell.on(high + 1, cell.high)

        self._update(segment.low, segment.high, change)

    def nearest_open(self, low: int, high: int) -> Cell | None:
        """The open run between two places that is nearest to zero and has one best line throughout."""
        first, stop = self._open_between(low, high)
        if first == stop or low > high:
            return None
        cells = self.open
        place = bisect_left(cells, 0, first, stop - 1, key=_HIGH)
        if place > first and -cells[place - 1].high < cells[place].low:
            place -= 1
        left = right = place

        def continues(index: int) -> bool:
            return cells[index].high + 1 == cells[index + 1].low and cells[index].upper == cells[index + 1].upper

        while left > first and continues(left - 1):
            left -= 1
        while right + 1 < stop and continues(right):
            right += 1
        return cells[place].on(max(low, cells[left].low), min(high, cells[right].high))

    def known(self, low: int, high: int) -> list[Segment] | None:
        """The settled segments between two places, if they cover all of that."""
        first, stop = self._open_between(low, high)
        if low < self.low or high > self.high or first < stop:
            return None
        found = self.settled[bisect_left(self.settled, low, key=_HIGH) : bisect_right(self.settled, high, key=_LOW)]
        return [Segment(max(low, part.low), min(high, part.high), part.line, part.witness) for part in found]

    def _open_between(self, low: int, high: int) -> tuple[int, int]:
        return bisect_left(self.open, low, key=_HIGH), bisect_right(self.open, high, key=_LOW)

    def _update(self, low: int, high: int, change: Callable[[Cell], Iterator[Cell]]) -> None:
        first, stop = self._open_between(low, high)
        if low > high or first == stop:
            return
        parts = [self.open[first].on(self.open[first].low, low - 1)]
        for cell in self.open[first:stop]:
            for part in change(cell.on(max(low, cell.low), min(high, cell.high))):
                parts += self._unsettled(part)
        parts.append(self.open[stop - 1].on(high + 1, self.open[stop - 1].high))
        joined: list[Cell] = []
        for part in (part for part in parts if part.low <= part.high):
            last = joined[-1] if joined else None
            if last and (last.high + 1, last.lower) == (part.low, part.lower) and last.witness is part.witness:
                joined[-1] = last.on(last.low, part.high)
            else:
                joined.append(part)
        self.open[first:stop] = joined

    def _unsettled(self, cell: Cell) -> list[Cell]:
        """Settle what can be of a cell, and return the rest."""
        if cell.low > cell.high or cell.lower is None or cell.upper is None:
            return [cell]
        if self.spacing is None:
            low, high = cell.lower.below(cell.upper, cell.low, cell.high)
            done, rest = [(cell.low, low - 1), (high + 1, cell.high)], [(low, high)]
        else:
            low, high = cell.upper.below(cell.lower, cell.low, cell.high, self.spacing)
            done, rest = [(low, high)], [(cell.low, low - 1), (high + 1, cell.high)]
        for low, high in done:
            if low <= high:
                insort(self.settled, Segment(low, high, cell.upper, cell.witness), key=_LOW)
        return [cell.on(low, high) for low, high in rest]
