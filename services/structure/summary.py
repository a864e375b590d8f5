"""What can be told about a model by looking at it: its size, its scaling and its hardness."""

import math
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction

from services.model.numbers import common_divisor, log2
from services.model.problem import Constraint, Problem

# Solvers accept a distance of 1e-6 from an integer, so a ratio of this size can switch a row off.
_RISKY_RATIO = 10**6
# Beyond this, a float no longer resolves a solver's tolerance.
_RISKY_SIZE = 10**9
# A row that holds by chance at one point in 2^3 is one that branching handles well.
_NARROW_BITS = 3
# An unbounded variable counts as if it had this many values.
_ASSUMED_WIDTH = 1000


@dataclass(frozen=True, slots=True)
class Structure:
    rows: int
    columns: int
    integers: int
    binaries: int
    continuous: int
    nonzeros: int
    equations: int
    congruences: int
    unbounded_integers: int
    badly_scaled: bool


def describe(problem: Problem) -> Structure:
    integers = [variable for variable in problem.variables.values() if variable.integer]
    return Structure(
        rows=len(problem.constraints),
        columns=len(problem.variables),
        integers=len(integers),
        binaries=sum(variable.binary for variable in integers),
        continuous=len(problem.variables) - len(integers),
        nonzeros=problem.nonzeros,
        equations=sum(row.equation for row in problem.constraints),
        congruences=sum(row.modulus is not None for row in problem.constraints),
        unbounded_integers=sum(variable.width is None for variable in integers),
        badly_scaled=is_badly_scaled(problem),
    )


def is_badly_scaled(problem: Problem) -> bool:
    """Whether the numbers are large or far apart enough to defeat a floating-point solver's tolerances."""
    for terms in (problem.objective, *(row.terms for row in problem.constraints)):
        sizes = [log2(abs(value)) for value in set(terms.values())]
        if sizes and max(max(sizes) - min(sizes), -min(sizes)) >= math.log2(_RISKY_RATIO):
            return True
        if sizes and max(sizes) >= math.log2(_RISKY_RATIO if terms is not problem.objective else _RISKY_SIZE):
            return True
    sides = [row.rhs for row in problem.constraints]
    sides += [side for v in problem.variables.values() if v.integer for side in (v.lower, v.upper) if side]
    return any(abs(side) >= _RISKY_SIZE or 0 < abs(side) * _RISKY_RATIO <= 1 for side in set(sides))


def narrow_rows(problem: Problem) -> dict[str, float]:
    """The two-sided rows that few integer points satisfy, with how few: one in 2 to the power given.

    A linear relaxation cannot see this thinness, so branching needs about that many tries to hit such
    a row, while a lattice method steps from one of its solutions to the next.
    """
    uses = Counter(name for row in problem.constraints for name in row.terms)
    free = {name for name, count in uses.items() if count == 1 and name not in problem.objective}
    bits = {row.name: _row_bits(row, problem, free) for row in problem.constraints}
    return {name: value for name, value in bits.items() if value >= _NARROW_BITS}


def _row_bits(row: Constraint, problem: Problem, free: set[str]) -> float:
    if row.lower is None or row.upper is None or len(row.terms) < 2:
        return 0.0
    if not all(problem.variables[name].integer for name in row.terms):
        return 0.0
    step = common_divisor(row.terms.values())
    window = max(row.upper - row.lower, Fraction(0)) + step
    moves = []
    for name, value in sorted(row.terms.items(), key=lambda term: abs(term[1])):
        width = problem.variables[name].width
        if abs(value) <= window and name in free:
            # A free slack widens the window. One with a cost does not: it has to end up near zero.
            window += abs(value) * (_ASSUMED_WIDTH if width is None else width)
        elif abs(value) > window:
            moves.append(value)
    if len(moves) < 2:
        return 0.0
    return log2(sum(value * value for value in moves)) / 2 - log2(window)
