"""Optimising by lattice enumeration, one window of objective values at a time.

A narrow window is one more thin direction for the lattice. Where the objective counts slacks, the
windows start at its least value and double. Otherwise the first holds every point, which suits a
model that has few. A window that proves to hold many is left, and the values below the incumbent halved.
"""

from contextlib import suppress
from fractions import Fraction

from services.backends.mip import MipOptions, solve_mip
from services.backends.translate import BackendError
from services.model.budget import WORK_PER_SECOND
from services.model.numbers import round_down, round_up
from services.solve.exact_search import exact_search
from services.solve.repair import repair
from services.solve.search import Search, SolveOptions, Verdict
from services.solve.windows import Windows

# A window is left once it has given this many points, with most of its search still to come.
_MANY_POINTS = 8
_TOO_MANY_POINTS = 300
# After this many empty windows with no end in sight, ask whether there is any point at all.
_EMPTY_WINDOWS = 24
# Before a search expected to take this long, spend a moment on an incumbent to show meanwhile.
_LONG_SEARCH_SECONDS = 3
_DESCENT_SECONDS = 0.1


def solve(search: Search, _options: SolveOptions) -> Verdict:
    return optimise(Windows(search))


def optimise(windows: Windows) -> Verdict:
    search, step, low = windows.search, windows.step, windows.lowest
    if low is None:
        return Verdict("exact")
    rising = windows.slack_form or windows.highest is None
    width, empty, crowded = step, 0, False
    while True:
        search.prove(low)
        top = windows.highest if search.best is None else low + round_up(search.best - low, step) - step
        if top is not None and top < low:
            return Verdict("exact")
        if top is None and empty == _EMPTY_WINDOWS:
            feasibility = Search.of(windows.problem.without_objective(), search.budget)
            exact_search(feasibility)
            if feasibility.findings.point is None:
                return Verdict("exact")
            search.offer(feasibility.findings.point)
            continue
        if top is None or (rising and not crowded and low + width - step <= top):
            high = low + width - step
        else:
            high = low + round_down((top - low) / 2, step) if crowded else top
        if _search_window(windows, low, high):
            low, empty = high + step, empty + 1
            width *= 1 if empty < 2 else 2 if empty < 6 else 4
        else:
            crowded = True


def _search_window(windows: Windows, low: Fraction, high: Fraction) -> bool:
    """Offer the window's points. Return False if it was left early, which means that it holds one."""
    search, budget = windows.search, windows.search.budget
    started, found = budget.work, 0
    shown = not windows.problem.objective or not windows.slack_form
    for batch in windows.points(low, high, eager=True):
        if batch:
            found += len(batch)
            if not search.offer(min(batch, key=windows.problem.value_at)):
                raise AssertionError("a point of the lattice fails the model")
            if search.best is not None and search.best <= low:
                return False
        if found >= _TOO_MANY_POINTS or (found >= _MANY_POINTS and windows.expected_work > 4 * (budget.work - started)):
            return False
        if not shown and search.best is None and budget.work - started > _LONG_SEARCH_SECONDS * WORK_PER_SECOND:
            shown = True
            _find_incumbent(windows, high + windows.step)
    return True


def _find_incumbent(windows: Windows, low: Fraction) -> None:
    """Take SCIP's first point, then halve its distance from `low` for as long as that is quick."""
    search = windows.search
    with suppress(BackendError):
        point = solve_mip(windows.problem, MipOptions(nodes=1), search.budget).point
        if point is not None and (exact := repair(windows.problem, point, search.budget)) is not None:
            search.offer(exact)
    while (before := search.best) is not None and before > low:
        with search.budget.attempt(_DESCENT_SECONDS):
            high = low + round_down((before - low) / 2, windows.step)
            for batch in windows.points(low, high, eager=True):
                if batch:
                    search.offer(min(batch, key=windows.problem.value_at))
                    break
        if search.best == before:
            return
