"""Exact solution of a large sparse system of integers, given a way to solve it in floats.

Elimination in fractions fills such a matrix and lengthens every entry. Instead each solve in floats gives some more
binary digits of the solution, and the residual is updated exactly, in integers that stay short. Once there are enough
digits, continued fractions recover the common denominator. This is Wan, "An Algorithm to Solve Integer Linear Systems
Exactly Using Numerical Methods". We stop as soon as the digits name a solution, and not at Hadamard's bound.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from services.model.budget import Budget

Floats = NDArray[np.float64]

# The digits taken from one solve, in bits. Fewer are taken whenever the floats prove less accurate than that.
_MOST_BITS, _FEWEST_BITS = 36, 6
# Recovery is tried each time that the digits have grown by this factor.
_GROWTH = 1.3
# A fraction is believed if the digits agree with it for this many bits more than chance would have it.
_SURPLUS_BITS = 24


class SparseIntegers:
    """A matrix as its entries, with the row and the column of each."""

    def __init__(self, rows: NDArray[np.int64], columns: NDArray[np.int64], entries: NDArray[Any], height: int) -> None:
        order = np.argsort(rows, kind="stable")
        self._columns, self._entries, self._height = columns[order], entries[order].astype(object), height
        self._filled, self._starts = np.unique(rows[order], return_index=True)
        self.nonzeros = len(order)
        self.largest_sum = max(self._summed(np.abs(self._entries)).tolist(), default=0)
        self._short = self._entries.astype(np.int64) if self.largest_sum < 2**62 else None

    def times(self, vector: NDArray[Any]) -> NDArray[Any]:
        """In machine integers the product is right modulo 2^64."""
        entries = self._entries if vector.dtype == object or self._short is None else self._short
        return self._summed(entries * vector[self._columns].astype(entries.dtype))

    def _summed(self, products: NDArray[Any]) -> NDArray[Any]:
        totals = np.zeros(self._height, products.dtype)
        totals[self._filled] = np.add.reduceat(products, self._starts) if len(products) else 0
        return totals


def solve_by_refinement(
    matrix: SparseIntegers, sides: list[int], in_floats: Callable[[Floats], Floats], budget: Budget
) -> tuple[list[int], int] | None:
    """The numerators of a solution and their denominator, checked exactly. None if the floats are too inaccurate."""
    exact_sides = np.array(sides, dtype=object)
    is_short = max(matrix.largest_sum, *map(abs, sides), 0) < 2**52
    residual = exact_sides.astype(np.int64) if is_short else exact_sides
    digits: list[tuple[int, NDArray[Any]]] = []
    bits, known, next_try, most_known = _MOST_BITS, 0, 2 * _SURPLUS_BITS, _enough_bits(matrix, sides)
    rest = in_floats(residual.astype(np.float64))
    while bits >= _FEWEST_BITS and known <= _GROWTH * most_known and np.isfinite(rest).all():
        budget.spend(50 + matrix.nonzeros * (0.03 if is_short else 0.2))
        size = float(np.abs(rest).max(initial=0.0))
        shift = max(bits - int(size).bit_length(), 0)
        rounded = np.rint(rest * 2.0**shift)
        step = rounded.astype(np.int64) if is_short and size < 2**62 else np.array([*map(int, rounded)], dtype=object)
        following = residual * (1 << shift) - matrix.times(step)
        left = in_floats(following.astype(np.float64))
        if not np.abs(left).max(initial=0.0) <= max(size * 2.0 ** (shift + 2 - bits), 2.0):
            bits -= _FEWEST_BITS
            continue
        digits.append((shift, step))
        residual, rest, known = following, left, known + shift
        if known >= next_try or not residual.any():
            digits = [(known, _joined(digits)[1])]
            found = _recovered(digits[0][1], known, budget) if residual.any() else (digits[0][1], 1 << known)
            if found is not None and (matrix.times(found[0]) == exact_sides * found[1]).all():
                return found[0].tolist(), found[1]
            next_try = int(_GROWTH * known) + 1
            if not residual.any():
                return None
    return None


def _enough_bits(matrix: SparseIntegers, sides: list[int]) -> int:
    """By Hadamard's bound on the denominator."""
    return 2 * (len(sides) + 1) * (matrix.largest_sum.bit_length() + 1) + 8 * _SURPLUS_BITS


def _joined(digits: list[tuple[int, NDArray[Any]]]) -> tuple[int, NDArray[Any]]:
    """Halves are joined first, so that few of the sums are long."""
    if len(digits) == 1:
        return digits[0][0], digits[0][1].astype(object)
    (first, high), (second, low) = _joined(digits[: len(digits) // 2]), _joined(digits[len(digits) // 2 :])
    return first + second, (high << second) + low


def _recovered(scaled: NDArray[Any], known: int, budget: Budget) -> tuple[NDArray[Any], int] | None:
    """The fractions that are within a few units of `scaled`, over 2^known. Most share the first denominator found."""
    budget.spend(len(scaled) * (1 + (known / 1500) ** 2))
    denominator, half = 1, 1 << known >> 1
    for entry in scaled.tolist():
        error = (entry * denominator + half) % (1 << known) - half
        if abs(error) > 4 * denominator:
            room = (known - denominator.bit_length() - _SURPLUS_BITS) // 2
            near = Fraction(error, 1 << known).limit_denominator(1 << max(room, 0))
            denominator *= near.denominator
            if abs(error * near.denominator - (near.numerator << known)) > 4 * denominator:
                return None
    return (scaled * denominator + half) >> known, denominator
