"""Factorising a basis, solving with it, and updating it by a pivot.

The scheme is that of Suhl and Suhl, "Computing Sparse LU Factorizations for Large-Scale Linear Programming
Bases": singleton columns and rows need no arithmetic, and the nucleus that they leave is eliminated by
Markowitz's rule with a threshold. We keep the nucleus as a full matrix, since it is small in most models, and
update in product form. That is dearer than updating U, but a search returns to a basis by dropping the last factors.
"""

from services.compiled.kernels import subroutine
from services.compiled.records import Floats
from services.relaxation.simplex.state import AT_LOWER, BASIC, Factors, Program

# A pivot must be this share of the largest entry in its column. More is steadier, and less keeps the factors sparser.
_THRESHOLD = 0.1
# A column with no larger entry left depends on the others.
_SINGULAR = 1e-10
# A smaller entry is rounding error.
NEGLIGIBLE = 1e-14


@subroutine
def solve_forwards(program: Program, vector: Floats) -> None:
    """Replace a vector v by the x with B x = v."""
    factors, steps = program.factors, 0
    for factor in range(factors.count):
        value = vector[factors.pivot_rows[factor]]
        if abs(value) > NEGLIGIBLE:
            value /= factors.pivots[factor]
            vector[factors.pivot_rows[factor]] = value
            for position in range(factors.starts[factor], factors.starts[factor + 1]):
                vector[factors.rows[position]] -= value * factors.entries[position]
            steps += 8 + factors.starts[factor + 1] - factors.starts[factor]
        else:
            vector[factors.pivot_rows[factor]] = 0.0
    program.work += steps + 2 * factors.count


@subroutine
def solve_backwards(program: Program, vector: Floats) -> None:
    """Replace a vector v by the y with y B = v."""
    factors = program.factors
    for factor in range(factors.count - 1, -1, -1):
        value = vector[factors.pivot_rows[factor]]
        for position in range(factors.starts[factor], factors.starts[factor + 1]):
            value -= vector[factors.rows[position]] * factors.entries[position]
        vector[factors.pivot_rows[factor]] = value / factors.pivots[factor] if abs(value) > NEGLIGIBLE else 0.0
    program.work += factors.starts[factors.count] + 6 * factors.count


@subroutine
def add_column(program: Program, column: int, factor: float, vector: Floats) -> None:
    if column >= program.width:
        vector[column - program.width] += factor
    else:
        for position in range(program.column_starts[column], program.column_starts[column + 1]):
            vector[program.column_rows[position]] -= factor * program.column_entries[position]


@subroutine
def append_pivot(program: Program, row: int, solved: Floats) -> None:
    """Exchange the basic column of a row for one that `solve_forwards` has turned into `solved`."""
    factors = program.factors
    end = factors.starts[factors.count]
    for other in range(program.height):
        factors.rows[end], factors.entries[end] = other, solved[other]
        end += (abs(solved[other]) > NEGLIGIBLE) & (other != row)
    _close(factors, row, solved[row], end)


@subroutine
def _close(factors: Factors, row: int, pivot: float, end: int) -> None:
    factors.pivot_rows[factors.count], factors.pivots[factors.count] = row, pivot
    factors.count += 1
    factors.starts[factors.count] = end


@subroutine
def _append_column(program: Program, column: int, row: int) -> None:
    factors, pivot = program.factors, 1.0
    end = factors.starts[factors.count]
    for position in range(program.column_starts[column], program.column_starts[column + 1]):
        if program.column_rows[position] == row:
            pivot = -program.column_entries[position]
        else:
            factors.rows[end], factors.entries[end] = program.column_rows[position], -program.column_entries[position]
            end += 1
    _close(factors, row, pivot, end)


