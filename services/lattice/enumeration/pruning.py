"""Radii for a pruned search: the best chance of reaching a solution for a given number of nodes.

Pruned enumeration (Gama, Nguyen and Regev, "Lattice Enumeration Using Extreme Pruning") cuts the radius
at the upper levels, where a typical solution has used only its share of its length. The source
searches for good radii numerically. We derive them: under the Gaussian heuristic the squared length
of a node grows by independent steps, so whether to expand a node is an optimal stopping problem. One
backward pass over the levels solves it for a given price of a node.
"""

from dataclasses import dataclass

import numpy as np

from services.lattice.enumeration.box import Box
from services.lattice.enumeration.geometry import Floats, Geometry
from services.model.budget import Budget

# Squared lengths fall into so many bins, and so many prices are tried, so many times over. Finer ones would give
# radii that are a few percent better, at a cost that a short search does not repay.
_BINS = 48
_PRICES = 24
_REFINEMENTS = 2
_TINY = 1e-300


@dataclass(frozen=True, slots=True)
class Pruning:
    """`chance` is that of any one solution being reached."""

    radii: Floats
    nodes: float
    chance: float


def choose_pruning(box: Box, geometry: Geometry, nodes: float, budget: Budget) -> Pruning:
    """The radii with the best chance among those whose tree has at most about `nodes` nodes."""
    budget.spend(_REFINEMENTS * geometry.depth * 18)
    model = _LengthModel(box, geometry)
    low, high = -200.0, 0.0
    for _ in range(_REFINEMENTS):
        exponents = np.linspace(low, high, _PRICES)
        last_bins, counts, chances = model.solve(2.0**exponents)
        affordable = np.flatnonzero(counts <= nodes)
        best = int(affordable[0]) if len(affordable) else _PRICES - 1
        low, high = exponents[max(best - 1, 0)], exponents[best]
    radii = model.fixed + model.span * (last_bins[:, best] + 1) / _BINS
    return Pruning(radii, float(counts[best]), float(chances[best]))


class _LengthModel:
    """The squared length that a node has beyond the fixed part, in bins from zero to that of a solution."""

    def __init__(self, box: Box, geometry: Geometry) -> None:
        self.fixed = float(geometry.apart @ geometry.apart)
        # A coordinate spread evenly over width + 1 values in [-1, 1] has mean square (width + 2) / (3 width).
        widths = np.array([min(high - low, 10**6) for low, high in box.ranges], dtype=np.float64)
        typical = float(((widths + 2) / (3 * widths)).sum())
        self.span = max(min(typical, geometry.size) - self.fixed, (geometry.size - self.fixed) / 4, 1e-6)
        # steps[s, t] is the length of the line of values of x that lead from bin s to bin t.
        edges = 2 * np.sqrt(np.maximum(np.arange(_BINS + 1) - 0.5, 0) * self.span / _BINS)
        gaps = np.arange(_BINS)[None, :] - np.arange(_BINS)[:, None]
        self.steps = np.where(gaps >= 0, np.diff(edges)[np.maximum(gaps, 0)], 0.0)
        densities = 1 / np.sqrt(geometry.norms)
        spread = np.zeros(_BINS)
        spread[0] = 1
        totals = np.zeros(geometry.depth)  # the scales taken out, to stay within a double's range
        for level in range(geometry.depth - 1, -1, -1):
            spread = spread @ self.steps * densities[level]
            totals[level] = spread.sum()
            spread /= totals[level]
        self.factors, self.full = densities / totals, max(spread[-1], _TINY)
        self.sizes = np.exp(np.minimum(np.cumsum(np.log(totals[::-1]))[::-1], 600))

    def solve(self, prices: Floats) -> tuple[Floats, Floats, Floats]:
        """For each price of a node: the last bin kept at each level, the nodes, and the chance of success."""
        depth, sizes, bins = len(self.factors), self.sizes, np.arange(_BINS)[:, None]
        value = np.zeros((_BINS, len(prices)))
        value[-1] = 1 / self.full
        last_bins = np.full((depth, len(prices)), _BINS - 1.0)
        for level in range(1, depth):
            value = self.steps @ value * self.factors[level - 1]
            value = np.maximum(value - prices * sizes[level], 0)
            last_bins[level] = np.minimum(((value > 0) * bins).max(axis=0), last_bins[level - 1])

        share = np.zeros((_BINS, len(prices)))
        share[0] = 1
        counts = np.zeros(len(prices))
        for level in range(depth - 1, -1, -1):
            share = self.steps.T @ share * self.factors[level] * (bins <= last_bins[level])
            counts += share.sum(axis=0) * sizes[level]
        return last_bins, counts, share[-1] / self.full
