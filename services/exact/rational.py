"""Between the model's Fractions and FLINT's rationals, whose arithmetic is ten times faster."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import TypeVar

from flint import fmpq

from services.model.numbers import common_denominator

Key = TypeVar("Key")
SparseVector = dict[int, fmpq]

NOUGHT, UNIT = fmpq(0), fmpq(1)

# Sums and products of floats cut off at this size stay finite.
_LARGEST_FLOAT = 1e100


def to_flint(value: Fraction | int) -> fmpq:
    return fmpq(value.numerator, value.denominator)


def from_flint(value: fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def to_float(value: fmpq) -> float:
    try:
        return max(-_LARGEST_FLOAT, min(_LARGEST_FLOAT, int(value.p) / int(value.q)))
    except OverflowError:
        return _LARGEST_FLOAT if value > 0 else -_LARGEST_FLOAT


def to_digits(value: fmpq, digits: int, *, up: bool) -> fmpq:
    """Round to about so many significant decimal digits, and never beyond the whole part."""
    size = int((value.p.bit_length() - value.q.bit_length()) * math.log10(2))
    unit = 10 ** max(digits - 1 - size, 0)
    return fmpq((value * unit).ceil() if up else (value * unit).floor(), unit)


def cleared(terms: Mapping[Key, Fraction]) -> tuple[dict[Key, int], int]:
    """The terms times their common denominator, and that denominator."""
    denominator = common_denominator(terms.values())
    return {key: value.numerator * (denominator // value.denominator) for key, value in terms.items()}, denominator
