"""Single node flow sets in the rows of an arbitrary model.

By Observation 3.1 of Louveaux, "Exploring Structure and Reformulations in Different Integer Programming
Algorithms", any row relaxes to `inflow - outflow <= supply + s`, where arc j carries at most
`capacity * y[j]` and y[j] is an integer from 0 to `count`. We take one arc for each term.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from services.cuts.snapshot import TOLERANCE, UPPER, Snapshot

_LONGEST_ROW = 600
_LARGEST_SLACK = 0.1


@dataclass(frozen=True, slots=True)
class Arc:
    """`flow` and `level` are the arc's flow and its y at the point.

    The flow is a multiple of the column `carrier`, or for None, `capacity * y` itself. y is the column
    `switch`, or for None, the constant 1. `link` is the row, with its weight, that ties the two.
    """

    inflow: bool
    capacity: float
    count: float
    flow: float
    level: float
    carrier: int | None
    switch: int | None
    link: tuple[int, float] | None = None


@dataclass(frozen=True, slots=True)
class FlowSet:
    """`sign` times row `row`. `spill` is s at the point, and `intake` is the unbounded inflow that was dropped.

    `upper` holds the columns outside the arcs that are measured from their upper bounds.
    """

    row: int
    sign: int
    arcs: tuple[Arc, ...]
    supply: float
    spill: float
    intake: float
    upper: frozenset[int]

    def reversed(self) -> "FlowSet":
        """The set with every arc turned round, in which the row's slack plays the part of s."""
        arcs = tuple(replace(arc, inflow=not arc.inflow) for arc in self.arcs)
        return FlowSet(self.row, -self.sign, arcs, -self.supply, self.intake, self.spill, self.upper)

    @property
    def binary(self) -> bool:
        return all(arc.count == 1 for arc in self.arcs)

    @property
    def knapsack(self) -> bool:
        """Whether no arc has a flow apart from its integer."""
        return all(arc.link is None for arc in self.arcs)


def flow_sets(view: Snapshot) -> list[FlowSet]:
    """A set for each side of a model row that is nearly tight and has a fractional arc."""
    return view.shared("flow sets", lambda: _find(view))


def _find(view: Snapshot) -> list[FlowSet]:
    places, _ = view.variable_bounds
    switches = {}
    for column in np.flatnonzero(places[UPPER] >= 0).tolist():
        row = view.rows[places[UPPER, column]]
        position = int(view.whole[row.columns[0]])
        entry, switch = float(row.entries[position]), int(row.columns[1 - position])
        capacity = -float(row.entries[1 - position]) / entry
        if (row.high if entry > 0 else row.low) == 0 and capacity > 0 and view.lower[column] == view.lower[switch] == 0:
            switches[column] = (switch, capacity, row.number, entry)
    telling = view.fractional.copy()
    telling[list(switches)] = view.fractional[[switch for switch, *_ in switches.values()]]
    wanted = view.structural & ~view.is_variable_bound & (view.row_sums(telling[view.columns]) > 0)
    lower, upper = view.lower.tolist(), view.upper.tolist()
    found = []
    for place in np.flatnonzero(wanted & (view.lengths <= _LONGEST_ROW)).tolist():
        row, activity = view.rows[place], float(view.value[view.width + place])
        for sign, side in ((1, row.high), (-1, row.low)):
            if sign * (side - activity) <= _LARGEST_SLACK * row.norm * (1 if row.whole else 10):
                view.budget.spend(10 + 3 * len(row.terms))
                if flow_set := _flow_set(view, place, sign, side, switches, lower, upper):
                    found.append(flow_set)
    return found


def _flow_set(
    view: Snapshot,
    place: int,
    sign: int,
    side: float,
    switches: dict[int, tuple[int, float, int, float]],
    lower: list[float],
    upper: list[float],
) -> FlowSet | None:
    row = view.rows[place]
    arcs, supply, spill = [], sign * side, 0.0
    intake = max(sign * (side - float(view.value[view.width + place])), 0.0)
    from_upper = {~row.number} if sign > 0 else set()
    for column, entry in zip(row.columns.tolist(), (sign * row.entries).tolist(), strict=True):
        low, high, value, size = lower[column], upper[column], view.point[column], abs(entry)
        if low == -math.inf and high == math.inf:
            return None
        origin = high if low == -math.inf else low
        supply -= entry * origin
        flow = size * abs(value - origin)
        if high - low < TOLERANCE:
            continue
        if column in switches and 0 < upper[switches[column][0]] < math.inf:
            switch, capacity, number, own = switches[column]
            link = (number, -sign * entry / own)
            arcs.append(Arc(entry > 0, size * capacity, upper[switch], flow, view.point[switch], column, switch, link))
        elif high - low == math.inf:
            if (entry > 0) == (low == -math.inf):
                spill += flow
            else:
                intake += flow
        elif view.model.integer[column]:
            arcs.append(Arc(entry > 0, size, high - low, flow, value - low, None, column))
        else:
            arcs.append(Arc(entry > 0, size * (high - low), 1, flow, 1.0, column, None))
    arcs = [arc for arc in arcs if arc.capacity > 1e-12]
    return FlowSet(row.number, sign, tuple(arcs), supply, spill, intake, frozenset(from_upper))
