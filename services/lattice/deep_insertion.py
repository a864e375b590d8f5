"""A basis about as good as BKZ gives with small blocks, in a fraction of its time.

LLL only swaps neighbours. A deep insertion moves a vector to any earlier place at which its projection is the
shorter one (Schnorr and Euchner, "Lattice Basis Reduction: Improved Practical Algorithms and Solving Subset Sum
Problems"). That may take very long, so Fontein, Schneider and Wagner ("PotLLL: A Polynomial Time Version of LLL With
Deep Insertions") insert only where it lowers the product of the volumes of all leading vectors. We use their rule
first, and the bolder one after it. fplll has neither.

We depart from the sources in keeping a triangular factor that rotations update, and in stopping after a given amount
of work, so nothing is promised of the basis's quality. Floats only choose the row operations. Each is made in
integers that cannot overflow, so the rows always span exactly the same lattice.
"""

import math
from typing import Any

import numpy as np

from services.backends.reduction import lll, lll_work
from services.compiled.kernels import inlined, kernel
from services.exact.integer import Matrix
from services.model.budget import Budget

# With longer entries than this, doubles steer too badly to be of use.
_LARGEST_ENTRY = 2**44
# No entry passes this, which leaves a machine integer room for the rounding in the test.
_MACHINE_LIMIT = 2.0**62
# An insertion must shrink its measure to this share. Nearer to 1, the basis is better and takes longer.
_GAIN = 0.99
# A vector is shortened by another once it leans this far along it. Just over a half, so that rounding cannot cycle.
_LEANING = 0.501
# So many steps of the inner loops are one unit of work.
_STEPS_PER_WORK = 800
# The factor is made afresh after this much work. More often would cost time, and less often lets it drift.
_SLICE_WORK = 10_000

_FINISHED, _PAUSED, _TOO_LONG = range(3)


def quickly_reduced(rows: Matrix, budget: Budget) -> Matrix:
    """Reduce independent rows by the cautious rule. fplll's LLL takes over where that is slow or cannot go on."""
    rows, is_reduced = _run(rows, lll_work(rows), budget, is_bold=False)
    return rows if is_reduced else lll(rows, budget)


def deeply_reduced(rows: Matrix, work: float, budget: Budget) -> Matrix:
    """The same, and then by the bold rule for at most about so much work."""
    return _run(quickly_reduced(rows, budget), work, budget, is_bold=True)[0]


def _run(rows: Matrix, work: float, budget: Budget, *, is_bold: bool) -> tuple[Matrix, bool]:
    """The new rows, and whether the rule finds nothing more to do in them."""
    if len(rows) < 2 or max(max(*row, -min(row)) for row in rows) > _LARGEST_ENTRY:
        return rows, len(rows) < 2
    basis, allowed, ending = np.array(rows, dtype=np.int64), budget.work + work, _PAUSED
    while ending == _PAUSED and budget.work < allowed:
        factor = np.ascontiguousarray(np.transpose(np.linalg.qr(basis.T.astype(np.float64), mode="r")))
        order, largest = np.arange(len(basis)), np.abs(basis).max(axis=1).astype(np.float64)
        allowance = int(min(allowed - budget.work, _SLICE_WORK) * _STEPS_PER_WORK)
        steps, ending = _reduce(basis, factor, order, largest, is_bold, allowance)
        basis = basis[order]
        budget.spend(steps / _STEPS_PER_WORK + basis.size * (60 + len(basis)) / 1000)
    return basis.tolist(), ending == _FINISHED


@kernel
def _reduce(basis: Any, factor: Any, order: Any, largest: Any, is_bold: bool, allowance: int) -> tuple[int, int]:
    """Return the steps taken, and how it ended. The vector at place k is row `order[k]`, within its `largest`."""
    place, steps = 1, 0
    while place < len(order) and steps < allowance:
        row = order[place]
        for earlier in range(place - 1, -1, -1):
            other = order[earlier]
            if abs(factor[row, earlier]) > _LEANING * abs(factor[other, earlier]):
                multiple = np.rint(factor[row, earlier] / factor[other, earlier])
                if not abs(multiple) * largest[other] + largest[row] < _MACHINE_LIMIT:
                    return steps, _TOO_LONG
                largest[row] = _subtract(basis[row], basis[other], int(multiple))
                for column in range(earlier + 1):
                    factor[row, column] -= multiple * factor[other, column]
                steps += basis.shape[1]
        target = _best_place(factor, order, place, is_bold)
        steps += 4 * place + (place - target) * (len(order) - target + 10)
        _insert(factor, order, place, target)
        place = target + 1
    return steps, _PAUSED if place < len(order) else _FINISHED


@inlined
def _subtract(vector: Any, other: Any, multiple: int) -> int:
    """Return a bound on the new entries that is at most twice the largest."""
    bits = 0
    for column in range(len(vector)):
        vector[column] -= multiple * other[column]
        bits |= abs(vector[column])
    return bits


@inlined
def _best_place(factor: Any, order: Any, place: int, is_bold: bool) -> int:
    row, best = order[place], place
    length, potential, least = factor[row, place] ** 2, 1.0, _GAIN
    for earlier in range(place - 1, -1, -1):
        length += factor[row, earlier] ** 2
        ratio = length / factor[order[earlier], earlier] ** 2
        potential *= ratio
        if ratio < _GAIN if is_bold else potential < least:
            best, least = earlier, potential
    return best


@inlined
def _insert(factor: Any, order: Any, place: int, target: int) -> None:
    """Swap the vector towards the front, with a rotation each time that keeps the factor triangular."""
    row = order[place]
    for right in range(place, target, -1):
        left = right - 1
        order[right], order[left] = order[left], row
        length = math.sqrt(factor[row, left] ** 2 + factor[row, right] ** 2)
        cosine, sine = factor[row, left] / length, factor[row, right] / length
        for later in range(left, len(order)):
            first, second = factor[order[later], left], factor[order[later], right]
            factor[order[later], left] = cosine * first + sine * second
            factor[order[later], right] = cosine * second - sine * first


def warm_up() -> None:
    _run([[1, 0], [0, 1]], 1, Budget(), is_bold=False)
