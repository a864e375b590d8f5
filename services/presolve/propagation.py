"""Exact propagation of bounds, which names the row behind each new one.

One side of a row bounds each of its variables, once the others stand where they leave the most room
(Savelsbergh, "Preprocessing and Probing Techniques for Mixed Integer Programming Problems").
"""

import math
from collections import deque
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Generic, Protocol, TypeVar

from flint import fmpq

from services.exact.linear_program import has_crossed_bounds
from services.exact.rational import NOUGHT, SparseVector, from_flint, to_digits, to_flint
from services.exact.tableau import Bound, optional_bound
from services.model.problem import Problem, Variable
from services.model.rounding import rounded

Column = TypeVar("Column", bound=Hashable)
_Column_contra = TypeVar("_Column_contra", contravariant=True)

# A continuous variable's bound counts as new only if it cuts off this share of the range. Without that,
# two rows can go on tightening each other for ever.
_LEAST_GAIN = fmpq(1, 1000)
# Such a bound is rounded outwards to this many digits, so that the numbers do not grow from step to step.
_DIGITS = 10
# `propagated` reads the model at most this many times over. More would tighten little.
_PASSES = 8


class Bounds(Protocol[_Column_contra]):
    def __getitem__(self, column: _Column_contra, /) -> Bound: ...


class SidedRow(Protocol):
    terms: SparseVector
    lower: Bound
    upper: Bound


AnyRow = TypeVar("AnyRow", bound=SidedRow)


def implied_bounds(
    terms: Mapping[Column, fmpq | int], side: fmpq, sign: int, lower: Bounds[Column], upper: Bounds[Column]
) -> list[tuple[Column, bool, fmpq]] | None:
    """Each better bound that `sign * terms <= sign * side` implies, as (variable, is upper, value).

    None means that no point within the bounds meets that side.
    """
    room = side
    endless = []
    for column, entry in terms.items():
        end = lower[column] if (entry > 0) == (sign > 0) else upper[column]
        if end is None:
            endless.append(column)
            if len(endless) > 1:
                return []
        elif end:
            room -= entry * end
    if not endless and room * sign < 0:
        return None
    found = []
    for column in endless or terms:
        entry = terms[column]
        is_upper = (entry > 0) == (sign > 0)
        end, old = (lower[column], upper[column]) if is_upper else (upper[column], lower[column])
        new = (end or NOUGHT) + room / entry
        if old is None or (new < old if is_upper else new > old):
            found.append((column, is_upper, new))
    return found


@dataclass(frozen=True, slots=True)
class Step(Generic[AnyRow]):
    """What the upper (`sign` 1) or lower (-1) side of a row implied. `changes` is None for a conflict."""

    row: AnyRow
    sign: int
    changes: list[tuple[int, bool, fmpq]] | None


@dataclass
class Propagator(Generic[AnyRow]):
    """Tightens `lower` and `upper` in place. A bound beyond `largest` is not taken. `entries` counts its work."""

    rows_of: Sequence[Sequence[AnyRow]]
    lower: list[Bound]
    upper: list[Bound]
    integer: Sequence[bool]
    largest: int | None = None
    entries: int = 0

    def __post_init__(self) -> None:
        self._queue: deque[tuple[AnyRow, int]] = deque()
        self._waiting: set[tuple[int, int]] = set()

    def add(self, rows: Iterable[AnyRow]) -> None:
        for row in rows:
            self._push(row, 1)
            self._push(row, -1)

    def wake(self, column: int, is_upper: bool) -> None:
        """Queue the sides that have less room now that this bound has moved."""
        for row in self.rows_of[column]:
            self._push(row, -1 if (row.terms[column] > 0) == is_upper else 1)

    def steps(self, most_entries: float = math.inf) -> Iterator[Step[AnyRow]]:
        """Each step is given before its bounds are taken. A conflict is the last."""
        while self._queue and self.entries < most_entries:
            row, sign = self._queue.popleft()
            self._waiting.discard((id(row), sign))
            self.entries += len(row.terms) + 3
            side = row.upper if sign > 0 else row.lower
            found = [] if side is None else implied_bounds(row.terms, side, sign, self.lower, self.upper)
            if found is None:
                yield Step(row, sign, None)
                return
            if changes := [change for implied in found if (change := self._worthwhile(*implied))]:
                yield Step(row, sign, changes)
                for column, is_upper, bound in changes:
                    (self.upper if is_upper else self.lower)[column] = bound
                    self.wake(column, is_upper)

    def _push(self, row: AnyRow, sign: int) -> None:
        if (row.upper if sign > 0 else row.lower) is not None and (id(row), sign) not in self._waiting:
            self._waiting.add((id(row), sign))
            self._queue.append((row, sign))

    def _worthwhile(self, column: int, is_upper: bool, new: fmpq) -> tuple[int, bool, fmpq] | None:
        if self.largest is not None and abs(new) > self.largest:
            return None
        if self.integer[column]:
            return column, is_upper, fmpq(new.floor() if is_upper else new.ceil())
        end, old = (self.lower[column], self.upper[column])[:: 1 if is_upper else -1]
        if old is not None and abs(old - new) <= _LEAST_GAIN * (abs(old) + 1 if end is None else abs(old - end)):
            return None
        short = to_digits(new, _DIGITS, up=is_upper)
        return (column, is_upper, short) if old is None or (short < old if is_upper else short > old) else None


@dataclass(slots=True)
class _PlainRow:
    terms: SparseVector
    lower: Bound
    upper: Bound


def propagated(problem: Problem) -> Problem | None:
    """The rounded model with the bounds that its rows imply one at a time, or None if they conflict."""
    problem = rounded(problem)
    if has_crossed_bounds(problem):
        return None
    names, given = list(problem.variables), list(problem.variables.values())
    columns = {name: column for column, name in enumerate(names)}
    rows = []
    rows_of: list[list[_PlainRow]] = [[] for _ in names]
    for row in problem.constraints:
        terms = {columns[name]: to_flint(value) for name, value in row.terms.items()}
        rows.append(_PlainRow(terms, optional_bound(row.lower), optional_bound(row.upper)))
        for column in terms:
            rows_of[column].append(rows[-1])
    lower, upper = [optional_bound(one.lower) for one in given], [optional_bound(one.upper) for one in given]
    propagator = Propagator(rows_of, lower, upper, [one.integer for one in given])
    propagator.add(rows)
    moved: set[int] = set()
    for step in propagator.steps(_PASSES * (problem.nonzeros + 3 * len(rows))):
        if step.changes is None:
            return None
        moved.update(column for column, _, _ in step.changes)
    variables = dict(problem.variables)
    for column in moved:
        sides = (None if side is None else from_flint(side) for side in (lower[column], upper[column]))
        variables[names[column]] = Variable(given[column].integer, *sides)
    return replace(problem, variables=variables)
