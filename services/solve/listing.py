"""More solutions than one: the best N, or all optimal ones. Two count as one if their integers agree."""

import heapq
import itertools
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction

from services.exact.batch_check import BatchChecker
from services.limits import MAX_SOLUTION_VALUES, MAX_SOLUTIONS
from services.model.budget import Budget, Stopped
from services.model.numbers import ONE
from services.model.problem import Constraint, Point, Problem
from services.model.rounding import rounded
from services.presolve.presolver import presolve
from services.solve.by_levels.bands import NotEnumerableError
from services.solve.by_levels.completion import Completer
from services.solve.by_levels.listing import points_by_cost
from services.solve.portfolio import solve_part
from services.solve.scheduling.task import Task, first_to_end
from services.solve.search import Method, Proof, Search, SolveOptions
from services.structure.core import whole_outline

# Enumeration lists thousands of points in the time of one solve, but only on a small model or one that it suits.
_LARGEST_FOR_ENUMERATION = 100
# Its share of the work, where exclusion has 1: on any small model, and on one whose optimum it found.
_ENUMERATION_SHARE = 4.0
_FAVOURITE_SHARE = 16.0
# The search for one solution more than was wanted gets as much work as the list took, and this much besides.
_TURN_WORK = 100_000
# A count keeps only each solution's integers, so so many times more of them fit in memory.
_UNLISTED_RATIO = 10


@dataclass
class Listing:
    """The solutions so far, best first. `wanted` is None for all optimal ones.

    One more than the number wanted is sought, and `more` says whether it exists, if that has been found out.
    """

    search: Search
    wanted: int | None
    keeps_points: bool = True
    complete: bool = False
    more: bool | None = None
    proof: Proof = "exact"
    points: list[Point] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._checker = BatchChecker(self.search.findings.problem)
        self._seen: set[tuple[int, ...]] = set()
        values = MAX_SOLUTION_VALUES * (1 if self.keeps_points else _UNLISTED_RATIO)
        self._room = max(1, values // max(len(self.search.problem.variables), 1))
        self._room = min(MAX_SOLUTIONS, self._room) if self.keeps_points else self._room

    @property
    def count(self) -> int:
        return len(self._seen)

    def add(self, search: Search, points: Sequence[Point]) -> None:
        """Add points in the variables of `search`, best first. None that is better may come later."""
        if not points or self.more:
            return
        restored, problem = list(map(search.restore, points)), search.findings.problem
        search.budget.work += len(points) * (5 + len(problem.variables) / 4)
        if (keys := self._checker.integers_if_feasible(restored)) is None:
            raise AssertionError("a listed point fails the model")
        if not self._seen:
            search.at_source().offer(restored[0])
        for key, point in zip(keys, restored, strict=True):
            if key in self._seen:
                continue
            if len(self._seen) == self.wanted:
                self.more = True
                break
            if len(self._seen) >= self._room:
                raise Stopped("size")
            self._seen.add(key)
            if self.keeps_points:
                self.points.append(point)
        self.complete = self.count == self.wanted
        search.findings.on_change()


def list_solutions(listing: Listing, method: Method, options: SolveOptions) -> None:
    """Fill the listing of a model whose optimum is known, or that has no objective.

    To show that no further solution exists can be far harder than the list itself, so that gets limited work.
    """
    budget = listing.search.budget
    if listing.wanted is None:
        listing.complete = _list(listing, listing.search, method, options)
        return
    with Task(lambda own: _list(listing, replace(listing.search, budget=own), method, options), budget) as task:
        try:
            while not listing.complete and not task.advance(_TURN_WORK):
                budget.spend(0)
            if not task.done:
                task.advance(task.budget.work + _TURN_WORK)
        except (Stopped, NotEnumerableError):
            if not listing.complete:
                raise
        if task.succeeded and task.result:
            listing.complete, listing.more = True, bool(listing.more)


def _list(listing: Listing, search: Search, method: Method, options: SolveOptions) -> bool:
    """Return whether the search has ended, and not merely given up.

    `auto` lets enumeration and exclusion take turns. Each adds points in the order of their cost, so together
    they do too.
    """

    def by_enumeration(budget: Budget) -> bool | None:
        with suppress(NotEnumerableError):
            return _by_enumeration(listing, replace(search, budget=budget), is_favourite) or None
        return None

    def by_exclusion(budget: Budget) -> bool:
        return _by_exclusion(listing, replace(search, budget=budget), method, options)

    credit = search.findings.credit
    is_favourite = credit is not None and credit.method == "enumeration"
    if options.method == "enumeration":
        return _by_enumeration(listing, search, even_with_rest=True)
    if options.method == "auto" and (is_favourite or len(search.problem.variables) <= _LARGEST_FOR_ENUMERATION):
        rivals = [(by_enumeration, _FAVOURITE_SHARE if is_favourite else _ENUMERATION_SHARE), (by_exclusion, 1.0)]
        return bool(first_to_end(rivals, search.budget))
    return by_exclusion(search.budget)


def _by_enumeration(listing: Listing, search: Search, even_with_rest: bool) -> bool:
    """Return False, with nothing done, if each point would need a solve of its own and that is not wanted."""
    presolved = presolve(search.problem, search.budget, keep_every_point=True)
    if presolved.contradiction is not None:
        return True
    outer = search.restore
    search = replace(search, problem=presolved.problem, restore=lambda point: outer(presolved.restore(point)))
    outline = whole_outline(presolved.problem, search.budget, with_deviations=True)
    if outline.rest.variables and not even_with_rest:
        return False
    completer = Completer(outline, search, solve_part)
    for points in points_by_cost(search, outline, completer, listing.wanted):
        listing.proof = "numerical" if completer.proof == "numerical" else listing.proof
        listing.add(search, points)
        if listing.more:
            break
    return True


def _by_exclusion(listing: Listing, search: Search, method: Method, options: SolveOptions) -> bool:
    """Lawler's procedure: take the best of the open parts, and split what else that part holds."""
    root = rounded(search.findings.problem)
    if listing.wanted is None and root.objective and search.best is not None:
        optimal = Constraint(root.fresh_row_name("optimal"), root.objective, "<=", search.best - root.constant)
        root = root.with_rows(optimal) if all(root.variables[name].integer for name in root.objective) else root
    order = itertools.count()
    original = search.at_source()
    first = search.findings.point
    parts: list[tuple[Fraction, bool, int, Problem, Point | None]] = [
        (root.constant if search.best is None else search.best, first is None, next(order), root, first)
    ]
    while parts and not listing.more:
        value, _, _, part, point = heapq.heappop(parts)
        if listing.wanted is None and search.best is not None and value > search.best:
            break
        if point is None:
            inner = Search.of(part, search.budget)
            verdict = method(inner, replace(options, gap=Fraction(0), start=None, certify=False))
            if verdict.proof is None:
                return False
            for warning in inner.findings.warnings:
                search.warn(warning)
            listing.proof = "numerical" if verdict.proof == "numerical" else listing.proof
            if inner.best is not None:
                heapq.heappush(parts, (inner.best, False, next(order), part, inner.findings.point))
        else:
            listing.add(original, [point])
            for rest in without_point(part, point):
                heapq.heappush(parts, (value, True, next(order), rest, None))
    return True


def without_point(part: Problem, point: Point) -> Iterator[Problem]:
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
