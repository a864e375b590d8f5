"""Lattice basis reduction with fpylll. Bases are lists of rows, and the caller's are never changed.

Floats only steer the row operations, so the rows returned always span exactly the same lattice.
"""

from collections.abc import Sequence
from contextlib import suppress

from fpylll import BKZ, GSO, LLL, IntegerMatrix
from fpylll.util import ReductionError

from services.model.budget import Budget

# With entries this short, machine integers cannot overflow and doubles are precise enough.
_MACHINE_BITS = 20
_DOUBLE_BITS = 40
_DOUBLE_DIMENSION = 160


def lll(rows: Sequence[Sequence[int]], budget: Budget) -> list[list[int]]:
    if not rows:
        return []
    budget.spend(lll_work(rows))
    matrix = IntegerMatrix.from_matrix(rows)
    LLL.reduction(matrix)
    return _rows(matrix)


def bkz(rows: Sequence[Sequence[int]], block: int, tours: int, budget: Budget) -> list[list[int]]:
    """Run LLL and then up to so many BKZ tours, with a look at the budget between them."""
    bits = _bits(rows)
    block = min(block, len(rows))
    if bits > _DOUBLE_BITS or block < 3:
        return lll(rows, budget)
    matrix = IntegerMatrix.from_matrix(rows, int_type="long" if bits <= _MACHINE_BITS else "mpz")
    float_type = "double" if len(rows) <= _DOUBLE_DIMENSION else "long double"
    orthogonal = GSO.Mat(matrix, float_type=float_type)
    parameters = BKZ.Param(block)
    # fplll gives up when its floats are too short. The basis is then still a basis.
    with suppress(ReductionError, RuntimeError):
        size_reduction = LLL.Reduction(orthogonal)
        size_reduction()
        reduction = BKZ.Reduction(orthogonal, size_reduction, parameters)
        for tour in range(tours):
            budget.spend(tour_work(len(rows), block))
            if reduction.tour(tour, parameters, 0, len(rows))[0]:
                break
        return _rows(matrix)
    return lll(rows, budget)


def lll_work(rows: Sequence[Sequence[int]]) -> float:
    return len(rows) ** 2 * len(rows[0]) / 40 * (1 + _bits(rows) / 100)


def tour_work(dimension: int, block: int) -> float:
    """About what one BKZ tour costs, fitted on market split lattices."""
    return float(dimension**3 / 55 + dimension * 2 ** ((block - 26) * 0.55 + 7.3))


def _bits(rows: Sequence[Sequence[int]]) -> int:
    return max(abs(extreme(row)) for row in rows for extreme in (max, min)).bit_length()


def _rows(matrix: IntegerMatrix) -> list[list[int]]:
    rows = [[0] * matrix.ncols for _ in range(matrix.nrows)]
    matrix.to_matrix(rows)
    return rows
