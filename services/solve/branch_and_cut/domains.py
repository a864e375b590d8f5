"""Tightening the bounds of integers at a node, and undoing that.

Every new bound holds in exact arithmetic: the room that a row or the cutoff leaves is overestimated by more than
its rounding error, as in `services.relaxation.simplex.safe_bound`. Continuous variables are left to the linear
program, so every bound on the trail is an integer.
"""

import math

import numpy as np

from services.compiled.kernels import kernel, subroutine
from services.relaxation.simplex.safe_bound import error_share
from services.relaxation.simplex.state import Program
from services.solve.branch_and_cut.state import BY_BOUND, Dive

# Floats hold every integer up to here, with room for a sum.
LARGEST_INTEGER = 2.0**50
# A wide range is tightened only if it loses this share. Two rows could otherwise creep towards each other for ever.
_LEAST_GAIN = 0.05
# The end of the trail is kept for decisions, which must always fit.
KEPT_FOR_DECISIONS = 1024


@kernel
def tighten(dive: Dive, side: int, value: float, reason: int) -> None:
    trail, bounds = dive.trail, dive.program.upper if side & 1 else dive.program.lower
    trail.last_stamp += 1
    trail.sides[trail.length], trail.before[trail.length] = side, bounds[side >> 1]
    trail.after[trail.length], trail.reasons[trail.length] = value, reason
    trail.stamps[trail.length] = trail.last_stamp
    bounds[side >> 1] = value
    trail.length += 1


@kernel
def undo(dive: Dive, length: int) -> None:
    trail = dive.trail
    for position in range(trail.length - 1, length - 1, -1):
        bounds = dive.program.upper if trail.sides[position] & 1 else dive.program.lower
        bounds[trail.sides[position] >> 1] = trail.before[position]
    trail.length, trail.propagated = length, min(trail.propagated, length)


@subroutine
def _limit_move(dive: Dive, column: int, is_upper: bool, reach: float, reason: int) -> None:
    """Let an integer be at most `reach` from its other bound."""
    lower, upper = dive.program.lower[column], dive.program.upper[column]
    steps = np.floor(reach * (1 + 1e-15))
    value = lower + steps if is_upper else upper - steps
    is_gain = steps < (upper - lower) * (1 - _LEAST_GAIN) and abs(value) + steps < LARGEST_INTEGER
    if is_gain and dive.trail.length < dive.trail.room - KEPT_FOR_DECISIONS:
        tighten(dive, 2 * column + is_upper, value, reason)


@subroutine
def propagate(dive: Dive) -> int:
    """Follow the new bounds through the rows. Return the side of a row that no point can meet, or else -1."""
    program, trail = dive.program, dive.trail
    conflict, queued = -1, 0
    while conflict < 0:
        for position in range(trail.propagated, trail.length):
            column, is_upper = trail.sides[position] >> 1, trail.sides[position] & 1
            for entry in range(program.column_starts[column], program.column_starts[column + 1]):
                side = 2 * program.column_rows[entry] + ((program.column_entries[entry] > 0) != (is_upper == 1))
                if trail.propagates[side] and not trail.waiting[side]:
                    trail.waiting[side], trail.queue[queued] = 1, side
                    queued += 1
        trail.propagated = trail.length
        if queued == 0:
            break
        queued -= 1
        trail.waiting[trail.queue[queued]] = 0
        if not _propagate_side(dive, trail.queue[queued]):
            conflict = trail.queue[queued]
    for index in range(queued):
        trail.waiting[trail.queue[index]] = 0
    return conflict


@subroutine
def _propagate_side(dive: Dive, side: int) -> bool:
    program, row, sign = dive.program, side >> 1, 1.0 if side & 1 else -1.0
    first, end = program.row_starts[row], program.row_starts[row + 1]
    room = program.upper[program.width + row] if side & 1 else -program.lower[program.width + row]
    size, widest = abs(room), 0.0
    for position in range(first, end):
        column, entry = program.row_columns[position], sign * program.row_entries[position]
        lower, upper = program.lower[column], program.upper[column]
        least = min(entry * lower, entry * upper)
        room, size = room - least, size + abs(least)
        widest = max(widest, abs(entry) * (upper - lower) if dive.integer[column] else 0.0)
    program.work += 4 * (end - first) + 20
    if not size < math.inf:
        return True
    room += error_share(end - first) * size
    if 0 <= room < widest:
        for position in range(first, end):
            column, entry = program.row_columns[position], sign * program.row_entries[position]
            if dive.integer[column] and abs(entry) * (program.upper[column] - program.lower[column]) > room:
                _limit_move(dive, column, entry > 0, room / abs(entry), side)
    return bool(room >= 0)


@subroutine
def fix_by_reduced_costs(dive: Dive, bound: float) -> None:
    """`bound` must be what the program's multipliers have just proved, and at most the cutoff."""
    program = dive.program
    room = (dive.cutoff - bound) * (1 + 1e-15)
    if room < math.inf:
        for column in range(program.width):
            rate = max(program.least_reduced[column], -program.greatest_reduced[column])
            if dive.integer[column] and rate > 0 and rate * (program.upper[column] - program.lower[column]) > room:
                _limit_move(dive, column, program.least_reduced[column] > 0, room / rate, BY_BOUND)
        program.work += 2 * program.width


@subroutine
def weigh_one_row(program: Program, side: int) -> None:
    """The multipliers of a conflict."""
    for row in range(program.height):
        program.multipliers[row] = 0.0
    program.multipliers[side >> 1] = -1.0 if side & 1 else 1.0
