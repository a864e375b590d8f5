"""The cells of an Excel workbook, as text that says which of them are numbers."""

import io
import warnings
from collections.abc import Iterator
from datetime import date, datetime
from typing import Any

from services.formats.local_numbers import StoredNumber
from services.limits import MAX_CELLS
from services.model.errors import InputError, TooLargeError

# Excel keeps so many digits. What a float shows beyond them is the noise of its sums.
_DIGITS = 15


def read_workbook(data: bytes) -> dict[str, list[list[str]]]:
    """The rows of each visible sheet, by its title. A formula stands for the value that was saved with it."""
    import openpyxl  # it takes a while to load, and few uploads need it

    try:
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            room = [MAX_CELLS]
            return {one.title: list(_rows(one, room)) for one in book.worksheets if one.sheet_state == "visible"}
    except (InputError, MemoryError):
        raise
    except Exception as error:  # the reader lets the errors of zip, XML and its own code through
        raise InputError(f"the file is no xlsx workbook that can be read ({str(error)[:100]})") from None


def _rows(sheet: Any, room: list[int]) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # some programs state them wrongly
    for values in sheet.iter_rows(values_only=True):
        room[0] -= len(values) + 1
        if room[0] < 0:
            raise TooLargeError(f"a workbook may have at most {MAX_CELLS:,} cells, empty ones among them")
        yield list(map(_text, values))


def _text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return StoredNumber(value if isinstance(value, int) else f"{value:.{_DIGITS}g}")
    if isinstance(value, date):
        return (value.date() if isinstance(value, datetime) else value).isoformat()
    return "" if value is None else str(value)
