"""The plain model of a split: a binary variable for each item and group.

It is the table of Louveaux, "Exploring Structure and Reformulations in Different Integer Programming Algorithms",
chapter 5, with deviations from the groups' shares in place of equations.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from services.model.numbers import ONE, ZERO
from services.model.problem import Constraint, Point, Problem, Variable
from services.roster import Roster


@dataclass(frozen=True, slots=True)
class DirectModel:
    """Its objective is the imbalance. Its items are in the given `order`."""

    roster: Roster
    order: Sequence[int]

    def problem(self) -> Problem:
        roster, groups = self.roster, range(len(self.roster.sizes))
        variables = {f"x{item}_{group}": Variable(True, ZERO, ONE) for item in self.order for group in groups}
        rows = [
            Constraint(f"item{item}", {f"x{item}_{group}": ONE for group in groups}, "=", ONE) for item in self.order
        ]
        objective = {}
        for group, size in enumerate(roster.sizes):
            rows.append(
                Constraint(f"size{group}", {f"x{item}_{group}": ONE for item in self.order}, "=", Fraction(size))
            )
            for index, feature in enumerate(roster.features):
                terms = {
                    f"x{item}_{group}": Fraction(feature.units[item]) for item in self.order if feature.units[item]
                }
                name, share = self._deviation(index, group), feature.share(size)
                low, high = (
                    (share, share) if feature.level is None else map(Fraction, (math.floor(share), math.ceil(share)))
                )
                variables[name], objective[name], units = Variable(False), ONE, size / feature.rate
                rows.append(Constraint(f"low{index}_{group}", {**terms, name: units}, ">=", low))
                rows.append(Constraint(f"high{index}_{group}", {**terms, name: -units}, "<=", high))
        return Problem(variables, rows, objective)

    def _deviation(self, index: int, group: int) -> str:
        return "worst" if self.roster.measure == "max" else f"off{index}_{group}"

    def point_of(self, split: Sequence[int]) -> Point:
        roster = self.roster
        point = {
            f"x{item}_{group}": Fraction(group == split[item])
            for item in self.order
            for group in range(len(roster.sizes))
        }
        for index, (feature, sums) in enumerate(zip(roster.features, roster.sums(split), strict=True)):
            for group, size in enumerate(roster.sizes):
                name = self._deviation(index, group)
                point[name] = max(point.get(name, ZERO), feature.deviation(sums[group], size))
        return point

    def split_at(self, point: Point) -> list[int]:
        groups = range(len(self.roster.sizes))
        return [next(group for group in groups if point[f"x{item}_{group}"]) for item in range(len(self.order))]
