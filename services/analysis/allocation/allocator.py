"""Allocating a trade.

The problem is that of Louveaux, "Exploring Structure and Reformulations in Different Integer Programming
Algorithms", 5.4, which writes it in a Kronecker basis and hands it to a MIP solver. That is the method
`kronecker` here. The default first solves by totals, which settles almost every trade in exact arithmetic,
and turns to the programs only for what that leaves open.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from services.analysis.allocation.baskets import Pool
from services.analysis.allocation.by_program import solve_exactly, solve_with_backend
from services.analysis.allocation.by_totals import TotalsSearch
from services.analysis.allocation.filling import Filler
from services.analysis.allocation.incumbent import Incumbent
from services.analysis.allocation.instance import Instance, in_trade_terms
from services.analysis.allocation.totals import Totals, best_totals
from services.backends.mip import Backend
from services.exact.integer import Matrix
from services.model.budget import Budget, Progress, Stopped, StopReason
from services.model.numbers import approximate
from services.solve.search import Proof
from services.trade import Trade, pro_rata

AllocationMethod = Literal["auto", "kronecker"]

_FIRST_SECONDS = 0.5
_SECONDS_PER_CELL = 2e-4
_FIRST_NODES = 300
_GROWTH = 5
_EXACT_CELLS = 60
_KRONECKER_CELLS = 2_500
_PROGRAM_CELLS = 50_000
_SECONDS_BETWEEN_KEEPS = 0.2


@dataclass(frozen=True, slots=True)
class Allocation:
    """`tabled` are the accounts whose totals the bound takes from a table of all that they can reach."""

    table: dict[str, dict[str, Fraction]]
    objective: Fraction
    bound: Fraction
    proof: Proof | None
    method: str
    tabled: list[str] | None
    stopped_by: StopReason | None = None


def allocate(
    trade: Trade, budget: Budget, progress: Progress[Allocation] | None = None, method: AllocationMethod = "auto"
) -> Allocation:
    instance = Instance.of(trade)
    pool = Pool(instance.prices, instance.supplies)
    incumbent = Incumbent(
        instance, [Totals((pool.extremes(size),)) for size in instance.sizes], set(), _pro_rata_table(instance)
    )
    next_keep = _SECONDS_BETWEEN_KEEPS

    def publish(*, now: bool = False) -> None:
        nonlocal next_keep
        if progress is not None:
            progress.report(
                objective=approximate(incumbent.score[0] * instance.unit),
                bound=approximate(incumbent.bound * instance.unit),
            )
            if now or budget.elapsed >= next_keep:
                started = budget.elapsed
                progress.keep(_answer(trade, incumbent, None))
                next_keep = budget.elapsed + max(_SECONDS_BETWEEN_KEEPS, 10 * (budget.elapsed - started))

    incumbent.on_change = publish
    try:
        if method == "auto":
            _take_turns(incumbent, budget, lambda: publish(now=True))
        elif not incumbent.closed:
            publish(now=True)
            if not solve_with_backend(incumbent, "highs", True, None, budget):
                solve_exactly(incumbent, budget)
    except Stopped as stop:
        return _answer(trade, incumbent, stop.reason)
    return _answer(trade, incumbent, None if incumbent.closed else budget.stop_reason() or "time")


def _pro_rata_table(instance: Instance) -> Matrix:
    left = list(instance.supplies)
    table = []
    for size in instance.sizes:
        table.append(pro_rata(left, size))
        left = [units - taken for units, taken in zip(left, table[-1], strict=True)]
    return table


def _take_turns(incumbent: Incumbent, budget: Budget, before_backend: Callable[[], None]) -> None:
    """Give each way of solving a turn, each round longer than the last, until one closes the gap."""
    instance = incumbent.instance
    cells = len(instance.sizes) * len(instance.prices)
    filler = Filler(instance, budget)
    by_totals = TotalsSearch(incumbent, filler, budget)
    programs: list[tuple[Backend, bool]] = [("scip", False)] * (cells <= _PROGRAM_CELLS)
    programs += [("highs", True)] * (cells <= _KRONECKER_CELLS)
    seconds, nodes = _FIRST_SECONDS + cells * _SECONDS_PER_CELL, _FIRST_NODES
    while not incumbent.closed:
        with budget.attempt(seconds):
            by_totals.run()
        if not incumbent.closed:
            _improve(incumbent, filler, seconds, budget)
        if not incumbent.closed and (cells <= _EXACT_CELLS or not programs):
            with budget.attempt(seconds):
                solve_exactly(incumbent, budget)
        for backend, kronecker in list(programs):
            budget.check()
            if not incumbent.closed:
                before_backend()
                if not solve_with_backend(incumbent, backend, kronecker, nodes, budget):
                    programs.remove((backend, kronecker))
        seconds, nodes = seconds * _GROWTH, min(nodes * _GROWTH, 2**30)


def _improve(incumbent: Incumbent, filler: Filler, seconds: float, budget: Budget) -> None:
    instance = incumbent.instance
    with budget.attempt(seconds):
        hull = [Totals(((totals.spans[0][0], totals.spans[-1][1]),)) for totals in incumbent.sets]
        if totals := best_totals(instance, hull, budget):
            incumbent.offer(filler.fill(totals, 1, thorough=False))
    table = [list(row) for row in incumbent.table]
    with suppress(Stopped), budget.attempt(seconds):
        while filler.improve(table):
            pass
    incumbent.offer(table)


def _answer(trade: Trade, incumbent: Incumbent, stopped_by: StopReason | None) -> Allocation:
    names = [name for name, quantity in trade.accounts.items() if quantity]
    return Allocation(
        table=in_trade_terms(trade, incumbent.table),
        objective=incumbent.score[0] * incumbent.instance.unit,
        bound=incumbent.bound * incumbent.instance.unit,
        proof=incumbent.basis if incumbent.closed else None,
        method=incumbent.method,
        tabled=[names[account] for account in sorted(incumbent.tabled)] if incumbent.basis == "certificate" else None,
        stopped_by=None if incumbent.closed else stopped_by,
    )
