"""Better and better points from above, where bands of cost hold many.

This runs beside the enumeration of rising bands, or in its place on a model too large for that. Its sampling
proves nothing. The only bounds that it gives are those of the goals' own linear programs, which are exact.
"""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import chain, islice

import numpy as np

from services.lattice.sampling.cores import sample_points
from services.lattice.sampling.groups import sample_assignments
from services.model.budget import WORK_PER_SECOND, Budget
from services.model.check import is_feasible
from services.model.problem import Point, Problem
from services.relaxation.warm_start import good_vertex
from services.solve.by_levels.bands import Bands, NotEnumerableError
from services.solve.by_levels.completion import Completer, PartSolver
from services.solve.search import Search, Verdict
from services.structure.assignment import find_assignment
from services.structure.outline import Outline

# A step first gets this much work, in seconds' worth, and more after each failure.
_STEP_WORK_SECONDS = 0.4
_WORK_GROWTH = 1.5
# A step asks for this share of the incumbent's distance from the bound. A failure moves it one place towards
# the timid end, and then round to the bold one. A success within that share of the work moves it back.
_SHARES = (Fraction(0), Fraction(1, 64), Fraction(1, 8), Fraction(1, 2), Fraction(3, 4), Fraction(15, 16))
_QUICK_SHARE = 0.25
# Deviations can often be all but nothing, so the first step is the boldest. It is less so for a plain cost, and
# for a fit to more targets than there are integers.
_PLACE_OF_A_COST, _PLACE_OF_A_FIT = 2, 4
# A band's points may all cost more than it promises, since it limits each deviation and not their sum.
_POINTS_TRIED = 20


def descend(search: Search, outline: Outline, solve_part: PartSolver) -> Verdict:
    with suppress(NotEnumerableError):
        _Descent(search, outline, solve_part).run()
    return Verdict(None)


def offer_rounded_relaxation(bands: Bands, completer: Completer, budget: Budget) -> None:
    """Where every narrow row may be missed at a cost, almost any integers will do for a start."""
    if (vertex := good_vertex(bands.outline.problem.relaxed(), budget)) is not None:
        integers = {name: Fraction(round(vertex[name])) for name in bands.outline.integers}
        if (region := bands.ranges_below(None)) is not None and is_feasible(region, integers):
            completer.offer([integers])


class _Descent:
    def __init__(self, search: Search, outline: Outline, solve_part: PartSolver) -> None:
        self._search, self._outline = search, outline
        self._bands = Bands(outline, search.budget)
        self._completer = Completer(outline, search, solve_part)
        self._random = np.random.default_rng(0)
        self._is_paid = any(goal.program.objective for goal in outline.goals)

    def run(self) -> None:
        search, bands = self._search, self._bands
        # With many forms the linear bound is slow to find, and far below the optimum.
        low, width = (bands.least, bands.finest_width) if bands.has_many_forms else (bands.lowest, bands.first_width)
        if low is None:
            return
        if width is not None and search.best is None:
            offer_rounded_relaxation(bands, self._completer, search.budget)
        place = _PLACE_OF_A_FIT if bands.has_many_forms else _PLACE_OF_A_COST if width is None else 0
        seconds = _STEP_WORK_SECONDS
        failed = None
        while True:
            low = self._raised(low)
            before, top = search.best, self._completer.goal_limit
            if top is not None and top <= low:
                return
            high = None
            if top is not None and self._is_paid:
                high = min(top, low + max((top - low) * _SHARES[place], width or bands.finest_width))
            if (region := bands.ranges_below(high)) is None:
                if high is None:
                    return
                low = high
                continue
            if high is not None and high == failed and place < len(_SHARES) - 1:
                place += 1
                continue
            started = search.budget.work
            with search.budget.attempt(seconds):
                for point in islice(self._points(region, high), _POINTS_TRIED):
                    self._completer.offer([point])
                    if search.best != before:
                        break
                else:
                    if high is None or high == top:
                        return
            if search.best == before:
                place, seconds, failed = (place + 1) % len(_SHARES), seconds * _WORK_GROWTH, high
            elif before is not None and search.budget.work - started < _QUICK_SHARE * seconds * WORK_PER_SECOND:
                place = max(place - 1, 0)

    def _raised(self, low: Fraction) -> Fraction:
        """Share this bound on the goals' cost, and take a better one if some other method has proved it."""
        search, rest = self._search, self._completer.rest_bound
        if rest is None:
            return low
        offset = self._outline.problem.constant + rest
        search.prove(low + offset)
        known = search.findings.proved_bound
        return low if known is None or self._outline.rest.objective else max(low, known - offset)

    def _points(self, region: Problem, high: Fraction | None) -> Iterator[Point]:
        budget, near = self._search.budget, self._search.incumbent()
        if (bounded := self._bands.bounded(region, high)) is None:
            return iter(())
        budget.spend(5 * bounded.nonzeros)
        if (assignment := find_assignment(bounded)) is not None:
            return sample_assignments(bounded, assignment, self._random, budget, near)
        prices = self._bands.prices
        if prices is not None and high is not None and self._outline.plain_cost is not None:
            # The cost is left to the completion, since these bounds keep it low and its row is nearly the equations'.
            rows = [row for row in bounded.constraints if row.name != self._outline.plain_cost]
            cheap = Problem(prices.affordable(bounded.variables, high - prices.value), rows)
            return chain(
                sample_points(cheap, self._random, budget, near), sample_points(bounded, self._random, budget, near)
            )
        return sample_points(bounded, self._random, budget, near)
