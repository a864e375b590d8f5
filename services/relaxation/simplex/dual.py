"""The dual simplex method for bounded columns, in floats.

It follows Koberstein, "The Dual Simplex Method, Techniques for a Fast and Stable Implementation": the leaving row
by steepest edge, and a ratio test with Harris's tolerance that flips bounded columns to take long steps. We depart
from it in having no first phase, for which far artificial bounds stand in, and in perturbing the costs once and
for good. Nothing here is trusted: what it finds counts only once `safe_bound` or exact arithmetic has proved it.
"""

import math

from services.compiled.kernels import kernel, subroutine
from services.compiled.records import Floats
from services.relaxation.simplex.factor import (
    NEGLIGIBLE,
    add_column,
    append_pivot,
    factorise,
    solve_backwards,
    solve_forwards,
)
from services.relaxation.simplex.state import (
    AT_LOWER,
    AT_UPPER,
    BASIC,
    CUTOFF,
    FAILED,
    FREE,
    INFEASIBLE,
    OPTIMAL,
    PAUSED,
    Program,
)

# A column may be this far outside its bounds, in scaled units.
PRIMAL_TOLERANCE = 1e-8
# A reduced cost on the wrong side by less than this is ignored where no bound is there to flip to.
_DUAL_NOISE = 1e-8
# No smaller entry is a pivot, and one below the second figure only for want of a better.
_LEAST_PIVOT = 1e-9
_POOR_PIVOT = 1e-4
# The pivot as its row and as its column give it may differ by this share before the basis is factorised again.
_DISAGREEMENT = 1e-6
# Between factorisations come at most so many pivots. Each makes every solve dearer.
MOST_UPDATES = 100


@kernel
def restart(program: Program, refactorise: bool) -> None:
    """Work out the values and reduced costs of the basis, with each nonbasic column where its cost wants it."""
    if refactorise:
        factorise(program)
    find_multipliers(program, False)
    width, reduced = program.width, program.reduced
    for column in range(width):
        reduced[column] = program.guides[column]
    for row in range(program.height):
        reduced[width + row] = program.multipliers[row]
        _subtract_row(program, row, program.multipliers[row], reduced)
    place_columns(program)


@kernel
def find_multipliers(program: Program, of_true_costs: bool) -> None:
    """The dual values of the basis, for the true costs or the guides. A positive one takes its row's lower side."""
    costs = program.costs if of_true_costs else program.guides
    for row in range(program.height):
        column = program.basis[row]
        program.multipliers[row] = -costs[column] if column < program.width else 0.0
    solve_backwards(program, program.multipliers)


@subroutine
def _subtract_row(program: Program, row: int, weight: float, vector: Floats) -> None:
    if weight != 0:
        for position in range(program.row_starts[row], program.row_starts[row + 1]):
            vector[program.row_columns[position]] -= weight * program.row_entries[position]
        program.work += program.row_starts[row + 1] - program.row_starts[row] + 8


@subroutine
def place_columns(program: Program) -> None:
    """Put the nonbasic columns at their bounds, which may have changed, and let the basic ones follow."""
    vector, objective, tolerance = program.scratch, 0.0, program.dual_tolerance
    for row in range(program.height):
        vector[row] = 0.0
    for column in range(program.width + program.height):
        place, cost = program.places[column], program.reduced[column]
        if place == BASIC:
            continue
        lower, upper = program.lower[column], program.upper[column]
        if cost > (tolerance if lower > -math.inf else _DUAL_NOISE):
            place = AT_LOWER
        elif cost < -(tolerance if upper < math.inf else _DUAL_NOISE) or (
            upper < math.inf and (place == AT_UPPER or lower == -math.inf)
        ):
            place = AT_UPPER
        else:
            place = AT_LOWER if lower > -math.inf else FREE
        value = 0.0
        if place == AT_LOWER:
            value = lower if lower > -math.inf else min(upper, 0.0) - program.far
        elif place == AT_UPPER:
            value = upper if upper < math.inf else max(lower, 0.0) + program.far
        program.places[column], program.values[column] = place, value
        if value != 0:
            add_column(program, column, -value, vector)
            objective += cost * value
    solve_forwards(program, vector)
    for row in range(program.height):
        program.values[program.basis[row]] = vector[row]
    program.objective = objective
    program.work += 5 * (program.width + program.height)


@subroutine
def is_stale(program: Program) -> bool:
    """Whether the pivots since the last factorisation cost more than another would."""
    factors = program.factors
    updates, base = factors.count - factors.fresh, factors.starts[factors.fresh]
    factorising = 60 * (base + program.height) + 8 * program.width + factors.nucleus_size
    return bool(updates * (factors.starts[factors.count] - base) > factorising)


@kernel
def optimise(program: Program, cutoff: float, pivots: int, keeps_factors: bool) -> int:
    """Pivot until the optimum, until the objective passes `cutoff`, or so many times.

    With `keeps_factors` it pauses sooner than factorise again, so that the caller can return to an earlier basis.
    """
    factors = program.factors
    for _ in range(pivots):
        if program.objective > cutoff:
            return CUTOFF
        row = _leaving_row(program)
        if row < 0:
            return OPTIMAL
        is_full = factors.count - factors.fresh >= MOST_UPDATES
        ending = FAILED if is_full or (not keeps_factors and is_stale(program)) else _pivot(program, row)
        if ending == INFEASIBLE:
            return INFEASIBLE
        if ending == FAILED:
            if keeps_factors:
                return PAUSED
            if factors.count == factors.fresh:
                return FAILED
            restart(program, True)
    return PAUSED


