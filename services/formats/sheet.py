"""A table as a spreadsheet saves it: any delimiter, with titles above its header and blank rows anywhere."""

import csv
import re
import statistics
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from services.formats.local_numbers import StoredNumber
from services.formats.text import split_lines
from services.model.errors import InputError

_DELIMITERS = ",;\t|"
_TITLE_LINES = 50
# The shape of a table is judged by so many rows, of which this share must be as wide as its header.
_SAMPLED_ROWS, _EVEN_SHARE = 200, 0.8
_FIGURE = re.compile(r"(?!(?:19|20)[0-9]{2}$)[^\w]*[0-9][^a-zA-Z]*")
_INVISIBLE = {**dict.fromkeys([0x200B, 0x200E, 0x200F, 0x2060, 0xFEFF], ""), 0xA0: " "}
_KEPT_AS_TEXT = re.compile(r"""=\"(.*)\"|'([-=+@0-9].*)""")
_UNIT = re.compile(r"\([^()]*\)|\[[^][]*\]")


# How many of the headings that a table needs are among these cells. 0 if they cannot be its header.
HeaderScore = Callable[[Sequence[str]], int]


@dataclass(frozen=True, slots=True)
class SheetRow:
    line: int
    cells: list[str]
    after_blank: bool = False

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


@dataclass(frozen=True, slots=True)
class Sheet:
    """A workbook's sheet has no `delimiter`."""

    delimiter: str
    header: SheetRow
    rows: list[SheetRow]


def plain_word(cell: str) -> str:
    """A heading without its case, accents, punctuation or unit.

    >>> plain_word(" Unit_Price (€) ")
    'unitprice'
    """
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", _UNIT.sub("", cell[:200])).casefold()))


def label_key(text: str) -> str:
    """What two spellings of one customer or category share.

    >>> label_key(" ACME  Inc. ")
    'acme inc'
    """
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split()).removesuffix(".")


def read_csv(text: str, score: HeaderScore | None) -> Sheet | None:
    """The header is the early row with the best `score`. Without one, the shape of the table shows it."""
    lines = split_lines(text)
    if score is None:
        return _by_shape(lines)
    candidates = [
        (score(cells), -index, len(cells), delimiter, cells)
        for index, line in enumerate(lines[:_TITLE_LINES])
        for delimiter in _DELIMITERS
        for cells in [_cleaned(next(csv.reader([line[:10_000]], delimiter=delimiter, skipinitialspace=True), []))]
    ]
    count, index, width, delimiter, cells = max(candidates, key=lambda candidate: candidate[:3])
    first, delimiter = 1 - index, delimiter if width > 1 else "\t"  # a lone column may have decimal commas
    return Sheet(delimiter, SheetRow(first, cells), list(_rows(lines[first:], delimiter, first))) if count else None


def read_rows(cells: Iterable[list[str]], score: HeaderScore | None) -> Sheet | None:
    """The same for the rows of a workbook's sheet."""
    rows, blank = [], False
    for line, row in enumerate(map(_cleaned, cells), 1):
        rows += [SheetRow(line, row, blank)] * any(row)
        blank = not any(row)
    if score is None:
        at = _header_among(rows[:_SAMPLED_ROWS])
    else:
        scores = [score(row.cells) for row in rows[:_TITLE_LINES]]
        at = scores.index(max(scores)) if any(scores) else None
    return None if at is None else Sheet("", rows[at], rows[at + 1 :])


def _by_shape(lines: list[str]) -> Sheet | None:
    """The delimiter is the first that gives even rows. The comma comes last, since it is also a decimal mark."""
    for delimiter in reversed(_DELIMITERS):
        with suppress(InputError):
            rows = list(islice(_rows(lines, delimiter, 0), _SAMPLED_ROWS))
            if (at := _header_among(rows)) is not None and (width := len(rows[at].cells)) > 1:
                is_even = [
                    1 < len(row.cells) <= width + 1 or (delimiter == "," and len(row.cells) > 1) for row in rows[at:]
                ]
                if sum(is_even) >= _EVEN_SHARE * (len(is_even) - 2) and sum(is_even) > 1:
                    break
    else:
        delimiter = "\t"
    rows = list(_rows(lines, delimiter, 0))
    at = _header_among(rows[:_SAMPLED_ROWS])
    return None if at is None else Sheet(delimiter, rows[at], rows[at + 1 :])


def _header_among(rows: Sequence[SheetRow]) -> int | None:
    """The first row that is as full as the table's rows, and has no figure but years. Its first cell may be empty."""
    filled = [sum(map(bool, row.cells)) for row in rows]
    usual = statistics.median_high(filled[len(filled) // 3 :]) if rows else 0
    for at, row in enumerate(rows[:_TITLE_LINES]):
        is_full = filled[at] + (not row.cells[0] and filled[at] > 1) >= usual
        is_title = (
            at + 1 < len(rows)
            and rows[at + 1].after_blank
            and filled[at + 1] >= usual
            and not _has_figures(rows[at + 1])
        )
        if (
            is_full
            and not _has_figures(row)
            and not row.cells[0].startswith("# ")
            and not (is_title and any(map(_has_figures, rows[at:])))
        ):
            return at
    return None


def _has_figures(row: SheetRow) -> bool:
    return any(_FIGURE.fullmatch(cell[:50]) for cell in row.cells)


def _rows(lines: list[str], delimiter: str, before: int) -> Iterator[SheetRow]:
    reader = csv.reader((f"{line.rstrip(' ')}\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    blank, line = False, before + 1
    try:
        for cells in map(_cleaned, reader):
            if any(cells):
                yield SheetRow(line, cells, blank)
            blank, line = not any(cells), before + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"not valid CSV ({error}); is a quotation mark left open?", line=line) from None


def _cleaned(cells: list[str]) -> list[str]:
    return [cell if isinstance(cell, StoredNumber) else _clean(cell) for cell in cells]


def _clean(cell: str) -> str:
    cell = (cell if cell.isascii() else unicodedata.normalize("NFC", cell).translate(_INVISIBLE)).strip()
    return (match[1] or match[2] or "") if (match := _KEPT_AS_TEXT.fullmatch(cell)) else cell


def as_text(cell: str) -> str:
    """A name that no spreadsheet will take for a formula."""
    return f"'{cell}" if cell.startswith(("\t", "\r", "\n")) or cell.lstrip().startswith(tuple("=+-@")) else cell
