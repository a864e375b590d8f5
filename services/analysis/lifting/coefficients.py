"""The extreme points of the polyhedron of valid lifting coefficients.

Each point of the set asks that `coefficients . move <= slack`, where `move` is how far the block is from
its fixed values (Propositions 2.1 and 2.2). The source lists these conditions. We find only those that
matter: the double description method keeps the corners and rays of the conditions known so far, and each
is tested against the set until none fails.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from services.model.budget import Budget
from services.model.numbers import ONE, ZERO, common_divisor
from services.model.problem import Point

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

    def __init__(self, size: int, conditions: Sequence[Condition] = ()) -> None:
        units = [tuple(ONE if place == index else ZERO for place in range(size + 1)) for index in range(size + 1)]
        self.lines, self.rays = units[:-1], units[-1:]
        self.conditions = [Condition((ZERO,) * size, ONE)]
        for condition in conditions:
            self.add(condition)

    @property
    def corners(self) -> list[Vector]:
        return sorted(tuple(entry / ray[-1] for entry in ray[:-1]) for ray in self.rays if ray[-1])

    def add(self, condition: Condition) -> None:
        room = condition.room
        if crossing := next((line for line in self.lines if room(line)), None):
            self.lines.remove(crossing)
            inward = crossing if room(crossing) > 0 else tuple(-entry for entry in crossing)
            self.lines = [_meeting(condition, inward, line) for line in self.lines]
            self.rays = [*(_meeting(condition, inward, ray) for ray in self.rays), inward]
        else:
            tight = {ray: {k for k, known in enumerate(self.conditions) if not known.room(ray)} for ray in self.rays}
            self.rays = [ray for ray in self.rays if room(ray) >= 0] + [
                _meeting(condition, kept, lost)
                for kept in self.rays
                if room(kept) > 0
                for lost in self.rays
                if room(lost) < 0 and sum(tight[kept] & tight[lost] <= faces for faces in tight.values()) == 2
            ]
        self.conditions.append(condition)


def _meeting(condition: Condition, inward: Vector, other: Vector) -> Vector:
    """`other`, moved along `inward` until the condition is tight."""
    step = -condition.room(other) / condition.room(inward)
    moved = [entry + step * along for entry, along in zip(other, inward, strict=True)]
    unit = common_divisor(moved)
    return tuple(entry / unit for entry in moved)


def valid_coefficients(size: int, oracle: Oracle, budget: Budget) -> Cone:
    """It has no corners if lifting is impossible."""
    cone = Cone(size)
    passed: set[Vector] = set()
    while cone.corners:
        generators = [*cone.lines, *(tuple(-entry for entry in line) for line in cone.lines), *cone.rays]
        generator = next((generator for generator in generators if generator not in passed), None)
        if generator is None:
            break
        budget.spend(20 * len(cone.rays) * len(cone.conditions))
        if condition := oracle(generator):
            cone.add(condition)
        else:
            passed.add(generator)
    return cone


def conflict(cone: Cone) -> list[Condition]:
    """Conditions of a cone without corners that no coefficients meet together, though any fewer can be met."""
    needed = cone.conditions[1:]
    for condition in cone.conditions[1:]:
        others = [other for other in needed if other is not condition]
        if not Cone(len(condition.move), others).corners:
            needed = others
    return needed
