"""From the irreducible solutions in sums of variables with equal columns, to those in the variables.

See Louveaux, "Exploring Structure and Reformulations in Different Integer Programming Algorithms", 4.4.2: each
way to share a sum among its variables gives one solution. A sum v has C(rho + v - 1, v) ways among rho
variables, which corrects the source's formula (4.25). We also respect upper bounds.
"""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from services.groups.irreducibles.congruences import SAFE_SIZE, Vectors, largest
from services.model.budget import Budget


@dataclass(frozen=True, slots=True)
class Classes:
    """The places of the variables in each sum, and each variable's bound."""

    members: Sequence[Sequence[int]]
    bounds: Sequence[int | None]

    @staticmethod
    def by_column(columns: Iterable[Hashable], bounds: Sequence[int | None]) -> "Classes":
        members: dict[Hashable, list[int]] = {}
        for place, column in enumerate(columns):
            members.setdefault(column, []).append(place)
        return Classes(list(members.values()), bounds)

    @property
    def upper(self) -> list[int | None]:
        return [total_bound(self.bounds[place] for place in places) for places in self.members]

    def count(self, sums: Vectors, budget: Budget) -> int:
        """How many vectors `share` would give."""
        ways = np.ones(len(sums), object)
        for index, places in enumerate(self.members):
            if len(places) > 1 and len(sums):
                values, positions = np.unique(sums[:, index], return_inverse=True)
                bounds = [self.bounds[place] for place in places]
                ways *= np.array(_ways(values.tolist(), bounds, budget), object)[positions]
                budget.spend(20 + len(sums) / 10)
        return int(ways.sum()) if len(self.members) < len(self.bounds) else len(sums)

    def share(self, sums: Vectors, budget: Budget) -> Vectors:
        """Each variable in turn takes every value that leaves the rest of its class a way to take the remainder."""
        top = largest(sums)
        kind = np.int32 if top * len(self.bounds) < 2**31 else np.int64 if top < SAFE_SIZE else object
        sources = np.arange(len(sums))
        choices = []
        for index, places in enumerate(self.members):
            if len(places) == 1:
                continue
            left = sums[sources, index].astype(kind)
            bounds = [top if (bound := self.bounds[place]) is None else min(bound, top) for place in places]
            rest = sum(bounds)
            for place, bound in zip(places, bounds, strict=True):
                rest -= bound
                least = np.maximum(left - min(rest, top), 0)
                spans = (np.minimum(left, bound) - least + 1).astype(np.int64)
                parents = np.repeat(np.arange(len(left), dtype=np.int32), spans)
                offsets = np.arange(len(parents)) - (np.cumsum(spans) - spans)[parents]
                values = least[parents] + offsets.astype(kind)
                left, sources = left[parents] - values, sources[parents]
                choices.append((place, parents, values))
                budget.spend(30 + len(parents) / 30)
        vectors = np.zeros((len(sources), len(self.bounds)), kind)
        for index, places in enumerate(self.members):
            if len(places) == 1:
                vectors[:, places[0]] = sums[sources, index]
        rows = np.arange(len(sources))
        for place, parents, values in reversed(choices):
            vectors[:, place], rows = values[rows], parents[rows]
        return vectors


def total_bound(bounds: Iterable[int | None]) -> int | None:
    listed = list(bounds)
    return None if None in listed else sum(bound or 0 for bound in listed)


def _ways(totals: list[int], bounds: list[int | None], budget: Budget) -> list[int]:
    """By inclusion and exclusion over the variables that pass their bounds."""
    excesses = Counter({0: 1})
    for bound in bounds:
        if bound is not None:
            budget.spend(1 + len(excesses))
            excesses.subtract({used + bound + 1: sign for used, sign in excesses.items() if used + bound < totals[-1]})
    budget.spend(len(totals) * len(excesses))
    free = len(bounds) - 1
    return [
        sum(sign * math.comb(total - used + free, free) for used, sign in excesses.items() if used <= total)
        for total in totals
    ]
