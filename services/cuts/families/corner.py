"""Facets of the corner polyhedron: the facets of a small master group, applied to tableau rows.

Source: Louveaux, "Exploring Structure and Reformulations in Different Integer Programming Algorithms", 1.2.7, after
Gomory. A tableau row modulo 1 is a group problem. The source needs the row's own group, whose order is mostly huge. We
take that group if it is small, and otherwise join a small group's values by straight lines, which keeps a facet
subadditive (Gomory and Johnson). That also gives continuous variables their coefficients.
"""

from collections.abc import Iterator

import numpy as np

from services.cuts.derive import Recipe
from services.cuts.master_facets import master_facets
from services.cuts.snapshot import Floats, Snapshot
from services.cuts.tableau_rows import MeasuredRows, tableau_rows

# The facets of a larger group are many, and take longer to find than a round of cuts does.
_LARGEST_ORDER = 12
_ON_GRID = 1e-7


def separate(view: Snapshot) -> Iterator[Recipe]:
    if not (rows := tableau_rows(view)):
        return
    measured = MeasuredRows(view, rows)
    whole, functions = measured.whole, []
    factors, right = np.zeros_like(measured.sizes), np.zeros_like(measured.side)
    for index, (sizes, side) in enumerate(zip(measured.sizes, measured.side, strict=True)):
        order = _order(np.append(sizes[whole], side))
        facets = master_facets(order, min(max(round(side % 1 * order), 1), order - 1))
        view.budget.spend(len(facets) * (30 + len(sizes) / 20))
        cuts = [(*_applied(facet, sizes, side, whole), facet) for facet in facets]
        factors[index], right[index], best = max(
            cuts, key=lambda cut: (cut[0] @ measured.distances - cut[1]) / (np.linalg.norm(cut[0]) + _ON_GRID)
        )
        functions.append(best)
    yield from measured.recipes("corner", "corner", factors, right, functions=functions)


def _order(entries: Floats) -> int:
    """That of the row's own group, or else the largest that holds its right side, which comes last."""
    orders = np.arange(2, _LARGEST_ORDER + 1)
    fits = np.abs((scaled := orders[:, None] * entries) - np.round(scaled)) < _ON_GRID
    return int([*orders[fits.all(axis=1)], *orders[fits[:, -1]][::-1], _LARGEST_ORDER][0])


def _applied(facet: tuple[int, ...], sizes: Floats, side: float, whole: Floats) -> tuple[Floats, float]:
    order, values = len(facet), [*facet, 0]
    between = np.interp(np.append(sizes, side) % 1 * order, np.arange(order + 1), values)
    steepest = order * np.where(sizes > 0, facet[1], -facet[-1]) * sizes
    return -np.where(whole, between[:-1], steepest), -float(between[-1])
