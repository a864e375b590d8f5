"""The least period of a closed form in one row, and the change from which it holds.

Every form in nested roundings is a linear function plus a bounded, periodic one (Williams and Hooker, "Integer
Programming as Projection", section 8). So two terms with different slopes can swap places, and a condition with
a slope can change its mind, only within a known zone. Between and beyond the zones, the optimum is linear on each
residue class of a common period. The source's periods are valid but not the least, and it overlooks ties of
slope. Here the divisors of the common period are tested on actual values, which are then followed back.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from math import isqrt, lcm

from flint import fmpz

from services.analysis.value_function.formula import Formula
from services.model.budget import Budget
from services.model.numbers import ZERO
from services.projection.williams_hooker.forms import Form

_WORK_PER_OPERATION = 0.06
# Factoring cannot be interrupted, so it is paid for first. This much ends any attempt.
_FACTORING_WORK = 10**7


@dataclass(frozen=True, slots=True)
class Period:
    """In steps along its direction, `v(k + length) = v(k) + rise` from `start` on, which is None for always."""

    length: int
    rise: Fraction
    start: int | None


@dataclass(frozen=True, slots=True)
class _Trend:
    """A function that stays between `slope * k + low` and `slope * k + high`, and repeats there with `period`."""

    slope: Fraction = ZERO
    low: Fraction = ZERO
    high: Fraction = ZERO
    period: int = 1


def eventual_period(formula: Formula, row: str, step: Fraction, budget: Budget) -> Period | None:
    """The period as the row's change runs through the multiples of `step`, which may be negative.

    None if the model ends up infeasible.
    """
    common, zones = _structure(formula, row, step, budget)
    budget.spend(min(isqrt(common), _FACTORING_WORK))
    units = [step.numerator * (other == row) for other in formula.symbols.changes.values()]

    @cache
    def value(place: int) -> int | None:
        budget.spend(2 + formula.size * _WORK_PER_OPERATION)
        return formula.evaluate(step.denominator, *(place * unit for unit in units))[0]

    def repeats(place: int, length: int, rise: int) -> bool:
        first, second = value(place), value(place + length)
        return first == second if first is None or second is None else second - first == rise

    start = zones[-1][1] + 1 if zones else 0
    anchor = next((place for place in range(start, start + common) if value(place) is not None), None)
    if anchor is None:
        return None
    total = (value(anchor + common) or 0) - (value(anchor) or 0)
    length = common
    for prime in (int(factor) for factor, _ in fmpz(common).factor()):
        while length % prime == 0 and total * (shorter := length // prime) % common == 0:
            if not all(repeats(place, shorter, total * shorter // common) for place in range(start, start + common)):
                break
            length = shorter
    rise = total * length // common
    failure = next((place for place in _places_to_test(zones, common) if not repeats(place, length, rise)), None)
    return Period(
        length, Fraction(rise, formula.denominator * step.denominator), None if failure is None else failure + 1
    )


def _places_to_test(zones: list[tuple[int, int]], common: int) -> Iterator[int]:
    """Downwards through each zone and three periods more, which speak for all down to the next zone."""
    tested = None
    for low, high in reversed(zones):
        top = high if tested is None else min(high, tested - 1)
        tested = min(top + 1, low - 3 * common)
        yield from range(top, tested - 1, -1)


def _structure(formula: Formula, row: str, step: Fraction, budget: Budget) -> tuple[int, list[tuple[int, int]]]:
    """A common period, and the disjoint zones in order."""
    budget.spend(12 * formula.size)
    trends = {symbol: _Trend(step if other == row else ZERO) for symbol, other in formula.symbols.changes.items()}

    def trend(form: Form, divisor: int = 1) -> _Trend:
        slope, low, high, period = ZERO, Fraction(form.constant), Fraction(form.constant), 1
        for name, factor in form.terms.items():
            part = trends[name]
            slope, period = slope + factor * part.slope, lcm(period, part.period)
            low += factor * (part.low if factor > 0 else part.high)
            high += factor * (part.high if factor > 0 else part.low)
        return _Trend(slope / divisor, low / divisor, high / divisor, period)

    for name, (form, divisor, _) in formula.roundings.items():
        inner = trend(form, divisor)
        trends[name] = _Trend(inner.slope, inner.low - 1, inner.high, lcm(inner.period, inner.slope.denominator))
    terms = [trend(*term) for scenario in formula.scenarios for term in scenario.terms]
    rows = [trend(form) for scenario in formula.scenarios for form in scenario.rows]
    residues = [trend(entry.form, entry.modulus) for scenario in formula.scenarios for entry in scenario.congruences]
    common = lcm(*(part.period for part in (*terms, *rows, *residues)), *(part.slope.denominator for part in residues))
    distinct = list(dict.fromkeys(terms))
    for first, second in itertools.combinations(distinct, 2):
        budget.spend(1 if first.slope == second.slope else 12)
        if first.slope != second.slope:
            rows.append(_Trend(first.slope - second.slope, first.low - second.high, first.high - second.low))
    zones: list[tuple[int, int]] = []
    crossings = (sorted((-part.low / part.slope, -part.high / part.slope)) for part in rows if part.slope)
    for low, high in sorted((first // 1, last // 1 + 1) for first, last in crossings):
        if zones and low <= zones[-1][1] + 1:
            zones[-1] = (zones[-1][0], max(high, zones[-1][1]))
        else:
            zones.append((low, high))
    return common, zones
