"""The exact optimum of a large linear program, without a tableau.

HiGHS finds a basis in floats. Two sparse exact solves give its vertex and its dual values, and these prove each other
optimal if both are feasible. If rounding hid a small violation, it is magnified and HiGHS goes on from the same basis,
as in Gleixner, Steffy and Wolter, "Iterative Refinement for Linear Programming".
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Literal

import numpy as np

from services.backends.highs_basis import FloatProgram, Floats, HighsBasis
from services.backends.translate import BackendError
from services.exact.linear_program import Basis, LinearSolution, Place, has_crossed_bounds
from services.exact.rational import SparseVector, cleared, from_flint, to_flint
from services.exact.refinement import SparseIntegers, solve_by_refinement
from services.exact.sparse import solve_sparse_system
from services.model.budget import WORK_PER_SECOND, Budget
from services.model.loosening import Elastic
from services.model.numbers import ZERO, common_denominator, log2
from services.model.problem import Problem, dot

Sides = tuple[Fraction | None, Fraction | None]

# Elimination gets this much work for each nonzero of the basis. That is enough unless it fills the matrix.
_ELIMINATION_WORK = 6
_MOST_REFINEMENTS = 8
# After magnifying, a bound or cost beyond this is cut off here. It is too far away to matter.
_LARGEST_MAGNIFIED = 1e9
_INFINITY = 1e20


def solve_by_basis(problem: Problem, budget: Budget, start: Basis | None = None) -> LinearSolution | None:
    """The linear relaxation of a model without congruences. None if it is unbounded, or floats fail on it."""
    if has_crossed_bounds(problem):
        return LinearSolution("infeasible")
    found = _optimum(problem.minimising(), budget, start)
    if found is None or found.value is not None:
        return found and replace(found, value=problem.sign * (found.value or ZERO))
    least = _optimum(Elastic.of(problem).problem, budget, None)
    return LinearSolution("infeasible", multipliers=least.multipliers) if least is not None and least.value else None


def _optimum(problem: Problem, budget: Budget, start: Basis | None) -> LinearSolution | None:
    """The status `infeasible` is HiGHS's word."""
    with suppress(BackendError, OverflowError):
        return ClearedProgram(problem, budget).solve(start) if problem.nonzeros else None
    return None


