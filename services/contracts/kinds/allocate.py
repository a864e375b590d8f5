"""`allocate`: lots split among accounts at average prices as equal as possible."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Literal

from pydantic import Field, StrictBool, StrictStr, TypeAdapter

from services.contracts.base import Input, Name, Number, Output, Proof, RequiredProof, Result, validated
from services.contracts.contract import Contract, Example
from services.formats.trade_csv import read_trade
from services.limits import MAX_ACCOUNTS, MAX_VARIABLES
from services.model.errors import InputError, TooLargeError, quoted
from services.model.numbers import ONE, ZERO, common_denominator, non_decimal_factor, to_decimal
from services.trade import Lot, Trade, pro_rata


class LotEntry(Input):
    name: Name | None = Field(None, description="lot1, lot2, ... unless given.")
    quantity: Number
    price: Number


class AccountEntry(Input):
    name: Name
    quantity: Number


class TradeProblem(Input):
    """Lots bought at different prices, and the accounts that ordered them."""

    lots: list[LotEntry] = Field(min_length=1)
    accounts: list[AccountEntry] = Field(min_length=1, max_length=MAX_ACCOUNTS)
    notes: list[StrictStr] = Field([], description="Shown as warnings. The CSV reader lists the rows it left out here.")


class AllocateOptions(Input):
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


class AllocateResult(Result):
    """The artifact `allocation.csv` holds the same table."""

    status: Literal["optimal", "feasible", "unknown"] = "unknown"
    measure: Literal["sum", "max"] = Field("sum", description="The option `objective`.")
    objective: Number | None = None
    objective_approx: float | None = None
    bound: Number | None = None
    gap: Number | None = None
    proof: Proof | None = None
    method: str | None = None
    round_lot: Number = ONE
    pro_rata: bool = False
    average: Number | None = Field(None, description="The average price of all lots.")
    average_decimal: str | None = None
    accounts: dict[str, AccountOutcome] = {}
    allocation: dict[str, dict[str, Number]] | None = Field(None, description="Account to lot to quantity.")
    certificate: TotalsCertificate | None = None


_TRADE = TypeAdapter(TradeProblem)


def _shown(value: Fraction) -> str:
    return to_decimal(value) if non_decimal_factor(value) == 1 else str(value)


def _read(document: object, options: AllocateOptions) -> tuple[Trade, list[str]]:
    given = validated(_TRADE, document, "problem")
    if len(given.lots) * len(given.accounts) > MAX_VARIABLES:
        raise TooLargeError(f"lots times accounts may be at most {MAX_VARIABLES}", field="problem")
    if options.round_lot <= 0:
        raise InputError("must be positive", field="options.round_lot")
    lots = [Lot(lot.name or f"lot{index}", lot.quantity, lot.price) for index, lot in enumerate(given.lots, 1)]
    bought = _checked_total("lots", ((lot.name, lot.quantity) for lot in lots), options.round_lot)
    asked = [(account.name, account.quantity) for account in given.accounts]
    ordered = _checked_total("accounts", asked, None if options.pro_rata else options.round_lot)
    warnings = list(given.notes)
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
    return Trade(lots, accounts, options.round_lot, options.objective), warnings


def _checked_total(group: str, entries: Iterable[tuple[str, Fraction]], round_lot: Fraction | None) -> Fraction:
    total, seen = ZERO, set()
    for index, (name, quantity) in enumerate(entries):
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


CONTRACT = Contract(
    kind="allocate",
    summary="Split lots among accounts so that all pay nearly the same average price.",
    options=AllocateOptions,
    result=AllocateResult,
    problem=TradeProblem,
    read=_read,
    from_files=read_trade,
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
