"""The `allocate` job."""

import csv
import io
from fractions import Fraction

from services.analysis.allocation.allocator import Allocation, allocate
from services.contracts.kinds.allocate import AccountOutcome, AllocateOptions, AllocateResult, TotalsCertificate
from services.formats.sheet import as_text
from services.handlers import Outcome
from services.handlers.required_proof import held_to
from services.model.budget import Budget, Progress
from services.model.numbers import ZERO, approximate, non_decimal_factor, to_decimal
from services.solve.search import relative_gap
from services.trade import Trade

_PLACES = 10


def handle(trade: Trade, options: AllocateOptions, budget: Budget, progress: Progress[Outcome]) -> Outcome:
    relay: Progress[Allocation] = Progress(
        progress.report, lambda so_far: progress.keep(_outcome(trade, so_far, options))
    )
    with budget.distrusting(options.proof != "numerical"):
        return _outcome(trade, allocate(trade, budget, relay, options.method), options)


def _decimal(value: Fraction) -> str:
    """In full if that is possible, and otherwise rounded."""
    return to_decimal(value if non_decimal_factor(value) == 1 else round(value, _PLACES))


def _outcome(trade: Trade, found: Allocation, options: AllocateOptions) -> Outcome:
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
        stopped_by=found.stopped_by,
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
    merit = -(approximate(found.objective) or 0.0), approximate(found.bound) or 0.0
    return Outcome(held_to(options.proof, result), {"allocation.csv": _as_csv(trade, found, accounts)}, merit)


def _as_csv(trade: Trade, found: Allocation, accounts: dict[str, AccountOutcome]) -> str:
    """Names are quoted, so that a spreadsheet that splits at semicolons cannot find a formula inside one."""
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_ALL)
    writer.writerow(["account", "quantity", "average price", "deviation", *(as_text(lot.name) for lot in trade.lots)])
    for name, account in accounts.items():
        figures = [_decimal(account.quantity), account.average_decimal, account.deviation_decimal]
        writer.writerow([as_text(name), *figures, *map(_decimal, found.table[name].values())])
    table = text.getvalue()
    return table if table.isascii() else f"\ufeff{table}"  # Excel needs the mark to read UTF-8
