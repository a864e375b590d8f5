"""One linear program, minimised exactly in many directions that involve only a few kept variables.

HiGHS moves from basis to basis in floats. One exact solve gives a basis's vertex. A second gives the dual values of
each kept variable, and those of any direction are a sum of these. So a basis that has been met before can be shown
optimal for a new direction without any solve. What floats cannot settle goes to the general exact method.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpz_mat
from numpy.typing import NDArray

from services.backends.highs_basis import HighsBasis
from services.backends.translate import BackendError
from services.exact.integer import to_matrix
from services.exact.linear_program import Basis, LinearSolution, has_crossed_bounds
from services.model.budget import Budget
from services.model.numbers import ZERO, common_denominator
from services.model.problem import Point, Problem
from services.relaxation.vertex import ClearedProgram
from services.relaxation.warm_start import solve_linear

Numbers = NDArray[Any]

# Beyond so many rows or entries, dense solves lose to the sparse ones of the general method.
_MOST_DENSE_ROWS, _MOST_DENSE_ENTRIES = 400, 1_000_000


@dataclass(eq=False, slots=True)
class Vertex:
    """The values of the variables are `numerators` over one denominator. `duals` has a line for each kept variable."""

    basis: Basis
    numerators: list[int]
    denominator: int
    duals: tuple[fmpz_mat, int] | None = None


class SupportProgram:
    def __init__(self, problem: Problem, keep: Sequence[str], budget: Budget) -> None:
        self.problem, self.keep, self.budget = problem, keep, budget
        places = {name: place for place, name in enumerate(problem.variables)}
        self.kept = [places[name] for name in keep]
        self._dense: _DenseProgram | None = None
        self._latest: Basis | None = None
        height = len(problem.constraints)
        is_small = height <= _MOST_DENSE_ROWS and height * len(places) <= _MOST_DENSE_ENTRIES
        if is_small and problem.nonzeros and not has_crossed_bounds(problem):
            with suppress(BackendError, OverflowError):
                self._dense = _DenseProgram(ClearedProgram(problem, budget), self.kept)

    def good_vertex(self, direction: Sequence[int], near: Vertex | None) -> Vertex | None:
        """An exactly feasible vertex at which floats find the direction least, if they find one."""
        return None if self._dense is None else self._dense.good_vertex(direction, near)

    def optimal_weights(self, direction: Sequence[int], vertex: Vertex) -> tuple[fmpz_mat, int] | None:
        """What `multipliers` needs, if the vertex's basis proves that the direction is least there."""
        return None if self._dense is None else self._dense.optimal_weights(direction, vertex)

    def multipliers(self, weights: tuple[fmpz_mat, int]) -> dict[str, Fraction]:
        assert self._dense is not None
        rows = zip(self.problem.constraints, weights[0].entries(), self._dense.program.scales, strict=True)
        return {row.name: Fraction(int(weight) * scale, weights[1]) for row, weight, scale in rows if weight}

    def point(self, vertex: Vertex) -> Point:
        values = zip(self.problem.variables, vertex.numerators, strict=True)
        return {name: Fraction(value, vertex.denominator) if value else ZERO for name, value in values}

    def minimise(self, direction: Sequence[int], near: Vertex | None) -> LinearSolution:
        largest = max(map(abs, direction), default=0) or 1
        objective = {name: Fraction(cost, largest) for name, cost in zip(self.keep, direction, strict=True) if cost}
        start = self._latest if near is None else near.basis
        found = solve_linear(replace(self.problem, objective=objective), self.budget, start)
        self._latest = found.basis or self._latest
        return replace(found, multipliers={name: weight * largest for name, weight in found.multipliers.items()})


