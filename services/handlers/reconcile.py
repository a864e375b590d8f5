"""The `reconcile` job."""

from collections.abc import Iterable
from fractions import Fraction

from services.analysis.reconciliation.reconciler import Reconciliation, reconcile
from services.contracts.kinds.reconcile import MatchFigures, ReconcileOptions, ReconcileResult
from services.formats.solution_writer import csv_text, decimal_text, text_cell
from services.handlers import Outcome
from services.ledger import Ledger
from services.model.budget import Budget, Progress

_UNIQUE = {True: "yes", False: "no", None: "undecided"}


def handle(ledger: Ledger, options: ReconcileOptions, budget: Budget, progress: Progress[Outcome]) -> Outcome:
    relay: Progress[Reconciliation] = Progress(
        progress.report, lambda so_far: progress.keep(_outcome(ledger, so_far, options))
    )
    with budget.distrusting(options.proof != "numerical"):
        return _outcome(ledger, reconcile(ledger, budget, relay), options)


def _outcome(ledger: Ledger, found: Reconciliation, options: ReconcileOptions) -> Outcome:
    def names(items: Iterable[int]) -> list[str]:
        return [ledger.items[item].name for item in sorted(items)]

    def figures(total: int) -> MatchFigures:
        amount = ledger.totals[total].amount
        return MatchFigures(
            amount=amount, difference=amount - sum(ledger.items[item].amount for item in found.matches[total])
        )

    totals = [total.name for total in ledger.totals]
    used = {item for match in found.matches.values() for item in match}
    result = ReconcileResult(
        stopped_by=found.stopped_by,
        status="optimal" if found.proof else "feasible",
        objective=len(found.matches),
        bound=found.bound,
        proof=found.proof,
        matches={totals[total]: names(match) for total, match in found.matches.items()},
        unique={totals[total]: unique for total, unique in found.unique.items()},
        rivals={totals[total]: names(match) for total, match in found.rivals.items()},
        figures={totals[total]: figures(total) for total in found.matches},
        unmatched_items=names(set(range(len(ledger.items))) - used),
        unmatched_totals=[name for total, name in enumerate(totals) if total not in found.matches],
        impossible=[totals[total] for total in found.impossible],
        options=options,
    )
    decided = sum(unique is not None for unique in found.unique.values())
    merit = len(found.matches), -len(used), found.proof is not None, decided
    return Outcome(result, {"matches.csv": _as_csv(ledger, result)}, merit)


def _as_csv(ledger: Ledger, result: ReconcileResult) -> str:
    amounts: dict[str, Fraction] = {item.name: item.amount for item in ledger.items}
    rows = [["total", "total amount", "item", "item amount", "difference", "unique", "rival"]]
    for total in ledger.totals:
        head = [text_cell(total.name), decimal_text(total.amount)]
        if total.name not in result.matches:
            rows.append([*head, "", "", "", "", ""])
            continue
        rival = text_cell(" + ".join(result.rivals.get(total.name, ())))
        tail = [decimal_text(result.figures[total.name].difference), _UNIQUE[result.unique[total.name]]]
        for position, name in enumerate(result.matches[total.name]):
            rows.append([*head, text_cell(name), decimal_text(amounts[name]), *tail, "" if position else rival])
    rows += [["", "", text_cell(name), decimal_text(amounts[name]), "", "", ""] for name in result.unmatched_items]
    return csv_text(rows)
