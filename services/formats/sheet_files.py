"""From uploaded CSV files and workbooks to the tables of a job."""

from collections.abc import Callable, Mapping, Sequence

from services.formats.sheet import HeaderScore, Sheet, plain_word, read_csv, read_rows
from services.formats.table import Layout, blaming
from services.formats.text import decode, is_workbook, unpack
from services.formats.workbook import read_workbook
from services.model.errors import InputError, quoted, unknown_name


def read_sheets(
    files: Mapping[str, bytes],
    tables: Mapping[str, str],
    score_for: Callable[[str], HeaderScore | None],
    wanted: Callable[[str], str],
    layout: Layout,
    notes: list[str],
) -> dict[str, Sheet]:
    """The sheet of each table, or else the one `file`. `tables` has the words by which a sheet's title names each.

    `score_for` tells how to know a table's header, and `wanted` gives one for a message.
    """
    if files.keys() != {"file"} and (not tables or files.keys() != tables.keys()):
        two = " and ".join(map(quoted, tables))
        how = f"send the two files {two}, or one 'file' that holds both" if tables else "send the table as 'file'"
        raise InputError(f"unexpected files; {how}", field="file")
    sheets = {}
    for position, name in enumerate(name for name in ("file", *tables) if name in files):
        with blaming(name):
            data = unpack(files[name])
            if not is_workbook(data):
                found = read_csv(decode(data), score_for(name))
            else:
                book = _chosen(read_workbook(data), layout.sheets if name == "file" else layout.sheets[position:][:1])
                if name == "file" and (both := _both(book, tables, score_for, in_order=bool(layout.sheets))):
                    return both
                found = _one(book, tables.get(name, ""), score_for(name), notes)
            if found is None:
                message = f"found no header row; the table should start with one such as {quoted(wanted(name))}"
                raise InputError(message + ", or the option columns should name its headings" * bool(tables), line=1)
            sheets[name] = found
    return sheets


Book = Mapping[str, list[list[str]]]


def _chosen(book: Book, titles: Sequence[str]) -> Book:
    for title in titles:
        if title not in book:
            raise InputError(unknown_name("sheet", title, book), field="options.sheets")
    return {title: book[title] for title in titles or book if any(map(any, book[title]))}


def _one(book: Book, words: str, score: HeaderScore | None, notes: list[str]) -> Sheet | None:
    found = {title: sheet for title, rows in book.items() if (sheet := read_rows(rows, score))}
    named = [title for title in found if plain_word(title) in words.split()]
    if not found:
        return None
    title = next(iter(named or found))
    if len(found) > 1 and not named:
        notes.append(f"only the sheet {quoted(title)} was read; the option sheets chooses another")
    return found[title]


def _both(
    book: Book, tables: Mapping[str, str], score_for: Callable[[str], HeaderScore | None], *, in_order: bool
) -> dict[str, Sheet] | None:
    """Two tables from one workbook, by the titles of its sheets. None if it has one table, which must hold both."""
    holding = [title for title, rows in book.items() if any(read_rows(rows, score_for(name)) for name in tables)]
    if len(holding) < 2:
        return None
    titles = (
        holding
        if in_order
        else [title for words in tables.values() for title in holding if plain_word(title) in words.split()]
    )
    sheets = {name: read_rows(book[title], score_for(name)) for name, title in zip(tables, titles, strict=False)}
    if len(set(titles)) != 2 or None in sheets.values():
        raise InputError(
            f"cannot tell which of the sheets {', '.join(map(quoted, holding[:5]))} holds the "
            f"{' and which the '.join(tables)}; list the two in that order in the option sheets"
        )
    return {name: sheet for name, sheet in sheets.items() if sheet}
