"""Many small questions about one polyhedron, answered by an exact primal simplex method.

Elimination asks thousands of them, of systems with a few dozen dense rows over free variables. They are answered in
machine integers. A polyhedron whose numbers outgrow those goes on in long ones, from the step before.
"""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import cache
from operator import neg

import numpy as np

from services.model.budget import Budget
from services.projection.polyhedra import machine_tableau as machine
from services.projection.polyhedra.long_tableau import LongTableau
from services.projection.polyhedra.machine_tableau import Table

# Coefficients and then a constant. As an inequality it says that the form is at least zero.
Row = tuple[int, ...]
# Whole values are plain integers, with which Python reckons far faster.
Value = Fraction | int

# Microseconds for a call of a kernel, for handing it one number, and for each entry that it writes.
_CALL_WORK, _NUMBER_WORK, _ENTRY_WORK = 4, 0.06, 0.003


class Polyhedron:
    """The real points of some rows, with one of them in hand. A table is never edited, so copies share it."""

    __slots__ = ("_tableau", "budget", "feasible", "width")

    def __init__(self, rows: Iterable[Row], width: int, budget: Budget) -> None:
        self.width, self.budget, self.feasible = width, budget, True
        self._tableau: Table | LongTableau = _without_rows(width)
        self.add(*rows)

    def with_rows(self, *rows: Row) -> "Polyhedron":
        other, tableau = Polyhedron((), self.width, self.budget), self._tableau
        other.feasible, other._tableau = self.feasible, tableau.copy() if isinstance(tableau, LongTableau) else tableau
        other.add(*rows)
        return other

    def add(self, *rows: Row) -> None:
        """Add rows, and move the point until they hold."""
        if self.feasible and rows:
            answer = self._in_machine(machine.add_rows, rows, len(rows))
            self.feasible = all(map(self._long().add, rows)) if answer == machine.OVERFLOW else bool(answer)

    def value(self, column: int) -> Fraction:
        return Fraction(*self._values().get(column, (0, 1)))

    def point(self) -> list[Value]:
        values = self._values()
        return [quotient(*values.get(column, (0, 1))) for column in range(self.width)]

    def fractional(self, columns: Iterable[int]) -> list[int]:
        values = self._values()
        return [column for column in columns if column in values and values[column][0] % values[column][1]]

    def minimum(self, form: Row) -> Fraction | None:
        """The least value of a form, or None if it has none. The point moves there."""
        ((bounded, above, below),) = self._lower([form], [machine.LEAST])
        return Fraction(above, below) if bounded else None

    def maximum(self, form: Row) -> Fraction | None:
        least = self.minimum(negated(form))
        return None if least is None else -least

    def whole_ranges(self, forms: Sequence[Row]) -> list[tuple[int | None, int | None]]:
        """For each form, the least and the greatest integer between its extremes."""
        found = self._lower([*forms, *map(negated, forms)], [machine.LEAST] * (2 * len(forms)))
        return [
            (-(-low[1] // low[2]) if low[0] else None, -high[1] // high[2] if high[0] else None)
            for low, high in zip(found, found[len(forms) :], strict=False)
        ]

    def whole_range(self, form: Row) -> tuple[int | None, int | None]:
        return self.whole_ranges([form])[0]

    def implied(self, rows: Sequence[Row], wholes: Iterable[bool]) -> list[bool]:
        """Whether each row holds everywhere. If its values are whole, staying above -1 is enough."""
        return [bool(found[0]) for found in self._lower(rows, [*map(_question, wholes)])]

    def implies(self, row: Row, whole: bool) -> bool:
        return bool(self._lower([row], [_question(whole)])[0][0])

    def drop_implied(self, suspects: Iterable[tuple[int, Row, bool]]) -> set[int]:
        """Drop the rows that the others imply, those with the largest entries first, and return their positions.

        Each suspect is a row's position, the row, and whether it takes integer values only. The test is a
        linear program and never a count of ancestors: Kohler's rule is wrong for integers.
        """
        order = sorted(suspects, key=lambda suspect: -sum(map(abs, suspect[1][:-1])))
        if not order:
            return set()
        questions = np.array([(_question(whole), self.width + position) for position, _, whole in order])

        def drop(source: Table, table: Table, rows: Table) -> int:
            return machine.drop_rows(source, table, np.empty_like(table), rows, questions)

        if self._in_machine(drop, [row for _, row, _ in order], 1) != machine.OVERFLOW:
            return {name - self.width for answer, name in questions.tolist() if answer}
        drop_if_implied = self._long().drop_if_implied
        return {place for place, row, whole in order if drop_if_implied(self.width + place, row, _question(whole))}

    def _lower(self, forms: Sequence[Row], questions: Sequence[int]) -> list[list[int]]:
        asked = np.array([(question, 0, 0) for question in questions])
        if forms and self._in_machine(machine.lower_forms, forms, 1, asked) == machine.OVERFLOW:
            return [*map(self._long().lower, forms, questions)]
        answers: list[list[int]] = asked.tolist()
        return answers

    def _in_machine(self, step: Callable[..., int], rows: Sequence[Row], more_lines: int, *arguments: Table) -> int:
        if isinstance(source := self._tableau, LongTableau):
            return machine.OVERFLOW
        try:
            given = np.array(rows, np.int64)
        except OverflowError:
            return machine.OVERFLOW
        table = np.empty((source.item(0, machine.COUNT) + 1 + more_lines, self.width + 3), np.int64)
        if (answer := step(source, table, given, *arguments)) != machine.OVERFLOW:
            self._tableau = table
        self.budget.spend(_CALL_WORK + _NUMBER_WORK * given.size + _ENTRY_WORK * table.item(0, machine.WORK))
        return answer

    def _long(self) -> LongTableau:
        if not isinstance(self._tableau, LongTableau):
            self._tableau = LongTableau.of(self._tableau, self.budget)
        return self._tableau

    def _values(self) -> dict[int, Sequence[int]]:
        """The value of each basic variable, as a quotient."""
        if isinstance(tableau := self._tableau, LongTableau):
            return {name: entry[-2:] for name, entry in tableau.basic.items()}
        lines = tableau[1 : tableau.item(0, machine.COUNT) + 1, machine.CONSTANT :].tolist()
        return {name: (above, below) for above, below, name in lines}


@cache
def _without_rows(width: int) -> Table:
    return np.array([[*range(width), 0, width, 0]])


def _question(whole: bool) -> int:
    return machine.ABOVE_MINUS_ONE if whole else machine.NONNEGATIVE


def quotient(above: Value, below: int) -> Value:
    return Fraction(above, below) if above % below else above // below


def negated(row: Sequence[int]) -> Row:
    return tuple(map(neg, row))


def shifted(row: Row, amount: int) -> Row:
    return (*row[:-1], row[-1] + amount)


def unit(column: int, width: int, factor: int = 1, constant: int = 0) -> Row:
    """The form `factor * x[column] + constant`."""
    return (*[0] * column, factor, *[0] * (width - column - 1), constant)


def warm_up() -> None:
    """Compile the kernels, or load them from the cache."""
    half_line = Polyhedron([(1, 0)], 1, Budget())
    half_line.minimum((1, 0))
    half_line.drop_implied([(0, (1, 0), True)])
