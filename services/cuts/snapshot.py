"""One round's view of the model and of the point to separate, in floats. Separators read only this."""

import math
from collections.abc import Callable, Hashable, Sequence
from itertools import compress
from operator import is_not
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from services.cuts.rows import CutModel, CutRow
from services.exact.tableau import Bound
from services.model.budget import Budget
from services.model.caching import cached_property
from services.relaxation.simplex.program import WarmSimplex, float_bound

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Flags = NDArray[np.bool_]
Kept = TypeVar("Kept")

TOLERANCE = 1e-6
LOWER, UPPER = 0, 1


class Snapshot:
    """Arrays have a place for each variable, and then one for each of `rows`.

    `basic` marks a basis at the point, if one is known, and `simplex` may hold its factors.
    `memory` outlasts the round.
    """

    def __init__(
        self,
        model: CutModel,
        rows: Sequence[CutRow],
        point: Floats,
        budget: Budget,
        memory: dict[Hashable, Any],
        basic: Flags | None = None,
        simplex: WarmSimplex | None = None,
    ) -> None:
        self.model, self.rows, self.budget, self.memory, self.simplex = model, rows, budget, memory, simplex
        self.width, self.basic = len(point), basic
        self.lengths = np.array([len(row.terms) for row in rows], np.int64)
        self.starts = np.concatenate([[0], np.cumsum(self.lengths)]).astype(np.int64)
        self.columns = np.concatenate([np.zeros(0, np.int64), *(row.columns for row in rows)])
        self.entries = np.concatenate([np.zeros(0), *(row.entries for row in rows)])
        self.owners = np.repeat(np.arange(len(rows)), self.lengths)
        self.value: Floats = np.concatenate([point, self.row_sums(self.entries * point[self.columns])])
        self.lower = np.array([*_in_floats(model.lower, -math.inf, memory), *(row.low for row in rows)])
        self.upper = np.array([*_in_floats(model.upper, math.inf, memory), *(row.high for row in rows)])
        self.whole: Flags = np.array([*model.integer, *(row.whole for row in rows)], np.bool_)
        self.norms = np.array([*[1.0] * self.width, *(row.norm for row in rows)])
        self.labels = np.array([*range(self.width), *(~row.number for row in rows)], np.int64)
        self.near_upper: Flags = self.upper - self.value < self.value - self.lower
        self.distance = np.maximum(np.minimum(self.upper - self.value, self.value - self.lower), 0.0)
        self.fractional: Flags = self.whole[: self.width] & (np.abs(point - np.round(point)) > 10 * TOLERANCE)
        self.point: list[float] = point.tolist()
        self._shared: dict[Hashable, Any] = {}
        budget.spend(200 + len(self.value) + len(self.entries) / 20)

    def row_sums(self, values: NDArray[Any]) -> Floats:
        """Sum, by row, a value for each nonzero."""
        return np.bincount(self.owners, values, len(self.rows)).astype(np.float64)

    def shared(self, key: Hashable, compute: Callable[[], Kept]) -> Kept:
        """Something that several families need, computed once a round."""
        if key not in self._shared:
            self._shared[key] = compute()
        kept: Kept = self._shared[key]
        return kept

    @cached_property
    def nearest_upper(self) -> frozenset[int]:
        """The columns that are nearer to their upper bound than to their lower one."""
        return frozenset(self.labels[self.near_upper].tolist())

    @cached_property
    def slack(self) -> Floats:
        """Each row's distance from the point."""
        return np.asarray(self.distance[self.width :] / self.norms[self.width :])

    @cached_property
    def current(self) -> Flags:
        """The rows that no tighter form has replaced."""
        return np.array([not row.superseded for row in self.rows], np.bool_)

    @cached_property
    def structural(self) -> Flags:
        """The rows of the model, each in its tightest form."""
        return np.array([not row.superseded and row.family in ("", "tightening") for row in self.rows], np.bool_)

    @cached_property
    def variable_bounds(self) -> tuple[Indices, Floats]:
        """For each side and continuous variable, the nearest row that bounds it by one integer, and how near."""
        places = np.full((2, self.width), -1, np.int64)
        gaps = np.full((2, self.width), math.inf)
        for place in np.flatnonzero(self.is_variable_bound).tolist():
            row = self.rows[place]
            position = int(self.whole[row.columns[0]])
            column, entry, activity = row.columns[position], row.entries[position], self.value[self.width + place]
            for side, slack in ((int(entry > 0), row.high - activity), (int(entry < 0), activity - row.low)):
                if not row.superseded and slack / abs(entry) < gaps[side, column] - 1e-9:
                    places[side, column], gaps[side, column] = place, max(slack / abs(entry), 0.0)
        return places, gaps

    @cached_property
    def is_variable_bound(self) -> Flags:
        found: Flags = (self.lengths == 2) & (self.row_sums(self.whole[self.columns]) == 1)
        return found

    def dense(self, places: Indices, columns: Indices | None = None) -> Floats:
        """Some rows as a full matrix, over all variables or over these."""
        wanted = np.arange(self.width) if columns is None else columns
        down, across = np.full(len(self.rows), -1), np.full(self.width, -1)
        down[places], across[wanted] = np.arange(len(places)), np.arange(len(wanted))
        inside = (down[self.owners] >= 0) & (across[self.columns] >= 0)
        matrix = np.zeros((len(places), len(wanted)))
        matrix[down[self.owners[inside]], across[self.columns[inside]]] = self.entries[inside]
        return matrix


def _in_floats(bounds: list[Bound], infinity: float, memory: dict[Hashable, Any]) -> list[float]:
    """Few bounds change from one round to the next."""
    before, floats = memory.get(("bounds", infinity), ([None] * len(bounds), [infinity] * len(bounds)))
    for column in compress(range(len(bounds)), map(is_not, bounds, before)):
        floats[column] = float_bound(bounds[column], infinity)
    memory["bounds", infinity] = list(bounds), floats
    return list(floats)
