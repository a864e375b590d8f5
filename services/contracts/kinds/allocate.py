"""`allocate`: lots split among accounts at average prices as equal as possible."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Literal

from pydantic import Field, StrictBool, StrictStr, TypeAdapter

from services.contracts.base import Input, Name, Number, Output, Proof, RequiredProof, Result, validated
from services.contracts.contract import Example
from services.contracts.tables import TableContract, TableOptions
from services.formats.sheet import plain_word
from services.formats.trade_csv import read_trade
from services.limits import MAX_ACCOUNTS, MAX_VARIABLES
from services.model.errors import InputError, TooLargeError, quoted
from services.model.numbers import ONE, ZERO, common_denominator, non_decimal_factor, to_decimal
from services.trade import Lot, Trade, pro_rata


class LotEntry(Input):
    name: Name | None = Field(None, description="lot1, lot2, ... unless given.")
    quantity: Number
    price: Number
    symbol: Name | None = None
    side: Name | None = Field(None, description="BUY, SELL and the like, or FIX's code for one.")


class AccountEntry(Input):
    name: Name
    quantity: Number
    symbol: Name | None = None
    side: Name | None = None


class TradeProblem(Input):
    """Lots bought at different prices, and the accounts that ordered them. Each symbol and side is a trade apart."""

    lots: list[LotEntry] = Field(min_length=1)
    accounts: list[AccountEntry] = Field(min_length=1, max_length=MAX_ACCOUNTS)
    notes: list[StrictStr] = Field([], description="Shown as warnings. The CSV reader lists the rows it left out here.")


class AllocateOptions(TableOptions):
    objective: Literal["sum", "max"] = Field(
        "sum", description="Minimise the sum of the accounts' deviations, or the worst."
    )
    round_lot: Number = Field(ONE, description="Every quantity given out is a multiple of this.")
    pro_rata: StrictBool = Field(False, description="Scale the accounts down if the order was only partly filled.")
    method: Literal["auto", "kronecker"] = Field(
        "auto", description="`kronecker` goes straight to the reformulated MIP."
    )
    proof: RequiredProof = "numerical"


class AccountOutcome(Output):
    """`deviation` is the distance from the overall average. An account that gets nothing has none."""

    quantity: Number
    average: Number | None
    average_decimal: str | None
    deviation: Number | None
    deviation_decimal: str | None


class TotalsCertificate(Output):
    """No choice of the accounts' totals does better than `bound`.

    Totals lie on the grid of the prices, between those of the cheapest and the dearest units, and add up to
    the value of the lots. Those of the `tabled` accounts must also be sums of that many units.
    """

    type: Literal["totals"] = "totals"
    tabled: list[str]


class TradeOutcome(Output):
    """The allocation of one symbol and side."""

    status: Literal["optimal", "feasible", "unknown"] = "unknown"
    symbol: str | None = None
    side: str | None = None
    objective: Number | None = None
    objective_approx: float | None = None
    bound: Number | None = None
    gap: Number | None = None
    proof: Proof | None = None
    method: str | None = None
    average: Number | None = Field(None, description="The average price of all lots.")
    average_decimal: str | None = None
    accounts: dict[str, AccountOutcome] = {}
    allocation: dict[str, dict[str, Number]] | None = Field(None, description="Account to lot to quantity.")
    certificate: TotalsCertificate | None = None


class AllocateResult(TradeOutcome, Result):
    """The artifact `allocation.csv` holds the same table.

    With several symbols or sides, each has its own averages in `trades`. `allocation` then joins their tables, and
    `objective` and `bound` are the sum or the largest of theirs.
    """

    measure: Literal["sum", "max"] = Field("sum", description="The option `objective`.")
    round_lot: Number = ONE
    pro_rata: bool = False
    trades: list[TradeOutcome] = Field([], description="Empty unless there are several.")
    options: AllocateOptions | None = Field(None, description="Those of the job, which `verify` needs.")


_SIDES = {
    word: side
    for side, words in {
        "BUY": "buy b 1 bot bought kauf",
        "SELL": "sell s 2 sld sold verkauf",
        "SELL SHORT": "sellshort short ss 5",
    }.items()
    for word in words.split()
}
_Key = tuple[str | None, str | None]
_TRADE = TypeAdapter(TradeProblem)


def _shown(value: Fraction) -> str:
    return to_decimal(value) if non_decimal_factor(value) == 1 else str(value)


def _read(document: object, options: AllocateOptions) -> tuple[list[Trade], list[str]]:
    given = validated(_TRADE, document, "problem")
    if options.round_lot <= 0:
        raise InputError("must be positive", field="options.round_lot")
    symbols, sides = (_labels(given, field) for field in ("symbol", "side"))
    keys = list(zip(symbols, sides, strict=True))
    lots: dict[_Key, dict[int, Lot]] = {key: {} for key in keys}
    asked: dict[_Key, dict[int, AccountEntry]] = {key: {} for key in keys}
    names = [lot.name or f"lot{index}" for index, lot in enumerate(given.lots, 1)]
    # Fills may be numbered afresh for each symbol.
    trades_with = Counter(name for name, _ in set(zip(names, keys, strict=False)))
    for index, (lot, name, key) in enumerate(zip(given.lots, names, keys, strict=False)):
        lots[key][index] = Lot(
            " ".join(filter(None, (*key, name))) if trades_with[name] > 1 else name, lot.quantity, lot.price
        )
    for index, (account, key) in enumerate(zip(given.accounts, keys[len(given.lots) :], strict=True)):
        asked[key][index] = account
    if sum(len(lots[key]) * len(asked[key]) for key in lots) > MAX_VARIABLES:
        raise TooLargeError(f"lots times accounts may be at most {MAX_VARIABLES}", field="problem")
    _checked_total("lots", ((index, lot.name, ZERO) for one in lots.values() for index, lot in one.items()), None)
    trades, warnings = [], list(given.notes)
    for key in lots:
        prefix = f"for {' '.join(filter(None, key))}, " * (len(lots) > 1)
        if not lots[key] and options.pro_rata:
            warnings.append(f"{prefix}there are no lots, so its accounts get nothing")
            continue
        try:
            trade, remarks = _trade(lots[key], asked[key], key, options)
        except InputError as error:
            error.message = prefix + error.message
            raise
        trades.append(trade)
        warnings += [prefix + remark for remark in remarks]
    return trades, warnings


def _labels(given: TradeProblem, field: str) -> list[str | None]:
    """The symbol or side of each lot, and then of each account. One may be left out only if there is no other."""
    entries: list[LotEntry | AccountEntry] = [*given.lots, *given.accounts]
    texts = [getattr(entry, field) for entry in entries]
    labels = [
        text and (_SIDES.get(plain_word(text), text.upper()) if field == "side" else text.strip().upper())
        for text in texts
    ]
    known = list(dict.fromkeys(filter(None, labels)))
    if len(known) > 1 and None in labels:
        at = labels.index(None)
        table, index = ("lots", at) if at < len(given.lots) else ("accounts", at - len(given.lots))
        raise InputError(
            f"is required, since there are both {quoted(known[0])} and {quoted(known[1])}, which are allocated apart",
            field=f"problem.{table}[{index}].{field}",
        )
    return [label or next(iter(known), None) for label in labels]


def _trade(
    lots: Mapping[int, Lot], orders: Mapping[int, AccountEntry], key: _Key, options: AllocateOptions
) -> tuple[Trade, Sequence[str]]:
    bought = _checked_total("lots", ((index, lot.name, lot.quantity) for index, lot in lots.items()), options.round_lot)
    entries = ((index, account.name, account.quantity) for index, account in orders.items())
    ordered = _checked_total("accounts", entries, None if options.pro_rata else options.round_lot)
    asked, warnings = [(account.name, account.quantity) for account in orders.values()], []
    if bought > ordered or (bought < ordered and not options.pro_rata):
        hint = "; if the order was only partly filled, set the option pro_rata" if bought < ordered else ""
        raise InputError(
            f"the lots total {_shown(bought)}, but the accounts total {_shown(ordered)}{hint}", field="problem"
        )
    if not bought:
        raise InputError("the lots total 0, so there is nothing to allocate", field="problem.lots")
    accounts = dict(asked)
    if options.pro_rata:
        scale = common_denominator(accounts.values())
        shares = pro_rata([int(quantity * scale) for quantity in accounts.values()], int(bought / options.round_lot))
        accounts = {name: share * options.round_lot for name, share in zip(accounts, shares, strict=True)}
        if accounts != dict(asked):
            warnings.append(
                f"the accounts were scaled pro rata from {_shown(ordered)} to {_shown(bought)}, in whole round lots"
            )
    return Trade(list(lots.values()), accounts, options.round_lot, options.objective, *key), warnings


def _checked_total(group: str, entries: Iterable[tuple[int, str, Fraction]], round_lot: Fraction | None) -> Fraction:
    total, seen = ZERO, set()
    for index, name, quantity in entries:
        field = f"problem.{group}[{index}]"
        if name in seen:
            raise InputError(f"the name {quoted(name)} is used twice", field=f"{field}.name")
        if quantity < 0:
            raise InputError(f"{quoted(name)} has the negative quantity {_shown(quantity)}", field=f"{field}.quantity")
        if round_lot is not None and quantity % round_lot:
            message = (
                f"{quoted(name)} has {_shown(quantity)}, which is no multiple of the round_lot {_shown(round_lot)}"
            )
            raise InputError(message, field=f"{field}.quantity")
        seen.add(name)
        total += quantity
    return total


CONTRACT = TableContract(
    kind="allocate",
    summary="Split lots among accounts so that all pay nearly the same average price.",
    options=AllocateOptions,
    result=AllocateResult,
    problem=TradeProblem,
    read=_read,
    from_tables=lambda files, options: read_trade(files, options.layout),
    roles={"lots": ("name", "quantity", "price", "symbol", "side"), "accounts": ("name", "quantity", "symbol", "side")},
    examples={
        "block-trade": Example(
            "Four fills for four accounts",
            {
                "lots": [
                    {"name": f"fill {index}", "quantity": quantity, "price": price}
                    for index, (quantity, price) in enumerate([(2, 250), (37, 254), (41, 256), (20, 260)], 1)
                ],
                "accounts": [
                    {"name": name, "quantity": quantity}
                    for name, quantity in [("growth", 40), ("income", 33), ("pension", 7), ("trust", 20)]
                ],
            },
            {"objective": "max"},
        ),
    },
)
