"""Strengthened lift-and-project cuts: Gomory cuts from the basis that suits each variable best.

The method is that of Bonami, "On Optimizing over Lift-and-Project Closures". A point p with p[k] = floor + f
survives the split on x[k] only if it is f * y + (1 - f) * z for y and z of the relaxation, one on each side.
Maximising y[k] under that condition is a linear program with the model's own matrix, and its dual values
are a tableau row. We solve it for the move y - p, in which tight rows and bounds are fixed at zero, and we
leave out dense cuts, so that the new ones stay sparse.
"""

from collections.abc import Iterator

import numpy as np

from services.backends.warm_linear import WarmProgram
from services.cuts.derive import Recipe
from services.cuts.snapshot import TOLERANCE, Snapshot
from services.cuts.tableau_rows import MOST_ENTRIES, TableauRows, fractional_sources, rounded_rows

_MOST_SOURCES = 50
_WORK_PER_ROUND = 400_000
_FAR = 1e7
_DENSE_FAMILIES = ("gomory", "chvatal-gomory", "lift-and-project")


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
    program = WarmProgram([0.0] * len(moving), [0.0] * len(moving), dual=False)
    for place in places.tolist():
        row = view.rows[place]
        inside = position[row.columns] >= 0
        program.add_row(position[row.columns[inside]].tolist(), (row.entries[inside] / row.norm).tolist(), 0.0, 0.0)
    norms = view.norms[width + places]
    loose = np.flatnonzero(view.distance[width + places] > TOLERANCE / 100 * norms)
    chosen = np.concatenate([moving, width + places[loose]])
    below = np.clip((view.value - view.lower)[chosen] / view.norms[chosen], 0.0, _FAR)
    above = np.clip((view.upper - view.value)[chosen] / view.norms[chosen], 0.0, _FAR)
    slots = loose.tolist()
    view.budget.spend(len(view.entries) / 2 + 12 * len(places))
    enough = view.budget.work + _WORK_PER_ROUND
    found, weights = [], []
    for source in sources[position[sources] >= 0].tolist():
        part = view.point[source] % 1
        odds = (1 - part) / part
        lower, upper = (-np.minimum(below, odds * above)).tolist(), np.minimum(above, odds * below).tolist()
        for index in range(len(moving)):
            program.set_bounds(index, lower[index], upper[index])
        for index, slot in enumerate(slots, len(moving)):
            program.set_sides(slot, lower[index], upper[index])
        program.set_bounds(int(position[source]), -1.0, 2.0)
        program.set_costs([(int(position[source]), -1.0)])
        view.budget.spend(len(chosen))
        optimum = program.solve(view.budget)
        if optimum is not None and -optimum.value < (1 - part) * (1 - 1e-4):
            found.append(source)
            weights.append(-optimum.duals / norms)
        if view.budget.work > enough:
            break
    if found:
        matrix = np.array(weights)
        used = np.flatnonzero(np.abs(matrix).max(axis=0) > 0)
        if 0 < len(used) * width <= MOST_ENTRIES:
            rows = TableauRows(np.array(found), places[used], matrix[:, used])
            yield from rounded_rows(view, rows, "lift-and-project", mixed=True)
