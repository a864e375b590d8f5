"""What the readers of trades, ledgers and rosters share: finding columns by their role, and reading their cells."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction

from services.formats.local_dates import DateOrder, read_date
from services.formats.local_numbers import LocalNumber, Mark, read_local
from services.formats.sheet import Sheet, SheetRow, plain_word
from services.model.errors import InputError, quoted, unknown_name
from services.model.numbers import to_decimal

# For each role, the headings that name it. Any of an earlier line wins over those of a later one.
Headings = Mapping[str, Sequence[str]]

TOTAL_WORDS = ("total", "totals", "sum", "summe", "gesamt", "grandtotal")


@dataclass(frozen=True, slots=True)
class Layout:
    """What the caller has said of the files. `columns` maps a role, or `table.role`, to a heading."""

    columns: Mapping[str, str] = field(default_factory=dict)
    decimal: Mark | None = None
    dates: DateOrder | None = None
    sheets: Sequence[str] = ()

    def mapped(self, table: str) -> dict[str, str]:
        general = {role: heading for role, heading in self.columns.items() if "." not in role}
        own = {key.partition(".")[2]: heading for key, heading in self.columns.items() if key.startswith(f"{table}.")}
        return general | own

    def check(self, sheets: Mapping[str, Sheet], roles: Iterable[str] | None) -> None:
        """Each entry of `columns` must apply to some table. With `roles` None, it may have any role."""
        for key, heading in self.columns.items():
            table, _, role = key.rpartition(".")
            if table and table not in sheets:
                raise InputError(unknown_name("table", table, sheets), field="options.columns")
            if roles is not None and role not in roles:
                message = f"{quoted(role)} is no role of a column; give {', '.join(roles)}, each with its heading"
                raise InputError(message, field="options.columns")
            cells = [cell for name, sheet in sheets.items() if table in ("", name) for cell in sheet.header.cells]
            if position_of(heading, cells) is None:
                raise InputError(unknown_name("column", heading, cells), field="options.columns")


@contextmanager
def blaming(file: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if error.field is None:
            error.field = file
            error.message += "" if file == "file" else f" (in the {file} file)"
        raise


def position_of(heading: str, cells: Sequence[str]) -> int | None:
    word = plain_word(heading)
    alike = (position for position, cell in enumerate(cells) if word and plain_word(cell) == word)
    return cells.index(heading) if heading in cells else next(alike, None)


def roles_in(cells: Sequence[str], headings: Headings, mapped: Mapping[str, str]) -> set[str]:
    words = set(map(plain_word, cells))
    found = {role for role, lines in headings.items() if any(not words.isdisjoint(line.split()) for line in lines)}
    return found | {role for role, heading in mapped.items() if plain_word(heading) in words - {""} or heading in cells}


def find_columns(header: SheetRow, headings: Headings, mapped: Mapping[str, str]) -> dict[str, int]:
    columns = {role: at for role, heading in mapped.items() if (at := position_of(heading, header.cells)) is not None}
    words = ["" if at in columns.values() else plain_word(cell) for at, cell in enumerate(header.cells)]
    for role, lines in headings.items():
        matches = ([at for at, word in enumerate(words) if word in line.split()] for line in lines)
        if role in columns or not (found := next(filter(None, matches), None)):
            continue
        if len(found) > 1:
            both = " and ".join(quoted(header.cells[at]) for at in found[:2])
            message = f"both {both} could be the {role} column; say which with the option columns, or rename one"
            raise InputError(message, line=header.line)
        columns[role] = found[0]
    return columns


def missing_column(role: str, header: SheetRow, why: str = "") -> InputError:
    hint = f"; name it with the option columns, as in {role}=HEADING"
    return InputError(f"the header has no {quoted(role)} column{why}{hint}", line=header.line)


def table_rows(sheet: Sheet, notes: list[str]) -> list[SheetRow]:
    """The rows without comments, repeated headers, units, and remarks that a blank row sets off below the table."""
    width, is_wide = len(sheet.header.cells), sum(map(bool, sheet.header.cells)) > 1
    rows = [row for row in sheet.rows if row.cells != sheet.header.cells]
    rows = [row for row in rows if not (row.cells[0].startswith(("#", "```")) and not any(row.cells[1:]))]
    if len(rows) > 1 and _are_units(rows[0], rows[1]):
        notes.append(f"line {rows.pop(0).line} was taken for the columns' units, and left out")
    remarks = len(rows)
    while is_wide and remarks and sum(map(bool, rows[remarks - 1].cells)) == 1:
        remarks -= 1
    if remarks < len(rows) and rows[remarks].after_blank:
        notes.append(f"the text from line {rows[remarks].line} on was taken for a remark, and left out")
        rows = rows[:remarks]
    for row in rows:
        if any(row.cells[width:]) and sheet.delimiter:
            hint = "; a number with a comma in it needs quotation marks" if sheet.delimiter == "," else ""
            raise InputError(f"the row has {len(row.cells)} cells, but the header has {width}{hint}", line=row.line)
    if not rows:
        raise InputError("the table has a header and no rows", line=sheet.header.line)
    return rows


def _are_units(row: SheetRow, following: SheetRow) -> bool:
    """It has no digit, and no text but above cells that have one. Nor has it the first cell, which names a row."""
    first = next(at for at, cell in enumerate(following.cells) if cell)
    above_figures = (any(map(str.isdigit, following.cell(at))) for at, cell in enumerate(row.cells) if cell)
    return not row.cell(first) and not any(map(str.isdigit, "".join(row.cells))) and all(above_figures)


def without_total(rows: list[SheetRow], labels: Sequence[int], column: int, notes: list[str]) -> list[SheetRow]:
    """Leave out a last row that has no label but that of a total, if its number is the sum of those above it."""
    if len(rows) < 2 or not labels or any(plain_word(rows[-1].cell(at)) not in ("", *TOTAL_WORDS) for at in labels):
        return rows
    try:
        *parts, total = (read_local(row.cell(column)).readings for row in rows)
    except ValueError:
        return rows
    if any(all(mark in part for part in parts) and sum(part[mark] for part in parts) == total[mark] for mark in total):
        notes.append(f"line {rows[-1].line} was taken for a total, and left out")
        return rows[:-1]
    return rows


@dataclass(frozen=True, slots=True)
class NumberCell:
    """`what` names its column in messages."""

    file: str
    line: int
    what: str
    text: str
    number: LocalNumber

    @staticmethod
    def of(file: str, row: SheetRow, column: int, what: str) -> "NumberCell":
        try:
            return NumberCell(file, row.line, what, row.cell(column), read_local(row.cell(column)))
        except ValueError as error:
            raise InputError(f"the {what} {error}", line=row.line) from None


def check_currency(cells: Iterable[NumberCell], what: str) -> None:
    named = [cell for cell in cells if cell.number.currency]
    for cell in named:
        if cell.number.currency != named[0].number.currency:
            message = (
                f"{what} are in both {named[0].number.currency} and {cell.number.currency}; give them in one currency"
            )
            raise InputError(message, field=cell.file, line=cell.line)


class NumberReader:
    """A number such as 1,234 is read as the other numbers are written. Without them, little can be assumed."""

    def __init__(self, cells: Iterable[NumberCell], sheets: Mapping[str, Sheet], given: Mark | None) -> None:
        self.given, self.delimiters = given, {file: sheet.delimiter for file, sheet in sheets.items()}
        shown: dict[str, dict[Mark, NumberCell]] = {}
        for cell in cells:
            if cell.number.mark is not None:
                shown.setdefault(cell.file, {}).setdefault(cell.number.mark, cell)
        for file, marks in shown.items():
            if len(marks) > 1:
                message = (
                    f"{quoted(marks['.'].text)} needs a decimal point and "
                    f"{quoted(marks[','].text)} a decimal comma; use one"
                )
                raise InputError(message, field=file, line=max(cell.line for cell in marks.values()))
        self.marks = {file: next(iter(marks)) for file, marks in shown.items()}

    def value(self, cell: NumberCell) -> Fraction:
        readings = cell.number.readings
        if not cell.number.ambiguous:
            return next(iter(readings.values()))
        mark = self.marks.get(cell.file) or self.given or next(iter(self.marks.values()), None)
        if mark is None and self.delimiters[cell.file] == "," and ("." in cell.text or cell.what == "quantity"):
            mark = "."
        if mark is not None:
            return readings[mark]
        small, large = map(to_decimal, sorted(readings.values(), key=abs))
        with blaming(cell.file):
            raise InputError(
                f"the {cell.what} {quoted(cell.text)} could mean {small} or {large}, and no other number shows "
                "which; set the option decimal to '.' or ',', or write it without a thousands separator",
                line=cell.line,
            )


def read_dates(rows: Sequence[SheetRow], column: int, given: DateOrder | None) -> list[date]:
    """A date such as 01/02/2024 is read as the others in its column are written."""
    readings = []
    shown: dict[DateOrder, SheetRow] = {}
    for row in rows:
        try:
            readings.append(read_date(row.cell(column)))
        except ValueError as error:
            raise InputError(f"the date {error if row.cell(column) else 'is empty'}", line=row.line) from None
        if len(readings[-1]) == 1:
            shown.setdefault(next(iter(readings[-1])), row)
    if len(shown) > 1:
        first, second = (quoted(shown[order].cell(column)) for order in ("dmy", "mdy"))
        line = max(row.line for row in shown.values())
        raise InputError(f"the date {first} has its day first and {second} its month; use one order", line=line)
    order = next(iter(shown), given)
    for row, days in zip(rows, readings, strict=True):
        if order is None and len(set(days.values())) > 1:
            raise InputError(
                f"the date {quoted(row.cell(column))} could mean {days['dmy']} or {days['mdy']}, and no other date "
                "shows which; set the option dates to 'dmy' or 'mdy'",
                line=row.line,
            )
    return [days[order or "dmy"] for days in readings]


def check_names(rows: Sequence[SheetRow], names: Sequence[str]) -> None:
    lines: dict[str, int] = {}
    for row, name in zip(rows, names, strict=True):
        if not name or lines.setdefault(name, row.line) != row.line:
            fault = f"{quoted(name)} is on line {lines[name]} too" if name else "is empty"
            raise InputError(f"the name {fault}; the option columns can choose another column for it", line=row.line)
