"""A few pivots of the primal simplex method on a small dense tableau, in floats.

It serves where one program is minimised in thousands of directions, each from a vertex near the optimum. Moving the
tableau there then costs less than a call of HiGHS does. Nothing here is trusted: the caller checks the basis.
"""

import numpy as np
from numpy.typing import NDArray

from services.backends.highs_basis import Floats
from services.compiled.kernels import kernel, subroutine
from services.compiled.records import Codes

LOWER, UPPER, BASIC = 0, 1, 2

_LEAST_PIVOT, _LEAST_RATE = 1e-9, 1e-13
_MOST_PIVOTS = 200
# After so many the tableau is built afresh. More would save pivots, and let rounding errors grow.
_PIVOTS_PER_ROW = 3


class DenseTableau:
    """It is kept from one direction to the next, since their bases are often neighbours."""

    def __init__(self, matrix: Floats, lower: Floats, upper: Floats) -> None:
        """The bounds are those of the variables, and then of the rows."""
        self._matrix, self._lower, self._upper = matrix, lower, upper
        self._values = np.zeros(len(lower))
        self._rebuild()

    def descend(self, costs: Floats, places: Codes) -> int:
        """Move the feasible basis `places` to an optimal one, and return the pivots. They are negative if it failed."""
        pivots = _descend(self._table, self._lower, self._upper, costs, places, self._names, self._values)
        self._pivots += abs(pivots)
        if pivots < 0 or self._pivots > _PIVOTS_PER_ROW * len(self._matrix):
            self._rebuild()
        return pivots

    def _rebuild(self) -> None:
        self._table = np.vstack([self._matrix, np.zeros(self._matrix.shape[1])])
        self._names, self._pivots = np.arange(len(self._lower)), 0


@kernel
def _descend(
    table: Floats, lower: Floats, upper: Floats, costs: Floats, places: Codes, names: NDArray[np.int64], at: Floats
) -> int:
    """`names` has the variable of each column, and then of each line. `at` has the values of the columns."""
    height, width, pivots = table.shape[0] - 1, table.shape[1], 1
    for column in range(width):
        if places[names[column]] == BASIC:
            best, size = -1, _LEAST_PIVOT
            for line in range(height):
                if places[names[width + line]] != BASIC and abs(table[line, column]) > size:
                    best, size = line, abs(table[line, column])
            if best < 0:
                return -pivots
            _pivot(table, names, best, column)
            pivots += 1
    _price(table, costs, names)
    for _ in range(_MOST_PIVOTS):
        entering, gain = -1, _LEAST_RATE
        for column in range(width):
            name, rate = names[column], table[height, column]
            value = upper[name] if places[name] == UPPER else lower[name]
            at[column] = value if np.isfinite(value) else 0.0
            if abs(rate) > gain and (at[column] < upper[name] if rate < 0 else at[column] > lower[name]):
                entering, gain = column, abs(rate)
        if entering < 0:
            return pivots
        sign, name = (1.0 if table[height, entering] < 0 else -1.0), names[entering]
        leaving, step = _first_stop(table, lower, upper, names, at, entering, sign)
        if not np.isfinite(step):
            break
        if leaving < 0:
            places[name] = UPPER if sign > 0 else LOWER
        else:
            places[name], places[names[width + leaving]] = (
                BASIC,
                UPPER if sign * table[leaving, entering] > 0 else LOWER,
            )
            _pivot(table, names, leaving, entering)
        pivots += 1
    return -pivots


@subroutine
def _price(table: Floats, costs: Floats, names: NDArray[np.int64]) -> None:
    """Write the reduced costs into the last line."""
    height, width = table.shape[0] - 1, table.shape[1]
    for column in range(width):
        table[height, column] = costs[names[column]] if names[column] < width else 0.0
    for line in range(height):
        name = names[width + line]
        if name < width and costs[name] != 0:
            for column in range(width):
                table[height, column] += costs[name] * table[line, column]


@subroutine
def _first_stop(
    table: Floats, lower: Floats, upper: Floats, names: NDArray[np.int64], at: Floats, entering: int, sign: float
) -> tuple[int, float]:
    """The line that stops a column's move, or -1 for its own bound, and the length of the move."""
    width, leaving = table.shape[1], -1
    step = upper[names[entering]] - lower[names[entering]]
    for line in range(table.shape[0] - 1):
        speed = sign * table[line, entering]
        if abs(speed) > _LEAST_PIVOT:
            room = upper[names[width + line]] if speed > 0 else lower[names[width + line]]
            for column in range(width):
                room -= table[line, column] * at[column]
            if room / speed < step:
                leaving, step = line, room / speed
    return leaving, step


@subroutine
def _pivot(table: Floats, names: NDArray[np.int64], line: int, column: int) -> None:
    width, source = table.shape[1], table[line]
    inverse = 1 / source[column]
    for place in range(width):
        source[place] *= -inverse
    source[column] = inverse
    for other in range(table.shape[0]):
        target, factor = table[other], table[other, column]
        if other != line and factor != 0:
            target[column] = 0.0
            for place in range(width):
                target[place] += factor * source[place]
    names[column], names[width + line] = names[width + line], names[column]


def warm_up() -> None:
    """Compile the kernel, or load it from the cache."""
    DenseTableau(np.ones((1, 1)), np.zeros(2), np.ones(2)).descend(-np.ones(1), np.array([LOWER, BASIC], np.int8))
