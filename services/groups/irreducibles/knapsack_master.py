"""A congruence's irreducible solutions, read from those of the knapsack master equation.

See Louveaux, "Exploring Structure and Reformulations in Different Integer Programming Algorithms", 4.4.1. The equation
says that x1 + 2 x2 + ... + n xn = y1 + 2 y2 + ... + n yn. A congruence modulo n is that equation with any yn, and with
one y for the right side, taken once or not at all. The source stores the table. We make it when it is first needed.
"""

from functools import lru_cache

import numpy as np

from services.groups.irreducibles.congruences import Congruences, Irreducibles, Vectors, within
from services.groups.irreducibles.searches import IntegerRow, search_row
from services.groups.irreducibles.sizes import TooManyError
from services.model.budget import Budget, Progress

# Its table has 200,000 vectors, and each further modulus nearly doubles that.
_LARGEST_MODULUS = 16


@lru_cache(2)
def _table(size: int) -> Vectors:
    row = IntegerRow([*range(1, size + 1), *range(-1, -size - 1, -1)], "=", 0)
    return search_row(row, [None] * (2 * size), Budget(), Progress()).collect().homogeneous.astype(np.int8)


def by_knapsack_master(problem: Congruences, budget: Budget) -> Irreducibles:
    """The problem has one congruence, and distinct columns."""
    ((size,), (rhs,)) = problem.moduli, problem.rhs
    if size > _LARGEST_MODULUS:
        raise TooManyError(size, "columns on each side of the master equation", str(_LARGEST_MODULUS), about="exactly")
    left, right = np.hsplit(_table(size), 2)
    budget.spend(left.size / 20)
    places = [(residue - 1) % size for (residue,) in problem.columns]
    fits = ~np.delete(left, places, axis=1).any(axis=1)
    side = np.arange(1, size) == rhs
    homogeneous, inhomogeneous = (
        within(left[fits & (right[:, :-1] == taken).all(axis=1)][:, places].astype(np.int32), problem.upper)
        for taken in (0, side)
    )
    return Irreducibles(homogeneous, inhomogeneous if rhs else np.zeros((1, len(places)), np.int32))
