"""`reconcile`: which items, such as invoices, make up each total, such as a payment."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, ConfigDict, Field, StrictBool, StrictInt, StrictStr, TypeAdapter

from services.contracts.base import Input, Name, Number, Output, Proof, Result, validated
from services.contracts.contract import Example
from services.contracts.tables import TableContract, TableOptions, distinct_names
from services.formats.ledger_csv import read_ledger
from services.formats.sheet import label_key, plain_word
from services.ledger import Entry, Ledger
from services.limits import MAX_NONZEROS, MAX_TABLE_ROWS
from services.model.errors import InputError, TooLargeError, quoted, unknown_name
from services.model.numbers import ZERO

Days = Annotated[StrictInt, Field(ge=0, le=100_000)]
_PARTY_WORDS = ("customer", "client", "payer", "debtor", "vendor", "supplier", "kunde", "currency")


class LedgerEntry(Input):
    """Any other field is a column that the option `same` may name."""

    model_config = ConfigDict(extra="allow")

    name: Name | None = Field(None, description="item1, item2, ... or total1, total2, ... unless given.")
    amount: Number = Field(description="Negative for a credit.")
    date: StrictStr | None = Field(None, description="As in 2024-03-31. Only a window needs it.")


class LedgerProblem(Input):
    """Items, and the totals that they may add up to."""

    items: list[LedgerEntry] = Field(max_length=MAX_TABLE_ROWS)
    totals: list[LedgerEntry] = Field(min_length=1, max_length=MAX_TABLE_ROWS)
    notes: list[StrictStr] = Field([], description="Shown as warnings. The CSV reader lists the rows it left out here.")


class ReconcileOptions(TableOptions):
    tolerance: Number = Field(ZERO, description="A match may miss its total by this amount, either way.")
    fewest: StrictBool = Field(False, description="Among the ways to match the most totals, use the fewest items.")
    same: Annotated[list[Name], BeforeValidator(lambda value: [value] if isinstance(value, str) else value)] = Field(
        [], description="Columns in which a total and its items must agree, such as the customer."
    )
    days_before: Days | None = Field(None, description="An item's date is at most this long before its total's.")
    days_after: Days | None = Field(
        None, description="It is at most this long after it. With `days_before`, 0 unless given."
    )
    proof: Literal["numerical", "exact"] = Field("numerical", description="The least that must back `optimal`.")

    @property
    def window(self) -> tuple[int | None, int] | None:
        return None if self.days_before is self.days_after is None else (self.days_before, self.days_after or 0)


class MatchFigures(Output):
    amount: Number = Field(description="The total's own.")
    difference: Number = Field(description="The total less the sum of its items.")


class ReconcileResult(Result):
    """The artifact `matches.csv` has a row for each item, and for each total that is left."""

    status: Literal["optimal", "feasible", "unknown"] = Field(
        "unknown", description="`optimal` if no more totals can be matched, nor with `fewest` fewer items be used."
    )
    objective: int | None = Field(None, description="How many totals are matched.")
    bound: int | None = Field(None, description="No more than so many can be.")
    proof: Proof | None = None
    matches: dict[str, list[str]] = Field({}, description="Each matched total's items.")
    unique: dict[str, bool | None] = Field(
        {}, description="Whether no other set of items, matched or not, would do for this total. Null if undecided."
    )
    rivals: dict[str, list[str]] = Field({}, description="Another set, for each match that is not unique.")
    figures: dict[str, MatchFigures] = {}
    unmatched_items: list[str] = []
    unmatched_totals: list[str] = []
    impossible: list[str] = Field([], description="The unmatched totals that no set of items adds up to.")
    options: ReconcileOptions | None = Field(None, description="Those of the job, which `verify` needs.")


_LEDGER = TypeAdapter(LedgerProblem)


def _read(document: object, options: ReconcileOptions) -> tuple[Ledger, list[str]]:
    given = validated(_LEDGER, document, "problem")
    if options.tolerance < 0:
        raise InputError("must not be negative", field="options.tolerance")
    items, totals = _entries("items", given.items, options), _entries("totals", given.totals, options)
    ledger, warnings = Ledger(items, totals, options.tolerance, options.window, options.fewest), list(given.notes)
    by_key = ledger.items_by_key()
    if sum(len(by_key.get(total.key, ())) for total in totals) > MAX_NONZEROS:
        message = f"items times totals may be at most {MAX_NONZEROS:,}; the option same counts only those that agree"
        raise TooLargeError(message, field="problem")
    if given.items and not options.same:
        columns = [
            {plain_word(key): key for key in table[0].model_extra or ()} for table in (given.items, given.totals)
        ]
        shared = (key for word, key in columns[0].items() if word in columns[1] and word.startswith(_PARTY_WORDS))
        warnings += [
            f"the column {quoted(key)} was not compared; set the option same if it must agree" for key in shared
        ]
    return ledger, warnings


def _entries(table: str, given: Sequence[LedgerEntry], options: ReconcileOptions) -> list[Entry]:
    known = list(dict.fromkeys(key for entry in given for key in entry.model_extra or ()))
    columns = []
    for wanted in options.same if given else ():
        alike = (key for key in known if plain_word(key) == plain_word(wanted))
        if (column := wanted if wanted in known else next(alike, None)) is None:
            hint = f"; for another heading there, map {table}.{wanted} in the option columns"
            raise InputError(
                f"in the {table}: {unknown_name('column', wanted, known).rstrip('?')}{hint}", field="options.same"
            )
        columns.append(column)
    entries = []
    for index, (name, entry) in enumerate(zip(distinct_names(table, (one.name for one in given)), given, strict=True)):
        field = f"problem.{table}[{index}]"
        key = tuple(_compared((entry.model_extra or {}).get(column), f"{field}.{column}") for column in columns)
        entries.append(
            Entry(name, entry.amount, key, 0 if options.window is None else _day(entry.date, f"{field}.date"))
        )
    return entries


def _compared(value: object, field: str) -> str:
    if not isinstance(value, str | int | float | Decimal | None):
        raise InputError("must be text or a number", field=field)
    return "" if value is None else label_key(str(value))


def _day(text: str | None, field: str) -> int:
    try:
        return date.fromisoformat((text or "")[:10]).toordinal()
    except ValueError:
        raise InputError("must be a date such as 2024-03-31, since the options set a window", field=field) from None


def _from_tables(files: Mapping[str, bytes], options: ReconcileOptions) -> dict[str, Any]:
    return read_ledger(files, options.layout, needs_dates=options.window is not None)


def _named(*entries: tuple[str, str, str]) -> list[dict[str, str]]:
    return [dict(zip(("name", "amount", "customer"), entry, strict=True)) for entry in entries]


CONTRACT = TableContract(
    kind="reconcile",
    summary="Find which invoices each payment settles, and whether any others would do.",
    options=ReconcileOptions,
    result=ReconcileResult,
    problem=LedgerProblem,
    read=_read,
    from_tables=_from_tables,
    roles=dict.fromkeys(("items", "totals"), ("name", "amount", "date")),
    examples={
        "payments": Example(
            "Three payments against seven invoices and a credit",
            {
                "items": _named(
                    ("INV-1", "1200.50", "Alder"),
                    ("INV-2", "310.25", "Alder"),
                    ("INV-3", "89.99", "Alder"),
                    ("CN-1", "-45.00", "Alder"),
                    ("INV-4", "500", "Birch"),
                    ("INV-5", "300", "Birch"),
                    ("INV-6", "200", "Birch"),
                    ("INV-7", "740.10", "Cedar"),
                ),
                "totals": _named(("PAY-1", "1465.75", "Alder"), ("PAY-2", "500", "Birch"), ("PAY-3", "700", "Cedar")),
            },
            {"same": ["customer"]},
        ),
    },
)
