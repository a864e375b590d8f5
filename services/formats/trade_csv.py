"""Lots and accounts from two tables, or from one with a column that tells its rows apart."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from services.formats.sheet import HeaderScore, Sheet, SheetRow, plain_word
from services.formats.sheet_files import read_sheets
from services.formats.table import (
    Headings,
    Layout,
    NumberCell,
    NumberReader,
    blaming,
    check_currency,
    find_columns,
    missing_column,
    roles_in,
    table_rows,
    without_total,
)
from services.model.errors import InputError, quoted
from services.model.numbers import to_decimal

_TABLES = {
    "lots": "lot lots fill fills execution executions trade trades",
    "accounts": "account accounts order orders allocation allocations",
}
_ROLES = ("name", "quantity", "price", "symbol", "side", "type")
_QUANTITIES = ("quantity", "qty shares size units volume amount quantities menge anzahl quantite", "orderqty")
# A FIX report of a fill also has the order's quantity and its limit price, so the fill's own fields come first.
_FILLED, _ALLOCATED = "lastqty lastshares fillqty filledqty execqty", "allocqty allocshares"
_SHARED: Headings = {
    "price": (
        "lastpx lastprice execprice",
        "price",
        "px prices unitprice fillprice fillpx pricepershare preis kurs prix",
    ),
    "name": ("name", "names id label nom"),
    "lot": ("lot", "execid executionid", "lots lotname lotid fill fillid trade tradeid"),
    "account": ("allocaccount", "account", "accounts accountname accountid client portfolio fund konto compte"),
    "symbol": ("symbol", "ticker sym", "securityid", "isin", "cusip", "sedol", "security", "instrument", "stock wkn"),
    "side": ("side", "buysell bs", "direction", "action"),
    "type": ("type", "kind rowtype recordtype record role section category"),
}
_HEADINGS: Mapping[str, Headings] = {
    "lots": {**_SHARED, "quantity": (_FILLED, *_QUANTITIES), "account": (), "type": ()},
    "accounts": {**_SHARED, "quantity": (_ALLOCATED, *_QUANTITIES), "price": (), "lot": (), "type": ()},
    "file": {**_SHARED, "quantity": (f"{_FILLED} {_ALLOCATED}", *_QUANTITIES)},
}
_HEADERS = {"lots": "name, quantity, price", "accounts": "name, quantity", "file": "type, name, quantity, price"}
_GROUP_OF = {
    word: group
    for group, words in _TABLES.items()
    for word in " ".join([words, *_SHARED[group.removesuffix("s")]]).split()
}


@dataclass(frozen=True, slots=True)
class _Entry:
    group: str
    texts: dict[str, str]
    numbers: dict[str, NumberCell]


def read_trade(files: Mapping[str, bytes], layout: Layout) -> dict[str, Any]:
    """The JSON form of the trade, with `notes` on the rows that were left out."""

    def score_for(table: str) -> HeaderScore:
        def score(cells: Sequence[str]) -> int:
            roles = roles_in(cells, _HEADINGS["file"], layout.mapped(table))
            return len(roles) if "quantity" in roles and len(cells) > 1 else 0

        return score

    notes: list[str] = []
    sheets = read_sheets(files, _TABLES, score_for, _HEADERS.__getitem__, layout, notes)
    layout.check(sheets, _ROLES)
    entries: list[_Entry] = []
    for file, sheet in sheets.items():
        with blaming(file):
            entries += _entries(file, sheet, layout.mapped(file), notes)
    prices: dict[str, list[NumberCell]] = {}
    for entry in entries:
        prices.setdefault(entry.texts.get("symbol", ""), []).extend(filter(None, [entry.numbers.get("price")]))
    for cells in prices.values():
        check_currency(cells, "prices")
    reader = NumberReader((cell for entry in entries for cell in entry.numbers.values()), sheets, layout.decimal)
    trade: dict[str, Any] = {"lots": [], "accounts": []}
    for entry in entries:
        values = {role: to_decimal(reader.value(cell)) for role, cell in entry.numbers.items()}
        trade[entry.group].append({**entry.texts, **values})
    return {**trade, "notes": notes} if notes else trade


def _entries(file: str, sheet: Sheet, mapped: Mapping[str, str], notes: list[str]) -> list[_Entry]:
    columns = _columns(sheet, file, mapped)
    labels = [columns[role] for role in ("type", "name", "lot", "account") if role in columns]
    entries = []
    for row in without_total(table_rows(sheet, notes), labels, columns["quantity"], notes):
        group = _group(row, columns) if file == "file" else file
        name = row.cell(columns.get(group.removesuffix("s"))) or row.cell(columns.get("name"))
        roles = ("quantity", "price")[: 1 + (group == "lots")]
        numbers = {role: NumberCell.of(file, row, columns[role], role) for role in roles}
        if not name and (group == "accounts" or columns.keys() & {"name", "lot"}):
            raise InputError("the name is empty", line=row.line)
        texts = {"name": name, **{role: row.cell(columns.get(role)) for role in ("symbol", "side")}}
        entries.append(_Entry(group, {role: str(text) for role, text in texts.items() if text}, numbers))
    return entries


def _columns(sheet: Sheet, file: str, mapped: Mapping[str, str]) -> dict[str, int]:
    header = sheet.header
    columns = find_columns(header, _HEADINGS[file], mapped)
    if "name" in columns and "name" in mapped and file != "file":
        columns.pop(file.removesuffix("s"), None)
    unknown = [index for index in range(len(header.cells)) if index not in columns.values()]
    for index in unknown if file == "file" and "type" not in columns else ():
        if {_GROUP_OF.get(plain_word(row.cell(index))) for row in sheet.rows} >= {"lots", "accounts"}:
            columns["type"] = index
    if "quantity" not in columns:
        raise missing_column("quantity", header)
    if file != "accounts" and "price" not in columns:
        raise missing_column("price", header, ", which lots need")
    if file != "lots" and not columns.keys() & {"name", "account"}:
        raise missing_column("name", header, ", which accounts need")
    if file == "file" and "type" not in columns and not columns.keys() >= {"lot", "account"}:
        message = "one file needs a 'type' column that says lot or account on each row; or send 'lots' and 'accounts'"
        raise InputError(message, line=header.line)
    return columns


def _group(row: SheetRow, columns: Mapping[str, int]) -> str:
    if "type" in columns:
        groups = [_GROUP_OF.get(plain_word(row.cell(columns["type"])), "")]
    else:
        groups = [group for group in _TABLES if row.cell(columns[group.removesuffix("s")])]
    if groups not in (["lots"], ["accounts"]):
        found = f", not {quoted(row.cell(columns['type']))}" if "type" in columns else ""
        raise InputError(f"each row must be either a lot or an account{found}", line=row.line)
    return groups[0]
