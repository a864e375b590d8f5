"""Exact numbers: reading them from text, and writing them for the wire and for files."""

import math
import re
import sys
from collections.abc import Collection, Iterable, Mapping
from decimal import Context, Decimal
from fractions import Fraction
from operator import attrgetter
from typing import Any

from services.limits import MAX_DIGITS, MAX_EXPONENT
from services.model.errors import quoted

# Results may be longer than Python's default of 4300 digits. Input is held to MAX_DIGITS instead.
sys.set_int_max_str_digits(0)

ZERO = Fraction(0)
ONE = Fraction(1)

_LARGEST_JSON_INTEGER = 2**53 - 1
# Fraction's slots. Its public properties are Python functions, which cost a long list of solutions half its time.
_numerator, _denominator = attrgetter("_numerator"), attrgetter("_denominator")
_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eEdD]([+-]?[0-9]+))?")
_RATIO = re.compile(r"([+-]?[0-9]+)\s*/\s*([0-9]+)")
_DECIMAL_COMMA = re.compile(r"[+-]?[0-9.]*[0-9],[0-9][0-9.,]*")


def parse_number(text: str) -> Fraction:
    """Read a decimal or a ratio exactly, or raise a ValueError that says what is wrong.

    >>> parse_number("-1.25e1"), parse_number("23/3")
    (Fraction(-25, 2), Fraction(23, 3))
    """
    if len(text) > MAX_DIGITS:
        raise ValueError(f"a number may have at most {MAX_DIGITS} digits")
    text = text.strip().replace("\N{MINUS SIGN}", "-")
    if match := _DECIMAL.fullmatch(text):
        sign, whole, decimals, exponent = match.groups("")
        power = int(exponent or 0)
        if abs(power) > MAX_EXPONENT:
            raise ValueError(f"the exponent of {quoted(text)} is beyond the limit of {MAX_EXPONENT}")
        power -= len(decimals)
        digits = int(sign + whole + decimals)
        return Fraction(digits * 10**power) if power >= 0 else Fraction(digits, 10**-power)
    if match := _RATIO.fullmatch(text):
        if int(match[2]) == 0:
            raise ValueError(f"{quoted(text)} divides by zero")
        return Fraction(int(match[1]), int(match[2]))
    hint = "; use a decimal point and no thousands separator" if _DECIMAL_COMMA.fullmatch(text) else ""
    hint = "; in JSON, a missing bound is null" if text.lower().lstrip("+-") in ("inf", "infinity") else hint
    raise ValueError(f"{quoted(text)} is not a number{hint}")


def to_number(value: object) -> Fraction:
    """Convert a number as it arrives in JSON. A float counts as the decimal that it prints as."""
    if isinstance(value, Fraction):
        return value
    if isinstance(value, int) and not isinstance(value, bool):
        return Fraction(value)
    if isinstance(value, str | Decimal | float):
        return parse_number(str(value))
    raise ValueError("must be a number, or a string such as '23/3', '0.1' or '1e30'")


def to_wire(value: Fraction | int) -> int | str:
    """A JSON integer where every JSON reader keeps it exact, and otherwise "p" or "p/q"."""
    above, below = value.as_integer_ratio()
    return above if below == 1 and -_LARGEST_JSON_INTEGER <= above <= _LARGEST_JSON_INTEGER else str(value)


def whole_values(values: Collection[Fraction]) -> list[int] | None:
    """The values as integers, or None if one has a fraction."""
    try:
        return list(map(_numerator, values)) if sum(map(_denominator, values)) == len(values) else None
    except AttributeError:
        return whole_values(list(map(Fraction, values))) if int in set(map(type, values)) else None


def point_to_wire(point: Mapping[str, Fraction]) -> dict[str, Any]:
    """`to_wire` of each value, and several times quicker where all are short integers."""
    whole = whole_values(point.values())
    if whole is not None and sum(map(abs, whole)) <= _LARGEST_JSON_INTEGER:
        return dict(zip(point, whole, strict=True))
    return {name: to_wire(value) for name, value in point.items()}


def approximate(value: Fraction | None) -> float | None:
    """The nearest float, or None where there is no value or it is beyond a float's range."""
    try:
        return None if value is None else float(value)
    except OverflowError:
        return None


def non_decimal_factor(value: Fraction) -> int:
    """The least multiplier that gives `value` a finite decimal expansion."""
    denominator = value.denominator
    return denominator // math.gcd(denominator, 10 ** denominator.bit_length())


def to_decimal(value: Fraction) -> str:
    """Write a number with a finite decimal expansion in full."""
    if value.denominator == 1:
        return str(value.numerator)
    if non_decimal_factor(value) != 1:
        raise ValueError(f"{value} has no finite decimal expansion")
    places = value.denominator.bit_length()
    digits = str(abs(value.numerator) * 10**places // value.denominator).rjust(places + 1, "0")
    return f"{'-' if value < 0 else ''}{digits[:-places]}.{digits[-places:].rstrip('0')}"


def common_denominator(values: Iterable[Fraction]) -> int:
    return math.lcm(*(value.denominator for value in values))


def common_divisor(values: Iterable[Fraction]) -> Fraction:
    """The largest number of which every value is a whole multiple; zero if all are zero."""
    listed = list(values)
    return Fraction(math.gcd(*(value.numerator for value in listed)), common_denominator(listed))


def round_down(value: Fraction, step: Fraction) -> Fraction:
    return value // step * step


def round_up(value: Fraction, step: Fraction) -> Fraction:
    return -(-value // step) * step


def log2(value: Fraction | int) -> float:
    """The logarithm of a positive number of any size."""
    return math.log2(value.numerator) - math.log2(value.denominator)


def in_brief(value: Fraction) -> str:
    """For a message: exactly if that is short, and otherwise in two digits.

    >>> in_brief(Fraction(3, 4)), in_brief(Fraction(1, 294117647))
    ('3/4', '3.4e-9')
    """
    if len(exact := str(value)) <= 8:
        return exact
    return f"{Context(prec=2).divide(Decimal(value.numerator), Decimal(value.denominator)).normalize():g}"
