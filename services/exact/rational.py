"""Between the model's Fractions and FLINT's rationals, whose arithmetic is ten times faster."""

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


def cleared(terms: Mapping[Key, Fraction]) -> tuple[dict[Key, int], int]:
    """The terms times their common denominator, and that denominator."""
    denominator = common_denominator(terms.values())
    return {key: value.numerator * (denominator // value.denominator) for key, value in terms.items()}, denominator
