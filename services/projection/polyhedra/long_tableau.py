"""A primal simplex tableau over free variables, in integers of any length."""

from collections.abc import Sequence
from math import gcd

from services.model.budget import Budget
from services.projection.polyhedra.machine_tableau import (
    ABOVE_MINUS_ONE,
    COUNT,
    NEXT,
    NONNEGATIVE,
    PIVOTS_BEFORE_BLAND,
    Table,
)

_OBJECTIVE, _DROPPED = -1, -2


class LongTableau:
    """The variables are named from 0 and are free. The rows are named from `width` on.

    Each basic variable has an entry: its coefficients on the nonbasic ones, a constant and a denominator.
    Pivots replace entries and never edit them, so copies share them.
    """

    __slots__ = ("_next", "_nonbasic", "basic", "budget", "width")

    def __init__(self, nonbasic: list[int], basic: dict[int, list[int]], following: int, budget: Budget) -> None:
        self._nonbasic, self.basic, self._next = nonbasic, basic, following
        self.width, self.budget = len(nonbasic), budget

    @staticmethod
    def of(table: Table, budget: Budget) -> "LongTableau":
        head, *lines = table[: table[0, COUNT] + 1].tolist()
        basic = {line[-1]: line[:-1] for line in lines if line[-1] != _DROPPED}
        return LongTableau(head[:COUNT], basic, head[NEXT], budget)

    def copy(self) -> "LongTableau":
        return LongTableau(self._nonbasic.copy(), self.basic.copy(), self._next, self.budget)

    def add(self, row: Sequence[int]) -> bool:
        """Add a row, and move the point until it holds. False if it cannot."""
        name, self._next = self._next, self._next + 1
        self.basic[name] = self._expressed(row)
        pivots = 0
        while name in self.basic and (entry := self.basic[name])[-2] < 0:
            column = self._entering(entry, 1, pivots)
            if column is None:
                return False
            leaving = self._leaving(column, 1 if entry[column] > 0 else -1, name)
            if leaving is not None:
                other = self.basic[leaving]
                if -entry[-2] * abs(other[column]) <= other[-2] * abs(entry[column]):
                    leaving = None
            self._pivot(name if leaving is None else leaving, column)
            pivots += 1
        return True

    def lower(self, form: Sequence[int], question: int) -> list[int]:
        """The answer to a question of `machine_tableau`, and the value that the form reached, as a quotient."""
        self.basic[_OBJECTIVE] = self._expressed(form)
        answer = self._descend(question)
        return [answer, *self.basic.pop(_OBJECTIVE)[-2:]]

    def drop_if_implied(self, name: int, row: Sequence[int], question: int) -> bool:
        (trial := self.copy())._release(name)
        if is_implied := bool(trial.lower(row, question)[0]):
            self._release(name)
        return is_implied

    def _release(self, name: int) -> None:
        if self.basic.pop(name, None) is None:
            self._nonbasic[self._nonbasic.index(name)] = _DROPPED

    def _expressed(self, form: Sequence[int]) -> list[int]:
        width, basic = self.width, self.basic
        entry = [form[name] if 0 <= name < width else 0 for name in self._nonbasic]
        entry += (form[-1], 1)
        for column in range(width):
            if (factor := form[column]) and column in basic:
                source = basic[column]
                old, new = entry[-1], source[-1]
                divisor = gcd(old, new)
                scale, factor = new // divisor, factor * (old // divisor)
                entry = [mine * scale + factor * theirs for mine, theirs in zip(entry, source, strict=True)]
                entry[-1] = old * scale
        self.budget.work += 4 + width
        return entry

    def _descend(self, question: int) -> bool:
        """Lower the objective. False if it is unbounded, or gets lower than the question allows."""
        pivots = 0
        while True:
            entry = self.basic[_OBJECTIVE]
            if (question == NONNEGATIVE and entry[-2] < 0) or (question == ABOVE_MINUS_ONE and entry[-2] <= -entry[-1]):
                return False
            column = self._entering(entry, -1, pivots)
            if column is None:
                return True
            leaving = self._leaving(column, -1 if entry[column] > 0 else 1, _OBJECTIVE)
            if leaving is None:
                return False
            self._pivot(leaving, column)
            pivots += 1

    def _entering(self, entry: list[int], sign: int, pivots: int) -> int | None:
        """A column that moves the entry in the direction of `sign`: a free one if there is any."""
        best, score = None, 0
        for column, name in enumerate(self._nonbasic):
            if rate := entry[column] * sign:
                if name < self.width:
                    return column
                if rate > 0:
                    merit = rate if pivots < PIVOTS_BEFORE_BLAND else self._next - name
                    if merit > score:
                        best, score = column, merit
        return best

    def _leaving(self, column: int, direction: int, skipped: int) -> int | None:
        """The row that first stops the column's move; among ties, the one with the least number."""
        best, room, speed = None, 0, 0
        for name, entry in self.basic.items():
            rate = -direction * entry[column]
            if rate > 0 and name >= self.width and name != skipped:
                lead = entry[-2] * speed - room * rate
                if best is None or lead < 0 or (lead == 0 and name < best):
                    best, room, speed = name, entry[-2], rate
        return best

    def _pivot(self, leaving: int, column: int) -> None:
        basic = self.basic
        old = basic.pop(leaving)
        size = abs(old[column])
        source = [-value for value in old] if old[column] > 0 else old.copy()
        source[column], source[-1] = -source[-1], 0
        touched = 0
        for name, entry in basic.items():
            if factor := entry[column]:
                new = [mine * size + factor * theirs for mine, theirs in zip(entry, source, strict=True)]
                new[column] = factor * source[column]
                divisor = gcd(*new) if new[-1] > 1 else 1
                basic[name] = new if divisor == 1 else [value // divisor for value in new]
                touched += 1
        source[-1] = size
        entering, self._nonbasic[column] = self._nonbasic[column], leaving
        if entering != _DROPPED:
            basic[entering] = source
        self.budget.spend(5 + len(basic) / 5 + touched * (1 + len(old) / 7) * (1 + size.bit_length() / 100))
