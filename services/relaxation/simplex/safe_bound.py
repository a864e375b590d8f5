"""What any weights of the rows prove, with every rounding error accounted for.

The argument is that of `services.relaxation.safe_bound`, here in floats. Its source switches the processor's
rounding mode, and we bound the errors instead. Each number of the program is the exact one rounded to nearest,
and scaled by a power of two. A sum of k products of such numbers is then off by less than (k + 4) 2^-53 times
the sum of their sizes. No number is so large or small that it could overflow or vanish: see `fits_floats`.
"""

import math

from services.compiled.kernels import kernel, subroutine
from services.relaxation.simplex.state import Program

# Weights outside these sizes are dropped. That is always allowed, and keeps all products within range.
_SMALLEST_WEIGHT, _LARGEST_WEIGHT = 1e-13, 1e60


@subroutine
def error_share(terms: int) -> float:
    return (terms + 8) * 1.2e-16


@kernel
def proved_bound(program: Program, of_objective: bool) -> float:
    """A number that the objective, or else zero, is at least, by `multipliers`. It may be minus infinity.

    Weights that would take a missing side are set to zero. The reduced costs' ranges are left in the program.
    """
    width, reduced, sizes = program.width, program.least_reduced, program.greatest_reduced
    for column in range(width):
        reduced[column] = program.costs[column] if of_objective else 0.0
        sizes[column] = abs(reduced[column])
    total = size = 0.0
    used = 0
    for row in range(program.height):
        weight = program.multipliers[row]
        side = program.lower[width + row] if weight > 0 else program.upper[width + row]
        if _SMALLEST_WEIGHT < abs(weight) < _LARGEST_WEIGHT and abs(side) < math.inf:
            total, size, used = total + weight * side, size + abs(weight * side), used + 1
            for position in range(program.row_starts[row], program.row_starts[row + 1]):
                reduced[program.row_columns[position]] -= weight * program.row_entries[position]
                sizes[program.row_columns[position]] += abs(weight * program.row_entries[position])
            program.work += 2 * (program.row_starts[row + 1] - program.row_starts[row]) + 8
        else:
            program.multipliers[row] = 0.0
    share = error_share(used)
    for column in range(width):
        least, greatest = reduced[column] - share * sizes[column], reduced[column] + share * sizes[column]
        program.least_reduced[column], program.greatest_reduced[column] = least, greatest
        lower, upper = program.lower[column], program.upper[column]
        term = math.inf
        if greatest > 0:
            term = lower * (least if lower > 0 else greatest)
        if least < 0:
            term = min(term, upper * (least if upper > 0 else greatest))
        if term != math.inf:
            total, size = total + term, size + abs(term)
    program.work += 5 * width + 3 * program.height
    return total - error_share(width + used) * size
