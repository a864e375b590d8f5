"""The rows of one table with any headings, for `balance`."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from datetime import date
from typing import Any

from services.formats.local_dates import read_date
from services.formats.local_numbers import read_local
from services.formats.sheet import Sheet, SheetRow, plain_word
from services.formats.sheet_files import read_sheets
from services.formats.table import (
    TOTAL_WORDS,
    Layout,
    NumberCell,
    NumberReader,
    blaming,
    check_currency,
    check_names,
    position_of,
    read_dates,
    table_rows,
)
from services.model.errors import InputError, quoted
from services.model.numbers import to_decimal

_MISSING = ("", "-", "na", "n/a", "#n/a", "nan", "null", "?")
_SUMMARY_WORDS = (*TOTAL_WORDS, "mean", "average", "mittelwert")
_IDENTIFIER = re.compile(r"(?i:(.*[\W_])?(id|no|nr|number|code)\.?|#|index|row|name)|.*[a-z]I[Dd]")
# A column of which more than this share are numbers, or dates, is meant to hold nothing else.
MOSTLY = 0.7
_SUBJECTS = (
    "patient",
    "subject",
    "participant",
    "student",
    "player",
    "employee",
    "item",
    "store",
    "customer",
    "account",
)
# Among fewer rows, a category may happen to be different in each.
_FEWEST_FOR_NAMES = 5
_FIRST_DAY = date(1970, 1, 1)


def read_roster(files: Mapping[str, bytes], layout: Layout, as_text: Collection[str]) -> dict[str, Any]:
    """The JSON form of the roster. A column is of numbers, of dates, which count as days since 1970, or of text."""
    notes: list[str] = []
    sheets = read_sheets(files, {}, lambda _: None, lambda _: "name, age, sex", layout, notes)
    layout.check(sheets, ["name"])
    sheet = sheets["file"]
    with blaming("file"):
        rows = table_rows(sheet, notes)
        while (
            len(rows) > 1 and plain_word(next(filter(None, rows[-1].cells))) in _SUMMARY_WORDS and not _is_level(rows)
        ):
            notes.append(f"line {rows.pop().line} was taken for a total, and left out")
        identifiers = _identifiers(sheet, rows, layout)
        unread = {position_of(heading, sheet.header.cells) for heading in as_text}
        notes += [
            f"the column {quoted(sheet.header.cells[at])} was taken for an identifier, and left out"
            for at in identifiers[1:]
            if sheet.header.cells[at]
        ]
        columns: dict[str, Sequence[Any]] = {}
        for at, heading in enumerate(sheet.header.cells):
            if at in identifiers or not any(row.cell(at) for row in rows):
                continue
            if not heading or heading in columns:
                fault = (
                    f"two columns have the heading {quoted(heading)}" if heading else f"column {at + 1} has no heading"
                )
                raise InputError(fault, line=sheet.header.line)
            texts = [str(row.cell(at)) or None for row in rows]
            columns[str(heading)] = texts if at in unread else _values(rows, at, heading, layout, notes) or texts
    numbers = [cell for values in columns.values() for cell in values if isinstance(cell, NumberCell)]
    reader = NumberReader(numbers, sheets, layout.decimal)
    items: list[dict[str, Any]] = [{"name": str(row.cell(identifiers[0]))} if identifiers else {} for row in rows]
    for position, item in enumerate(items):
        cells = {heading: values[position] for heading, values in columns.items()}
        item["values"] = {
            heading: to_decimal(reader.value(cell)) if isinstance(cell, NumberCell) else cell
            for heading, cell in cells.items()
        }
    return {"items": items, "notes": notes} if notes else {"items": items}


def _is_level(rows: Sequence[SheetRow]) -> bool:
    """Whether the last row's label, such as "average", is an ordinary value of its column."""
    at = next(at for at, cell in enumerate(rows[-1].cells) if cell)
    return any(row.cell(at) == rows[-1].cell(at) for row in rows[:-1])


def _identifiers(sheet: Sheet, rows: Sequence[SheetRow], layout: Layout) -> list[int]:
    """The columns that tell rows apart and measure nothing. The first gives the names."""
    headings, found = sheet.header.cells, []
    for at, heading in enumerate(headings):
        cells = [row.cell(at) for row in rows]
        if all(cells) and len(set(cells)) == len(cells):
            is_first = not any(headings[:at])
            counts = cells == [str(number) for number in range(len(cells))] and not heading
            is_text = (
                (is_first or len(rows) >= _FEWEST_FOR_NAMES)
                and not _mostly(cells, read_local)
                and not _mostly(cells, read_date)
            )
            if (
                _IDENTIFIER.fullmatch(heading[:200])
                or is_text
                or counts
                or plain_word(heading) in _SUBJECTS
                or (is_first and not heading)
            ):
                found.append(at)
    named = position_of(layout.mapped("file").get("name", "name"), headings)
    if named is not None and (layout.columns or not found or named in found):
        check_names(rows, [row.cell(named) for row in rows])
        return [named, *(at for at in found if at != named)]
    return sorted(found, key=lambda at: not headings[at])


def _mostly(cells: Sequence[str], read: Callable[[str], object]) -> bool:
    present = [cell for cell in cells if cell.lower() not in _MISSING]
    sample, read_well = present[:: len(present) // 200 + 1], 0
    for cell in sample:
        try:
            read(cell)
        except ValueError:
            continue
        read_well += 1
    return read_well > MOSTLY * len(sample)


def _values(rows: Sequence[SheetRow], at: int, heading: str, layout: Layout, notes: list[str]) -> list[Any] | None:
    """None for a column of text."""
    cells = [row.cell(at) for row in rows]
    present = [row for row in rows if row.cell(at).lower() not in _MISSING]
    values: dict[int, Any]
    if _mostly(cells, read_local) and not _are_codes(present, at):
        values = {row.line: NumberCell.of("file", row, at, f"value of {quoted(heading)}") for row in present}
        check_currency(values.values(), f"the values of {quoted(heading)}")
    elif _mostly(cells, read_date) and not _mostly(cells, read_local):
        days = read_dates(present, at, layout.dates)
        values = {row.line: (day - _FIRST_DAY).days for row, day in zip(present, days, strict=True)}
        notes.append(f"the dates of {quoted(heading)} were balanced as days since {_FIRST_DAY}")
    else:
        return None
    return [values.get(row.line) for row in rows]


def _are_codes(rows: Sequence[SheetRow], at: int) -> bool:
    """Cells such as GRP1 could be taken for amounts in a currency."""
    return all(re.fullmatch(r"[A-Z]{3}[0-9]+", row.cell(at)) for row in rows)
