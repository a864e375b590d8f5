"""Checking an `allocate` result: the table, its averages, and the bound from the accounts' totals."""

from fractions import Fraction

from services.model.errors import quoted
from services.model.numbers import ZERO, to_number
from services.trade import Trade
from services.verify.allocation_bound import LargeTableError, beats
from services.verify.evidence import Json, numbers
from services.verify.report import Report, require
from services.verify.solve import check_figures, no_evidence

_DECIMALS = Fraction(1, 10**10)


def check(trade: Trade, result: Json, report: Report) -> None:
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
