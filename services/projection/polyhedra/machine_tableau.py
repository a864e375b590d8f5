"""The pivots of `long_tableau.py` in compiled code, on machine integers.

A table's first line has the names of the nonbasic variables, and then `COUNT`, `NEXT` and `WORK`. Each further line is
a basic variable: its coefficients, a constant, a denominator and its name. A name below the width is a free variable.
Every kernel copies `source` into `table` and works there. If a number gets too long it returns `OVERFLOW`, and the
caller does the same step again from `source`, with integers of any length.
"""

import math

import numpy as np
from numpy.typing import NDArray

from services.compiled.kernels import kernel, subroutine

Table = NDArray[np.int64]

# Places in the first line, counted from its end: the number of basic variables, the next row's name, entries written.
COUNT, NEXT, WORK = -3, -2, -1
CONSTANT, DENOMINATOR, NAME = -3, -2, -1
OVERFLOW, NO, YES = -1, 0, 1
# What `lower_forms` asks of a form: its least value, whether it stays at least 0, or whether it stays above -1.
LEAST, NONNEGATIVE, ABOVE_MINUS_ONE = 0, 1, 2
PIVOTS_BEFORE_BLAND = 40

_OBJECTIVE, _DROPPED = -1, -2
# Below this size, a sum of two products fits a machine integer.
_LIMIT = 1 << 31
# A kernel cannot be stopped, so after writing this many entries it leaves the step to the caller.
_MOST_WORK = 10**8


@kernel
def add_rows(source: Table, table: Table, rows: Table) -> int:
    """Add the rows, and move the point until they hold. `NO` if they cannot."""
    _copy(source, table)
    for number in range(len(rows)):
        name = table[0, NEXT]
        table[0, NEXT] += 1
        if not _append(table, rows, number, name):
            return OVERFLOW
        line, pivots = table[0, COUNT], 0
        while table[line, NAME] == name and table[line, CONSTANT] < 0:
            column = _entering(table, line, 1, pivots)
            if column < 0:
                return NO
            leaving = _leaving(table, column, 1 if table[line, column] > 0 else -1, line)
            needed = -table[line, CONSTANT] * abs(table[leaving, column])
            if not leaving or needed <= table[leaving, CONSTANT] * abs(table[line, column]):
                leaving = line
            if not _pivot(table, leaving, column):
                return OVERFLOW
            pivots += 1
    return YES


@kernel
def lower_forms(source: Table, table: Table, forms: Table, questions: Table) -> int:
    """Lower each form in turn. Its line of `questions` then holds the answer, and the value reached as a quotient."""
    _copy(source, table)
    for number in range(len(forms)):
        if not _append(table, forms, number, _OBJECTIVE):
            return OVERFLOW
        line = table[0, COUNT]
        answer = _descend(table, line, questions[number, 0])
        if answer == OVERFLOW:
            return OVERFLOW
        questions[number, 0] = answer
        questions[number, 1] = table[line, CONSTANT]
        questions[number, 2] = table[line, DENOMINATOR]
        table[0, COUNT] -= 1
    return YES


@kernel
def drop_rows(source: Table, table: Table, trial: Table, rows: Table, questions: Table) -> int:
    """Drop each row that the others imply. Its line of `questions` has its name second, and gets the answer first."""
    _copy(source, table)
    width = table.shape[1] - 3
    for number in range(len(rows)):
        _copy(table, trial)
        _release(trial, questions[number, 1], width)
        if not _append(trial, rows, number, _OBJECTIVE):
            return OVERFLOW
        questions[number, 0] = _descend(trial, trial[0, COUNT], questions[number, 0])
        table[0, WORK] += trial[0, WORK]
        if questions[number, 0] == OVERFLOW or table[0, WORK] > _MOST_WORK:
            return OVERFLOW
        if questions[number, 0] == YES:
            _release(table, questions[number, 1], width)
    return YES


@subroutine
def _copy(source: Table, table: Table) -> None:
    for line in range(source[0, COUNT] + 1):
        for column in range(source.shape[1]):
            table[line, column] = source[line, column]
    table[0, WORK] = source[0, COUNT] * source.shape[1] // 8


@subroutine
def _release(table: Table, name: int, width: int) -> None:
    """Make a row's variable free, so that the row restricts nothing."""
    for column in range(width):
        if table[0, column] == name:
            table[0, column] = _DROPPED
    for line in range(1, table[0, COUNT] + 1):
        if table[line, NAME] == name:
            table[line, NAME] = _DROPPED


