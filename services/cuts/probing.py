"""Exact bound propagation under an assumption, which remembers the rows behind each new bound."""

from collections import deque
from collections.abc import Iterable, Iterator

from flint import fmpq

from services.cuts.rows import CutModel, CutRow
from services.cuts.shorten import to_digits
from services.exact.rational import NOUGHT
from services.exact.tableau import Bound
from services.model.budget import Budget

# A continuous variable's bound counts as new only if it cuts off this share of the range.
_LEAST_GAIN = fmpq(1, 1000)
_LARGEST_BOUND = 10**9
_DIGITS = 10
_ENTRIES_PER_PROBE = 6000


def implied_bounds(
    row: CutRow, sign: int, lower: list[Bound], upper: list[Bound], integer: list[bool]
) -> Iterator[tuple[int, bool, fmpq] | None]:
    """Each better bound that one side of a row implies, as (variable, is upper, value). None for a conflict."""
    side = row.upper if sign > 0 else row.lower
    if side is None:
        return
    room = side
    endless = []
    for column, entry in row.terms.items():
        end = lower[column] if (entry > 0) == (sign > 0) else upper[column]
        if end is None:
            endless.append(column)
            if len(endless) > 1:
                return
        elif end:
            room -= entry * end
    if not endless and room * sign < 0:
        yield None
        return
    for column in endless or row.terms:
        entry = row.terms[column]
        is_upper = (entry > 0) == (sign > 0)
        end, old = (lower[column], upper[column]) if is_upper else (upper[column], lower[column])
        new = (end or NOUGHT) + room / entry
        if (old is not None and (new >= old if is_upper else new <= old)) or abs(new) > _LARGEST_BOUND:
            continue
        if integer[column]:
            yield column, is_upper, fmpq(new.floor() if is_upper else new.ceil())
        elif old is None or abs(old - new) > _LEAST_GAIN * (abs(old) + 1 if end is None else abs(old - end)):
            short = to_digits(new, _DIGITS, up=is_upper)
            if old is None or (short < old if is_upper else short > old):
                yield column, is_upper, short


class Probe:
    """What follows from one binary taking one value.

    `bounds` maps (variable, is upper) to the new bound and the step that found it. `conflict` is the step
    that shows the assumption to be impossible, if one does.
    """

    def __init__(self, model: CutModel, variable: int, value: int, budget: Budget) -> None:
        self.bounds: dict[tuple[int, bool], tuple[fmpq, int]] = {}
        self.conflict: int | None = None
        self._steps: list[tuple[int, list[int]]] = []
        lower, upper = model.lower.copy(), model.upper.copy()
        lower[variable] = upper[variable] = fmpq(value)
        queue: deque[tuple[CutRow, int]] = deque()
        waiting: set[tuple[int, int]] = set()

        def wake(column: int, is_upper: bool) -> None:
            for row in model.rows_of[column]:
                sign = -1 if (row.terms[column] > 0) == is_upper else 1
                if (row.upper if sign > 0 else row.lower) is not None and (row.number, sign) not in waiting:
                    waiting.add((row.number, sign))
                    queue.append((row, sign))

        wake(variable, value == 0)
        entries = 0
        while queue and entries < _ENTRIES_PER_PROBE and self.conflict is None:
            row, sign = queue.popleft()
            waiting.discard((row.number, sign))
            entries += len(row.terms) + 3
            if found := list(implied_bounds(row, sign, lower, upper, model.integer)):
                step = self._record(row, sign)
                for change in found:
                    if change is None:
                        self.conflict = step
                    else:
                        column, is_upper, bound = change
                        (upper if is_upper else lower)[column] = bound
                        self.bounds[column, is_upper] = (bound, step)
                        wake(column, is_upper)
        budget.spend(20 + len(lower) / 100 + 2.5 * entries + 3 * len(self.bounds))

    def _record(self, row: CutRow, sign: int) -> int:
        used = ((column, (entry > 0) != (sign > 0)) for column, entry in row.terms.items())
        self._steps.append((row.number, [self.bounds[key][1] for key in used if key in self.bounds]))
        return len(self._steps) - 1

    def rows_behind(self, steps: Iterable[int]) -> list[int]:
        """The rows that these steps rest on, in the order in which to propagate them."""
        needed: set[int] = set()
        stack = list(steps)
        while stack:
            if (step := stack.pop()) not in needed:
                needed.add(step)
                stack += self._steps[step][1]
        return [self._steps[step][0] for step in sorted(needed)]
