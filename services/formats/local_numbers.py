"""Numbers as spreadsheets show them: with decimal commas, thousands separators and currency signs."""

import re
import unicodedata
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from services.limits import MAX_DIGITS
from services.model.errors import quoted
from services.model.numbers import parse_number

Mark = Literal[".", ","]

_CURRENCY_WORD = re.compile(r"^(?:[A-Z]{3}|[A-Z]{1,2}(?=\$)|kr\.?|Fr\.?|zł)|(?:[A-Z]{3}|kr\.?|Fr\.?|zł)$")
_SPACED_GROUP = re.compile(r"(?<=[0-9])[ '\N{RIGHT SINGLE QUOTATION MARK}_](?=[0-9]{3}(?![0-9]))")
_EXPONENT = r"(?:[eE][+-]?[0-9]+)?"
_WRITTEN_WITH: dict[Mark, re.Pattern[str]] = {
    # The second form of grouping is the Indian one, as in 1,00,000.
    ".": re.compile(
        rf"(?:[0-9]*|[1-9][0-9]{{0,2}}(?:,[0-9]{{3}})+|[1-9][0-9]?(?:,[0-9]{{2}})+,[0-9]{{3}})(?:\.[0-9]*)?{_EXPONENT}"
    ),
    ",": re.compile(rf"(?:[0-9]*|[1-9][0-9]{{0,2}}(?:\.[0-9]{{3}})+)(?:,[0-9]*)?{_EXPONENT}"),
}


class StoredNumber(str):
    """A cell that a workbook holds as a number, so that its point is a decimal point."""

    __slots__ = ()


@dataclass(frozen=True, slots=True)
class LocalNumber:
    """`readings` has the cell's value under each decimal mark that makes it a number."""

    readings: dict[Mark, Fraction]
    currency: str

    @property
    def ambiguous(self) -> bool:
        return len(set(self.readings.values())) > 1

    @property
    def mark(self) -> Mark | None:
        """The decimal mark that this cell shows its file to use."""
        return next(iter(self.readings)) if len(self.readings) == 1 else None


def read_local(cell: str) -> LocalNumber:
    """Raises a ValueError that says what is wrong.

    >>> read_local("1.234,50 €").readings, read_local("1,234").ambiguous
    ({',': Fraction(2469, 2)}, True)
    """
    if len(cell) > MAX_DIGITS:
        raise ValueError(f"a number may have at most {MAX_DIGITS} digits")
    if isinstance(cell, StoredNumber):
        return LocalNumber(dict.fromkeys(_WRITTEN_WITH, parse_number(cell)), "")
    if cell.endswith("%") and cell.count("%") == 1:
        return LocalNumber({mark: value / 100 for mark, value in read_local(cell[:-1]).readings.items()}, "")
    if any(character.isnumeric() and not character.isdecimal() for character in cell):
        raise ValueError(f"{quoted(cell)} is not a number")  # normalising would turn a half or a square into digits
    text = unicodedata.normalize("NFKC", cell).replace("\N{MINUS SIGN}", "-").strip()
    if not text:
        raise ValueError("is empty")
    bracketed = text.startswith("(") and text.endswith(")")
    text = text[1:-1].strip() if bracketed else text
    currency = "".join(_CURRENCY_WORD.findall(text))
    text = _CURRENCY_WORD.sub("", text)
    signs = {character for character in text if unicodedata.category(character) == "Sc"}
    for sign in sorted(signs):
        currency += sign
        text = re.sub(rf"^([+-]?)\s*{re.escape(sign)}|{re.escape(sign)}\s*$", r"\1", text.strip())
    text = _SPACED_GROUP.sub("", text.strip())
    negative = bracketed or text.startswith("-") or text.endswith("-")
    text = text[1:] if text.startswith(("+", "-")) else text.removesuffix("-")
    readings = {
        mark: parse_number(text.replace("," if mark == "." else ".", "").replace(",", ".")) * (-1 if negative else 1)
        for mark, pattern in _WRITTEN_WITH.items()
        if pattern.fullmatch(text) and text.lstrip(".,")[:1].isdigit()
    }
    if not readings:
        raise ValueError(f"{quoted(cell)} is not a number")
    return LocalNumber(readings, currency)
