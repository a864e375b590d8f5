"""The one place where a back end's word is taken.

A back end's points are repaired and checked exactly, so only its claims can be wrong: that a bound holds, that
a point is optimal, or that there is none. `ask_backend` turns such a claim into a verdict, with a doubt if the
model is delicate. `decide` lets no doubtful claim stand unless exact methods confirm it, or a warning says that
they could not. Where the budget trusts no back end, exact methods go on until they have the answer themselves.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from services.backends.mip import TITLES, Backend, FloatPoint, MipOptions, MipResult, Watcher, solve_mip
from services.backends.translate import BackendError
from services.model.budget import WORK_PER_SECOND, Budget, Stopped
from services.model.rounding import crossed_sides, rounded
from services.presolve.big_constants import without_big_constants
from services.solve.exact_point import exact_point
from services.solve.near_miss import as_near_miss, literal_point
from services.solve.scheduling.entrant import Entrant
from services.solve.scheduling.scheduler import Scheduler
from services.solve.scheduling.side_by_side import SideBySide
from services.solve.search import Search, Verdict, find_any_point
from services.solve.tree.branch_and_bound import branch_and_bound
from services.structure.delicacy import delicacy, value_delicacy

# Exact methods get this much work, in seconds' worth, to confirm a claim about a model of up to so many
# variables, and this share of the work already done. On a larger model they seldom end.
_CONFIRMATION_WORK_SECONDS = ((40, 20.0), (100, 5.0), (400, 0.15))
_CONFIRMATION_SHARE = 0.1
# Exact pivots cost by the nonzero, so a dense model counts as having one variable for so many.
_NONZEROS_PER_VARIABLE = 15
# With several threads, methods first take turns for this much work, which spares an easy model the forking.
_WORK_BEFORE_FORKING = 100_000
# Once a limit has ended the job, the repair of the last point may still take this long.
_LAST_REPAIR_SECONDS = 0.3


def decide(search: Search, entrants: Sequence[Entrant]) -> Verdict:
    """Schedule the entrants until one settles the model. The last of them must be an exact one that cannot fail."""
    started = search.budget.work
    if search.budget.threads > 1 and sum(bool(entrant.share) for entrant in entrants) > 1:
        with Scheduler(search, entrants) as scheduler:
            if (verdict := scheduler.run(_WORK_BEFORE_FORKING)) is not None:
                return _checked(scheduler, verdict, started)
        scheduler = SideBySide(search, entrants)
    else:
        scheduler = Scheduler(search, entrants)
    with scheduler:
        return _checked(scheduler, scheduler.run() or Verdict(None), started)


def _checked(scheduler: Scheduler, verdict: Verdict, started: float) -> Verdict:
    search, findings = scheduler.search, scheduler.search.findings
    if scheduler.failure is not None and search.budget.trusts_backends:
        search.warn(f"{scheduler.failure}, so the exact search took over")
    is_distrusted = verdict.proof == "numerical" and not search.budget.trusts_backends
    if is_distrusted and not findings.closed:
        scheduler.turn_exact()
        return scheduler.run() or Verdict(None)
    if is_distrusted:
        return Verdict("exact")
    if verdict.doubt is None or findings.closed:
        return verdict if verdict.doubt is None else Verdict("exact")
    credit, before = findings.credit, search.best
    claim = f"{TITLES[credit.backend] if credit and credit.backend else 'a back end'}'s claim"
    claim += " that there is no solution" if before is None else " of optimality"
    scheduler.turn_exact()
    search.progress.report(stage="confirmation")
    try:
        confirmed = scheduler.run(_confirmation_work(search, started))
    except Stopped as stop:
        if stop.reason != "time" or search.best != before:
            raise
        confirmed = None
    if search.best != before or (confirmed is not None and confirmed.unbounded):
        findings.claimed = None
        search.warn(f"{claim} was wrong, and the exact search overruled it")
        return confirmed or scheduler.run() or Verdict(None)
    findings.credit = credit
    if confirmed is None:
        search.warn(f"{claim} could not be confirmed exactly, and may be wrong: {verdict.doubt}")
    return confirmed or Verdict("numerical")


def _confirmation_work(search: Search, started: float) -> float:
    size = max(len(search.problem.variables), search.problem.nonzeros / _NONZEROS_PER_VARIABLE)
    seconds = next((seconds for most, seconds in _CONFIRMATION_WORK_SECONDS if size <= most), 0.0)
    return seconds * WORK_PER_SECOND + _CONFIRMATION_SHARE * (search.budget.work - started)


def ask_backend(search: Search, backend: Backend) -> Verdict:
    """Run a back end to its end. Only `decide` may act on a verdict that has a doubt."""
    problem = rounded(search.problem)
    if empty := crossed_sides(problem):
        return Verdict("certificate", empty)
    if not problem.variables:
        return branch_and_bound(search)
    search.budget.spend(3 * problem.nonzeros)
    if (doubt := delicacy(problem)) is not None:
        search.budget.spend(25 * problem.nonzeros)
        doubt = delicacy(problem := without_big_constants(problem))
    search, title = search.on(problem), TITLES[backend]
    search.progress.report(stage=title)
    watcher = Watcher(lambda news: _note(search, news, doubt), search.incumbent)
    for strict in (False, True):
        try:
            result = solve_mip(problem, MipOptions(backend, strict=strict), search.budget, watcher)
        except BackendError as error:
            return Verdict(None, doubt=str(error))
        if result.point is not None:
            _offer(search, result.point)
        if not result.as_given:
            return Verdict(None, doubt=f"{title} can prove nothing about continuous or unbounded variables")
        if "unbounded" in result.claim:
            # Back ends often cannot tell which. With a feasible point in hand, the exact simplex can.
            lacking = problem.objective and find_any_point(search, lambda part: ask_backend(part, backend))
            return lacking or branch_and_bound(search)
        if _agrees(search, result):
            doubt = doubt or (None if search.best is None else value_delicacy(problem, search.best))
            return Verdict("numerical", doubt=doubt)
        if backend == "cp-sat":
            break
    return Verdict(None, doubt=f"{title}'s answer fails the exact check")


def _agrees(search: Search, result: MipResult) -> bool:
    """Whether the best exact point has the value that the back end claims, or there is none if it claims so."""
    if result.claim == "infeasible" or search.best is None:
        return result.claim == "infeasible" and search.best is None
    return result.bound is not None and abs(search.best - result.bound) <= result.tolerance


def _note(search: Search, news: MipResult, doubt: str | None) -> None:
    if news.point is not None:
        _offer(search, news.point)
    if news.bound is not None:
        search.claim(news.bound - news.tolerance, doubt)


def _offer(search: Search, point: FloatPoint) -> None:
    problem, budget = search.problem, search.budget
    budget.work += 3 * len(point) + (problem.nonzeros if len(problem.integers) == len(point) else 12 * problem.nonzeros)
    if budget.stop_reason():
        with suppress(Stopped):
            _offer(replace(search, budget=Budget(_LAST_REPAIR_SECONDS)), point)
    elif (exact := exact_point(problem, point, budget)) is None or not search.offer(exact):
        missed = as_near_miss(search.findings.problem, search.restore(literal_point(problem, point)))
        search.findings.near_miss = missed or search.findings.near_miss
