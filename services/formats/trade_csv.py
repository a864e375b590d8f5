"""Lots and accounts from CSV: two files, or one with a column that tells its rows apart."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from services.formats.local_numbers import LocalNumber, Mark, read_local
from services.formats.sheet import Sheet, SheetRow, plain_word, read_sheet
from services.model.errors import InputError, quoted
from services.model.numbers import to_decimal

# The first heading of each list wins over the others.
_HEADINGS = {
    "quantity": (
        "quantity",
        "qty",
        "shares",
        "size",
        "units",
        "volume",
        "amount",
        "quantities",
        "menge",
        "anzahl",
        "quantite",
    ),
    "price": ("price", "px", "prices", "unitprice", "fillprice", "pricepershare", "preis", "kurs", "prix"),
    "name": ("name", "names", "id", "label", "nom"),
    "lots": ("lot", "lots", "lotname", "lotid", "fill", "fillid", "trade", "tradeid"),
    "accounts": ("account", "accounts", "accountname", "accountid", "client", "portfolio", "fund", "konto", "compte"),
    "type": ("type", "kind", "rowtype", "recordtype", "record", "role", "section", "category"),
}
_ROLE_OF = {heading: role for role, headings in _HEADINGS.items() for heading in headings}
_TOTALS = ("total", "totals", "sum", "summe", "gesamt", "grandtotal", "")


@dataclass(frozen=True, slots=True)
class _Entry:
    file: str
    row: SheetRow
    group: str
    name: str
    cells: dict[str, str]
    numbers: dict[str, LocalNumber]
    delimiter: str


def read_trade(files: Mapping[str, str]) -> dict[str, Any]:
    """The JSON form of the trade, with `notes` on the rows that were left out."""
    if files.keys() not in ({"file"}, {"lots", "accounts"}):
        raise InputError("send the two files 'lots' and 'accounts', or one 'file' that holds both", field="file")
    notes: list[str] = []
    entries: list[_Entry] = []
    for file, text in files.items():
        with _blaming(file):
            entries += _entries(file, text, notes)
    _check_currencies(entries)
    marks = {file: _decimal_mark([entry for entry in entries if entry.file == file]) for file in files}
    trade: dict[str, Any] = {"lots": [], "accounts": []}
    for entry in entries:
        mark = marks[entry.file] or next(filter(None, marks.values()), None)
        with _blaming(entry.file):
            values = {column: to_decimal(_value(entry, column, mark)) for column in entry.numbers}
        trade[entry.group].append({**({"name": entry.name} if entry.name else {}), **values})
    return {**trade, "notes": notes} if notes else trade


@contextmanager
def _blaming(file: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        error.field = file
        error.message += "" if file == "file" else f" (in the {file} file)"
        raise


def _entries(file: str, text: str, notes: list[str]) -> list[_Entry]:
    sheet = read_sheet(text, _count_headings)
    if sheet is None:
        wanted = {"lots": "name, quantity, price", "accounts": "name, quantity"}.get(
            file, "type, name, quantity, price"
        )
        raise InputError(f"found no header row; the table should start with one such as '{wanted}'", line=1)
    columns = _columns(sheet, file)
    rows = _table_rows(sheet, notes)
    entries = []
    for position, row in enumerate(rows):
        if position == len(rows) - 1 and _is_total(row, rows[:position], columns):
            notes.append(f"line {row.line} was taken for a total, and left out")
            continue
        group = _group(row, columns) if file == "file" else file
        name = row.cell(columns.get(group)) or row.cell(columns.get("name"))
        cells = {column: row.cell(columns[column]) for column in ("quantity", "price")[: 1 + (group == "lots")]}
        numbers = {column: _number(cell, column, row) for column, cell in cells.items()}
        if not name and (group == "accounts" or columns.keys() & {"name", "lots"}):
            raise InputError("the name is empty", line=row.line)
        entries.append(_Entry(file, row, group, name, cells, numbers, sheet.delimiter))
    if not entries:
        raise InputError("the table has a header and no rows", line=sheet.header.line)
    return entries


def _count_headings(cells: list[str]) -> int:
    roles = {_ROLE_OF.get(plain_word(cell)) for cell in cells} - {None}
    return len(roles) if "quantity" in roles and len(cells) > 1 else 0


def _columns(sheet: Sheet, file: str) -> dict[str, int]:
    header = sheet.header
    words = [plain_word(cell) for cell in header.cells]
    columns = {}
    for role, headings in _HEADINGS.items():
        found = [index for index, word in enumerate(words) if word == headings[0]]
        found = found or [index for index, word in enumerate(words) if word in headings]
        if len(found) > 1:
            both = " and ".join(quoted(header.cells[index]) for index in found[:2])
            raise InputError(f"both {both} could be the {role.removesuffix('s')} column; rename one", line=header.line)
        if found:
            columns[role] = found[0]
    unknown = [index for index, word in enumerate(words) if index not in columns.values()]
    for index in unknown if "type" not in columns else ():
        if {_ROLE_OF.get(plain_word(row.cell(index))) for row in sheet.rows} >= {"lots", "accounts"}:
            columns["type"] = index
    if file != "accounts" and "price" not in columns:
        raise InputError("the header has no 'price' column, which lots need", line=header.line)
    if file != "lots" and not columns.keys() & {"name", "accounts"}:
        raise InputError("the header has no 'name' column, which accounts need", line=header.line)
    if file == "file" and "type" not in columns and not columns.keys() >= {"lots", "accounts"}:
        message = "one file needs a 'type' column that says lot or account on each row; or send 'lots' and 'accounts'"
        raise InputError(message, line=header.line)
    return columns


def _table_rows(sheet: Sheet, notes: list[str]) -> list[SheetRow]:
    """The rows without comments, repeated headers, and remarks that a blank row sets off below the table."""
    width = len(sheet.header.cells)
    rows = [row for row in sheet.rows if row.cells != sheet.header.cells]
    rows = [row for row in rows if not (row.cells[0].startswith("#") and not any(row.cells[1:]))]
    remarks = len(rows)
    while remarks and sum(map(bool, rows[remarks - 1].cells)) == 1:
        remarks -= 1
    if remarks < len(rows) and rows[remarks].after_blank:
        notes.append(f"the text from line {rows[remarks].line} on was taken for a remark, and left out")
        rows = rows[:remarks]
    for row in rows:
        if any(row.cells[width:]):
            hint = "; a number with a comma in it needs quotation marks" if sheet.delimiter == "," else ""
            raise InputError(f"the row has {len(row.cells)} cells, but the header has {width}{hint}", line=row.line)
    return rows


def _is_total(row: SheetRow, above: list[SheetRow], columns: Mapping[str, int]) -> bool:
    """A last row labelled as a total, whose quantity is the sum of those above it."""
    labels = [plain_word(row.cell(columns[role])) for role in ("type", "name", "lots", "accounts") if role in columns]
    if not above or not labels or not all(label in _TOTALS for label in labels):
        return False
    *parts, total = (_number(each.cell(columns["quantity"]), "quantity", each).readings for each in (*above, row))
    return any(
        all(mark in part for part in parts) and sum(part[mark] for part in parts) == total[mark] for mark in total
    )


def _group(row: SheetRow, columns: Mapping[str, int]) -> str:
    if "type" in columns:
        groups = [_ROLE_OF.get(plain_word(row.cell(columns["type"])), "")]
    else:
        groups = [group for group in ("lots", "accounts") if row.cell(columns[group])]
    if groups not in (["lots"], ["accounts"]):
        found = f", not {quoted(row.cell(columns['type']))}" if "type" in columns else ""
        raise InputError(f"each row must be either a lot or an account{found}", line=row.line)
    return groups[0]


def _number(cell: str, column: str, row: SheetRow) -> LocalNumber:
    try:
        return read_local(cell)
    except ValueError as error:
        raise InputError(f"the {column} {error}", line=row.line) from None


def _check_currencies(entries: list[_Entry]) -> None:
    priced = [(entry, entry.numbers["price"].currency) for entry in entries if "price" in entry.numbers]
    named = [(entry, currency) for entry, currency in priced if currency]
    for entry, currency in named:
        if currency != named[0][1]:
            message = f"prices are in both {named[0][1]} and {currency}; give them in one currency"
            raise InputError(message, field=entry.file, line=entry.row.line)


def _decimal_mark(entries: list[_Entry]) -> Mark | None:
    shown: dict[Mark, tuple[_Entry, str]] = {}
    for entry in entries:
        for column, number in entry.numbers.items():
            if number.mark is not None:
                shown.setdefault(number.mark, (entry, entry.cells[column]))
    if len(shown) > 1:
        entry = max((entry for entry, _ in shown.values()), key=lambda entry: entry.row.line)
        message = f"{quoted(shown['.'][1])} needs a decimal point and {quoted(shown[','][1])} a decimal comma; use one"
        raise InputError(message, field=entry.file, line=entry.row.line)
    return next(iter(shown), None)


def _value(entry: _Entry, column: str, mark: Mark | None) -> Fraction:
    """A number such as 1,234 is read as the other numbers are written. Without them, little can be assumed."""
    number, cell = entry.numbers[column], entry.cells[column]
    if not number.ambiguous:
        return next(iter(number.readings.values()))
    if mark is None and entry.delimiter == "," and ("." in cell or column == "quantity"):
        mark = "."
    if mark is None:
        small, large = sorted(map(to_decimal, number.readings.values()), key=Fraction)
        raise InputError(
            f"the {column} {quoted(cell)} could mean {small} or {large}, and no other number shows which; "
            "write it without a thousands separator, or with another number of decimals",
            line=entry.row.line,
        )
    return number.readings[mark]
