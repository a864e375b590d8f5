"""A bounded pure integer model as a lattice in a cube."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from services.exact.integer import Matrix, Vector
from services.exact.rational import cleared
from services.lattice.deep_insertion import quickly_reduced
from services.lattice.kernel import Metric, inverse_weights, solve_equations
from services.model.budget import Budget
from services.model.mapping import fix, fixed_values
from services.model.numbers import ZERO
from services.model.problem import Point, Problem
from services.model.rounding import rounded

# A matrix of machine integers, or of Python's own.
Integers = NDArray[Any]

# A sum of a few numbers below this fits a machine integer.
_MACHINE_LIMIT = 2**60


@dataclass(frozen=True, slots=True)
class Box:
    """The model's points are the vectors `target + y . basis`, y integer, within `limits` of zero.

    There is a coordinate for each variable, followed by one for each inequality that matters. A value
    v with range [lower, upper] has the coordinate `weight * (2 v - lower - upper)`. The weights bring
    every limit close to `scale` and none above it.
    """

    basis: Matrix
    target: Vector
    limits: Vector
    scale: int
    names: list[str]
    weights: Vector
    ranges: list[tuple[int, int]]
    fixed: Point

    def with_basis(self, basis: Matrix) -> "Box":
        return replace(self, basis=basis)

    def vectors(self, coefficients: Integers) -> Integers:
        """The lattice vector for each row of y, in machine integers where those cannot overflow."""
        if not len(coefficients):
            return np.zeros((0, len(self.target)), np.int64)
        generators = np.array([*self.basis, self.target], dtype=object)
        if (int(np.abs(coefficients).max()) + 1) * np.abs(generators).sum() < _MACHINE_LIMIT:
            coefficients, generators = coefficients.astype(np.int64), generators.astype(np.int64)
        else:
            coefficients = coefficients.astype(object)
        vectors: Integers = coefficients @ generators[:-1] + generators[-1]
        return vectors

    def points(self, vectors: Integers) -> list[dict[str, Fraction]]:
        """The model's points for those lattice vectors that are in the box."""
        if not len(vectors):
            return []
        largest = max([self.scale, *(abs(end) for ends in self.ranges for end in ends)])
        kind, count = np.int64 if largest < _MACHINE_LIMIT else object, len(self.names)
        inside = vectors[(np.abs(vectors) <= np.array(self.limits, dtype=kind)).all(axis=1), :count].astype(kind)
        middles = np.array([sum(ends) for ends in self.ranges[:count]], dtype=kind)
        values = (inside // np.array(self.weights[:count], dtype=kind) + middles) // 2
        distinct = np.unique(values)
        fractions = np.array([Fraction(value) for value in distinct.tolist()], dtype=object)
        blank, points = {**self.fixed, **dict.fromkeys(self.names, ZERO)}, []
        for row in fractions[np.searchsorted(distinct, values)].tolist():
            points.append(blank.copy())
            points[-1].update(zip(self.names, row, strict=True))
        return points


def build_box(problem: Problem, budget: Budget) -> Box | None:
    """Embed a model whose variables are all bounded integers. None means that it has no point."""
    fixed = fixed_values(problem)
    problem = rounded(fix(problem, fixed).problem)
    names = list(problem.variables)
    ranges = [_whole_range(variable.lower, variable.upper) for variable in problem.variables.values()]
    sides: dict[tuple[int, ...], tuple[int, int]] = {}
    for row in problem.constraints:
        if not row.terms:
            return None
        integers, denominator = cleared(row.terms)
        first = next(integers[name] for name in names if name in integers)
        divisor = math.gcd(*integers.values()) * (1 if first > 0 else -1)
        form, unit = tuple(integers.get(name, 0) // divisor for name in names), Fraction(divisor, denominator)
        least, greatest = (
            sum(value * ends[(value > 0) == is_high] for value, ends in zip(form, ranges, strict=True))
            for is_high in (False, True)
        )
        lower, upper = (row.lower, row.upper) if unit > 0 else (row.upper, row.lower)
        low, high = sides.get(form, (least, greatest))
        low = low if lower is None else max(low, int(lower / unit))
        high = high if upper is None else min(high, int(upper / unit))
        if (low, high) != (least, greatest):
            sides[form] = (low, high)
    equations = {form: low for form, (low, high) in sides.items() if low == high}
    inequalities = {form: ends for form, ends in sides.items() if form not in equations}
    ranges += inequalities.values()
    if any(low > high for low, high in ranges):
        return None
    weights, scale = inverse_weights([high - low for low, high in ranges])
    metric = Metric(weights, [(low + high) // 2 for low, high in ranges[: len(names)]], list(inequalities))
    lattice = solve_equations(list(equations), list(equations.values()), metric, budget, quickly_reduced)
    if lattice is None:
        return None
    image = metric.image(lattice.origin)
    return Box(
        basis=[[2 * entry for entry in metric.image(vector)] for vector in lattice.basis],
        target=[2 * entry - weight * sum(ends) for entry, weight, ends in zip(image, weights, ranges, strict=True)],
        limits=[weight * (high - low) for weight, (low, high) in zip(weights, ranges, strict=True)],
        scale=scale,
        names=names,
        weights=weights,
        ranges=ranges,
        fixed=fixed,
    )


def _whole_range(lower: Fraction | None, upper: Fraction | None) -> tuple[int, int]:
    if lower is None or upper is None:
        raise ValueError("a box needs every variable to be bounded")
    return int(lower), int(upper)
