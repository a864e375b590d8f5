"""The compiled loop over the nodes of a subtree, depth first. All its state is in the `Dive`, so it can pause."""

import math

from services.compiled.kernels import kernel, subroutine
from services.relaxation.simplex.dual import optimise, place_columns, restart
from services.relaxation.simplex.state import CUTOFF, FAILED, OPTIMAL, PAUSED
from services.solve.branch_and_cut.domains import fix_by_reduced_costs, propagate, tighten, undo, weigh_one_row
from services.solve.branch_and_cut.nodes import is_closed, load_basis, save_basis, true_value
from services.solve.branch_and_cut.reliability import choose_branch, learn, list_fractional
from services.solve.branch_and_cut.state import (
    BRANCH,
    CLOSED,
    DECISION,
    ENTER,
    FINISHED,
    LEAVE,
    RESUME,
    UNDECIDED,
    YIELDED,
    Dive,
)

# The work is looked at after so many pivots.
_PIVOTS_AT_ONCE = 100
# A node's linear program may take so many pivots, and so many more for each row. Beyond that it is cycling.
_MOST_PIVOTS = (1000, 10)
# Trials of branches may take this share of the work.
_PROBING_SHARE = 0.5


@kernel
def advance(dive: Dive, work: float) -> int:
    """Go on until the program's work has reached so much, or until Python is needed. Return which."""
    program, stack = dive.program, dive.stack
    while True:
        started = program.work
        if dive.phase == LEAVE and not _backtrack(dive):
            return FINISHED
        if dive.phase == BRANCH:
            _branch(dive)
        if program.work >= work or stack.depth + 1 >= stack.room:
            return YIELDED
        event = _evaluate(dive)
        dive.probing_allowance += _PROBING_SHARE * (program.work - started)
        if event == CLOSED:
            dive.phase = LEAVE
        if event == UNDECIDED or (event == CLOSED and dive.logs):
            return event


@subroutine
def _evaluate(dive: Dive) -> int:
    """Return `YIELDED` if the dive knows what to do next."""
    program = dive.program
    if dive.phase == ENTER:
        conflict = propagate(dive)
        if conflict >= 0:
            weigh_one_row(program, conflict)
            dive.of_objective = 0
            return CLOSED
        place_columns(program)
        dive.phase, dive.last_pivot = RESUME, program.pivots + _MOST_PIVOTS[0] + _MOST_PIVOTS[1] * program.height
    inherited, cutoff = dive.bound, dive.cutoff
    while True:
        ending = dive.ending = optimise(program, cutoff, _PIVOTS_AT_ONCE, False)
        if ending == FAILED or (ending == PAUSED and program.pivots > dive.last_pivot):
            dive.ending = FAILED
            return UNDECIDED
        if ending == PAUSED:
            return YIELDED
        _learn_from_branch(dive)
        if is_closed(dive, ending):
            return CLOSED
        bound, dive.bound = dive.bound, max(inherited, dive.bound)
        if ending != CUTOFF:
            break
        cutoff = math.inf
    count = list_fractional(dive) if ending == OPTIMAL else 0
    if count == 0 or true_value(dive) > dive.doubtful:
        return UNDECIDED
    if not dive.logs:
        fix_by_reduced_costs(dive, bound)
    pick_branch(dive)
    return YIELDED


@kernel
def pick_branch(dive: Dive) -> bool:
    """Choose among the fractional integers of a linear optimum. Return whether there are any."""
    mark = dive.trail.length
    count = list_fractional(dive)
    if propagate(dive) >= 0:
        dive.phase, dive.trail.propagated = ENTER, 0  # the next evaluation meets the conflict again
    elif dive.trail.length > mark:
        dive.phase = ENTER
    elif count:
        dive.phase = BRANCH if choose_branch(dive, count) else ENTER
    return count > 0


@subroutine
def _learn_from_branch(dive: Dive) -> None:
    stack, depth = dive.stack, dive.stack.depth - 1
    if depth >= 0 and dive.learned_at < dive.nodes:
        dive.learned_at = dive.nodes
        gain = min(dive.program.objective, dive.cutoff) - stack.objectives[depth]
        learn(dive, stack.sides[depth], abs(stack.points[depth] - stack.values[depth]), gain)


@subroutine
def _branch(dive: Dive) -> None:
    stack, depth = dive.stack, dive.stack.depth
    save_basis(dive, depth)
    stack.sides[depth], stack.values[depth], stack.pending[depth] = dive.next_side, dive.next_value, 1
    stack.bounds[depth], stack.points[depth] = dive.bound, dive.program.values[dive.next_side >> 1]
    stack.depth += 1
    tighten(dive, dive.next_side, dive.next_value, DECISION)
    dive.phase = ENTER
    dive.nodes += 1


@subroutine
def _backtrack(dive: Dive) -> bool:
    """Go to the deepest child that is still to come. Return False if there is none."""
    stack = dive.stack
    depth = stack.depth - 1
    while depth >= 0 and not (stack.pending[depth] and (dive.logs or stack.bounds[depth] <= dive.cutoff)):
        depth -= 1
    stack.depth = depth + 1
    if depth < 0:
        return False
    undo(dive, stack.marks[depth])
    restart(dive.program, not load_basis(dive, depth))
    stack.pending[depth] = 0
    stack.values[depth] += 1 if stack.sides[depth] & 1 else -1
    stack.sides[depth] ^= 1
    tighten(dive, stack.sides[depth], stack.values[depth], DECISION)
    dive.phase, dive.bound = ENTER, stack.bounds[depth]
    dive.nodes += 1
    return True
