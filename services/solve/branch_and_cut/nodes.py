"""What the dive does at one node: proving that it is closed, and keeping its basis to come back to."""

import math

import numpy as np

from services.compiled.kernels import kernel, subroutine
from services.relaxation.simplex.dual import find_multipliers
from services.relaxation.simplex.safe_bound import proved_bound
from services.relaxation.simplex.state import INFEASIBLE
from services.solve.branch_and_cut.state import Dive

# Multipliers are rounded to so many binary places at first, and then to so many more at a time.
_FEWEST_PLACES, _MORE_PLACES, _MOST_PLACES = 4, 6, 60
# The true costs are tried if the perturbed ones miss the cutoff by less than this share.
_NEAR = 1e-3


@subroutine
def is_closed(dive: Dive, ending: int) -> bool:
    """Whether multipliers from a linear program that ended so prove the node closed. If not, they prove `bound`."""
    program = dive.program
    if ending == INFEASIBLE:
        for row in range(program.height):
            program.multipliers[row] = program.ray[row]
        dive.of_objective = 0
        if proved_bound(program, False) > 0:
            return True
    dive.of_objective = 1
    find_multipliers(program, False)
    if ending == INFEASIBLE and dive.cutoff < math.inf:
        # The ray alone leaves noise on basic variables that lack a bound. Beside the dual values it has their margin.
        length = (2 * abs(dive.cutoff - program.objective) + _NEAR * (1 + abs(dive.cutoff))) / program.shortfall
        for row in range(program.height):
            program.multipliers[row] += length * program.ray[row]
    bound = proved_bound(program, True)
    if dive.cutoff - _NEAR * (1 + abs(dive.cutoff)) < bound <= dive.cutoff and true_value(dive) > dive.cutoff:
        find_multipliers(program, True)
        bound = proved_bound(program, True)
    dive.bound = bound
    return bound > dive.cutoff


@subroutine
def true_value(dive: Dive) -> float:
    value = 0.0
    for column in range(dive.program.width):
        value += dive.program.costs[column] * dive.program.values[column]
    return value


@kernel
def shorten_multipliers(dive: Dive) -> None:
    """Round the multipliers that close the node to as few places as still close it. A proof is mostly their digits."""
    program = dive.program
    for row in range(program.height):
        program.scratch[row] = program.multipliers[row]
    for places in range(_FEWEST_PLACES, _MOST_PLACES, _MORE_PLACES):
        scale = float(1 << places)
        for row in range(program.height):
            program.multipliers[row] = np.rint(program.scratch[row] * scale) / scale
        if proved_bound(program, dive.of_objective == 1) > (dive.cutoff if dive.of_objective else 0.0):
            return
    for row in range(program.height):
        program.multipliers[row] = program.scratch[row]


@subroutine
def save_basis(dive: Dive, depth: int) -> None:
    program, stack = dive.program, dive.stack
    columns, height = program.width + program.height, program.height
    for column in range(columns):
        stack.places[depth * columns + column] = program.places[column]
    for row in range(height):
        stack.bases[depth * height + row] = program.basis[row]
        stack.weights[depth * height + row] = program.weights[program.basis[row]]
    stack.generations[depth], stack.factor_counts[depth] = program.factors.generation, program.factors.count
    stack.marks[depth], stack.objectives[depth] = dive.trail.length, program.objective
    program.work += 3 * height + columns / 4


@subroutine
def load_basis(dive: Dive, depth: int) -> bool:
    """Return whether the factors are those of the basis again. If not, it has to be factorised."""
    program, stack = dive.program, dive.stack
    columns, height = program.width + program.height, program.height
    for column in range(columns):
        program.places[column] = stack.places[depth * columns + column]
    for row in range(height):
        program.basis[row] = stack.bases[depth * height + row]
        program.weights[program.basis[row]] = stack.weights[depth * height + row]
    program.work += 3 * height + columns / 4
    if stack.generations[depth] != program.factors.generation:
        return False
    program.factors.count = stack.factor_counts[depth]
    return True
