"""Reduce-and-split cuts: Gomory cuts from whole multiples of tableau rows that nearly cancel each other.

Source: Andersen, Cornuejols and Li, "Reduce-and-Split Cuts: Improving the Performance of Mixed-Integer Gomory
Cuts". A sum of the rows of basic integers is the row of an integer form, and its cut is the deeper the smaller its
entries are. The source reduces pairs of rows, on the continuous columns alone. We reduce the whole lattice by
LLL, and count the integer columns too, at a smaller weight, so that the method suits pure integer models.
"""

from collections.abc import Iterator

import numpy as np

from services.backends.reduction import lll
from services.cuts.derive import Recipe
from services.cuts.snapshot import Snapshot
from services.cuts.tableau_rows import MOST_ENTRIES, TableauRows, rounded_rows
from services.relaxation.simplex.state import BASIC

# More rows give shorter sums, at a cost that grows with their cube.
_MOST_ROWS = 40
# An integer column's weight beside a continuous one's. Rounding takes most of its entry anyway.
_INTEGER_WEIGHT = 0.2
# Each multiple of a row costs this share of a typical row's length, which keeps the forms from growing without end.
_MULTIPLE_WEIGHT = 1e-3
_PRECISION = 2**20


def separate(view: Snapshot) -> Iterator[Recipe]:
    if view.simplex is None:
        return
    width, is_basic = view.width, view.simplex.places == BASIC
    random = np.random.default_rng(view.model.round)
    sources = random.permutation(np.flatnonzero(is_basic[:width] & view.whole[:width]))
    sources = sources[np.argsort(~view.fractional[sources], kind="stable")][:_MOST_ROWS]
    weights = view.simplex.tableau_weights(sources)
    places = np.flatnonzero(weights.any(axis=0))
    if len(sources) < 2 or not 0 < len(places) * width <= MOST_ENTRIES:
        return
    weights, chosen = weights[:, places], np.concatenate([np.arange(width), width + places])
    scales = (
        np.where(view.whole[chosen], _INTEGER_WEIGHT, view.norms[chosen])
        * (~is_basic & (view.lower < view.upper))[chosen]
    )
    rows = np.hstack([weights @ view.dense(places), weights]) * scales
    view.budget.spend(300 + len(places) * width * len(sources) / 3000 + 8 * len(sources) ** 2)
    typical = np.median(np.linalg.norm(rows, axis=1)) or 1.0
    # The triangle of a QR factorisation has the rows' lengths and angles in few columns.
    triangle = np.transpose(
        np.linalg.qr(np.hstack([rows / typical, _MULTIPLE_WEIGHT * np.eye(len(sources))]).T, mode="r")
    )
    if not np.abs(triangle).max() < _PRECISION:
        return
    lattice = np.hstack([np.rint(triangle * _PRECISION), np.eye(len(sources))]).astype(np.int64)
    multiples = np.array(lll(lattice.tolist(), view.budget), np.float64)[:, len(sources) :]
    multiples = multiples[np.count_nonzero(multiples, axis=1) > 1]
    if len(multiples):
        sums = TableauRows(sources[: len(multiples)], places, multiples @ weights)
        yield from rounded_rows(view, sums, "reduce-and-split", mixed=True)
