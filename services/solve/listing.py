"""More solutions than one: the best N, or all optimal ones. Two count as one if their integers agree."""

import heapq
import itertools
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction

from services.limits import MAX_SOLUTION_VALUES, MAX_SOLUTIONS
from services.model.budget import Stopped
from services.model.numbers import ONE, round_down
from services.model.problem import Constraint, Point, Problem
from services.model.rounding import rounded
from services.solve.search import Method, Proof, Search, SolveOptions
from services.solve.windows import NotEnumerableError, Windows

_LARGEST_FOR_TRIAL = 100
_TRIAL_SECONDS = 5
_SURPLUS = 200


@dataclass
class Listing:
    """The solutions so far, best first. `wanted` is None for all optimal ones."""

    search: Search
    wanted: int | None
    complete: bool = False
    proof: Proof = "exact"
    _points: dict[tuple[int, ...], Point] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._integers = self.search.findings.problem.integers
        self._room = min(MAX_SOLUTIONS, max(1, MAX_SOLUTION_VALUES // max(len(self.search.problem.variables), 1)))

    @property
    def points(self) -> list[Point]:
        return list(self._points.values())

    @property
    def full(self) -> bool:
        return self.wanted is not None and len(self._points) >= self.wanted

    def add(self, search: Search, point: Point) -> None:
        """Add a point in the variables of `search`. None that is better may come later."""
        restored = search.restore(point)
        key = tuple(restored[name].numerator for name in self._integers)
        if key not in self._points and not self.full:
            if len(self._points) >= self._room:
                raise Stopped("size")
            if not search.offer(point):
                raise AssertionError("a listed point fails the model")
            self._points[key] = restored
            search.findings.on_change()


def list_solutions(listing: Listing, method: Method, options: SolveOptions) -> None:
    """Fill the listing of a model whose optimum is known, or that has no objective."""
    search = listing.search
    if options.method == "enumeration":
        return _by_windows(listing, Windows(search))
    if options.method == "auto":
        with suppress(NotEnumerableError):
            if search.findings.method == "enumeration":
                return _by_windows(listing, Windows(search))
            if len(search.problem.variables) <= _LARGEST_FOR_TRIAL:
                count = -1
                seconds = _TRIAL_SECONDS
                while len(listing.points) > 2 * count + 1 and (count < 0 or len(listing.points) > _SURPLUS):
                    count = len(listing.points)
                    with search.budget.attempt(seconds):
                        return _by_windows(listing, Windows(search))
                    seconds *= 8
    return _by_exclusion(listing, method, options)


def _by_windows(listing: Listing, windows: Windows) -> None:
    search, problem, step = windows.search, windows.problem, windows.step
    low = search.best if problem.objective else windows.lowest
    width = step
    while low is not None and not listing.full and (windows.highest is None or low <= windows.highest):
        high = low + width - step
        held: list[Point] = []
        for batch in windows.points(low, high, eager=listing.wanted is not None):
            if high == low:
                for point in batch:
                    listing.add(search, point)
            else:
                held += batch
            if listing.full or len(held) > 2 * (listing.wanted or 0) + _SURPLUS:
                width = max(step, round_down(width / 4, step))
                break
        else:
            for point in sorted(held, key=problem.value_at):
                listing.add(search, point)
            if listing.wanted is None or not problem.objective:
                break
            low, width = high + step, 2 * width
            if windows.highest is None and width > step * 2**12:
                raise NotEnumerableError("enumeration cannot tell whether more solutions exist; use method 'auto'")
    listing.complete = True


def _by_exclusion(listing: Listing, method: Method, options: SolveOptions) -> None:
    """Lawler's procedure: take the best of the open parts, and split what else that part holds."""
    search = listing.search
    root = rounded(search.findings.problem)
    if listing.wanted is None and root.objective and search.best is not None:
        optimal = Constraint(root.fresh_row_name("optimal"), root.objective, "<=", search.best - root.constant)
        root = root.with_rows(optimal) if all(root.variables[name].integer for name in root.objective) else root
    order = itertools.count()
    original = replace(search, restore=lambda point: point)
    first = search.findings.point
    parts: list[tuple[Fraction, bool, int, Problem, Point | None]] = [
        (root.constant if search.best is None else search.best, first is None, next(order), root, first)
    ]
    while parts and not listing.full:
        value, _, _, part, point = heapq.heappop(parts)
        if listing.wanted is None and search.best is not None and value > search.best:
            break
        if point is None:
            inner = Search.of(part, search.budget)
            verdict = method(inner, replace(options, gap=Fraction(0), start=None))
            if verdict.proof is None:
                return
            listing.proof = "numerical" if verdict.proof == "numerical" else listing.proof
            if inner.best is not None:
                heapq.heappush(parts, (inner.best, False, next(order), part, inner.findings.point))
        else:
            listing.add(original, point)
            for rest in _without(part, point):
                heapq.heappush(parts, (value, True, next(order), rest, None))
    listing.complete = True


def _without(part: Problem, point: Point) -> Iterator[Problem]:
    """Disjoint models that hold every integer choice of `part` but that of `point`."""
    binaries = {}
    for name in part.integers:
        variable, value = part.variables[name], point[name]
        if variable.width == 1:
            binaries[name] = ONE if value == variable.lower else -ONE
        elif not variable.fixed:
            for side in (replace(variable, upper=value - 1), replace(variable, lower=value + 1)):
                if (side.width or 0) >= 0:
                    yield part.with_variables({name: side})
            part = part.with_variables({name: replace(variable, lower=value, upper=value)})
    if binaries:
        present = sum(sign * point[name] for name, sign in binaries.items())
        yield part.with_rows(Constraint(part.fresh_row_name("excluded"), binaries, ">=", ONE + present))
