"""Numbers and counts as a person reads them. Whatever is rounded has the mark ≈."""

from decimal import Context, Decimal
from fractions import Fraction

from services.model.numbers import non_decimal_factor, to_decimal

_LONGEST_FRACTION = 9


def readable(number: Fraction | int | str, digits: int = 10) -> str:
    """The decimal if it ends. Otherwise a rounded one, after the fraction if that is short.

    >>> [readable(number) for number in ("1938271689/25", "-23/3", "10000000000000000001/3")]
    ['77530867.56', '-23/3 ≈ -7.666666667', '≈ 3333333333333333334']
    """
    value = Fraction(number)
    if non_decimal_factor(value) == 1:
        return to_decimal(value)
    is_short = max(abs(value.numerator), value.denominator).bit_length() < 64 and len(str(value)) <= _LONGEST_FRACTION
    return f"{value} " * is_short + rounded(value, digits)


def rounded(number: Fraction | int | float | str, digits: int) -> str:
    """To so many digits, but never to fewer than those before the point.

    >>> [rounded(number, 3) for number in ("1/8", "2/3", 12345.6, "1/30000000")]
    ['0.125', '≈ 0.667', '≈ 12346', '≈ 3.33e-8']
    """
    value = Fraction(number)
    if abs(value) >= 10**digits:
        near = Decimal(round(value))
    else:
        near = Context(prec=digits).divide(Decimal(value.numerator), value.denominator)
    return "≈ " * (near != value) + format(near, "f" if abs(near) >= 1 else "g")


def signed(number: Fraction | int | str) -> str:
    text = readable(number)
    return text if Fraction(number) <= 0 else f"≈ +{text[2:]}" if text.startswith("≈") else f"+{text}"


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or f'{noun}s'}"
