"""Many small questions about one polyhedron, answered by an exact primal simplex method.

Elimination asks thousands of them, of systems with a few dozen dense rows over free variables. For that
size, plain lists of integers are several times quicker than the general tableau in `services.exact`.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import gcd

from services.model.budget import Budget

# Coefficients and then a constant. As an inequality it says that the form is at least zero.
Row = tuple[int, ...]

_OBJECTIVE = -1
_PIVOTS_BEFORE_BLAND = 40


class Polyhedron:
    """The real points of some rows, with one of them in hand. The rows are numbered from `width` on.

    Each basic variable has an entry: its coefficients on the nonbasic ones, a constant and a denominator.
    Pivots replace entries and never edit them, so copies share them.
    """

    __slots__ = ("_basic", "_ignored", "_next", "_nonbasic", "budget", "feasible", "width")

    def __init__(self, rows: Iterable[Row], width: int, budget: Budget) -> None:
        self.width, self.budget, self.feasible = width, budget, True
        self._nonbasic = list(range(width))
        self._basic: dict[int, list[int]] = {}
        self._ignored: frozenset[int] = frozenset()
        self._next = width
        for row in rows:
            self.add(row)

    def copy(self) -> "Polyhedron":
        other = Polyhedron((), self.width, self.budget)
        other.feasible, other._ignored, other._next = self.feasible, self._ignored, self._next
        other._nonbasic, other._basic = self._nonbasic.copy(), self._basic.copy()
        return other

    def with_rows(self, *rows: Row) -> "Polyhedron":
        other = self.copy()
        for row in rows:
            other.add(row)
        return other

    def add(self, row: Row) -> None:
        """Add a row, and move the point until it holds."""
        if not self.feasible:
            return
        name, self._next = self._next, self._next + 1
        self._basic[name] = self._expressed(row)
        pivots = 0
        while name in self._basic and (entry := self._basic[name])[-2] < 0:
            column = self._entering(entry, 1, pivots)
            if column is None:
                self.feasible = False
                return
            leaving = self._leaving(column, 1 if entry[column] > 0 else -1, name)
            if leaving is not None:
                other = self._basic[leaving]
                if -entry[-2] * abs(other[column]) <= other[-2] * abs(entry[column]):
                    leaving = None
            self._pivot(name if leaving is None else leaving, column)
            pivots += 1

    def value(self, column: int) -> Fraction:
        entry = self._basic.get(column)
        return Fraction(0) if entry is None else Fraction(entry[-2], entry[-1])

    def point(self) -> list[Fraction]:
        return [self.value(column) for column in range(self.width)]

    def fractional(self, columns: Iterable[int]) -> list[int]:
        basic = self._basic
        return [column for column in columns if column in basic and basic[column][-2] % basic[column][-1]]

    def minimum(self, form: Row) -> Fraction | None:
        """The least value of a form, or None if it has none. The point moves there."""
        self._basic[_OBJECTIVE] = self._expressed(form)
        bounded = self._descend(None)
        entry = self._basic.pop(_OBJECTIVE)
        return Fraction(entry[-2], entry[-1]) if bounded else None

    def maximum(self, form: Row) -> Fraction | None:
        least = self.minimum(negated(form))
        return None if least is None else -least

    def whole_range(self, form: Row) -> tuple[int | None, int | None]:
        """The least and the greatest integer between the form's extremes."""
        least, greatest = self.minimum(form), self.maximum(form)
        return None if least is None else -(-least // 1), None if greatest is None else greatest // 1

    def implies(self, row: Row, whole: bool) -> bool:
        """Whether the row holds everywhere. If its values are `whole`, staying above -1 is enough."""
        self._basic[_OBJECTIVE] = self._expressed(row)
        holds = self._descend(whole)
        del self._basic[_OBJECTIVE]
        return holds

    def drop_implied(self, suspects: Iterable[tuple[int, Row, bool]]) -> set[int]:
        """Drop the rows that the others imply, those with the largest entries first, and return their positions.

        Each suspect is a row's position, the row, and whether it takes integer values only. The test is a
        linear program and never a count of ancestors: Kohler's rule is wrong for integers.
        """
        order = sorted(suspects, key=lambda suspect: -sum(map(abs, suspect[1][:-1])))
        return {position for position, row, whole in order if self._drop_if_implied(position, row, whole)}

    def _drop_if_implied(self, position: int, row: Row, whole: bool) -> bool:
        """Drop the row that was added at `position` if the others imply it."""
        name = self.width + position
        trial = self.copy()
        trial._ignored = self._ignored | {name}
        entry = self._basic.get(name)
        trial._basic[_OBJECTIVE] = self._expressed(row) if entry is None else entry
        if not trial._descend(whole):
            return False
        self._ignored = trial._ignored
        self._basic.pop(name, None)
        return True

    def _expressed(self, form: Sequence[int]) -> list[int]:
        width, basic = self.width, self._basic
        entry = [form[name] if name < width else 0 for name in self._nonbasic]
        entry += (form[-1], 1)
        for column in range(width):
            if (factor := form[column]) and column in basic:
                source = basic[column]
                old, new = entry[-1], source[-1]
                if old == new:
                    entry = [mine + factor * theirs for mine, theirs in zip(entry, source, strict=True)]
                    entry[-1] = old
                else:
                    divisor = gcd(old, new)
                    scale, factor = new // divisor, factor * (old // divisor)
                    entry = [mine * scale + factor * theirs for mine, theirs in zip(entry, source, strict=True)]
                    entry[-1] = old * scale
        self.budget.work += 4 + width
        return entry

    def _descend(self, whole: bool | None) -> bool:
        """Lower the objective. False if it is unbounded or, unless `whole` is None, plainly negative."""
        pivots = 0
        while True:
            entry = self._basic[_OBJECTIVE]
            if whole is not None and (entry[-2] <= -entry[-1] if whole else entry[-2] < 0):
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
        width, ignored = self.width, self._ignored
        for column, name in enumerate(self._nonbasic):
            if rate := entry[column] * sign:
                if name < width or name in ignored:
                    return column
                if rate > 0:
                    merit = rate if pivots < _PIVOTS_BEFORE_BLAND else self._next - name
                    if merit > score:
                        best, score = column, merit
        return best

    def _leaving(self, column: int, direction: int, skipped: int) -> int | None:
        """The row that first stops the column's move; among ties, the one with the least number."""
        best, room, speed = None, 0, 0
        width, ignored = self.width, self._ignored
        for name, entry in self._basic.items():
            rate = -direction * entry[column]
            if rate > 0 and name >= width and name != skipped and name not in ignored:
                lead = entry[-2] * speed - room * rate
                if best is None or lead < 0 or (lead == 0 and name < best):
                    best, room, speed = name, entry[-2], rate
        return best

    def _pivot(self, leaving: int, column: int) -> None:
        basic = self._basic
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
        if entering not in self._ignored:
            basic[entering] = source
        self.budget.spend(5 + len(basic) / 5 + touched * (1 + len(old) / 7) * (1 + size.bit_length() / 100))


def negated(row: Sequence[int]) -> Row:
    return tuple([-value for value in row])


def shifted(row: Row, amount: int) -> Row:
    return (*row[:-1], row[-1] + amount)


def unit(column: int, width: int, factor: int = 1, constant: int = 0) -> Row:
    """The form `factor * x[column] + constant`."""
    return (*[0] * column, factor, *[0] * (width - column - 1), constant)