@subroutine
def _append(table: Table, forms: Table, number: int, name: int) -> bool:
    """Add a line with a form in the nonbasic variables. False if a number is too long."""
    width, line = table.shape[1] - 3, table[0, COUNT] + 1
    for column in range(width + 1):
        if not -_LIMIT < forms[number, column] < _LIMIT:
            return False
    for column in range(width):
        table[line, column] = forms[number, table[0, column]] if 0 <= table[0, column] < width else 0
    table[line, CONSTANT], table[line, DENOMINATOR], table[line, NAME] = forms[number, width], 1, name
    for other in range(1, line):
        if 0 <= table[other, NAME] < width and forms[number, table[other, NAME]]:
            old, new = table[line, DENOMINATOR], table[other, DENOMINATOR]
            divisor = math.gcd(old, new)
            scale, factor = new // divisor, forms[number, table[other, NAME]] * (old // divisor)
            if abs(factor) >= _LIMIT:
                return False
            for column in range(width + 1):
                table[line, column] = table[line, column] * scale + factor * table[other, column]
            table[line, DENOMINATOR] = old * scale
            if not _shorten(table, line):
                return False
    table[0, COUNT] = line
    return True


@subroutine
def _shorten(table: Table, line: int) -> bool:
    """Whether a line is short enough. Dividing costs more than all else, so it is put in lowest terms only if not."""
    end, sizes = table.shape[1] - 1, 0
    table[0, WORK] += end
    for column in range(end):
        sizes |= abs(table[line, column])
    if sizes < _LIMIT:
        return True
    divisor, sizes = table[line, DENOMINATOR], 0
    for column in range(end - 1):
        divisor = math.gcd(divisor, table[line, column])
    for column in range(end):
        table[line, column] //= divisor
        sizes |= abs(table[line, column])
    table[0, WORK] += 20 * end
    return sizes < _LIMIT


@subroutine
def _descend(table: Table, line: int, question: int) -> int:
    pivots = 0
    while True:
        constant = table[line, CONSTANT]
        if (question == NONNEGATIVE and constant < 0) or (
            question == ABOVE_MINUS_ONE and constant <= -table[line, DENOMINATOR]
        ):
            return NO
        column = _entering(table, line, -1, pivots)
        if column < 0:
            return YES
        leaving = _leaving(table, column, -1 if table[line, column] > 0 else 1, line)
        if not leaving:
            return NO
        if not _pivot(table, leaving, column):
            return OVERFLOW
        pivots += 1


@subroutine
def _entering(table: Table, line: int, sign: int, pivots: int) -> int:
    width, best, score = table.shape[1] - 3, -1, 0
    for column in range(width):
        rate = table[line, column] * sign
        if rate and table[0, column] < width:
            return column
        merit = rate if pivots < PIVOTS_BEFORE_BLAND else table[0, NEXT] - table[0, column]
        if rate > 0 and merit > score:
            best, score = column, merit
    return best


@subroutine
def _leaving(table: Table, column: int, direction: int, skipped: int) -> int:
    """The line that first stops the column's move, or 0."""
    width, best, room, speed = table.shape[1] - 3, 0, 0, 0
    for line in range(1, table[0, COUNT] + 1):
        rate = -direction * table[line, column]
        if rate > 0 and table[line, NAME] >= width and line != skipped:
            lead = table[line, CONSTANT] * speed - room * rate
            if not best or lead < 0 or (lead == 0 and table[line, NAME] < table[best, NAME]):
                best, room, speed = line, table[line, CONSTANT], rate
    return best


@subroutine
def _pivot(table: Table, leaving: int, column: int) -> bool:
    width, size = table.shape[1] - 3, abs(table[leaving, column])
    sign = -1 if table[leaving, column] > 0 else 1
    for place in range(width + 1):
        table[leaving, place] *= sign
    table[leaving, column], table[leaving, DENOMINATOR] = -sign * table[leaving, DENOMINATOR], size
    table[leaving, NAME], table[0, column] = table[0, column], table[leaving, NAME]
    for line in range(1, table[0, COUNT] + 1):
        factor = table[line, column]
        if factor and line != leaving and table[line, NAME] != _DROPPED:
            table[line, column] = 0
            for place in range(width + 1):
                table[line, place] = table[line, place] * size + factor * table[leaving, place]
            table[line, DENOMINATOR] *= size
            if not _shorten(table, line):
                return False
    return bool(table[0, WORK] < _MOST_WORK)
