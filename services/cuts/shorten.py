"""Weakening an exact cut just enough that its numbers are short and of similar size.

A coefficient may move towards the side on which its variable has a bound, if the right side pays for the
move at that bound. This is the safe rounding of Cook, Dash, Fukasawa and Goycoolea, "Numerically Safe
Gomory Mixed-Integer Cuts", with decimals in place of floats so that a file holds the cut exactly.
"""

from flint import fmpq

from services.cuts.rows import CutModel, whole_scale
from services.exact.rational import NOUGHT, SparseVector, to_digits, to_float

# A cut that fits in coprime integers up to this size is kept exactly.
_LARGEST_WHOLE = 100_000
_DIGITS = 8
_SIDE_DIGITS = 11
# The least size of a coefficient, where the largest is between 1 and 10.
_SMALLEST = fmpq(1, 10**6)
_LARGEST_SIDE = 10**12
_NOISE = fmpq(1, 10**9)


def shortened(
    model: CutModel, terms: SparseVector, rhs: fmpq, point: list[float]
) -> tuple[SparseVector, fmpq, fmpq] | None:
    """A cut that `scale * (terms <= rhs)` implies within the bounds, and that scale. None if there is no short one."""
    if not terms:
        return ({}, fmpq(-1), -1 / rhs) if rhs < 0 else None
    scale = whole_scale(terms, _LARGEST_WHOLE)
    if scale is not None:
        short, rhs = {column: value * scale for column, value in terms.items()}, rhs * scale
    else:
        largest = max(map(abs, terms.values()))
        scale = to_digits(1 / largest, 15, up=True)
        short, rhs = {}, rhs * scale
        for column, value in terms.items():
            moved = _moved(model, column, value * scale, point[column])
            if moved is None:
                return None
            if moved[0]:
                short[column] = moved[0]
            rhs += moved[1]
    if all(model.integer[column] and value.q == 1 for column, value in short.items()):
        rhs = fmpq(rhs.floor())
    elif 0 < abs(rhs) < _NOISE:
        rhs = _NOISE if rhs > 0 else NOUGHT
    return (short, to_digits(rhs, _SIDE_DIGITS, up=True), scale) if abs(rhs) < _LARGEST_SIDE else None


def _moved(model: CutModel, column: int, value: fmpq, at: float) -> tuple[fmpq, fmpq] | None:
    """A short coefficient near `value`, and what it adds to the right side."""
    lower, upper = model.lower[column], model.upper[column]
    tiny = abs(value) < _SMALLEST
    if lower is None and upper is None:
        return (value, NOUGHT) if not tiny and to_digits(value, _DIGITS, up=True) == value else None
    if lower is None or upper is None:
        up = lower is None
    elif tiny:
        up = value < 0
    else:
        # A coefficient that is short but for noise goes to that short value, in whichever direction.
        near = fmpq(round(to_float(value) * 10_000), 10_000)
        if abs(near - value) * (upper - lower) < _NOISE:
            return near, (near - value) * (upper if near > value else lower)
        up = 2 * at > to_float(lower + upper)
    if tiny:
        short = NOUGHT if up == (value < 0) else _SMALLEST if up else -_SMALLEST
    else:
        short = to_digits(value, _DIGITS, up=up)
    bound = upper if up else lower
    assert bound is not None
    return short, (short - value) * bound