class ClearedProgram:
    """The rows are cleared of denominators. In floats each is also divided by its `unit`, a power of two."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        budget.spend(3 * problem.nonzeros + 10 * len(problem.variables))
        self.problem, self.budget, self.width = problem, budget, len(problem.variables)
        index = {name: column for column, name in enumerate(problem.variables)}
        whole = [cleared(row.terms) for row in problem.constraints]
        self.scales = [scale for _, scale in whole]
        self.rows = [([*map(index.__getitem__, terms)], [*terms.values()]) for terms, _ in whole]
        self.columns: list[tuple[list[int], list[int]]] = [([], []) for _ in index]
        for row, (columns, entries) in enumerate(self.rows):
            for column, entry in zip(columns, entries, strict=True):
                self.columns[column][0].append(row)
                self.columns[column][1].append(entry)
        self.costs = [problem.objective.get(name, ZERO) for name in index]
        self.sides: list[Sides] = [(one.lower, one.upper) for one in problem.variables.values()]
        for given, scale in zip(problem.constraints, self.scales, strict=True):
            self.sides.append((given.lower and given.lower * scale, given.upper and given.upper * scale))
        self.units = [1] * self.width + [_middle_power(entries) for _, entries in self.rows]
        self.row_units = np.array(self.units[self.width :], np.float64)
        lengths = [len(columns) for columns, _ in self.rows]
        self.entry_rows = np.repeat(np.arange(len(lengths)), lengths)
        self.entries = np.array([entry for _, entries in self.rows for entry in entries], dtype=object)
        costs = np.array([*map(float, self.costs)])
        self.floats = FloatProgram(
            costs / _middle_power([*map(int, costs[costs != 0] * 2.0**40)]) * 2.0**40 if costs.any() else costs,
            *self._float_sides(self.sides, _INFINITY),
            np.cumsum([0, *lengths]),
            np.array([column for columns, _ in self.rows for column in columns], np.int64),
            self.entries.astype(np.float64) / self.row_units[self.entry_rows],
        )

    def _float_sides(self, sides: Sequence[Sides], largest: float) -> tuple[Floats, Floats]:
        lower, upper = (
            np.array([missing if pair[end] is None else float(pair[end] or 0) for pair in sides])
            / np.array(self.units, np.float64)
            for end, missing in enumerate((-math.inf, math.inf))
        )
        return np.where(np.isinf(lower), lower, lower.clip(-largest)), np.where(
            np.isinf(upper), upper, upper.clip(None, largest)
        )

    def solve(self, start: Basis | None) -> LinearSolution | None:
        factors = HighsBasis(self.floats, start)
        basis = factors.solve(self.budget)
        for _ in range(_MOST_REFINEMENTS):
            if not isinstance(basis, Basis):
                return basis and LinearSolution("infeasible")
            places = [*basis.variables, *basis.rows]
            if (solved := self._solve_basis(places, factors)) is None:
                return None
            values, rates = solved
            beyond = [_distance(value, sides) for value, sides in zip(values, self.sides, strict=True)]
            wrong = [_wrong_rate(*entry) for entry in zip(rates, values, self.sides, places, strict=True)]
            if not any(beyond) and not any(wrong):
                point = dict(zip(self.problem.variables, values, strict=False))
                rows = zip(self.problem.constraints, rates[self.width :], self.scales, strict=True)
                multipliers = {row.name: rate * scale for row, rate, scale in rows if rate}
                return LinearSolution("optimal", self.problem.value_at(point), point, multipliers, basis=basis)
            basis = self._refined(places, values, rates, beyond, wrong)
            factors = HighsBasis(self.floats, basis) if isinstance(basis, Basis) else factors
        return None

    def _solve_basis(self, places: list[Place], factors: HighsBasis) -> tuple[list[Fraction], list[Fraction]] | None:
        """The value and the reduced cost of each variable and row. That of a row is its dual value."""
        width = self.width
        self.budget.spend(2 * len(self.entries) + 10 * len(places))
        is_basic = np.array(places) == "basic"
        basic, tight = np.flatnonzero(is_basic[:width]).tolist(), np.flatnonzero(~is_basic[width:]).tolist()
        values = [_resting(place, sides) for place, sides in zip(places, self.sides, strict=True)]
        inside = is_basic[self.floats.columns] & ~is_basic[width + self.entry_rows]
        rows, columns, entries = self.entry_rows[inside], self.floats.columns[inside], self.entries[inside]
        sides = {row: values[width + row] - _product(self.rows[row], values) for row in tight}
        point = self._solve(
            (rows, columns, entries), sides, len(self.rows), lambda one: factors.values_for(one / self.row_units)
        )
        costs = {column: self.costs[column] for column in basic}
        weights = self._solve(
            (columns, rows, entries), costs, width, lambda one: factors.weights_for(one) / self.row_units
        )
        if point is None or weights is None or len(basic) != len(tight):
            return None
        for column in basic:
            values[column] = point.get(column, ZERO)
        for row in np.flatnonzero(is_basic[width:]).tolist():
            values[width + row] = _product(self.rows[row], values)
        duals = [weights.get(row, ZERO) for row in range(len(self.rows))]
        self.budget.spend(len(self.entries))
        reduced = [
            ZERO if place == "basic" else cost - _product(column, duals)
            for place, cost, column in zip(places, self.costs, self.columns, strict=False)
        ]
        return values, [*reduced, *duals]

    def _solve(
        self,
        matrix: tuple[np.ndarray, np.ndarray, np.ndarray],
        sides: dict[int, Fraction],
        height: int,
        in_floats: Callable[[Floats], Floats],
    ) -> dict[int, Fraction] | None:
        """Solve the equations that have `sides`, of a matrix given as the row, column and value of each entry."""
        with self.budget.attempt((1000 + _ELIMINATION_WORK * len(matrix[0])) / WORK_PER_SECOND):
            equations: dict[int, SparseVector] = {row: {} for row in sides}
            for row, column, entry in zip(*(part.tolist() for part in matrix), strict=True):
                equations[row][column] = to_flint(entry)
            found = solve_sparse_system([*equations.values()], [*map(to_flint, sides.values())], self.budget)
            return None if found is None else {column: from_flint(value) for column, value in found.items()}
        scale = common_denominator(sides.values())
        whole = [int(sides.get(row, ZERO) * scale) for row in range(height)]
        if (solved := solve_by_refinement(SparseIntegers(*matrix, height), whole, in_floats, self.budget)) is None:
            return None
        return {column: Fraction(value, solved[1] * scale) for column, value in enumerate(solved[0]) if value}

    def _refined(
        self, places: list[Place], values: list[Fraction], rates: list[Fraction], *faults: list[Fraction]
    ) -> Basis | Literal["infeasible"] | None:
        """Solve the same program as seen from this vertex and magnified. Its rows become columns, to take costs."""
        floats, width, height = self.floats, self.width, len(self.rows)
        beyond = max(fault / unit for fault, unit in zip(faults[0], self.units, strict=True))
        wrong = max(fault * unit for fault, unit in zip(faults[1], self.units, strict=True))
        stretch, weight = (Fraction(2) ** -math.floor(log2(fault)) if fault else 1 for fault in (beyond, wrong))
        moved = [
            (None if lower is None else (lower - value) * stretch, None if upper is None else (upper - value) * stretch)
            for value, (lower, upper) in zip(values, self.sides, strict=True)
        ]
        costs = np.array([float(rate * unit * weight) for rate, unit in zip(rates, self.units, strict=True)])
        lower, upper = (np.append(ends, np.zeros(height)) for ends in self._float_sides(moved, _LARGEST_MAGNIFIED))
        program = FloatProgram(
            costs.clip(-_LARGEST_MAGNIFIED, _LARGEST_MAGNIFIED),
            lower,
            upper,
            floats.starts + np.arange(height + 1),
            np.insert(floats.columns, floats.starts[1:], width + np.arange(height)),
            np.insert(floats.entries, floats.starts[1:], -1.0),
        )
        found = HighsBasis(program, Basis(places, ["lower"] * height)).solve(self.budget)
        if not isinstance(found, Basis):
            return found
        pairs = zip(found.variables[width:], found.rows, strict=True)
        return Basis(found.variables[:width], ["basic" if of_row == "basic" else own for own, of_row in pairs])


def _middle_power(entries: Sequence[int]) -> int:
    """A power of two between the least entry and the greatest."""
    sizes = [abs(entry).bit_length() for entry in (max(entries, key=abs, default=1), min(entries, key=abs, default=1))]
    return 1 << max(sum(sizes) // 2 - 1, 0)


def _product(line: tuple[list[int], list[int]], values: Sequence[Fraction]) -> Fraction:
    return dot(line[1], map(values.__getitem__, line[0]))


def _resting(place: Place, sides: Sides) -> Fraction:
    if place == "basic":
        return ZERO
    first, second = sides[::-1] if place == "upper" else sides
    return first if first is not None else second or ZERO


def _distance(value: Fraction, sides: Sides) -> Fraction:
    lower, upper = sides
    if value is lower or value is upper:
        return ZERO
    return (
        lower - value
        if lower is not None and value < lower
        else value - upper
        if upper is not None and value > upper
        else ZERO
    )


def _wrong_rate(rate: Fraction, value: Fraction, sides: Sides, place: Place) -> Fraction:
    """The size of a reduced cost whose column could still move the way that pays."""
    return ZERO if not rate or place == "basic" or value == sides[rate.numerator < 0] else abs(rate)
