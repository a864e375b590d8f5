"""The `allocate` job."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

from services.analysis.allocation.allocator import Allocation, allocate
from services.contracts.base import Proof
from services.contracts.kinds.allocate import (
    AccountOutcome,
    AllocateOptions,
    AllocateResult,
    TotalsCertificate,
    TradeOutcome,
)
from services.formats.solution_writer import csv_text, text_cell
from services.handlers import Outcome
from services.handlers.required_proof import held_to
from services.model.budget import Budget, Progress, StopReason
from services.model.numbers import ZERO, approximate, non_decimal_factor, to_decimal
from services.model.pacing import Pacer
from services.solve.search import relative_gap
from services.trade import Trade

_PLACES = 10
_FIRST_PART = 0.25
_PROOFS: tuple[Proof | None, ...] = (None, "numerical", "exact", "certificate")


def handle(trades: Sequence[Trade], options: AllocateOptions, budget: Budget, progress: Progress[Outcome]) -> Outcome:
    found: dict[int, Allocation] = {}
    pacer = Pacer()

    def keep(position: int, so_far: Allocation) -> None:
        if position not in found or _merit(so_far) >= _merit(found[position]):
            found[position] = so_far
        if len(found) == len(trades):
            (pacer.now if len(trades) == 1 else pacer.when_due)(lambda: progress.keep(_outcome(trades, found, options)))

    # No hard trade may keep the others waiting, so each first gets a part of its share of the time.
    with budget.distrusting(options.proof != "numerical"):
        for part in (_FIRST_PART, 1.0) if len(trades) > 1 else (1.0,):
            waiting = [
                position for position in range(len(trades)) if position not in found or not found[position].proof
            ]
            for done, position in enumerate(waiting):
                own = replace(budget, seconds=budget.elapsed + budget.remaining * part / (len(waiting) - done))
                keep(
                    position,
                    allocate(trades[position], own, Progress(progress.report, partial(keep, position)), options.method),
                )
                budget.work = own.work
    is_open = not all(one.proof for one in found.values())
    return _outcome(trades, found, options, (budget.stop_reason() or "time") if is_open else None)


def _merit(found: Allocation) -> tuple[Fraction, Fraction, bool]:
    return -found.objective, found.bound, found.proof is not None


def _decimal(value: Fraction) -> str:
    """In full if that is possible, and otherwise rounded."""
    return to_decimal(value if non_decimal_factor(value) == 1 else round(value, _PLACES))


def _described(trade: Trade, found: Allocation, options: AllocateOptions) -> AllocateResult:
    overall = trade.average_price
    accounts = {}
    for name, quantity in trade.accounts.items():
        paid = sum((lot.price * units for lot in trade.lots if (units := found.table[name][lot.name])), ZERO)
        average = paid / quantity if quantity else None
        accounts[name] = AccountOutcome(
            quantity=quantity,
            average=average,
            average_decimal=None if average is None else _decimal(average),
            deviation=None if average is None else abs(average - overall),
            deviation_decimal=None if average is None else _decimal(abs(average - overall)),
        )
    result = AllocateResult(
        symbol=trade.symbol,
        side=trade.side,
        warnings=list(found.warnings),
        status="optimal" if found.proof else "feasible",
        measure=trade.measure,
        objective=found.objective,
        objective_approx=approximate(found.objective),
        bound=found.bound,
        gap=relative_gap(found.objective, found.bound),
        proof=found.proof,
        method=found.method,
        round_lot=trade.round_lot,
        pro_rata=options.pro_rata,
        average=overall,
        average_decimal=_decimal(overall),
        accounts=accounts,
        allocation=found.table,
        certificate=None if found.tabled is None else TotalsCertificate(tabled=found.tabled),
    )
    return held_to(options.proof, result)


def _outcome(
    trades: Sequence[Trade],
    found: Mapping[int, Allocation],
    options: AllocateOptions,
    stopped_by: StopReason | None = None,
) -> Outcome:
    parts = [_described(trade, found[position], options) for position, trade in enumerate(trades)]
    result = parts[0] if len(parts) == 1 else _joined(trades, parts, options)
    result = result.model_copy(update={"stopped_by": stopped_by, "options": options})
    table = _by_lot(result) if len(parts) == 1 else _by_trade(trades, parts)
    return Outcome(
        result, {"allocation.csv": table}, (-(result.objective_approx or 0.0), approximate(result.bound) or 0.0)
    )


def _joined(trades: Sequence[Trade], parts: Sequence[AllocateResult], options: AllocateOptions) -> AllocateResult:
    objective, bound = (
        sum(values, ZERO) if options.objective == "sum" else max(values)
        for values in ([part.objective or ZERO for part in parts], [part.bound or ZERO for part in parts])
    )
    proof = min((part.proof for part in parts), key=_PROOFS.index)
    allocation: dict[str, dict[str, Fraction]] = {}
    for part in parts:
        for account, lots in (part.allocation or {}).items():
            allocation.setdefault(account, {}).update(lots)
    return AllocateResult(
        warnings=[
            f"for {trade.title}, {warning}"
            for trade, part in zip(trades, parts, strict=True)
            for warning in part.warnings
        ],
        status="optimal" if proof else "feasible",
        measure=options.objective,
        objective=objective,
        objective_approx=approximate(objective),
        bound=bound,
        gap=relative_gap(objective, bound),
        proof=proof,
        round_lot=options.round_lot,
        pro_rata=options.pro_rata,
        allocation=allocation,
        trades=[TradeOutcome(**{name: getattr(part, name) for name in TradeOutcome.model_fields}) for part in parts],
    )


def _figures(account: AccountOutcome) -> list[str]:
    return [_decimal(account.quantity), account.average_decimal or "", account.deviation_decimal or ""]


def _by_lot(result: AllocateResult) -> str:
    """A row for each account, and a column for each lot."""
    table = result.allocation or {}
    rows = [["account", "quantity", "average price", "deviation", *map(text_cell, next(iter(table.values())))]]
    for name, account in result.accounts.items():
        rows.append([text_cell(name), *_figures(account), *map(_decimal, table[name].values())])
    return csv_text(rows)


def _by_trade(trades: Sequence[Trade], parts: Sequence[AllocateResult]) -> str:
    """A row for each lot of which an account gets some."""
    rows = [["symbol", "side", "account", "quantity", "average price", "deviation", "lot", "lot quantity", "lot price"]]
    for trade, part in zip(trades, parts, strict=True):
        for name, account in part.accounts.items():
            head = [*map(text_cell, (trade.symbol or "", trade.side or "", name)), *_figures(account)]
            given = [(lot, units) for lot in trade.lots if (units := (part.allocation or {})[name][lot.name])]
            rows += [[*head, text_cell(lot.name), _decimal(units), _decimal(lot.price)] for lot, units in given]
    return csv_text(rows)
