"""How many integer points a union of pieces has, without listing them.

Overlaps are taken out by inclusion and exclusion. A single piece is a polytope in the coordinates of its own lattice.
In the plane, the points under each edge are a sum of floors, which Euclid's algorithm gives. In more dimensions the
polytope is sliced. Between two vertices, the count of a slice is a polynomial on each residue class of its position
(Ehrhart's theorem, in the parametric form of Clauss and Loechner), so a few slices give the sum of them all.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from services.exact.integer import to_matrix
from services.exact.rational import from_flint
from services.model.budget import Budget
from services.projection.pieces.line import as_progression, window_of
from services.projection.pieces.piece import Piece, lies_within, restricted, whole_space
from services.projection.polyhedra.simplex import Row, unit
from services.projection.polyhedra.substitution import without_equations
from services.projection.polyhedra.system import Column, System, blocks


def count_points(pieces: Sequence[Piece], columns: Sequence[Column], budget: Budget) -> int | None:
    """None if there are endlessly many. The pieces must be tidy, and the columns integers."""
    space = whole_space(columns)
    for piece in pieces:
        ranges = restricted(space, piece).relaxation(budget)
        if any(None in ends for ends in ranges.whole_ranges([unit(axis, ranges.width) for axis in range(space.width)])):
            return None
    if space.width == 1 and pieces and (window := window_of([*map(as_progression, pieces)], budget)):
        return int(window.members.sum())
    return _count_within(space, pieces, budget)


def _count_within(region: System, pieces: Sequence[Piece], budget: Budget) -> int:
    """Each piece adds its points in the region, less those in the pieces before it."""
    total, earlier = 0, list[Piece]()
    for piece in pieces:
        budget.spend(30)
        part = without_equations(restricted(region, piece), budget)
        if part is None or not (relaxation := part.relaxation(budget)).feasible:
            continue
        if not any(lies_within(part, relaxation, other) for other in earlier) and (count := _count(part, budget)):
            total += count - _count_within(part, earlier, budget)
            earlier.append(piece)
    return total


def _count(given: System, budget: Budget) -> int:
    budget.spend(20 + 3 * len(given.rows))
    system = without_equations(given, budget)
    if system is None or not (relaxation := system.relaxation(budget)).feasible:
        return 0
    if len(parts := blocks(system)) != 1:
        return math.prod(_count(system.block(part), budget) for part in parts)
    ends = relaxation.whole_ranges([unit(axis, system.width) for axis in range(system.width)])
    ranges = [(low, high) for low, high in ends if low is not None and high is not None]
    axis = min(range(system.width), key=lambda axis: ranges[axis][1] - ranges[axis][0])
    low, high = ranges[axis]
    if system.width == 1 or low > high:
        return max(high - low + 1, 0)
    if system.width == 2:
        sides = ([row for row in system.rows if sign * row[1 - axis] > 0] for sign in (1, -1))
        edges = ([(row[axis], row[2], abs(row[1 - axis])) for row in side] for side in sides)
        return high - low + 1 + sum(_sum_under(side, low, high) for side in edges)
    return _by_slices(system, axis, range(low, high + 1), budget)


def _sum_under(edges: Sequence[tuple[int, int, int]], low: int, high: int) -> int:
    """The sum over x of the least `(slope * x + constant) // divisor`."""
    total = 0
    while low <= high:
        slope, constant, divisor = min(
            edges, key=lambda one: (Fraction(one[0] * low + one[1], one[2]), one[0] / Fraction(one[2]))
        )
        crossings = [
            (its_constant * divisor - constant * its_divisor) // lead
            for its_slope, its_constant, its_divisor in edges
            if (lead := slope * its_divisor - its_slope * divisor) > 0
        ]
        last = min([high, *crossings])
        total += _floor_sum(last - low + 1, slope, slope * low + constant, divisor)
        low = last + 1
    return total


def _floor_sum(count: int, slope: int, constant: int, divisor: int) -> int:
    """The sum of `(slope * x + constant) // divisor` for x below `count`. The rest is counted along the other axis."""
    total = 0
    while count:
        (steps, slope), (start, constant) = divmod(slope, divisor), divmod(constant, divisor)
        total += steps * count * (count - 1) // 2 + start * count
        count, constant = divmod(slope * count + constant, divisor)
        slope, divisor = divisor, slope
    return total


def _by_slices(system: System, axis: int, values: range, budget: Budget) -> int:
    def of_slice(value: int) -> int:
        return _count(system.with_equations(unit(axis, system.width, 1, -value)), budget)

    if math.comb(len(system.rows), system.width - 1) >= values.stop - values.start:
        return sum(map(of_slice, values))
    paths = _vertex_paths(system.rows, axis, budget)
    cuts = {cut for *ends, _ in paths for end in ends for cut in (math.ceil(end), math.floor(end) + 1)}
    cuts = {values.start, values.stop, *(cut for cut in cuts if values.start < cut < values.stop)}
    total = 0
    for start, stop in itertools.pairwise(sorted(cuts)):
        period = math.lcm(*(period for first, last, period in paths if first <= start <= last))
        for first in range(start, min(start + period, stop)):
            total += _polynomial_sum(of_slice, first, period, (stop - 1 - first) // period + 1, system.width)
    return total


def _vertex_paths(rows: Sequence[Row], axis: int, budget: Budget) -> list[tuple[Fraction, Fraction, int]]:
    """For each vertex of a slice: from where to where it exists, and every how many slices it is whole."""
    others = [[*row[:axis], *row[axis + 1 : -1]] for row in rows]
    moving = [[row[axis], row[-1]] for row in rows]
    paths = []
    for tight in itertools.combinations(range(len(rows)), len(others[0])):
        budget.spend(30 + 5 * len(rows))
        if (matrix := to_matrix([others[place] for place in tight])).det():
            path: Any = matrix.solve(-to_matrix([moving[place] for place in tight]))
            slacks = [[*map(from_flint, line)] for line in (to_matrix(others) * path + to_matrix(moving)).tolist()]
            first = max(-constant / slope for slope, constant in slacks if slope > 0)
            last = min(-constant / slope for slope, constant in slacks if slope < 0)
            if first <= last and all(slope or constant >= 0 for slope, constant in slacks):
                paths.append((first, last, math.lcm(*(int(line[0].q) for line in path.tolist()))))
    return paths


def _polynomial_sum(function: Callable[[int], int], first: int, step: int, count: int, terms: int) -> int:
    """The sum of `count` values of a polynomial with so many terms, by Newton's forward differences."""
    values, total = [function(first + step * number) for number in range(min(count, terms))], 0
    for order in range(1, len(values) + 1):
        total += values[0] * math.comb(count, order)
        values = [after - before for before, after in itertools.pairwise(values)]
    return total
