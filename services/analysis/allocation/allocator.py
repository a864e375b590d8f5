"""Allocating a trade.

The problem is that of Louveaux, "Exploring Structure and Reformulations in Different Integer Programming
Algorithms", 5.4, which writes it in a Kronecker basis and hands it to a MIP solver. That is the method
`kronecker` here. The default first solves by totals, which settles almost every trade in exact arithmetic,
and turns to the programs only for what that leaves open.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from services.analysis.allocation.baskets import Pool
from services.analysis.allocation.by_program import solve_as_program
from services.analysis.allocation.by_totals import TotalsSearch
from services.analysis.allocation.filling import Filler
from services.analysis.allocation.incumbent import Incumbent
from services.analysis.allocation.instance import Instance, in_trade_terms
from services.analysis.allocation.totals import Totals, best_totals
from services.exact.integer import Matrix
from services.model.budget import Budget, Progress, Stopped, StopReason
from services.model.numbers import approximate
from services.model.pacing import Pacer
from services.solve.scheduling.task import Task
from services.solve.search import Proof
from services.trade import Trade, pro_rata

AllocationMethod = Literal["auto", "kronecker"]

# Solving by totals goes first for this much work, in seconds' worth, and so much more for each cell. After that
# it alternates with local improvement, in rounds that grow by this factor.
_FIRST_WORK_SECONDS = 0.5
_WORK_SECONDS_PER_CELL = 2e-4
_GROWTH = 5
# From its second round on, it and the programs take turns of this much work.
_TURN_WORK = 50_000
# Most trades end sooner than this, and are spared writing an answer twice.
_FIRST_KEEP_SECONDS = 0.2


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
    warnings: Sequence[str] = ()


def allocate(
    trade: Trade, budget: Budget, progress: Progress[Allocation] | None = None, method: AllocationMethod = "auto"
) -> Allocation:
    instance = Instance.of(trade)
    pool = Pool(instance.prices, instance.supplies)
    incumbent = Incumbent(
        instance, [Totals((pool.extremes(size),)) for size in instance.sizes], set(), _pro_rata_table(instance)
    )
    pacer = Pacer(_FIRST_KEEP_SECONDS)

    def keep() -> None:
        if progress is not None:
            progress.keep(_answer(trade, incumbent, None))

    def publish() -> None:
        if progress is not None:
            progress.report(
                objective=approximate(incumbent.score[0] * instance.unit),
                bound=approximate(incumbent.bound * instance.unit),
            )
            pacer.when_due(keep)

    incumbent.on_change = publish
    try:
        if method == "auto":
            _take_turns(incumbent, budget, lambda: pacer.now(keep))
        elif not incumbent.closed:
            pacer.now(keep)
            solve_as_program(incumbent, budget, kronecker_only=True)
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


def _take_turns(incumbent: Incumbent, budget: Budget, before_programs: Callable[[], None]) -> None:
    """Solve by totals, and if its first round leaves a gap, as a program too, until one of them closes it."""
    instance = incumbent.instance
    rounds = 0

    def by_totals(budget: Budget) -> None:
        nonlocal rounds
        filler = Filler(instance, budget)
        search = TotalsSearch(incumbent, filler, budget)
        seconds = _FIRST_WORK_SECONDS + len(instance.sizes) * len(instance.prices) * _WORK_SECONDS_PER_CELL
        while not incumbent.closed:
            with budget.attempt(seconds):
                search.run()
            if not incumbent.closed:
                _improve(incumbent, filler, seconds, budget)
            rounds, seconds = rounds + 1, seconds * _GROWTH

    def by_program(budget: Budget) -> None:
        before_programs()
        solve_as_program(incumbent, budget, kronecker_only=False)

    with Task(by_totals, budget) as totals, Task(by_program, budget) as program:
        while not incumbent.closed:
            totals.advance(_TURN_WORK)
            if rounds and not incumbent.closed and not program.done:
                program.advance(_TURN_WORK)
            budget.spend(0)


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
        warnings=list(incumbent.warnings),
    )
