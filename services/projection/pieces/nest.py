"""Testing many kept points of an integer system, by a nest of loops over the unwanted variables.

The bounds of each loop come from real shadows. They only guide the loops, and each original row is tested in its
innermost one. So here it does no harm to drop rows by Kohler's count of ancestors.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from services.compiled.kernels import kernel
from services.model.budget import Budget
from services.projection.pieces.propagation import SAFE_INTEGER, Points
from services.projection.polyhedra.shadows import combined, growth
from services.projection.polyhedra.simplex import Row, unit
from services.projection.polyhedra.system import System, tightened

Box = Sequence[tuple[int, int]]

_MOST_LOOP_ROWS = 3000
# The loops look at the budget after so much work. In a microsecond they read so many entries, short or long ones.
_SLICE_WORK, _SHORT_ENTRIES, _LONG_ENTRIES = 2_000, 500, 4
_VALUE, _TURN, _COUNT, _MIDDLE = range(4)


@dataclass(frozen=True, slots=True)
class Nest:
    """`table` has the rows on the kept variables and from each of `starts` those of a loop. Constants come first."""

    outline: list[Row]
    table: Points
    starts: Points

    @staticmethod
    def of(system: System, box: Box, ranges: Box, budget: Budget) -> "Nest | None":
        """None if a loop would have too many bounds."""
        rows = {row: 1 << number for number, row in enumerate(system.rows)}
        left, order, levels = list(system.unwanted), list[int](), list[list[Row]]()
        while left:
            added, index = min((growth(list(rows), index), index) for index in left)
            left.remove(index)
            if added > 20 * _MOST_LOOP_ROWS:
                return None
            low, high = ranges[index - len(box)]
            own = [unit(index, system.width, 1, -low), unit(index, system.width, -1, high)]
            levels, order = [[*(row for row in rows if row[index]), *own], *levels], [index, *order]
            rows = _guiding_shadow(rows, index, len(levels) + 1, budget)
            if len(rows) > _MOST_LOOP_ROWS:
                return None
        listed = [*rows, *itertools.chain(*levels)]
        reach = max(abs(side) for sides in (*box, *ranges) for side in sides) + 1
        kind = np.int64 if max((sum(map(abs, row)) for row in listed), default=0) * reach < SAFE_INTEGER else object
        table = np.array(listed, kind).reshape(-1, system.width + 1).take([-1, *range(len(box)), *order], axis=1)
        starts = np.array([0, *itertools.accumulate(map(len, [rows, *levels]))])
        return Nest([(*row[: len(box)], 0) for row in rows if any(row[:-1])], table, starts)

    def holds(self, points: Points, budget: Budget) -> Points:
        is_short, compiled = self.table.dtype == np.int64, _run_loops
        run: Any = compiled if is_short else getattr(compiled, "py_func", compiled)
        speed, points = _SHORT_ENTRIES if is_short else _LONG_ENTRIES, np.ascontiguousarray(points, self.table.dtype)
        inside, loops = np.zeros(len(points), bool), np.zeros((4, self.table.shape[1] + 1), self.table.dtype)
        number = depth = 0
        while number < len(points):
            number, depth, read = run(
                self.table, self.starts, points, inside, loops, number, depth, _SLICE_WORK * speed
            )
            budget.spend(10 + read / speed)
        return inside


@kernel
def _run_loops(
    table: Points, starts: Points, points: Points, inside: Points, loops: Points, number: int, depth: int, allowed: int
) -> tuple[int, int, int]:
    """Each loop tries its values from the middle outwards. Return where to go on, and how many entries were read."""
    kept, read = points.shape[1], 0
    while number < len(points) and read < allowed:
        column = kept + depth
        if depth == 0:
            loops[_VALUE, 0], depth = 1, 1
            for axis in range(kept):
                loops[_VALUE, axis + 1] = points[number, axis]
            for line in range(starts[1]):
                total = table[line, 0]
                for place in range(1, kept + 1):
                    total += table[line, place] * loops[_VALUE, place]
                if total < 0:
                    number, depth = number + 1, 0
                    break
            loops[_TURN, kept + 1] = -1
            read += 5 + starts[1] * kept
        elif column == table.shape[1]:
            inside[number] = True
            number, depth = number + 1, 0
        elif loops[_TURN, column] < 0:
            low, high, has_low, has_high = table[0, 0], table[0, 0], False, False
            for line in range(starts[depth], starts[depth + 1]):
                total = table[line, 0]
                for place in range(1, column):
                    total += table[line, place] * loops[_VALUE, place]
                room = total // abs(table[line, column])
                if table[line, column] > 0 and (not has_low or -room > low):
                    low, has_low = -room, True
                elif table[line, column] < 0 and (not has_high or room < high):
                    high, has_high = room, True
            loops[_TURN, column], loops[_COUNT, column], loops[_MIDDLE, column] = 0, high - low + 1, (low + high) // 2
            read += (starts[depth + 1] - starts[depth]) * (column + 5)
        elif loops[_TURN, column] >= loops[_COUNT, column]:
            depth -= 1
            number += depth == 0
        else:
            turn = loops[_TURN, column]
            loops[_VALUE, column] = loops[_MIDDLE, column] + ((turn + 1) // 2 if turn % 2 else -(turn // 2))
            loops[_TURN, column], loops[_TURN, column + 1] = turn + 1, -1
            depth += 1
    return number, depth, read


def _guiding_shadow(rows: dict[Row, int], index: int, most_ancestors: int, budget: Budget) -> dict[Row, int]:
    strongest = {row[:-1]: (row, ancestors) for row, ancestors in rows.items() if not row[index]}
    uppers = [(row, ancestors) for row, ancestors in rows.items() if row[index] < 0]
    for lower, first in rows.items():
        if lower[index] > 0:
            budget.spend(len(uppers))
            for upper, second in uppers:
                if (first | second).bit_count() <= most_ancestors:
                    row = tightened(combined(lower, upper, index), True)
                    if (known := strongest.get(normal := row[:-1])) is None or row[-1] < known[0][-1]:
                        strongest[normal] = (row, first | second)
    return dict(strongest.values())


def warm_up() -> None:
    """Compile the kernel, or load it from the cache."""
    Nest([], np.ones((1, 2), np.int64), np.array([0, 1])).holds(np.zeros((1, 1), np.int64), Budget())
