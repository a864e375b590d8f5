"""Master tables: the irreducible solutions with one variable for each element of a small group.

See Louveaux, "Exploring Structure and Reformulations in Different Integer Programming Algorithms", 4.4.1. The
source stores its tables on disk. A table takes us milliseconds, so each is made when first needed and then
kept in memory.
"""

import itertools
import math
from functools import lru_cache

import numpy as np

from services.groups.irreducibles.congruences import Congruences, Element, Irreducibles, Vectors, within
from services.groups.irreducibles.walk import by_total, group_walk
from services.model.budget import Budget

LARGEST_MASTER = 20

_TABLES_KEPT = 64


def has_master(problem: Congruences) -> bool:
    return math.prod(problem.moduli) <= LARGEST_MASTER and len(set(problem.columns)) == len(problem.columns)


@lru_cache(_TABLES_KEPT)
def _table(moduli: Element) -> tuple[dict[Element, int], Vectors, Vectors]:
    """Each element's place, the vectors with the place of their total, and each vector's support as bits."""
    elements = [element[::-1] for element in itertools.product(*map(range, moduli[::-1]))]
    walk = group_walk(Congruences(elements, elements[0], moduli, [None] * len(elements)), every_rhs=True)
    assert walk is not None
    table = np.concatenate(list(walk.slices(Budget()))).astype(np.int8)
    supports = (table[:, :-1] > 0) @ (1 << np.arange(len(elements), dtype=np.int32))
    return {element: place for place, element in enumerate(elements)}, table, supports


def read_master(problem: Congruences, budget: Budget, *, every_rhs: bool = False) -> Irreducibles:
    """The table's vectors that use only these columns, within their bounds. The work is the same if it was cached."""
    place_of, table, supports = _table(problem.moduli)
    budget.spend(30 + len(table) / 100)
    places = [place_of[column] for column in problem.columns]
    totals = table[:, -1]
    fitting = (supports & ~sum(1 << place for place in places) == 0) & (
        every_rhs | (totals == 0) | (totals == place_of[problem.rhs])
    )
    found = table[fitting][:, [*places, -1]].astype(np.int32)
    return by_total(within(found, problem.upper))
