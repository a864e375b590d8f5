"""A CSV file as a spreadsheet saves it: any delimiter, with titles above its header and blank rows anywhere."""

import csv
import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from services.formats.text import split_lines
from services.model.errors import InputError

_DELIMITERS = ",;\t|"
_TITLE_LINES = 50
_INVISIBLE = {**dict.fromkeys([0x200B, 0x200E, 0x200F, 0x2060, 0xFEFF], ""), 0xA0: " "}
_KEPT_AS_TEXT = re.compile(r"""=\"(.*)\"|'([-=+@0-9].*)""")
_UNIT = re.compile(r"\([^()]*\)|\[[^][]*\]")


@dataclass(frozen=True, slots=True)
class SheetRow:
    line: int
    cells: list[str]
    after_blank: bool = False

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


@dataclass(frozen=True, slots=True)
class Sheet:
    delimiter: str
    header: SheetRow
    rows: list[SheetRow]


def plain_word(cell: str) -> str:
    """A heading without its case, accents, punctuation or unit.

    >>> plain_word(" Unit_Price (€) ")
    'unitprice'
    """
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", _UNIT.sub("", cell[:200])).casefold()))


def read_sheet(text: str, headings_in: Callable[[list[str]], int]) -> Sheet | None:
    """The header is the early row in which `headings_in` counts the most. None if it counts none."""
    lines = split_lines(text)
    candidates = [
        (headings_in(cells), len(cells), -index, delimiter, cells)
        for index, line in enumerate(lines[:_TITLE_LINES])
        for delimiter in _DELIMITERS
        for cells in [_cleaned(next(csv.reader([line[:10_000]], delimiter=delimiter, skipinitialspace=True), []))]
    ]
    count, _, index, delimiter, cells = max(
        candidates, key=lambda candidate: (candidate[0], candidate[2], candidate[1])
    )
    first = 1 - index
    return Sheet(delimiter, SheetRow(first, cells), list(_rows(lines[first:], delimiter, first))) if count else None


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
    stripped = (unicodedata.normalize("NFC", cell).translate(_INVISIBLE).strip() for cell in cells)
    return [(match[1] or match[2] or "") if (match := _KEPT_AS_TEXT.fullmatch(cell)) else cell for cell in stripped]


def as_text(cell: str) -> str:
    """A name that no spreadsheet will take for a formula."""
    return f"'{cell}" if cell.startswith(("\t", "\r", "\n")) or cell.lstrip().startswith(tuple("=+-@")) else cell
