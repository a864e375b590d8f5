"""Whether a lifting function is superadditive, and a superadditive function below it.

By Proposition 2.8, the least rise of the function over any step u is superadditive in u. It equals the
function exactly when that is superadditive already, which gives the test. At a jump we take the lower value.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from services.analysis.lifting.piecewise import (
    End,
    Function,
    Piece,
    UnboundedBelowError,
    envelope,
    inside,
    restricted,
    shifted_minimum,
    value_at,
)
from services.model.budget import Budget
from services.model.numbers import ZERO

_BESIDE = (Fraction(1, 1000), Fraction(999, 1000))


@dataclass(frozen=True, slots=True)
class Superadditivity:
    """On the cone from `start` to `end`. `holds` is None if the function is infinite in the midst of it.

    `counterexample` is u and v at which the function's values sum to more than its value at u + v.
    """

    start: End
    end: End
    holds: bool | None
    lower_bound: Function | None = None
    counterexample: tuple[Fraction, Fraction] | None = None


def superadditivity(function: Function, start: End, end: End, budget: Budget) -> Superadditivity:
    function = restricted(function, start, end)
    has_gaps = any(left.end < right.start for left, right in pairwise(function))
    closed_in = start < 0 < end and -math.inf < function[0].start and function[-1].end < math.inf
    if has_gaps or closed_in:
        example = _counterexample(function, [], budget)
        return Superadditivity(start, end, None if example is None else False, None, example)
    negative = [Piece(piece.start, piece.end, -piece.slope, -piece.intercept) for piece in function]
    try:
        lower = restricted(shifted_minimum(function, negative, budget), start, end)
    except UnboundedBelowError:
        return Superadditivity(start, end, False, None, _counterexample(function, [], budget))
    if start == 0 or end == 0:
        # A step of 0 rises by 0. A lower value there is only the limit of steps from outside the cone.
        spans = [piece for piece in lower if not piece.start == piece.end == 0]
        lower = envelope([*spans, Piece(ZERO, ZERO, ZERO, ZERO)], budget)
    if lower == function:
        return Superadditivity(start, end, True, lower)
    return Superadditivity(start, end, False, lower, _counterexample(function, lower, budget))


def _counterexample(function: Function, lower: Function, budget: Budget) -> tuple[Fraction, Fraction] | None:
    """Try the steps at which the lower bound differs, from each breakpoint and to each, and just beside them."""
    ends = sorted({end for piece in (*function, *lower) for end in (piece.start, piece.end)})
    steps = [*(end for end in ends if isinstance(end, Fraction)), *(inside(*pair) for pair in pairwise(ends))]
    breaks = [end for piece in function for end in (piece.start, piece.end) if isinstance(end, Fraction)]
    for step in steps:
        rise = value_at(function, step)
        if rise == value_at(lower, step):
            continue
        places = sorted({*breaks, *(place - step for place in breaks)})
        budget.spend(200 * len(places))
        for place in (*places, *(a + (b - a) * share for a, b in pairwise(places) for share in _BESIDE)):
            before, after = value_at(function, place), value_at(function, place + step)
            if before is not None and after is not None and (rise is None or before + rise > after):
                return step, place
    return None
