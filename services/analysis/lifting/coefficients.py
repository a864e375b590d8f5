"""The extreme points of the polyhedron of valid lifting coefficients.

Each point of the set asks that `coefficients . move <= slack`, where `move` is how far the block is from
its fixed values (Propositions 2.1 and 2.2). The source lists these conditions. We find only those that
matter: the double description method keeps the corners and rays of the conditions known so far, and each
is tested against the set until none fails.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from services.exact.double_description import Generators
from services.model.budget import Budget
from services.model.numbers import ONE, ZERO
from services.model.problem import Point
from services.projection.polyhedra.simplex import negated
from services.projection.polyhedra.system import whole_multiple

Vector = tuple[Fraction, ...]


@dataclass(frozen=True, slots=True)
class Condition:
    """`coefficients . move <= slack`. It comes from `point`, or from a `ray` of the set."""

    move: Vector
    slack: Fraction
    point: Point | None = None
    ray: Point | None = None

    def room(self, generator: Vector) -> Fraction:
        """A generator is coefficients followed by 1, or a direction of coefficients followed by 0."""
        return self.slack * generator[-1] - sum((a * b for a, b in zip(self.move, generator, strict=False)), ZERO)


# Given a generator, a condition that it breaks.
Oracle = Callable[[Vector], Condition | None]


class Cone:
    """All generators that meet some conditions, as lines and extreme rays."""

    def __init__(self, size: int, conditions: Sequence[Condition], budget: Budget) -> None:
        self._generators = Generators(size + 1, budget)
        self.conditions: list[Condition] = []
        for condition in (Condition((ZERO,) * size, ONE), *conditions):
            self.add(condition)

    @property
    def generators(self) -> list[Vector]:
        lines, rays = self._generators.lines, self._generators.rays
        return [tuple(map(Fraction, one)) for one in (*lines, *map(negated, lines), *rays)]

    @property
    def corners(self) -> list[Vector]:
        return sorted(tuple(Fraction(entry, ray[-1]) for entry in ray[:-1]) for ray in self._generators.rays if ray[-1])

    def add(self, condition: Condition) -> None:
        self._generators.add(whole_multiple([*(-entry for entry in condition.move), condition.slack]))
        self.conditions.append(condition)


def valid_coefficients(size: int, oracle: Oracle, budget: Budget) -> Cone:
    """It has no corners if lifting is impossible."""
    cone = Cone(size, (), budget)
    passed: set[Vector] = set()
    while cone.corners:
        generator = next((generator for generator in cone.generators if generator not in passed), None)
        if generator is None:
            break
        if condition := oracle(generator):
            cone.add(condition)
        else:
            passed.add(generator)
    return cone


def conflict(cone: Cone, budget: Budget) -> list[Condition]:
    """Conditions of a cone without corners that no coefficients meet together, though any fewer can be met."""
    needed = cone.conditions[1:]
    for condition in cone.conditions[1:]:
        others = [other for other in needed if other is not condition]
        if not Cone(len(condition.move), others, budget).corners:
            needed = others
    return needed
