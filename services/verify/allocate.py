"""Checking an `allocate` result: the table, its averages, and the bound from the accounts' totals."""

from collections.abc import Sequence
from contextlib import nullcontext
from fractions import Fraction

from services.model.errors import quoted
from services.model.numbers import ZERO, to_number
from services.trade import Trade
from services.verify.allocation_bound import LargeTableError, beats
from services.verify.evidence import Json, numbers
from services.verify.report import Report, require
from services.verify.solve import check_figures, no_evidence

_DECIMALS = Fraction(1, 10**10)


def check(trades: Sequence[Trade], result: Json, report: Report) -> None:
    if len(trades) == 1 or result["allocation"] is None:
        with report.claim("the result is of one trade") if result["trades"] else nullcontext():
            require(not result["trades"], "it lists several")
        _check_trade(trades[0], result, report)
        return
    parts = result["trades"]
    with report.claim("each symbol and side is allocated apart, and the result joins those allocations"):
        require(
            [(one.symbol, one.side) for one in trades] == [(part["symbol"], part["side"]) for part in parts], "not so"
        )
        joined: dict[str, dict[str, Fraction]] = {}
        for account, lots in (pair for part in parts for pair in part["allocation"].items()):
            joined.setdefault(account, {}).update(numbers(lots))
        require(
            joined == {account: numbers(lots) for account, lots in result["allocation"].items()}, "it has another table"
        )
        for name in ("objective", "bound"):
            values = [to_number(part[name]) for part in parts]
            require(
                to_number(result[name]) == (sum(values) if trades[0].measure == "sum" else max(values)),
                f"it has another {name}",
            )
        check_figures(result, 1)
        proof = min((part["proof"] for part in parts), key=[None, "numerical", "exact", "certificate"].index)
        require((result["status"], result["proof"]) == ("optimal" if proof else "feasible", proof), "it claims more")
        require(not result["accounts"] and result["average"] is None, "it has averages across symbols")
    for trade, part in zip(trades, parts, strict=False):
        own = Report(report.budget)
        _check_trade(trade, {**result, **part}, own)
        for name in ("checked", "not_checked", "wrong"):
            getattr(report, name).extend(f"for {trade.title}, {claim}" for claim in getattr(own, name))


def _check_trade(trade: Trade, result: Json, report: Report) -> None:
    if result["allocation"] is None:
        with report.claim("a result without an allocation claims nothing"):
            require(result["status"] == "unknown" and result["objective"] is result["bound"] is None, "this one does")
        return
    with report.claim(f"the allocation gives out every lot and fills every account, in multiples of {trade.round_lot}"):
        table = {name: numbers(row) for name, row in result["allocation"].items()}
        require(table.keys() == trade.accounts.keys() == result["accounts"].keys(), "it has other accounts")
        for name, row in table.items():
            require(row.keys() <= {lot.name for lot in trade.lots}, f"{quoted(name)} gets an unknown lot")
            require(all(units >= 0 and not units % trade.round_lot for units in row.values()), f"see {quoted(name)}")
            require(sum(row.values()) == trade.accounts[name], f"{quoted(name)} gets {sum(row.values())}")
        for lot in trade.lots:
            given = sum(row.get(lot.name, 0) for row in table.values())
            require(given == lot.quantity, f"{given} of {quoted(lot.name)} is given out")
    if report.wrong:
        report.skip("the averages and the bound", "the allocation is wrong")
        return
    with report.claim(f"the averages, the deviations and their {trade.measure} are as stated"):
        _check_averages(trade, table, result)
        check_figures(result, 1)
        require(
            (result["measure"], to_number(result["round_lot"])) == (trade.measure, trade.round_lot),
            "the job's options are others",
        )
        require(
            result["status"] != "unknown" and (result["status"] == "optimal" or not result["proof"]),
            "the status does not fit",
        )
    statement = "no allocation is better than bound"
    bound = result["objective"] if result["status"] == "optimal" else result["bound"]
    if bound is not None and to_number(bound) > 0 and result["certificate"] is None:
        with report.claim("the proof is not said to be a certificate"):
            require(result["proof"] != "certificate", "it is, and there is none")
        report.skip(statement, no_evidence(result))
    elif bound is not None:
        try:
            with report.claim(statement):
                tabled = set((result["certificate"] or {}).get("tabled", ()))
                require(tabled <= trade.accounts.keys(), "the certificate names an unknown account")
                require(
                    not beats(trade, tabled, to_number(bound), report.budget), "the certificate allows better totals"
                )
        except LargeTableError:
            report.skip(statement, "the totals of a tabled account are too many to list")


def _check_averages(trade: Trade, table: dict[str, dict[str, Fraction]], result: Json) -> None:
    def agrees(entry: Json, name: str, value: Fraction | None) -> bool:
        exact, decimal = entry[name], entry[f"{name}_decimal"]
        if value is None or exact is None or decimal is None:
            return value is exact is decimal is None
        return to_number(exact) == value and abs(to_number(decimal) - value) <= _DECIMALS

    overall = sum((lot.price * lot.quantity for lot in trade.lots), ZERO) / sum(lot.quantity for lot in trade.lots)
    require(agrees(result, "average", overall), f"the overall average is {overall}")
    deviations = []
    for name, quantity in trade.accounts.items():
        entry = result["accounts"][name]
        paid = sum((lot.price * table[name].get(lot.name, 0) for lot in trade.lots), ZERO)
        average, deviation = (paid / quantity, abs(paid / quantity - overall)) if quantity else (None, None)
        stated = agrees(entry, "average", average) and agrees(entry, "deviation", deviation)
        require(stated and to_number(entry["quantity"]) == quantity, f"{quoted(name)} gets {quantity} at {average}")
        deviations.append(deviation or ZERO)
    objective = sum(deviations) if trade.measure == "sum" else max(deviations)
    require(to_number(result["objective"]) == objective, f"the objective is {objective}")
