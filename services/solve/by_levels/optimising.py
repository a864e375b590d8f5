"""Optimising by lattice enumeration, one band of cost at a time.

Where the objective counts deviations, the optimum tends to be near their least cost, so the bands start there
and widen. Otherwise the first band holds every point, which suits a model that has few. A band that proves to
hold many is left, and the costs below the incumbent's are halved. Each enumerated point is completed with the
best values of all other variables.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from services.model.budget import Progress
from services.model.checkpoints import Checkpoints
from services.model.problem import Point, Problem
from services.solve.by_levels.bands import Bands, NotEnumerableError
from services.solve.by_levels.completion import Completer, PartSolver
from services.solve.by_levels.descent import offer_rounded_relaxation
from services.solve.search import Proof, Search, Verdict, find_any_point
from services.structure.outline import Outline

# A band is left for a narrower one once it has given this many points with most of its search still to come,
# or that many in any case. Leaving sooner wastes more reductions, and later more enumeration.
_MANY_POINTS = 8
_TOO_MANY_POINTS = 300
# Each band is twice as wide as the last, and after this many, four times. They are that far from the optimum.
_DOUBLING_BANDS = 6
# After so many bands, a search without an incumbent rounds the linear optimum, and after so many it asks
# whether there is any point at all.
_BANDS_BEFORE_ROUNDING = 3
_BANDS_BEFORE_ANY_POINT = 12


def optimise(search: Search, outline: Outline, solve_part: PartSolver) -> Verdict:
    """The outline must be of the search's model. Raises `NotEnumerableError` if its integers are not bounded."""
    return _Optimiser(search, outline, solve_part).run()


@dataclass(frozen=True, slots=True)
class _Place:
    """The band under way. No point whose goals cost less than `low` is better than `point`, as far as `proof` goes."""

    low: Fraction
    high: Fraction | None
    width: Fraction | None
    count: int
    crowded: bool
    point: Point | None = None
    proof: Proof = "exact"


class _Optimiser:
    def __init__(self, search: Search, outline: Outline, solve_part: PartSolver) -> None:
        self._search, self._outline, self._solve_part = search, outline, solve_part
        self._bands = Bands(outline, search.budget)
        self._completer = Completer(outline, search, solve_part)
        self._is_paid = any(goal.program.objective for goal in outline.goals)
        self._checkpoints = Checkpoints[_Place]((outline.problem, outline.forms, outline.stated), search.budget)

    def run(self) -> Verdict:
        bands, low = self._bands, self._bands.lowest
        width = bands.first_width or (bands.finest_width if self._is_paid and self._is_unbounded() else None)
        count, crowded, searched = 0, False, None
        if (earlier := self._recall()) is not None:
            low, width, count, crowded = earlier.low, earlier.width, earlier.count, earlier.crowded
        while low is not None:
            self._note_bound(low)
            if self._search.best is None and count == _BANDS_BEFORE_ROUNDING and bands.first_width is not None:
                offer_rounded_relaxation(bands, self._completer, self._search.budget)
            top = self._completer.goal_limit
            if top is not None and (top <= low or bands.region(low, top) is None):
                break
            if top is None and count == _BANDS_BEFORE_ANY_POINT and not self._has_any_point(low):
                break
            high = earlier.high if earlier else self._next_high(low, self._completer.goal_limit, width, crowded)
            region, place, earlier = bands.region(low, high), _Place(low, high, width, count, crowded), None
            if region is not None and region != searched and not self._search_band(region, place):
                crowded = True
                continue
            if high is None:
                break
            # After a crowded band, an empty one shows that the incumbent is near the optimum.
            width = None if crowded else width
            low, count, searched, crowded = high, count + 1, region, False
            width = width and width * (1 if count < 2 else 2 if count < _DOUBLING_BANDS else 4)
        return Verdict(self._completer.proof)

    def _recall(self) -> _Place | None:
        """The same band as before has the same lattice, whose own checkpoint then applies."""
        place = None if self._search.reformulated else self._checkpoints.recall()
        if place is None or (place.point is not None and not self._search.offer(place.point)):
            return None
        self._completer.proof = place.proof
        return place

    def _is_unbounded(self) -> bool:
        plain = self._outline.plain_cost
        return plain is None or None in self._outline.stated[plain]

    def _next_high(self, low: Fraction, top: Fraction | None, width: Fraction | None, crowded: bool) -> Fraction | None:
        if not self._is_paid:
            return None
        if top is not None and crowded and top - low > self._bands.finest_width:
            return (low + top) / 2
        return top if width is None else low + width if top is None else min(low + width, top)

    def _note_bound(self, low: Fraction) -> None:
        if (rest := self._completer.rest_bound) is not None:
            bound, best = self._outline.problem.constant + low + rest, self._search.best
            note: Callable[[Fraction], None] = (
                self._search.claim if self._completer.proof == "numerical" else self._search.prove
            )
            note(bound if best is None else min(bound, best))

    def _search_band(self, region: Problem, place: _Place) -> bool:
        """Offer a band's points. Return False if it was left early, for a narrower one or for none."""
        search, bands, budget = self._search, self._bands, self._search.budget
        low, high = place.low, place.high
        started, found, top = budget.work, 0, self._completer.goal_limit
        for batch in bands.points(region, high, self._progress(is_last=high is None or high == top), eager=True):
            expected, spent = bands.expected_work, budget.work - started
            search.track.expected_work = expected or None
            found += len(batch)
            self._completer.offer(batch, low)
            if not search.reformulated:
                self._checkpoints.store(lambda: replace(place, point=search.incumbent(), proof=self._completer.proof))
            if (
                top != (top := self._completer.goal_limit)
                and top is not None
                and (top <= low or bands.region(low, top) is None)
            ):
                return False
            is_crowded = found >= _TOO_MANY_POINTS or (found >= _MANY_POINTS and expected > 4 * spent)
            if is_crowded and self._is_paid and top is not None and (high is None or top < high):
                return False
        return True

    def _progress(self, *, is_last: bool) -> Progress[Any]:
        """How much of one band is left says nothing about the job, unless no other can follow."""
        report = self._search.progress.report
        unknown = {} if is_last else {"fraction": None, "seconds_remaining": None}
        return Progress(lambda **figures: report(**{**figures, **unknown}))

    def _has_any_point(self, low: Fraction) -> bool:
        """Whether the model is feasible, by the widest band if its integers are bounded."""
        with suppress(NotEnumerableError):
            self._first_point(low, None)
            return self._search.best is not None
        verdict = find_any_point(self._search, self._solve_part)
        if verdict is not None and verdict.proof == "numerical":
            self._completer.proof = "numerical"
        return verdict is None

    def _first_point(self, low: Fraction, high: Fraction | None) -> None:
        before, region = self._search.best, self._bands.region(low, high)
        for batch in () if region is None else self._bands.points(region, high, Progress(), eager=True):
            self._completer.offer(batch)
            if self._search.best != before:
                return
