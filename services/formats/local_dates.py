"""Dates as spreadsheets show them."""

import re
import unicodedata
import warnings
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import Literal

from dateutil import parser

from services.model.errors import quoted

DateOrder = Literal["dmy", "mdy"]

_ORDERS: tuple[DateOrder, ...] = ("dmy", "mdy")
_YEAR_FIRST = re.compile(r"[0-9]{4}[-/.]|[0-9]{8}(?![0-9])")
_DOTTED = re.compile(r"[0-9]{1,2}\. ?[0-9]{1,2}\.")
# A spreadsheet's own count of days, from 1954 to 2064.
_SERIAL = re.compile(r"([2-5][0-9]{4})(?:[.,][0-9]+)?")
_DAY_ZERO = date(1899, 12, 30)
_LONGEST = 60


class _Words(parser.parserinfo):  # type: ignore[misc]
    """English, German, French and Spanish months, without their accents."""

    JUMP = [*parser.parserinfo.JUMP, "de", "er"]
    MONTHS = [
        (*english, *others.split())
        for english, others in zip(
            parser.parserinfo.MONTHS,
            [
                "januar janvier janv enero ene",
                "februar fevrier fevr febrero",
                "marz mrz mars marzo",
                "avril avr abril abr",
                "mai mayo",
                "juni juin junio",
                "juli juillet juil julio",
                "aout agosto ago",
                "septembre septiembre",
                "oktober okt octobre octubre",
                "novembre noviembre",
                "dezember dez decembre diciembre dic",
            ],
            strict=True,
        )
    ]


_PARSER = parser.parser(_Words())


@lru_cache(maxsize=4096)
def read_date(cell: str) -> dict[DateOrder, date]:
    """The day under each order that makes the cell a date. Raises a ValueError if none does.

    >>> [str(day) for cell in ("3 März 2024", "13/03/24", "01/02/2024") for day in set(read_date(cell).values())][:2]
    ['2024-03-03', '2024-03-13']
    """
    text = unicodedata.normalize("NFKD", cell[:_LONGEST].replace("年", "-").replace("月", "-"))
    text = text.encode("ascii", "ignore").decode().strip()
    if serial := _SERIAL.fullmatch(text):
        return dict.fromkeys(_ORDERS, _DAY_ZERO + timedelta(int(serial[1])))
    leading = re.match(r"([0-9]{1,2})[-/.] ?([0-9]{1,2})[-/.]", text)
    readings = {}
    for order in _ORDERS:
        day = _parsed(text, day_first=order == "dmy" and not _YEAR_FIRST.match(text))
        # The parser swaps day and month, or takes the year first, rather than fail.
        if day and (
            not leading or (day.day, day.month)[:: 1 if order == "dmy" else -1] == tuple(map(int, leading.groups()))
        ):
            readings[order] = day
    if _DOTTED.match(text) and "dmy" in readings:  # with dots, the day comes first wherever it can
        readings["mdy"] = readings["dmy"]
    if not readings:
        raise ValueError(f"{quoted(cell)} is not a date")
    return readings


def _parsed(text: str, *, day_first: bool) -> date | None:
    """Two different defaults show whether the text has all of day, month and year."""
    with suppress(ValueError, ArithmeticError), warnings.catch_warnings(action="ignore"):
        days: set[date] = {
            _PARSER.parse(text, default, ignoretz=True, dayfirst=day_first).date()
            for default in (datetime(2000, 1, 1), datetime(2004, 3, 2))
        }
        return days.pop() if len(days) == 1 else None
    return None
