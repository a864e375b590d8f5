"""A bounded pure integer model as a lattice in a cube."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache

from services.exact.integer import Matrix, Vector
from services.exact.rational import cleared
from services.lattice.kernel import Metric, inverse_weights, solve_equations
from services.model.budget import Budget
from services.model.mapping import fix, fixed_values
from services.model.numbers import common_divisor
from services.model.problem import Point, Problem, activity_range
from services.model.rounding import rounded

_fraction = lru_cache(1024)(Fraction)  # many points hold the same few values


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

    def point(self, vector: Vector) -> dict[str, Fraction] | None:
        """The model's point for a lattice vector, or None if the vector is outside the box."""
        if any(abs(entry) > limit for entry, limit in zip(vector, self.limits, strict=True)):
            return None
        parts = zip(self.names, vector, self.weights, self.ranges, strict=False)
        return {
            **self.fixed,
            **{name: _fraction((entry // weight + sum(ends)) // 2) for name, entry, weight, ends in parts},
        }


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
        first = next(row.terms[name] for name in names if name in row.terms)
        unit = common_divisor(row.terms.values()) * (1 if first > 0 else -1)
        terms = {name: value / unit for name, value in row.terms.items()}
        least, greatest = _whole_range(*activity_range(terms, problem.variables))
        lower, upper = (row.lower, row.upper) if unit > 0 else (row.upper, row.lower)
        integers, _ = cleared(terms)
        form = tuple(integers.get(name, 0) for name in names)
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
    lattice = solve_equations(list(equations), list(equations.values()), metric, budget)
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