@subroutine
def _leaving_row(program: Program) -> int:
    best, steepest = -1, 0.0
    for row in range(program.height):
        column = program.basis[row]
        value = program.values[column]
        shortfall = max(program.lower[column] - value, value - program.upper[column])
        if shortfall > PRIMAL_TOLERANCE * (1 + abs(value) / 16) and shortfall**2 > steepest * program.weights[column]:
            best, steepest = row, shortfall**2 / program.weights[column]
    return best


@kernel
def read_tableau_row(program: Program, row: int) -> None:
    """Put a row of the inverse of the basis in `ray`."""
    for other in range(program.height):
        program.ray[other] = 0.0
    program.ray[row] = 1.0
    solve_backwards(program, program.ray)


@subroutine
def _pivot(program: Program, row: int) -> int:
    """Return `PAUSED` after a pivot."""
    width, height, entries, leaving = program.width, program.height, program.pivot_row, program.basis[row]
    direction = 1 if program.values[leaving] < program.lower[leaving] else -1
    target = program.lower[leaving] if direction > 0 else program.upper[leaving]
    read_tableau_row(program, row)
    # `entries` become the rates at which the columns move the leaving one towards its bound.
    length = 0.0
    for column in range(width):
        entries[column] = 0.0
    for other in range(height):
        weight = program.ray[other] = -direction * program.ray[other]
        entries[width + other], length = weight, length + weight * weight
        _subtract_row(program, other, weight, entries)
    movable = 0
    for column in range(width + height):
        program.movable[movable] = column
        is_free_to_move = (program.places[column] != BASIC) & (program.lower[column] < program.upper[column])
        movable += is_free_to_move & (abs(entries[column]) > NEGLIGIBLE)
    program.work += 2 * width + 12 * height + 8 * movable + 150
    entering, flips = _ratio_test(program, movable, abs(target - program.values[leaving]))
    if entering < 0:
        for other in range(height):
            program.ray[other] = -program.ray[other]
        return INFEASIBLE

    solved = program.pivot_column
    for other in range(height):
        solved[other] = 0.0
    add_column(program, entering, 1.0, solved)
    solve_forwards(program, solved)
    pivot, is_fresh = solved[row], program.factors.count == program.factors.fresh
    if not abs(pivot + direction * entries[entering]) <= (0.1 if is_fresh else _DISAGREEMENT) * abs(pivot):
        return FAILED
    if flips:
        _flip(program, flips)
    move = (program.values[leaving] - target) / pivot
    program.objective += program.reduced[entering] * move
    step = max(program.reduced[entering] / entries[entering], 0.0)
    for index in range(movable):
        program.reduced[program.movable[index]] -= step * entries[program.movable[index]]
    program.reduced[entering], program.reduced[leaving] = 0.0, direction * step

    crossing = program.scratch
    for other in range(height):
        crossing[other] = -direction * program.ray[other]
    solve_forwards(program, crossing)
    for other in range(height):
        if solved[other] != 0:
            column, ratio = program.basis[other], solved[other] / pivot
            program.values[column] -= move * solved[other]
            weight = program.weights[column] + ratio * (ratio * length - 2 * crossing[other])
            program.weights[column] = max(weight, 1e-4)
    program.values[entering] += move
    program.values[leaving], program.places[leaving] = target, direction
    program.basis[row], program.places[entering] = entering, BASIC
    program.weights[entering] = max(length / pivot**2, 1e-4)
    append_pivot(program, row, solved)
    program.pivots += 1
    return PAUSED


@subroutine
def _ratio_test(program: Program, movable: int, shortfall: float) -> tuple[int, int]:
    """The entering column, or -1 if there is none, and how many of the first `candidates` flip before it."""
    entries, reduced, candidates, count = program.pivot_row, program.reduced, program.candidates, 0
    for index in range(movable):
        column = program.movable[index]
        place = program.places[column]
        candidates[count] = column
        count += (abs(entries[column]) if place == FREE else place * entries[column]) > _LEAST_PIVOT
    flips, earlier, earlier_flips, tolerance = 0, -1, 0, program.dual_tolerance
    while flips < count:
        reach = math.inf
        for index in range(flips, count):
            column = candidates[index]
            reach = min(reach, max(reduced[column] / entries[column], 0.0) + tolerance / abs(entries[column]))
        best, end = -1, flips
        for index in range(flips, count):
            column = candidates[index]
            if reduced[column] / entries[column] <= reach:
                candidates[index], candidates[end] = candidates[end], column
                end += 1
                shortfall -= abs(entries[column]) * (program.upper[column] - program.lower[column])
                if best < 0 or abs(entries[column]) > abs(entries[best]):
                    best = column
        program.work += 6 * (count - flips)
        if best < 0:
            break
        if shortfall <= PRIMAL_TOLERANCE:
            if earlier >= 0 and abs(entries[best]) < _POOR_PIVOT < abs(entries[earlier]):
                return earlier, earlier_flips
            return best, flips
        if earlier < 0 or abs(entries[best]) > _POOR_PIVOT:
            earlier, earlier_flips = best, flips
        flips = end
    program.shortfall = max(shortfall, PRIMAL_TOLERANCE)
    return -1, 0


@subroutine
def _flip(program: Program, flips: int) -> None:
    vector = program.scratch
    for row in range(program.height):
        vector[row] = 0.0
    for index in range(flips):
        column = program.candidates[index]
        place = program.places[column] = -program.places[column]
        value = program.lower[column] if place == AT_LOWER else program.upper[column]
        add_column(program, column, program.values[column] - value, vector)
        program.objective += program.reduced[column] * (value - program.values[column])
        program.values[column] = value
    solve_forwards(program, vector)
    for row in range(program.height):
        program.values[program.basis[row]] += vector[row]
