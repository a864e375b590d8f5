"""Replaying a derivation that weighs rows and applies a function to the coefficients.

The weighted rows give `sum(size * z) <= side`, in which each z is the distance of a variable, or of a row's
activity, from one of its bounds. The functions are written out here from their definitions in Louveaux,
"Exploring Structure and Reformulations in Different Integer Programming Algorithms", chapters 2 and 3.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from services.model.numbers import ONE, ZERO, common_divisor, to_number
from services.model.problem import Constraint, Terms, Variable, combine
from services.verify.evidence import subadditive
from services.verify.report import require

_LARGEST_TABLE = 5_000


@dataclass(frozen=True, slots=True)
class _Distance:
    """z is `(form - origin) / step`, from 0 to `most`. It may be negative only if it is `signed`."""

    variable: str | None
    form: Terms
    origin: Fraction
    step: Fraction
    size: Fraction
    most: Fraction | None
    whole: bool
    signed: bool


_Outcome = tuple[list[Fraction], Fraction]
_Steps = Mapping[str, Any]


def replay(steps: _Steps, rows: Mapping[str, Constraint], box: Mapping[str, Variable]) -> tuple[Terms, Fraction]:
    """The valid inequality `terms <= rhs` that a derivation gives."""
    weights = {name: to_number(value) for name, value in steps["multipliers"].items()}
    upper, upper_rows, whole_rows = set(steps["upper"]), set(steps["upper_rows"]), set(steps["whole_rows"])
    distances = []
    for name, size in combine((weight, rows[name].terms) for name, weight in weights.items()).items():
        distances.append(_distance(name, {name: ONE}, size, box[name], name in upper, ONE))
    for name, weight in weights.items():
        row, step = rows[name], ONE
        if name in whole_rows:
            step = common_divisor(row.terms.values())
            require(all(box[other].integer for other in row.terms), f"row {name} has a continuous variable")
            require(
                not any(side % step for side in (row.lower, row.upper) if side), f"row {name} has a side off its grid"
            )
        activity = Variable(name in whole_rows, row.lower, row.upper)
        distances.append(_distance(None, row.terms, -weight, activity, name in upper_rows, step))
    side = -sum((z.size / z.step * z.origin for z in distances if z.origin), ZERO)
    distances = [z for z in distances if z.most != 0 and z.size]
    rounds = steps["rule"] in ("rounding", "chvatal", "corner")
    require(rounds or not any(z.signed for z in distances), "a variable in the sum has no bound")
    factors, rhs = _RULES[steps["rule"]](distances, side, steps)
    parts = [(factor / z.step, z) for factor, z in zip(factors, distances, strict=True) if factor]
    return combine((factor, z.form) for factor, z in parts), rhs + sum(factor * z.origin for factor, z in parts)


def _distance(
    variable: str | None, form: Terms, size: Fraction, bounds: Variable, from_upper: bool, step: Fraction
) -> _Distance:
    most = None if bounds.width is None else bounds.width / step
    if bounds.upper is not None and (from_upper or bounds.lower is None):
        return _Distance(variable, form, bounds.upper, -step, -size * step, most, bounds.integer, False)
    return _Distance(
        variable, form, bounds.lower or ZERO, step, size * step, most, bounds.integer, bounds.lower is None
    )


def _checked_divisor(distances: list[_Distance], steps: _Steps) -> Fraction:
    divisor = to_number(steps["divisor"])
    require(divisor > 0, "the divisor is not positive")
    require(all(z.whole and not z.size % divisor for z in distances if z.signed), "a free variable would be rounded")
    return divisor


def _rounded(size: Fraction, divisor: Fraction, gap: Fraction) -> Fraction:
    """Flat at `gap` times the whole part, and rising with slope 1 over the last `gap` before the next."""
    wholes, rest = divmod(size, divisor)
    return gap * wholes + max(ZERO, rest + gap - divisor)


def _rounding(distances: list[_Distance], side: Fraction, steps: _Steps) -> _Outcome:
    divisor = _checked_divisor(distances, steps)
    gap = divisor - side % divisor
    return [_rounded(z.size, divisor, gap) if z.whole else min(z.size, ZERO) for z in distances], side // divisor * gap


def _chvatal(distances: list[_Distance], side: Fraction, steps: _Steps) -> _Outcome:
    divisor = _checked_divisor(distances, steps)
    require(all(z.whole or z.size > 0 for z in distances), "a continuous term is negative")
    return [Fraction(z.size // divisor if z.whole else 0) for z in distances], Fraction(side // divisor)


def _corner(distances: list[_Distance], side: Fraction, steps: _Steps) -> _Outcome:
    """The sum is an equation. A periodic subadditive function stays so when its values are joined by straight lines."""
    require(_checked_divisor(distances, steps) == 1, "the divisor is not 1")
    values = subadditive([*map(to_number, steps["function"])])
    size = len(values)

    def at(place: Fraction) -> Fraction:
        below, share = divmod(place * size, 1)
        return (1 - share) * values[below % size] + share * values[(below + 1) % size]

    return [-(at(z.size) if z.whole else size * abs(z.size) * values[1 if z.size > 0 else -1]) for z in distances], -at(
        side
    )


def _cheapest(
    size: Fraction, helpers: list[_Distance], price: Fraction, rest_costs: Callable[[Fraction], Fraction]
) -> Fraction:
    """The least cost of `size`, if each unit of a helper takes its own size off it for `price`.

    The largest helpers go first, and every unit that fits whole is worth its price.
    """
    spent = ZERO
    for helper in helpers:
        fitting = Fraction(size // -helper.size)
        units = fitting if helper.most is None else min(fitting, helper.most)
        size, spent = size + units * helper.size, spent + units * price
        if units != helper.most:
            return spent + min(rest_costs(size), price + rest_costs(size + helper.size))
    return spent + rest_costs(size)


def _cover(distances: list[_Distance], side: Fraction, _steps: _Steps) -> _Outcome:
    require(side < 0, "the complemented variables form no cover")
    helpers = sorted((z for z in distances if z.whole and z.size < side), key=lambda z: z.size)

    def factor(z: _Distance) -> Fraction:
        if z.size < 0:
            return max(z.size, side) if z.whole else z.size
        return _cheapest(z.size, helpers, -side, lambda rest: max(rest, side)) if z.whole else ZERO

    return [factor(z) for z in distances], side


def _integer_cover(distances: list[_Distance], side: Fraction, steps: _Steps) -> _Outcome:
    (pivot,) = [z for z in distances if z.variable is not None and z.variable == steps["pivot"]]
    require(pivot.whole and pivot.size > 0 and pivot.most is not None, "the pivot is no bounded integer inflow")
    fitting = side // pivot.size
    gap, spare = pivot.size - side % pivot.size, (pivot.most or ZERO) - fitting
    require(fitting >= 0 and spare > 0, "the pivot does not complete a cover")
    helpers = sorted((z for z in distances if z.whole and -z.size >= spare * pivot.size), key=lambda z: z.size)

    def phi(size: Fraction) -> Fraction:
        return max(_rounded(size, pivot.size, gap), -spare * gap)

    def factor(z: _Distance) -> Fraction:
        if z.size < 0:
            return phi(z.size) if z.whole else z.size
        return _cheapest(z.size, helpers, spare * gap, phi) if z.whole else ZERO

    return [gap if z is pivot else factor(z) for z in distances], gap * fitting


def _knapsack(distances: list[_Distance], side: Fraction, steps: _Steps) -> _Outcome:
    """Dynamic programming finds the least size at which the weights sum to more than the limit."""
    require(all(z.size > 0 for z in distances), "a term of the knapsack is negative")
    limit = int(steps["limit"])
    require(0 <= limit <= _LARGEST_TABLE, "the limit is out of range")
    weights = [0 if z.variable is None else int(steps["weights"].get(z.variable, 0)) for z in distances]
    scale = math.lcm(*(z.size.denominator for z in distances))
    too_large = max(math.floor(side * scale), 0) + 1
    least = [0, *[too_large] * (limit + 1)]
    for weight, z in zip(weights, distances, strict=True):
        if weight:
            require(weight > 0 and z.whole and z.most == 1, f"{z.variable} is no binary with a positive weight")
            size = int(z.size * scale)
            least = [min(old, least[max(total - weight, 0)] + size) for total, old in enumerate(least)]
    require(least[-1] >= too_large, "items that fit together have more weight than the limit")
    return [Fraction(weight) for weight in weights], Fraction(limit)


_RULES: dict[str, Callable[[list[_Distance], Fraction, _Steps], _Outcome]] = {
    "rounding": _rounding,
    "chvatal": _chvatal,
    "corner": _corner,
    "cover": _cover,
    "integer-cover": _integer_cover,
    "knapsack": _knapsack,
}