@subroutine
def factorise(program: Program) -> None:
    """Make a basis of the basic columns. Any that depend on others leave it, and rows' own columns fill it up.

    So do those for which the nucleus has no room. A row or a column that is done has a negative count.
    """
    factors, width, height = program.factors, program.width, program.height
    factors.count = 0
    factors.generation += 1
    for row in range(height):
        is_basic = program.places[width + row] == BASIC
        program.basis[row], factors.row_counts[row] = width + row if is_basic else -1, -1 if is_basic else 0
    late = _take_singleton_columns(program)
    _take_singleton_rows(program)
    _eliminate_nucleus(program)
    for index in range(late - 1, -1, -1):
        _append_column(program, factors.late_columns[index], factors.late_rows[index])
    for row in range(height):
        if program.basis[row] < 0:
            program.basis[row], program.places[width + row], program.weights[width + row] = width + row, BASIC, 1.0
    factors.fresh = factors.count
    program.work += 12 * factors.starts[factors.count] + 4 * (width + height)


@subroutine
def _take_singleton_columns(program: Program) -> int:
    """Their factors come last, in reverse order. Return how many they are."""
    factors, queued, late = program.factors, 0, 0
    for column in range(program.width):
        count = -1
        if program.places[column] == BASIC:
            count = 0
            for position in range(program.column_starts[column], program.column_starts[column + 1]):
                if factors.row_counts[program.column_rows[position]] >= 0:
                    factors.row_counts[program.column_rows[position]] += 1
                    count += 1
            factors.queue[queued] = column
            queued += count == 1
        factors.column_counts[column] = count
    while queued:
        queued -= 1
        column = factors.queue[queued]
        for position in range(program.column_starts[column], program.column_starts[column + 1]):
            row = program.column_rows[position]
            if factors.row_counts[row] >= 0 and abs(program.column_entries[position]) > _SINGULAR:
                factors.row_counts[row], factors.column_counts[column], program.basis[row] = -1, -1, column
                factors.late_rows[late], factors.late_columns[late] = row, column
                late += 1
                for other in range(program.row_starts[row], program.row_starts[row + 1]):
                    if factors.column_counts[program.row_columns[other]] > 0:
                        factors.column_counts[program.row_columns[other]] -= 1
                        factors.queue[queued] = program.row_columns[other]
                        queued += factors.column_counts[program.row_columns[other]] == 1
    return late


@subroutine
def _take_singleton_rows(program: Program) -> None:
    factors, queued = program.factors, 0
    for row in range(program.height):
        factors.queue[queued] = row
        queued += factors.row_counts[row] == 1
    while queued:
        queued -= 1
        row = factors.queue[queued]
        for position in range(program.row_starts[row], program.row_starts[row + 1]):
            column = program.row_columns[position]
            if factors.column_counts[column] >= 0 and abs(program.row_entries[position]) > _SINGULAR:
                factors.row_counts[row], factors.column_counts[column], program.basis[row] = -1, -1, column
                _append_column(program, column, row)
                for other in range(program.column_starts[column], program.column_starts[column + 1]):
                    if factors.row_counts[program.column_rows[other]] > 0:
                        factors.row_counts[program.column_rows[other]] -= 1
                        factors.queue[queued] = program.column_rows[other]
                        queued += factors.row_counts[program.column_rows[other]] == 1


@subroutine
def _eliminate_nucleus(program: Program) -> None:
    """Rows and columns are swapped into the order of their pivots, so those still open are always the last."""
    factors, rows, columns = program.factors, 0, 0
    for row in range(program.height):
        factors.nucleus_places[row] = -1
        if factors.row_counts[row] >= 0:
            factors.nucleus_rows[rows], factors.nucleus_places[row] = row, rows
            rows += 1
    for column in range(program.width):
        factors.nucleus_columns[columns] = column
        columns += factors.column_counts[column] >= 0
    while rows * columns > factors.nucleus_room:
        columns -= 1
        program.places[factors.nucleus_columns[columns]] = AT_LOWER
    for place in range(rows * columns):
        factors.nucleus[place] = 0.0
    for index in range(columns):
        column = factors.nucleus_columns[index]
        factors.queue[index] = index * rows
        for position in range(program.column_starts[column], program.column_starts[column + 1]):
            if factors.nucleus_places[program.column_rows[position]] >= 0:
                place = index * rows + factors.nucleus_places[program.column_rows[position]]
                factors.nucleus[place] = -program.column_entries[position]
    factors.nucleus_size = rows * columns
    program.work += 3 * rows * columns
    done = 0
    while done < columns:
        shortest = done
        for index in range(done + 1, columns):
            count = factors.column_counts[factors.nucleus_columns[index]]
            shortest = index if count < factors.column_counts[factors.nucleus_columns[shortest]] else shortest
        _swap_columns(factors, done, shortest)
        chosen = _pivot_of(factors, done, rows)
        if chosen < 0:
            program.places[factors.nucleus_columns[done]] = AT_LOWER
            columns -= 1
            _swap_columns(factors, done, columns)
        else:
            factors.nucleus_rows[done], factors.nucleus_rows[chosen] = (
                factors.nucleus_rows[chosen],
                factors.nucleus_rows[done],
            )
            _eliminate(program, done, rows, columns)
            done += 1
    for index in range(columns - 1, -1, -1):
        _append_upper(program, index)


