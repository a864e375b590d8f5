"""From row weights in floats to exact ones that cancel what they are meant to cancel."""

import math
from collections.abc import Mapping

from flint import fmpq

from services.exact.rational import NOUGHT, SparseVector
from services.model.budget import Budget
from services.relaxation.numbered import NumberedModel

# A float within this relative distance of a fraction with such a denominator is taken for it. Looser values
# recognise more fractions, and more of them wrongly.
_LARGEST_DENOMINATOR = 20_000
_TOLERANCE = 2e-12
# Any other float keeps this many digits, which is about what GLOP gets right.
_DIGITS = 13


def recognised(value: float) -> fmpq:
    """The simple fraction that a float stands for, by continued fractions, or else its first digits."""
    if value == (whole := round(value)):
        return fmpq(whole)
    previous, numerator, below, denominator = 0, 1, 1, 0
    rest, tolerance = value, _TOLERANCE * abs(value)
    while True:
        whole = math.floor(rest)
        previous, numerator = numerator, whole * numerator + previous
        below, denominator = denominator, whole * denominator + below
        if denominator > _LARGEST_DENOMINATOR:
            break
        if abs(numerator / denominator - value) <= tolerance:
            return fmpq(numerator, denominator)
        if rest - whole < 1 / _LARGEST_DENOMINATOR:
            break
        rest = 1 / (rest - whole)
    places = min(max(_DIGITS - math.ceil(math.log10(abs(value))), 0), 300)
    return fmpq(round(value * 10.0**places), 10**places)


def corrected(
    model: NumberedModel, multipliers: SparseVector, misses: Mapping[int, fmpq], budget: Budget, most_steps: int
) -> SparseVector | None:
    """Change the multipliers so that each variable's coefficient in their sum moves by exactly its miss.

    This is sparse Gaussian elimination over the rows already in the sum. None if they cannot do it, or
    not within `most_steps`.
    """
    equations: dict[int, SparseVector] = {column: {} for column in misses}
    for number in multipliers:
        terms = model.rows[number].terms
        for column in terms.keys() & equations.keys():
            equations[column][number] = terms[column]
    pivots: list[tuple[int, SparseVector, fmpq]] = []
    steps = 0
    for column in sorted(equations, key=lambda column: (len(equations[column]), column)):
        equation, side = equations[column], misses[column]
        before = steps
        for pivot, others, other_side in pivots:
            if pivot in equation and (factor := equation.pop(pivot)):
                side -= factor * other_side
                for number, entry in others.items():
                    equation[number] = equation.get(number, NOUGHT) - factor * entry
                steps += len(others) * (1 + factor.height_bits() // 50)
        budget.spend(5 + len(pivots) / 20 + steps - before)
        equation = {number: entry for number, entry in equation.items() if entry}
        if steps > most_steps or (side and not equation):
            return None
        if equation:
            pivot = max(equation, key=lambda number: abs(equation[number] * multipliers[number]))
            size = equation.pop(pivot)
            pivots.append((pivot, {number: entry / size for number, entry in equation.items()}, side / size))
    changes: SparseVector = {}
    for pivot, others, side in reversed(pivots):
        changes[pivot] = side - sum((entry * changes[row] for row, entry in others.items() if row in changes), NOUGHT)
    moved = {number: weight + changes.get(number, NOUGHT) for number, weight in multipliers.items()}
    return {number: weight for number, weight in moved.items() if weight}
