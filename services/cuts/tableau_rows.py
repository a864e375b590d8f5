"""Rows of a simplex tableau in floats, as weights of the model's rows, and the cuts that they promise."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from services.cuts.derive import Recipe
from services.cuts.rows import Rule
from services.cuts.snapshot import TOLERANCE, Floats, Indices, Snapshot
from services.relaxation.simplex.state import BASIC

# The rows are held as a full matrix, which sets these limits.
_LARGEST_BASIS = 2500
MOST_ENTRIES = 20_000_000
_MOST_SOURCES = 200
_LEAST_FRACTION = 0.005


@dataclass(frozen=True, slots=True)
class TableauRows:
    """Row i of `weights`, over the rows at `places`, gives `sources[i]` the coefficient 1.

    In a sum of such rows all basic integers have whole coefficients.
    """

    sources: Indices
    places: Indices
    weights: Floats


def fractional_sources(view: Snapshot, most: int) -> Indices:
    """The integers that are furthest from being whole."""
    point = view.value[: view.width]
    away = np.abs(point - np.round(point)) * view.fractional
    order = np.argsort(-away, kind="stable")[:most]
    return order[away[order] > _LEAST_FRACTION].astype(np.int64)


def tableau_rows(view: Snapshot) -> TableauRows | None:
    return view.shared("tableau", lambda: _solve(view))


def _solve(view: Snapshot) -> TableauRows | None:
    sources = fractional_sources(view, _MOST_SOURCES)
    if view.simplex is None:
        return _from_tight_rows(view, sources)
    sources = sources[view.simplex.places[sources] == BASIC]
    weights = view.simplex.tableau_weights(sources)
    view.simplex.charge(view.budget)
    places = np.flatnonzero(weights.any(axis=0))
    return TableauRows(sources, places, weights[:, places]) if 0 < len(places) * view.width <= MOST_ENTRIES else None


def _from_tight_rows(view: Snapshot, sources: Indices) -> TableauRows | None:
    """Without a basis, the tight rows stand in for one. That is exact if the point is a vertex."""
    basic = view.distance > TOLERANCE * view.norms
    columns, places = np.flatnonzero(basic[: view.width]), np.flatnonzero(~basic[view.width :])
    sources, size = sources[basic[sources]], max(len(columns), len(places))
    if not len(sources) or not len(places) or size > _LARGEST_BASIS or len(places) * view.width > MOST_ENTRIES:
        return None
    view.budget.spend(size**3 / 20_000 + size**2 / 50)
    norms = view.norms[view.width + places]
    matrix = (view.dense(places, columns) / norms[:, None]).T
    try:
        weights = np.linalg.lstsq(matrix, (columns[:, None] == sources[None, :]).astype(np.float64))[0]
    except np.linalg.LinAlgError:
        return None
    return TableauRows(sources, places, weights.T / norms)


class MeasuredRows:
    """Each tableau row as `sizes . z = side`, where z are the distances of the columns from their nearest bounds."""

    def __init__(self, view: Snapshot, rows: TableauRows) -> None:
        self.view, width = view, view.width
        self._matrix = matrix = view.dense(rows.places)
        view.budget.spend(matrix.size * (len(rows.sources) + 20) / 3000 + len(rows.sources) * (30 + width / 8))
        sizes = np.abs(rows.weights) * view.norms[width + rows.places]
        self._weights = np.where(sizes > 1e-11 * sizes.max(axis=1, keepdims=True), rows.weights, 0.0)
        chosen = np.concatenate([np.arange(width), width + rows.places])
        lower, upper, from_upper = view.lower[chosen], view.upper[chosen], view.near_upper[chosen]
        self._direction = np.where(from_upper, -1.0, 1.0)
        origin = np.nan_to_num(np.where(from_upper, upper, lower), posinf=0.0, neginf=0.0)
        total = np.hstack([self._weights @ matrix, -self._weights])
        self._total = np.where(np.abs(total - np.round(total)) < 1e-10, np.round(total), total)
        self.side = -(self._total @ origin)
        self.sizes = self._total * self._direction * (lower < upper)
        self.whole, self.distances = view.whole[chosen], (view.value[chosen] - origin) * self._direction
        # A variable that lacks a bound cannot absorb the noise in its coefficient.
        self._exposed = (upper - lower)[:width] > 1e6
        self._numbers = ~view.labels[width + rows.places]

    def recipes(
        self, family: str, rule: Rule, factors: Floats, right: Floats, functions: Sequence[Sequence[int]] = ()
    ) -> Iterator[Recipe]:
        """For those of the cuts `factors . z <= right` that the point violates."""
        width, total, weights = self.view.width, self._total, self._weights
        violation, signed = factors @ self.distances - right, factors * self._direction
        cuts = signed[:, :width] + signed[:, width:] @ self._matrix
        norms = np.linalg.norm(cuts, axis=1)
        density = (np.abs(cuts) > 1e-9 * norms[:, None]).sum(axis=1) / width
        usable = (np.abs(self.side % 1 - 0.5) < 0.5 - _LEAST_FRACTION) & (violation > TOLERANCE)
        if rule == "chvatal":
            usable &= ~((self.sizes < 0) & ~self.whole).any(axis=1)
        for index in np.flatnonzero(usable).tolist():
            used = np.flatnonzero(weights[index])
            settled = np.flatnonzero(self._exposed & (total[index, :width] == np.round(total[index, :width])))
            yield Recipe(
                family,
                rule,
                float(violation[index] / max(norms[index], 1e-9) * (1 - density[index] / 2)),
                dict(zip(self._numbers[used].tolist(), weights[index, used].tolist(), strict=True)),
                self.view.nearest_upper,
                dict(zip(settled.tolist(), map(int, total[index, settled]), strict=True)),
                function=functions[index] if functions else (),
            )


def rounded_rows(view: Snapshot, rows: TableauRows, family: str, *, mixed: bool) -> Iterator[Recipe]:
    """Gomory's mixed-integer cut of each row, or without `mixed`, his fractional one."""
    measured = MeasuredRows(view, rows)
    sizes, part = measured.sizes, (measured.side - np.floor(measured.side))[:, None]
    stretch = 1 / np.maximum(1 - part, 1e-9)
    factors = np.floor(sizes) + mixed * np.maximum(sizes - np.floor(sizes) - part, 0.0) * stretch
    factors = np.where(measured.whole, factors, np.minimum(sizes, 0.0) * stretch)
    return measured.recipes(family, "rounding" if mixed else "chvatal", factors, np.floor(measured.side))
