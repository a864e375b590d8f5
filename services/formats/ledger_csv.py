"""Items and totals from two tables, or from one with a column that tells its rows apart."""

from collections.abc import Mapping, Sequence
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
    check_names,
    find_columns,
    missing_column,
    read_dates,
    roles_in,
    table_rows,
    without_total,
)
from services.model.errors import InputError, quoted
from services.model.numbers import to_decimal

_TABLES = {
    "items": "item items invoice invoices bill bills credit credits creditnote rechnung rechnungen facture factures",
    "totals": (
        "total totals payment payments receipt receipts deposit deposits bank zahlung zahlungen paiement paiements"
    ),
}
_AMOUNTS = ("amount", "betrag montant importe amt amounts", "value", "total sum gross grossamount totalamount")
_REFERENCES = ("id", "number no nr nummer", "reference ref referenz")
_DATES = ("date", "datum fecha", "postingdate bookingdate transactiondate documentdate buchungstag")


def _headings(nouns: str, amounts: str, dates: str) -> Headings:
    names = [
        " ".join(noun + ending for ending in ("", "id", "no", "number", "nr", "ref", "snummer"))
        for noun in nouns.split()
    ]
    return {"name": ("name", *names, *_REFERENCES), "amount": (*_AMOUNTS, amounts), "date": (*_DATES, *dates.split())}


_HEADINGS: Mapping[str, Headings] = {
    "items": _headings(
        "invoice item bill document rechnung facture",
        "invoiceamount invoicetotal amountdue openamount outstanding balance",
        "invoicedate rechnungsdatum issued duedate",
    ),
    "totals": _headings(
        "payment receipt deposit transaction zahlung paiement",
        "paymentamount amountpaid paid received credit",
        "paymentdate datepaid valuedate",
    ),
    "file": {"name": ("name", *_REFERENCES), "amount": _AMOUNTS, "date": _DATES, "type": ("type", "kind record role")},
}


def read_ledger(files: Mapping[str, bytes], layout: Layout, *, needs_dates: bool) -> dict[str, Any]:
    """The JSON form of the ledger. Every other column comes along as text, since any may have to agree."""

    def score_for(table: str) -> HeaderScore:
        def score(cells: Sequence[str]) -> int:
            roles = roles_in(cells, _HEADINGS[table], layout.mapped(table))
            return len(roles) if "amount" in roles else 0

        return score

    notes: list[str] = []
    sheets = read_sheets(files, _TABLES, score_for, lambda _: "name, amount", layout, notes)
    layout.check(sheets, None)
    entries: dict[str, list[dict[str, Any]]] = {table: [] for table in _TABLES}
    for file, sheet in sheets.items():
        with blaming(file):
            columns = find_columns(sheet.header, _HEADINGS[file], layout.mapped(file))
            for role in ("amount", *["type"] * (file == "file"), *["date"] * needs_dates):
                if role not in columns:
                    why = {"type": ", which one file needs to tell items from totals", "date": ", which a window needs"}
                    raise missing_column(role, sheet.header, why.get(role, ""))
            labels = [columns[role] for role in ("name", "type") if role in columns]
            labels = labels or [at for at in range(len(sheet.header.cells)) if at != columns["amount"]]
            rows = table_rows(sheet, notes)
            if file != "file" or not rows[-1].cell(columns["type"]):
                rows = without_total(rows, labels, columns["amount"], notes)
            for table in _TABLES:
                own = [row for row in rows if (_table_of(row, columns) if file == "file" else file) == table]
                entries[table] += _entries(file, sheet, own, columns, layout, needs_dates=needs_dates)
    amounts = [entry["amount"] for found in entries.values() for entry in found]
    check_currency(amounts, "amounts")
    reader = NumberReader(amounts, sheets, layout.decimal)
    ledger: dict[str, Any] = {
        table: [{**entry, "amount": to_decimal(reader.value(entry["amount"]))} for entry in found]
        for table, found in entries.items()
    }
    return {**ledger, "notes": notes} if notes else ledger


def _table_of(row: SheetRow, columns: Mapping[str, int]) -> str:
    cell = row.cell(columns["type"])
    for table, words in _TABLES.items():
        if plain_word(cell) in words.split():
            return table
    raise InputError(
        f"each row's type must be item, invoice, credit, total or payment, not {quoted(cell)}", line=row.line
    )


def _entries(
    file: str, sheet: Sheet, rows: list[SheetRow], columns: Mapping[str, int], layout: Layout, *, needs_dates: bool
) -> list[dict[str, Any]]:
    texts = {role: at for role, at in columns.items() if role not in ("amount", "date", "type")}
    taken = {"name", "amount", "date", *map(plain_word, texts)}
    for at, heading in enumerate(sheet.header.cells):
        if at not in columns.values() and heading and (word := plain_word(heading) or heading) not in taken:
            texts[str(heading)] = at
            taken.add(word)
    entries: list[dict[str, Any]] = [
        {
            **{key: str(row.cell(at)) for key, at in texts.items()},
            "amount": NumberCell.of(file, row, columns["amount"], "amount"),
        }
        for row in rows
    ]
    if "name" in columns:
        check_names(rows, [entry["name"] for entry in entries])
    try:
        days = read_dates(rows, columns["date"], layout.dates) if "date" in columns else []
    except InputError:
        if needs_dates:
            raise
        days = []
    for entry, day in zip(entries, days, strict=False):
        entry["date"] = day.isoformat()
    return entries
