"""Choosing the integer to branch on.

This is the reliability branching of Achterberg, Koch and Martin, "Branching Rules Revisited". A pseudocost is how
much a branch has raised the bound so far, for each unit that it moved its variable. One that rests on too few
branches is first tried, for a few pivots. We propagate each trial too, and count what that fixes as a small
gain, which decides where the objective does not.
"""

import math

import numpy as np

from services.compiled.kernels import kernel, subroutine
from services.relaxation.simplex.dual import MOST_UPDATES, optimise, place_columns, restart
from services.relaxation.simplex.state import CUTOFF, INFEASIBLE
from services.solve.branch_and_cut.domains import KEPT_FOR_DECISIONS, LARGEST_INTEGER, propagate, tighten, undo
from services.solve.branch_and_cut.nodes import is_closed, load_basis, save_basis
from services.solve.branch_and_cut.state import BY_BOUND, DECISION, Dive

# A value this near to an integer counts as whole. Exact arithmetic has the last word.
_WHOLE = 1e-6
# A pseudocost is trusted after so many trials. More give smaller trees, and dearer nodes.
_RELIABLE = 4
# The trials end after so many variables in a row that are no better, and each has so many pivots.
_LOOKAHEAD = 8
_TRIAL_PIVOTS = 40
# What a branch gains in any case, and for each bound that it implies.
_LEAST_GAIN = 1e-6


@kernel
def list_fractional(dive: Dive) -> int:
    program, count = dive.program, 0
    for column in range(program.width):
        value = program.values[column]
        dive.fractional[count] = column
        is_inside = (program.lower[column] < value) & (value < program.upper[column]) & (abs(value) < LARGEST_INTEGER)
        count += (dive.integer[column] != 0) & is_inside & (abs(value - np.rint(value)) > _WHOLE)
    program.work += 2 * program.width
    return count


@subroutine
def learn(dive: Dive, side: int, distance: float, gain: float) -> None:
    rate = max(gain, 0.0) / max(distance, 1e-3)
    if rate < math.inf:
        dive.gains[side] += rate
        dive.trials[side] += 1
        dive.total_gain += rate
        dive.total_trials += 1


@subroutine
def _expected(dive: Dive, side: int, distance: float) -> float:
    if dive.trials[side]:
        return float(distance * dive.gains[side] / dive.trials[side])
    return distance * (dive.total_gain + _LEAST_GAIN) / (dive.total_trials + 1)


@subroutine
def _score(down: float, up: float) -> float:
    return max(down, _LEAST_GAIN / 8) * max(up, _LEAST_GAIN / 8)


@subroutine
def _aim(dive: Dive, column: int, value: float, down_first: bool) -> None:
    dive.next_side, dive.next_value = 2 * column + down_first, np.floor(value) + (0 if down_first else 1)


@subroutine
def choose_branch(dive: Dive, count: int) -> bool:
    """Set the bound of the first child, from `count` fractional integers. Return False if it tightened the node."""
    program = dive.program
    for index in range(count):
        column = dive.fractional[index]
        part = program.values[column] - np.floor(program.values[column])
        dive.scores[index] = _score(_expected(dive, 2 * column + 1, part), _expected(dive, 2 * column, 1 - part))
    best, idle, is_saved = -1.0, 0, False
    for _ in range(count):
        top = 0
        for index in range(count):
            top = index if dive.scores[index] > dive.scores[top] else top
        column, dive.scores[top] = dive.fractional[top], -1.0
        value = dive.saved_values[column] if is_saved else program.values[column]
        # Saving may factorise anew and move the values. A branch must still fall within the bounds.
        if not program.lower[column] <= value < program.upper[column]:
            value = program.upper[column] - 0.5 if value >= program.upper[column] else program.lower[column] + 0.5
        part = value - np.floor(value)
        down, up = _expected(dive, 2 * column + 1, part), _expected(dive, 2 * column, 1 - part)
        if min(dive.trials[2 * column], dive.trials[2 * column + 1]) < _RELIABLE and dive.probing_allowance > 0:
            if not is_saved:
                _save(dive)
                is_saved = True
            down = _try(dive, 2 * column + 1, np.floor(value), part)
            up = 0.0 if down == math.inf else _try(dive, 2 * column, np.floor(value) + 1, 1 - part)
            if max(down, up) == math.inf:
                # A proof shows the closed child as a leaf. Without one it is enough to take the other.
                _aim(dive, column, value, (down == math.inf) == (dive.logs == 1))
                if dive.logs or dive.trail.length >= dive.trail.room - KEPT_FOR_DECISIONS:
                    return True
                tighten(dive, dive.next_side, dive.next_value, BY_BOUND)
                return False
        idle += 1
        if _score(down, up) > best:
            best, idle = _score(down, up), 0
            _aim(dive, column, value, down < up)
        if idle >= _LOOKAHEAD:
            break
    return True


@subroutine
def _save(dive: Dive) -> None:
    program = dive.program
    if program.factors.count - program.factors.fresh > MOST_UPDATES - 2 * _TRIAL_PIVOTS:
        restart(program, True)
    save_basis(dive, dive.stack.depth)
    for column in range(program.width + program.height):
        dive.saved_values[column], dive.saved_reduced[column] = program.values[column], program.reduced[column]


@subroutine
def _try(dive: Dive, side: int, value: float, distance: float) -> float:
    """What a branch gains, which is infinite if its child is proved closed."""
    program, stack, started, bound = dive.program, dive.stack, dive.program.work, dive.bound
    objective, mark = stack.objectives[stack.depth], stack.marks[stack.depth]
    tighten(dive, side, value, DECISION)
    gain = math.inf
    if propagate(dive) < 0:
        place_columns(program)
        ending = optimise(program, dive.cutoff, _TRIAL_PIVOTS, True)
        rise = min(program.objective, dive.cutoff) - objective + _LEAST_GAIN * (dive.trail.length - mark)
        learn(dive, side, distance, rise)
        if not (ending in (CUTOFF, INFEASIBLE) and is_closed(dive, ending)):
            gain = min(rise, 1e30)
    undo(dive, mark)
    load_basis(dive, stack.depth)
    for column in range(program.width + program.height):
        program.values[column], program.reduced[column] = dive.saved_values[column], dive.saved_reduced[column]
    program.objective, dive.bound = objective, bound
    dive.probing_allowance -= program.work - started
    return gain
