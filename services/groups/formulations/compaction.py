"""Dropping the irreducible solutions that a row of the model rules out.

This is step 5 of Table 4.5 in Louveaux, "Exploring Structure and Reformulations in Different Integer
Programming Algorithms". Every part of a feasible point's decomposition lies below the point. So a vector is
of no use if raising the members that far already takes some row past its side. And of the vectors
that take more than half of a row's room, or of a class's range, a point has at most one: that is a GUB row.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from services.groups.formulations.extension import Class
from services.groups.formulations.group_relaxation import GroupRelaxation
from services.groups.irreducibles.congruences import Vectors
from services.model.numbers import ZERO, common_denominator
from services.model.problem import Problem, Terms, activity_range, negated

# Only the longest GUB rows of an extension are added. Each slows every later linear program.
_MOST_GUB_ROWS = 3


class Compactor:
    def __init__(self, problem: Problem) -> None:
        """For each side of a row: its room when every variable is at its best bound, and the price of leaving that."""
        self._rooms: list[Fraction] = []
        self._prices: dict[tuple[str | None, str], dict[int, Fraction]] = defaultdict(dict)
        for row in problem.constraints:
            if row.upper is not None:
                self._add_side(problem, row.terms, row.upper)
            if row.lower is not None:
                self._add_side(problem, negated(row.terms), -row.lower)

    def _add_side(self, problem: Problem, terms: Terms, side: Fraction) -> None:
        if (least := activity_range(terms, problem.variables)[0]) is not None:
            for name, value in terms.items():
                self._prices[name, "lower" if value > 0 else "upper"][len(self._rooms)] = abs(value)
            self._rooms.append(side - least)

    def needed(self, relaxation: GroupRelaxation, classes: Sequence[Class], vectors: Vectors) -> Vectors:
        fits = np.ones(len(vectors), bool)
        for used, room in self._uses(relaxation, classes, vectors):
            fits &= used <= room
        return vectors[fits]

    def exclusive(
        self, relaxation: GroupRelaxation, classes: Sequence[Class], upper: Sequence[int | None], vectors: Vectors
    ) -> list[list[int]]:
        """The places of vectors of which at most one is taken, once. Sets that the links imply are left out."""
        in_classes = [(vectors[:, index], bound) for index, bound in enumerate(upper) if bound is not None]
        found = set()
        for used, room in (*self._uses(relaxation, classes, vectors), *in_classes):
            if len(large := np.flatnonzero(2 * used > room)) > 1 and used[large].min() < room:
                found.add(tuple(large.tolist()))
        return [list(places) for places in sorted(found, key=lambda places: (-len(places), places))[:_MOST_GUB_ROWS]]

    def _uses(
        self, relaxation: GroupRelaxation, classes: Sequence[Class], vectors: Vectors
    ) -> Iterator[tuple[Vectors, int]]:
        """What each vector takes of a side that may matter, and its room. A class costs as its cheapest member."""
        by_side: dict[int, dict[int, Fraction]] = defaultdict(dict)
        for index, one in enumerate(classes):
            members = [relaxation.members[place] for place in one.members]
            prices = [self._prices.get((member.variable, member.side), {}) for member in members]
            for side in set(prices[0]).intersection(*prices[1:]):
                by_side[side][index] = min(own[side] / size for own, size in zip(prices, one.multipliers, strict=True))
        tops = vectors.max(axis=0, initial=0).tolist()
        for side, costs in by_side.items():
            if 2 * sum((cost * tops[index] for index, cost in costs.items()), ZERO) > self._rooms[side]:
                scale = common_denominator(costs.values())
                used = vectors[:, list(costs)] @ np.array([int(cost * scale) for cost in costs.values()], object)
                yield used, math.floor(self._rooms[side] * scale)
