"""Listing the kept points of a system when there are few enough of them.

With few unwanted integers, each kept point goes down a nest of loops. With many, or with unwanted reals, each line of
kept points is searched by branching, and a witness vouches for the whole stretch on which it works. Propagation takes
turns with that where it applies.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import prod

import numpy as np

from services.model.budget import Budget
from services.projection.pieces.nest import Box, Nest
from services.projection.pieces.propagation import SAFE_INTEGER, Points, Propagation
from services.projection.polyhedra.points import branch, fixing
from services.projection.polyhedra.simplex import Polyhedron, Row, unit
from services.projection.polyhedra.system import System, value_at

_MOST_LOOPS = 7
_FIRST_TURN_SECONDS = 0.02
_WIDEST_PROPAGATED = 100_000


@dataclass(frozen=True, slots=True)
class Scan:
    """Every integer point of the `frame` rows is among the `members` or the `holes`."""

    members: Points
    holes: Points
    frame: list[Row]
    normals: list[Row]


def bounding_box(system: System, columns: Sequence[int], relaxation: Polyhedron) -> Box | None:
    """The ranges of some columns, if all are integers and bounded."""
    if any(system.columns[index].real for index in columns):
        return None
    ends = relaxation.whole_ranges([unit(index, system.width) for index in columns])
    box = [(low, high) for low, high in ends if low is not None and high is not None]
    return box if len(box) == len(ends) else None


def _stated_box(system: System) -> Box | None:
    """The ranges of the unwanted integers, if each has a row of its own on both sides. That saves linear programs."""
    sides: dict[tuple[int, bool], int] = {}
    for row in system.rows:
        present = [index for index, value in enumerate(row[:-1]) if value]
        if len(present) == 1:
            sides[present[0], row[present[0]] > 0] = row[-1] // abs(row[present[0]])
    if any((index, lower) not in sides for index in system.unwanted for lower in (True, False)):
        return None
    return [(-sides[index, True], sides[index, False]) for index in system.unwanted]


def box_size(box: Box) -> int:
    return prod(max(0, high - low + 1) for low, high in box)


def box_rows(box: Box, width: int) -> list[Row]:
    return [
        row
        for index, (low, high) in enumerate(box)
        for row in (unit(index, width, 1, -low), unit(index, width, -1, high))
    ]


def box_points(box: Box) -> Points:
    sides = [high - low + 1 for low, high in box]
    points: Points = np.indices(sides).reshape(len(box), -1).T + np.array([low for low, _ in box])
    return points


def scan(system: System, box: Box, budget: Budget) -> Scan:
    """The kept columns must come first and be integers, and `box` must hold their values."""
    count = len(box)
    points = box_points(box)
    budget.spend(30 + len(points) / 20)
    nest = None
    if len(system.unwanted) <= _MOST_LOOPS and not system.reals:
        ranges = _stated_box(system) or bounding_box(system, system.unwanted, system.relaxation(budget))
        nest = None if ranges is None else Nest.of(system, box, ranges, budget)
    if nest is None:
        relaxation = system.relaxation(budget)
        ranges = bounding_box(system, system.unwanted, relaxation)
        inside, normals = _by_search(system, box, ranges, relaxation, points), []
    else:
        inside, normals = nest.holds(points, budget), nest.outline
    normals += [(*row[:count], 0) for row in system.rows if any(row[:count])]
    return Scan(points[inside], points[~inside], box_rows(box, count), normals)


def _by_search(system: System, box: Box, ranges: Box | None, relaxation: Polyhedron, points: Points) -> Points:
    """Branching on relaxations and on propagated bounds take turns, and share the points that they find."""
    budget, inside = relaxation.budget, np.zeros(len(points), bool)
    branching = _Branching(system, box, relaxation, inside.reshape([high - low + 1 for low, high in box]))
    reach = max(abs(side) for sides in (*box, *(ranges or ())) for side in sides) + 1
    if (
        ranges is None
        or reach > _WIDEST_PROPAGATED
        or max(sum(map(abs, row)) for row in system.rows) * reach >= SAFE_INTEGER
    ):
        branching.run()
        return inside
    if not box_size(ranges):
        return inside
    propagation = Propagation(system.rows, [*box, *ranges], points, inside, budget)
    seconds = _FIRST_TURN_SECONDS
    while True:
        for search in (propagation, branching):
            with budget.attempt(seconds):
                search.run()
                return inside
        seconds *= 2


class _Branching:
    """Searches the gaps of each line. `run` may be cut off and called again."""

    def __init__(self, system: System, box: Box, relaxation: Polyhedron, inside: Points) -> None:
        self.system, self.box, self.relaxation, self.inside = system, box, relaxation, inside
        self.outside = np.zeros_like(inside)

    def run(self) -> None:
        system, last, start = self.system, len(self.box) - 1, self.box[-1][0]
        for prefix, line in _lines(self.relaxation, self.box, ()):
            inside, outside = self.inside[prefix], self.outside[prefix]
            while not (known := inside | outside)[first := int(known.argmin())]:
                line.budget.spend(20 + len(known) / 1000)
                low, high = start + first, start + first + int(np.append(known[first:], True).argmax()) - 1
                part = line.with_rows(unit(last, system.width, 1, -low), unit(last, system.width, -1, high))
                if (found := branch(part, system.integers[::-1])) is None:
                    outside[low - start : high - start + 1] = True
                else:
                    low, high = _stretch(system, found, last, low, high)
                    inside[low - start : high - start + 1] = True


def _lines(relaxation: Polyhedron, box: Box, prefix: tuple[int, ...]) -> Iterator[tuple[tuple[int, ...], Polyhedron]]:
    if len(prefix) == len(box) - 1:
        yield prefix, relaxation
        return
    low, high = box[len(prefix)]
    for value in range(low, high + 1):
        relaxation.budget.spend(20)
        if (part := relaxation.with_rows(*fixing(len(prefix), relaxation.width, value))).feasible:
            yield from _lines(part, box, (*prefix, value - low))


def _stretch(system: System, found: Polyhedron, index: int, low: int, high: int) -> tuple[int, int]:
    """The values of one column that work with the other integers of a point."""
    found.budget.spend(len(system.rows) * system.width / 4)
    point = found.point()
    point[index] = 0
    if system.reals:
        fixed = {other: point[other] for other in system.integers if other != index}
        free = [index, *system.reals]
        constants = [row[-1] + sum(row[other] * int(value) for other, value in fixed.items()) for row in system.rows]
        rows = [(*(row[other] for other in free), rest) for row, rest in zip(system.rows, constants, strict=True)]
        least, greatest = Polyhedron(rows, len(free), found.budget).whole_range(unit(0, len(free)))
        return low if least is None else max(low, least), high if greatest is None else min(high, greatest)
    for row in system.rows:
        if row[index] > 0:
            low = max(low, -(value_at(row, point) // row[index]))
        elif row[index]:
            high = min(high, value_at(row, point) // -row[index])
    return low, high
