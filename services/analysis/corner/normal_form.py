"""The Modified Hermite Normal Form of an integer cone.

See Williams, "The general solution of a mixed integer linear programme over a cone". After a unimodular change
of variables the objective is a multiple of the first one, and row i raises variable i and pushes up the next. So
eliminating the variables in order needs one correction for each row, whose domain is a ratio of minors.

The source permutes the rows as it goes, but any order works. It also keeps the variables' types through the
change, which is wrong in a mixed model; such a cone need not have the form at all.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from services.analysis.corner.cone import Cone, Side
from services.exact.integer import Matrix, dot, rational_kernel, to_matrix, to_rows, transposed
from services.exact.rational import cleared
from services.model.budget import Budget
from services.model.problem import Problem

MOST_VARIABLES = 40
_REDUCTION_WORK_SECONDS = 0.1


@dataclass(frozen=True, slots=True)
class NormalForm:
    variables: list[str]
    order: list[str]
    T: Matrix
    E: Matrix
    TAE: Matrix
    Tb: list[Fraction]
    costs: list[Fraction]
    domains: list[int]
    reduced: bool


def why_no_normal_form(problem: Problem, cone: Cone) -> str | None:
    if len(problem.integers) < len(problem.variables):
        return "a change of variables that keeps their types need not bring a mixed model into that form"
    if any(row.modulus is not None for row in problem.constraints) or any(side.kind == "equal" for side in cone.sides):
        return "it is defined for inequalities alone, and the cone has an equation or congruence"
    if not cone.sides or any(not side.cost for side in cone.sides):
        return "it needs every dual value to be positive"
    if len(cone.sides) > MOST_VARIABLES:
        return f"it is given for up to {MOST_VARIABLES} variables"
    return None


def normal_form(problem: Problem, cone: Cone, first: Sequence[str], budget: Budget) -> NormalForm:
    """The form of a minimisation, with the rows `first` at the top. It is reduced where that is quick."""
    names, count = list(problem.variables), len(problem.variables)
    rank = {row: place for place, row in enumerate(first)}
    sides: list[Side] = sorted(cone.sides, key=lambda side: rank.get(side.row or "", len(rank)))
    objective, scale = cleared(problem.objective)
    stacked = [[objective.get(name, 0) for name in names]]
    stacked += [[int(side.terms.get(name, 0)) for name in names] for side in sides]
    # A column holds its cost, its entries in the rows, and its column of E. The Hermite form clears the triangle.
    identity = [[int(row == column) for column in range(count)] for row in range(count)]
    budget.spend(100 + count**3)
    columns = to_rows(to_matrix(transposed([*stacked, *identity], count)).hnf())
    columns[1:] = [[-entry for entry in column] for column in columns[1:]]
    left = list(range(count - 1))
    with budget.attempt(_REDUCTION_WORK_SECONDS):
        while left:
            _reduce(columns, left[-1], budget, fully=True)
            left.pop()
    for place in reversed(left):
        _reduce(columns, place, budget, fully=False)
    rows = transposed(columns, 2 * count + 1)
    matrix = rows[1 : count + 1]
    return NormalForm(
        names,
        [side.name for side in sides],
        [[int(side is other) for other in cone.sides] for side in sides],
        rows[count + 1 :],
        matrix,
        [side.rhs for side in sides],
        [Fraction(entry, scale) for entry in rows[0]],
        [_domain(matrix, size) for size in range(1, count + 1)],
        not left,
    )


def least_point(form: NormalForm, budget: Budget) -> dict[str, Fraction]:
    """The optimum of the cone, by its normal form.

    Row i is a lower bound on variable i that rises with all the others. So the cone has a least whole point, and the
    objective, a multiple of the first variable, is least there. We start from the apex rounded up, and raise each
    variable to its bound until none has to move. That applies the source's corrections one at a time. Its closed form
    for them, Theorem 6, cannot be read as printed.
    """
    sides = [math.ceil(side) for side in form.Tb]
    apex = to_matrix(form.TAE).solve(to_matrix([[side] for side in sides]))
    point, has_moved = [int(value.ceil()) for value in apex.entries()], True
    while has_moved:
        budget.spend(len(point) * (2 + len(point) / 5))
        has_moved = False
        for place, (row, side) in enumerate(zip(form.TAE, sides, strict=True)):
            if (short := side - dot(row, point)) > 0:
                point[place], has_moved = point[place] - -short // row[place], True
    return {name: Fraction(dot(row, point)) for name, row in zip(form.variables, form.E, strict=True)}


def _reduce(columns: Matrix, place: int, budget: Budget, *, fully: bool) -> None:
    """Add later columns to one until its entries below the diagonal are at most 0.

    Rounding the real solution down raises a row by less than its negative entries. Allowing for that is enough
    at once. Done `fully`, the violated rows are lowered one by one instead, which leaves each entry above minus
    the diagonal but can take as many rounds as the determinant is large.
    """
    later = range(place + 1, len(columns))

    def add(factor: int, other: int) -> None:
        budget.spend(2 + len(columns) / 2)
        columns[place] = [mine + factor * theirs for mine, theirs in zip(columns[place], columns[other], strict=True)]

    block = [[columns[column][1 + row] for column in later] for row in later]
    margins = [0 if fully else sum(min(0, entry) for entry in row) for row in block]
    wanted = [[margin - columns[place][1 + row]] for row, margin in zip(later, margins, strict=True)]
    for other, share in zip(later, to_matrix(block).solve(to_matrix(wanted)).entries(), strict=True):
        add(int(share.floor()), other)
    while (row := next((row for row in later if columns[place][1 + row] > 0), None)) is not None:
        add(-columns[place][1 + row] // columns[row][1 + row], row)


def _domain(matrix: Matrix, size: int) -> int:
    """The least by which the first `size` variables can move their last row while the rows above it stay."""
    (direction,) = rational_kernel([row[:size] for row in matrix[: size - 1]] or [[0]], size)
    return abs(dot(direction, matrix[size - 1][:size]))
