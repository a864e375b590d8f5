"""One linear program, minimised exactly in many directions that involve only a few kept variables.

Floats move from basis to basis. One exact solve gives a basis's vertex. A second gives the dual values of each kept
variable, and those of any direction are a sum of these. So a basis that has been met before can be shown optimal for
a new direction without any solve. What floats cannot settle goes to the general exact method.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpz_mat
from numpy.typing import NDArray

from services.backends.highs_basis import Floats, HighsBasis
from services.backends.translate import BackendError
from services.compiled.records import Codes
from services.exact.linear_program import Basis, LinearSolution, Place, has_crossed_bounds
from services.model.budget import Budget
from services.model.numbers import ZERO, common_denominator
from services.model.problem import Point, Problem
from services.relaxation.dense_primal import BASIC, LOWER, UPPER, DenseTableau
from services.relaxation.vertex import ClearedProgram
from services.relaxation.warm_start import solve_linear

Numbers = NDArray[Any]

# Beyond so many rows or entries, dense solves lose to the sparse ones of the general method.
_MOST_DENSE_ROWS, _MOST_DENSE_ENTRIES = 400, 1_000_000
# Building a tableau afresh takes up to so many multiplications. Beyond that, HiGHS's factors are quicker.
_MOST_TABLEAU_STEPS = 10_000_000
# A sum in floats has the right sign if it is this share of its terms' sizes, which is far more than its error.
_CLEAR_SIGN = 1e-11
_PLACES: tuple[Place, ...] = ("lower", "upper", "basic")


@dataclass(eq=False, slots=True)
class Vertex:
    """The values of the variables are `numerators` over one denominator. `duals` has a line for each kept variable."""

    places: Codes
    numerators: Numbers
    denominator: int
    duals: tuple[Numbers, int] | None = None

    @property
    def basis(self) -> Basis:
        named = [_PLACES[place] for place in self.places.tolist()]
        return Basis(named[: len(self.numerators)], named[len(self.numerators) :])


class SupportProgram:
    def __init__(self, problem: Problem, keep: Sequence[str], budget: Budget) -> None:
        self.problem, self.keep, self.budget = problem, keep, budget
        places = {name: place for place, name in enumerate(problem.variables)}
        self.kept = [places[name] for name in keep]
        self._dense: _DenseProgram | None = None
        self._latest: Basis | None = None
        height = len(problem.constraints)
        is_small = height <= _MOST_DENSE_ROWS and height * len(places) <= _MOST_DENSE_ENTRIES
        if is_small and keep and problem.nonzeros and not has_crossed_bounds(problem):
            with suppress(BackendError, OverflowError):
                self._dense = _DenseProgram(ClearedProgram(problem, budget), self.kept)

    def good_vertex(self, direction: Sequence[int], near: Vertex | None) -> Vertex | None:
        """An exactly feasible vertex at which floats find the direction least, if they find one."""
        return None if self._dense is None else self._dense.good_vertex(direction, near)

    def is_optimal(self, direction: Sequence[int], vertex: Vertex) -> bool:
        """Whether the vertex's basis proves that the direction is least there."""
        return self._dense is not None and self._dense.is_optimal(direction, vertex)

    def multipliers(self, direction: Sequence[int], vertex: Vertex) -> dict[str, Fraction]:
        """Those that show it."""
        assert self._dense is not None and vertex.duals is not None
        rows, scales, (duals, denominator) = self.problem.constraints, self._dense.program.scales, vertex.duals
        weights = zip(self._dense.tight(vertex.places).tolist(), np.array(direction, object).dot(duals), strict=True)
        return {rows[row].name: Fraction(weight * scales[row], denominator) for row, weight in weights if weight}

    def point(self, vertex: Vertex) -> Point:
        values = zip(self.problem.variables, vertex.numerators.tolist(), strict=True)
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
        self.program, self.kept, self.budget = program, np.array(kept, np.int64), program.budget
        self.width, height = program.width, len(program.rows)
        self.highs = HighsBasis(program.floats)
        self.matrix = np.zeros((height, self.width), object)
        self.matrix[program.entry_rows, program.floats.columns] = program.entries
        self.rounded = self.matrix.astype(np.float64)
        self.sizes = np.abs(self.rounded)
        scaled = self.rounded / program.row_units[:, None]
        self.tableau = DenseTableau(scaled, program.floats.lower, program.floats.upper)
        self.scale = common_denominator(side for sides in program.sides for side in sides if side is not None)
        self.lower, self.upper = (
            np.array([int((sides[end] or 0) * self.scale) for sides in program.sides], object) for end in (0, 1)
        )
        self.has_lower, self.has_upper = (
            np.array([sides[end] is not None for sides in program.sides]) for end in (0, 1)
        )
        self.is_fixed = self.has_lower & self.has_upper & (self.lower == self.upper)
        self._known: dict[bytes, Vertex | None] = {}
        self.budget.spend(self.matrix.size / 4 + 4 * len(program.sides))

    def good_vertex(self, direction: Sequence[int], near: Vertex | None) -> Vertex | None:
        costs, largest = np.zeros(self.width), max(map(abs, direction), default=0) or 1
        costs[self.kept] = [cost / largest for cost in direction]
        places = self._by_tableau(costs, near)
        if places is None and (places := self._by_highs(costs, near)) is None:
            return None
        if (key := places.tobytes()) not in self._known:
            self._known[key] = self._vertex(places)
        return self._known[key]

    def is_optimal(self, direction: Sequence[int], vertex: Vertex) -> bool:
        places, tight = vertex.places, self.tight(vertex.places)
        if vertex.duals is None:
            basic = np.flatnonzero(places[: self.width] == BASIC)
            solved = self._solve(self.matrix[tight[:, None], basic].T, (basic[:, None] == self.kept).astype(int))
            assert solved is not None
            vertex.duals = solved[0].T, solved[1]
        self.budget.spend(60 + self.matrix.size / 500)
        weights = np.array(direction, object).dot(vertex.duals[0])
        is_nonbasic, sizes = places != BASIC, self.sizes[tight]
        largest = max(map(abs, weights), default=0) or 1
        shares = (weights / largest).astype(np.float64)
        # The signs of the reduced costs. Those of the basic variables are 0.
        signs = np.zeros(len(places))
        signs[: self.width] = -(shares @ self.rounded[tight])
        is_unclear = ~(np.abs(signs[: self.width]) > _CLEAR_SIGN * ((np.abs(shares) + 1e-290) @ sizes))
        is_unclear[self.kept] = True
        costs = dict(zip(self.kept.tolist(), direction, strict=True))
        for column in np.flatnonzero(is_unclear & is_nonbasic[: self.width]).tolist():
            rate = costs.get(column, 0) * vertex.duals[1] - weights.dot(self.matrix[tight, column])
            signs[column] = (rate > 0) - (rate < 0)
        signs[self.width + tight] = np.sign(weights)
        is_wrong = np.where(signs < 0, places == LOWER, (signs > 0) & ((places == UPPER) | ~self.has_lower))
        return not (is_wrong & is_nonbasic & ~self.is_fixed).any()

    def tight(self, places: Codes) -> Numbers:
        return np.flatnonzero(places[self.width :] != BASIC)

    def _by_tableau(self, costs: Floats, near: Vertex | None) -> Codes | None:
        if near is None or self.matrix.size * min(self.matrix.shape) > _MOST_TABLEAU_STEPS:
            return None
        places = near.places.copy()
        pivots = self.tableau.descend(costs, places)
        self.budget.spend(20 + abs(pivots) * self.matrix.size / 4000)
        return self._settled(places) if pivots > 0 else None

    def _by_highs(self, costs: Floats, near: Vertex | None) -> Codes | None:
        self.highs.restart(costs, None if near is None else near.basis)
        if not isinstance(basis := self.highs.solve(self.budget), Basis):
            return None
        return self._settled(np.array([*map(_PLACES.index, (*basis.variables, *basis.rows))], np.int8))

    def _settled(self, places: Codes) -> Codes:
        """`UPPER` is kept for what rests at an upper side that it has. A free variable rests at 0."""
        is_upper = ((places == UPPER) & ~self.is_fixed | ~self.has_lower) & self.has_upper
        return np.where(places == BASIC, BASIC, is_upper).astype(np.int8)

    def _vertex(self, places: Codes) -> Vertex | None:
        width, tight, basic = self.width, self.tight(places), np.flatnonzero(places == BASIC)
        columns, rows = basic[basic < width], basic[basic >= width]
        values = np.where(places == UPPER, self.upper, self.lower)
        values[basic] = 0
        moved = np.flatnonzero(values[:width])
        sides = values[width + tight] - self.matrix[tight[:, None], moved].dot(values[moved])
        if (solved := self._solve(self.matrix[tight[:, None], columns], sides[:, None])) is None:
            return None
        values[moved] *= (denominator := solved[1])
        values[columns], used = solved[0][:, 0], np.concatenate([moved, columns])
        values[rows] = self.matrix[rows[:, None] - width, used].dot(values[used])
        self.budget.spend(60 + len(rows) * len(used) / 15)
        for sign, sides, has_side in ((1, self.lower, self.has_lower), (-1, self.upper, self.has_upper)):
            bounded = basic[has_side[basic]]
            if (sign * (values[bounded] - sides[bounded] * denominator) < 0).any():
                return None
        return Vertex(places, values[:width], denominator * self.scale)

    def _solve(self, matrix: Numbers, sides: Numbers) -> tuple[Numbers, int] | None:
        """Numerators and their positive denominator. None if the matrix is singular."""
        size = len(matrix)
        self.budget.spend(30 + size**2 / 5 + size**3 / 250)
        if matrix.shape != (size, size):
            return None
        if not size:
            return np.zeros(sides.shape, object), 1
        try:
            solution: Any = fmpz_mat(size, size, matrix.ravel().tolist()).solve(fmpz_mat(sides.tolist()))
        except ZeroDivisionError:
            return None
        numerators, denominator = solution.numer_denom()
        return np.array([*map(int, numerators.entries())], object).reshape(sides.shape), int(denominator)