class _DenseProgram:
    def __init__(self, program: ClearedProgram, kept: Sequence[int]) -> None:
        self.program, self.kept, self.budget = program, kept, program.budget
        self.width, height = program.width, len(program.rows)
        self.floats = HighsBasis(program.floats)
        self.matrix = np.zeros((height, self.width), object)
        self.matrix[program.entry_rows, program.floats.columns] = program.entries
        self.whole_matrix = to_matrix(self.matrix.tolist())
        self.scale = common_denominator(side for sides in program.sides for side in sides if side is not None)
        self.lower, self.upper = (
            np.array([int((sides[end] or 0) * self.scale) for sides in program.sides], object) for end in (0, 1)
        )
        self.has_lower, self.has_upper = (
            np.array([sides[end] is not None for sides in program.sides]) for end in (0, 1)
        )
        self.is_fixed = self.has_lower & self.has_upper & (self.lower == self.upper)
        self.budget.spend(self.matrix.size / 4 + 4 * len(program.sides))

    def good_vertex(self, direction: Sequence[int], near: Vertex | None) -> Vertex | None:
        costs, largest = np.zeros(self.width), max(map(abs, direction), default=0) or 1
        costs[self.kept] = [cost / largest for cost in direction]
        self.floats.restart(costs, None if near is None else near.basis)
        basis = self.floats.solve(self.budget)
        if not isinstance(basis, Basis):
            return None
        basic, tight, at_upper = self._places(basis)
        values = np.where(at_upper, self.upper, self.lower)
        values[basic] = 0
        moved = np.flatnonzero(values[: self.width])
        sides = values[self.width + tight] - self.matrix[np.ix_(tight, moved)].dot(values[moved])
        if (solved := self._solve(self.matrix[np.ix_(tight, basic)], sides[:, None])) is None:
            return None
        values *= (denominator := solved[1])
        values[basic] = solved[0][:, 0]
        activities = self.whole_matrix * fmpz_mat(self.width, 1, values[: self.width].tolist())
        values[self.width :] = _numbers(activities)[:, 0]
        if ((values < self.lower * denominator) & self.has_lower).any():
            return None
        if ((values > self.upper * denominator) & self.has_upper).any():
            return None
        return Vertex(basis, values[: self.width].tolist(), denominator * self.scale)

    def optimal_weights(self, direction: Sequence[int], vertex: Vertex) -> tuple[fmpz_mat, int] | None:
        basic, tight, at_upper = self._places(vertex.basis)
        if vertex.duals is None:
            solved = self._solve(self.matrix[np.ix_(tight, basic)].T, (basic[:, None] == self.kept).astype(int))
            assert solved is not None
            duals = np.zeros((len(self.kept), len(self.matrix)), object)
            duals[:, tight] = solved[0].T
            vertex.duals = to_matrix(duals.tolist(), len(self.matrix)), solved[1]
        self.budget.spend(50 + self.matrix.size / 50)
        weights = to_matrix([direction]) * vertex.duals[0]
        uses = (weights * self.whole_matrix).entries()
        for column, cost in zip(self.kept, direction, strict=True):
            uses[column] -= cost * vertex.duals[1]
        # The reduced costs are those of the variables negated, and then those of the rows.
        rates = [*uses, *(-weights).entries()]
        may_rise, may_fall = ~(at_upper & self.has_upper), at_upper | ~self.has_lower
        for place in np.flatnonzero(may_rise & ~self.is_fixed).tolist():
            if rates[place] > 0:
                return None
        if any(rates[place] < 0 for place in np.flatnonzero(may_fall & ~self.is_fixed).tolist()):
            return None
        return weights, vertex.duals[1]

    def _places(self, basis: Basis) -> tuple[Numbers, Numbers, Numbers]:
        """The basic variables, the tight rows, and for all of either sort whether they rest at the upper side."""
        places = np.array([*basis.variables, *basis.rows], object)
        is_basic = places == "basic"
        at_upper = ((places == "upper") | ~self.has_lower) & self.has_upper
        return np.flatnonzero(is_basic[: self.width]), np.flatnonzero(~is_basic[self.width :]), at_upper

    def _solve(self, matrix: Numbers, sides: Numbers) -> tuple[Numbers, int] | None:
        """Numerators and their positive denominator. None if the matrix is singular."""
        size = len(matrix)
        self.budget.spend(50 + size**2 / 5 + size**3 / 250)
        if matrix.shape != (size, size):
            return None
        if not size:
            return np.zeros(sides.shape, object), 1
        try:
            solution: Any = to_matrix(matrix.tolist()).solve(to_matrix(sides.tolist()))
        except ZeroDivisionError:
            return None
        numerators, denominator = solution.numer_denom()
        return _numbers(numerators), int(denominator)


def _numbers(matrix: fmpz_mat) -> Numbers:
    return np.array([*map(int, matrix.entries())], object).reshape(matrix.nrows(), matrix.ncols())