@subroutine
def _swap_columns(factors: Factors, first: int, second: int) -> None:
    """`queue` holds where each column of the nucleus begins."""
    columns, starts = factors.nucleus_columns, factors.queue
    columns[first], columns[second] = columns[second], columns[first]
    starts[first], starts[second] = starts[second], starts[first]


@subroutine
def _pivot_of(factors: Factors, done: int, rows: int) -> int:
    """Among the open rows with a large enough entry in the next column, the shortest."""
    start, largest, chosen, fewest = factors.queue[done], 0.0, -1, 1 << 60
    for index in range(done, rows):
        largest = max(largest, abs(factors.nucleus[start + factors.nucleus_places[factors.nucleus_rows[index]]]))
    if largest > _SINGULAR:
        for index in range(done, rows):
            row = factors.nucleus_rows[index]
            is_large = abs(factors.nucleus[start + factors.nucleus_places[row]]) >= _THRESHOLD * largest
            if is_large and factors.row_counts[row] < fewest:
                chosen, fewest = index, factors.row_counts[row]
    return chosen


@subroutine
def _eliminate(program: Program, done: int, rows: int, columns: int) -> None:
    """Append the next column's factor of L, and take it from the open columns."""
    factors = program.factors
    nucleus, places, row = factors.nucleus, factors.nucleus_places, factors.nucleus_rows[done]
    start, first = factors.queue[done], factors.starts[factors.count]
    end, pivot = first, nucleus[start + places[row]]
    program.basis[row] = factors.nucleus_columns[done]
    for index in range(done + 1, rows):
        other = factors.nucleus_rows[index]
        if abs(nucleus[start + places[other]]) > NEGLIGIBLE:
            factors.rows[end], factors.entries[end] = other, nucleus[start + places[other]] / pivot
            factors.row_counts[other] -= 1
            end += 1
    for index in range(done + 1, columns):
        start = factors.queue[index]
        value = nucleus[start + places[row]]
        if value != 0:
            filled = -1
            for position in range(first, end):
                other = factors.rows[position]
                is_new = nucleus[start + places[other]] == 0
                factors.row_counts[other] += is_new
                filled += is_new
                nucleus[start + places[other]] -= value * factors.entries[position]
            factors.column_counts[factors.nucleus_columns[index]] += filled
            program.work += 2 * (end - first)
    if end > first:
        _close(factors, row, 1.0, end)


@subroutine
def _append_upper(program: Program, index: int) -> None:
    """A column's factor of U: its entries in the earlier rows of the nucleus, and in the rows outside it."""
    factors = program.factors
    start, column, end = factors.queue[index], factors.nucleus_columns[index], factors.starts[factors.count]
    for earlier in range(index):
        row = factors.nucleus_rows[earlier]
        factors.rows[end], factors.entries[end] = row, factors.nucleus[start + factors.nucleus_places[row]]
        end += abs(factors.entries[end]) > NEGLIGIBLE
    for position in range(program.column_starts[column], program.column_starts[column + 1]):
        factors.rows[end], factors.entries[end] = program.column_rows[position], -program.column_entries[position]
        end += factors.nucleus_places[program.column_rows[position]] < 0
    row = factors.nucleus_rows[index]
    _close(factors, row, factors.nucleus[start + factors.nucleus_places[row]], end)
