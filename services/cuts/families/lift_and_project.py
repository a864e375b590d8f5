"""Strengthened lift-and-project cuts: Gomory cuts from the basis that suits each variable best.

The method is that of Bonami, "On Optimizing over Lift-and-Project Closures". A point p with p[k] = floor + f
survives the split on x[k] only if it is f * y + (1 - f) * z for y and z of the relaxation, one on each side.
Maximising y[k] under that condition is a linear program with the model's own matrix, and its dual values
are a tableau row. We solve it for the move y - p, in which tight rows and bounds are fixed at zero, and we
leave out dense cuts, so that the new ones stay sparse.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from services.compiled.records import Floats, Indices
from services.cuts.derive import Recipe
from services.cuts.snapshot import TOLERANCE, Snapshot
from services.cuts.tableau_rows import MOST_ENTRIES, TableauRows, fractional_sources, rounded_rows
from services.exact.rational import NOUGHT
from services.relaxation.simplex.program import WarmSimplex
from services.relaxation.simplex.state import OPTIMAL

_MOST_SOURCES = 50
_WORK_PER_ROUND = 100_000
_FAR = 1e7
_DENSE_FAMILIES = ("gomory", "chvatal-gomory", "lift-and-project", "reduce-and-split")


@dataclass(slots=True)
class _Move:
    """A row in the moving variables. Its sides are set for each source."""

    columns: Indices
    entries: Floats
    low: float = 0.0
    high: float = 0.0


def separate(view: Snapshot) -> Iterator[Recipe]:
    width = view.width
    sources = fractional_sources(view, 4 * _MOST_SOURCES)
    sources = np.random.default_rng(view.model.round).permutation(sources)[:_MOST_SOURCES]
    places = np.flatnonzero([row.family not in _DENSE_FAMILIES and not row.superseded for row in view.rows])
    if not len(sources) or not len(places):
        return
    moving = np.flatnonzero(view.distance[:width] > TOLERANCE / 100)
    position = np.full(width, -1)
    position[moving] = np.arange(len(moving))
    rows = []
    for place in places.tolist():
        row = view.rows[place]
        inside = position[row.columns] >= 0
        rows.append(_Move(position[row.columns[inside]], row.entries[inside]))
    # Rows without a moving variable would only lengthen every pivot.
    places, rows = places[[len(row.columns) > 0 for row in rows]], [row for row in rows if len(row.columns)]
    simplex = WarmSimplex(([NOUGHT] * len(moving), [NOUGHT] * len(moving)), view.whole[moving].tolist(), {}, rows)
    state, chosen = simplex.state, np.concatenate([moving, width + places])
    units = np.concatenate([simplex.units, simplex.row_units])
    is_loose = view.distance[chosen] > TOLERANCE / 100 * view.norms[chosen]
    below = np.clip((view.value - view.lower)[chosen] / units, 0.0, _FAR) * is_loose
    above = np.clip((view.upper - view.value)[chosen] / units, 0.0, _FAR) * is_loose
    view.budget.spend(200 + len(view.entries) / 20 + 4 * len(places))
    enough, noise = view.budget.work + _WORK_PER_ROUND, state.guides.copy()
    found, weights = [], []
    for source in sources[position[sources] >= 0].tolist():
        part, column = view.point[source] % 1, position[source]
        odds = (1 - part) / part
        state.lower[:], state.upper[:] = -np.minimum(below, odds * above), np.minimum(above, odds * below)
        state.lower[column], state.upper[column] = -1.0, 2.0
        state.costs[:], state.guides[:] = 0.0, noise
        state.costs[column] = state.guides[column] = -1.0
        view.budget.spend(40 + len(chosen) / 50)
        if simplex.solve(view.budget) == OPTIMAL and -simplex.value < (1 - part) * (1 - 1e-4):
            found.append(source)
            weights.append(-simplex.duals())
        if view.budget.work > enough:
            break
    if found:
        matrix = np.array(weights)
        used = np.flatnonzero(np.abs(matrix).max(axis=0) > 0)
        if 0 < len(used) * width <= MOST_ENTRIES:
            tableau = TableauRows(np.array(found), places[used], matrix[:, used])
            yield from rounded_rows(view, tableau, "lift-and-project", mixed=True)
