"""The superadditive functions that turn a row into a cut.

All come from Louveaux, "Exploring Structure and Reformulations in Different Integer Programming
Algorithms", chapters 2 and 3. They take floats while a cut is sought, and rationals when it is derived.
"""

import math
from collections.abc import Iterable
from typing import Any

Scalar = Any
# Sizes, each with how many copies there are of it; None for no end.
Sizes = Iterable[tuple[Scalar, Scalar | None]]


def rounding(value: Scalar, divisor: Scalar, excess: Scalar) -> Scalar:
    """`excess * F(value / divisor)`, for the mixed-integer rounding function F of Definition 2.3.

    `excess` is the source's lambda: how far the right side is below the next multiple of `divisor`.

    >>> [rounding(value, 10, 8) for value in (-10, -9, 16, 19)]
    [-8, -8, 12, 15]
    """
    whole = math.floor(value / divisor)
    return excess * whole + max(value - divisor * whole - (divisor - excess), 0)


class Staircase:
    """Sums of the largest of some sizes."""

    def __init__(self, sizes: Sizes) -> None:
        self._sizes = sorted(sizes, key=lambda pair: -pair[0])

    def climb(self, value: Scalar) -> tuple[Scalar, Scalar, Scalar | None]:
        """How many sizes fit into `value`, what is left of it, and the next size if there is one."""
        count = 0
        for size, copies in self._sizes:
            fitting = math.floor(value / size)
            if copies is None or fitting < copies:
                return count + fitting, value - fitting * size, size
            count, value = count + copies, value - copies * size
        return count, value, None


class CoverFunction:
    """The function G of Definition 2.4, for arguments from 0 up. Sizes up to `excess` play no part in it."""

    def __init__(self, sizes: Sizes, excess: Scalar) -> None:
        self._stairs = Staircase(pair for pair in sizes if pair[0] > excess)
        self._excess = excess

    def __call__(self, value: Scalar) -> Scalar:
        count, rest, size = self._stairs.climb(value)
        return count * self._excess + (rest if size is None else max(rest - size + self._excess, 0))


class IntegerCoverFunction:
    """The function phi of section 3.3.2 below zero, and H+ above it.

    `room` is u - eta + 1 for the pivot, and `sizes` are those of the integers with negative coefficients.
    The source lists five cases for H+. They amount to taking the large sizes in order, each at the price
    `room * excess`, and applying phi to the rest.
    """

    def __init__(self, divisor: Scalar, excess: Scalar, room: Scalar, sizes: Sizes) -> None:
        self._divisor, self._excess, self._price = divisor, excess, room * excess
        self._stairs = Staircase(pair for pair in sizes if pair[0] >= divisor * room)

    def _phi(self, value: Scalar) -> Scalar:
        return max(rounding(value, self._divisor, self._excess), -self._price)

    def __call__(self, value: Scalar) -> Scalar:
        if value <= 0:
            return self._phi(value)
        count, rest, size = self._stairs.climb(value)
        last = self._phi(rest) if size is None else min(self._phi(rest), self._price + self._phi(rest - size))
        return count * self._price + last
