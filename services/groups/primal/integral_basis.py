"""The steps of the Integral Basis Method that change the columns of a tableau.

See Table 1.4 in Louveaux, "Exploring Structure and Reformulations in Different Integer Programming Algorithms",
after Haus, Koeppe and Weismantel. A row blocks an improving column. That column and all those with a negative entry
in the row are replaced by the irreducible solutions of the row over them, within their bounds. Where those are too
many we first weaken the row, by dividing it by the blocked entry and rounding.
"""

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from services.exact.simplex import optimise
from services.exact.tableau import OBJECTIVE, Tableau
from services.groups.irreducibles.congruences import Vectors, in_order
from services.groups.irreducibles.of_model import indecomposables
from services.groups.irreducibles.searches import IntegerRow, search_row
from services.groups.irreducibles.sizes import TooManyError
from services.groups.primal.tableau import IntegerTableau
from services.model.budget import Budget, Progress
from services.model.numbers import ONE

_MOST_EXACT = 60
_WIDEST_EXACT = 6
_EXACT_WORK_SECONDS = 0.02
_LARGEST_FOR_PROGRAMS = 1500
_MOST_WEAK = 5000
_NO_BOUND = 2**20


def row_irreducibles(entries: Sequence[int], room: int, upper: Sequence[int | None], budget: Budget) -> Vectors:
    """The nonzero solutions of `entries . y <= room` within the bounds that are no sum of two nonzero solutions."""
    found = search_row(IntegerRow(entries, "<=", room), upper, budget, Progress(), most=100 * _MOST_EXACT).collect()
    return in_order(indecomposables(found, entries, room, budget))


def linear_bounds(tableau: IntegerTableau, columns: Sequence[int]) -> list[int | None]:
    """The whole part of each column's greatest value in the linear relaxation."""
    program = Tableau(tableau.linear_program(tableau.entries[0]))
    bounds = []
    for column in columns:
        program.set_objective({program.names[column]: -ONE})
        bounded = optimise(program, tableau.budget).status == "optimal"
        bounds.append(int((-program.values[OBJECTIVE]).floor()) if bounded else None)
    return bounds


def compact(tableau: IntegerTableau) -> list[int | None]:
    """Remove the columns that no better point needs, and return bounds on the rest.

    A row bounds its positive columns once all its negative ones are bounded. The objective is such a row too.
    """
    rows = np.concatenate([[0], np.flatnonzero(tableau.binding)])
    entries, rooms = tableau.entries[rows], tableau.rooms[rows].copy()
    rooms[0] = -1
    bounds = np.full(tableau.width, _NO_BOUND, entries.dtype)
    gains = np.maximum(-entries, 0)
    for _ in range(3):
        tableau.budget.spend(60 + entries.size / (4 if entries.dtype == object else 60))
        usable = np.flatnonzero(~gains[:, bounds == _NO_BOUND].any(axis=1))
        places, columns = np.nonzero(entries[usable] > 0)
        reach = rooms[usable] + gains[usable] @ bounds
        np.minimum.at(bounds, columns, np.maximum(reach[places] // entries[usable[places], columns], 0))
    still = ~tableau.entries[1 : len(tableau.names) + 1].any(axis=0).astype(np.bool_) & ~gains.any(axis=0).astype(
        np.bool_
    )
    kept = np.flatnonzero((bounds > 0) & ~still).tolist()
    copies: dict[object, list[int]] = {}
    for column, values in zip(kept, tableau.entries.T[kept], strict=True):
        copies.setdefault(tuple(values) if entries.dtype == object else values.tobytes(), []).append(column)
    tableau.budget.spend(2 * len(kept))
    tableau.keep_columns([columns[0] for columns in copies.values()])
    return [None if (bound := int(bounds[columns[0]])) == _NO_BOUND else bound for columns in copies.values()]


def reformulate(tableau: IntegerTableau, column: int, row: int, bounds: Sequence[int | None]) -> bool:
    """Replace a blocked column. Return False if even the weakened row has too many irreducible solutions."""
    columns = [column, *np.flatnonzero(tableau.entries[row] < 0).tolist()]
    entries, upper = tableau.entries[row, columns].tolist(), [bounds[place] for place in columns]
    if upper[0] != 1 and tableau.entries.size <= _LARGEST_FOR_PROGRAMS:
        pairs = zip(upper, linear_bounds(tableau, columns), strict=True)
        upper = [min((bound for bound in pair if bound is not None), default=None) for pair in pairs]
    vectors = None
    if len(columns) <= _WIDEST_EXACT and not (upper[0] == 1 and -max(entries[1:], default=0) >= entries[0]):
        with suppress(TooManyError), tableau.budget.attempt(_EXACT_WORK_SECONDS):
            vectors = row_irreducibles(entries, int(tableau.rooms[row]), upper, tableau.budget)
    if vectors is None or len(vectors) > _MOST_EXACT:
        vectors = _weak_irreducibles(entries, upper)
    if vectors is not None:
        tableau.replace_columns(columns, vectors)
    return vectors is not None


def _weak_irreducibles(entries: list[int], upper: list[int | None]) -> Vectors | None:
    """For `y[0] <= sum(shares[j] * y[j])`: one unit of any y[j], with up to its share of y[0]."""
    most = math.inf if upper[0] is None else upper[0]
    shares = [
        -1 if bound == 0 else int(min(-(entry // entries[0]), most))
        for entry, bound in zip(entries[1:], upper[1:], strict=True)
    ]
    if sum(shares) > _MOST_WEAK:
        return None
    pairs = [(place, times) for place, share in enumerate(shares, 1) for times in range(share + 1)]
    vectors = np.zeros((len(pairs), len(entries)), np.int16)
    for vector, (place, times) in zip(vectors, pairs, strict=True):
        vector[0], vector[place] = times, 1
    return vectors
