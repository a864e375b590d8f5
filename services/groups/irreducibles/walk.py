"""Irreducible solutions by a walk over the multisets of columns that have no part summing to zero.

The definition is that of Louveaux, "Exploring Structure and Reformulations in Different Integer Programming
Algorithms", 4.2.1. Such a multiset is an inhomogeneous irreducible solution for its own total, and with the
column that cancels the total it is a homogeneous one. The source reads these from tables of knapsack
solutions. We keep the set of subset sums instead, so one look-up tells whether a column may join, and no
two vectors are ever compared.

One equation is the same problem in a cyclic group too large to wrap round. There a positive column is taken
while the total is not positive, and a negative one otherwise (Lambert's order), which keeps the totals small.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from services.groups.irreducibles.congruences import Congruences, Irreducibles, Vectors
from services.groups.irreducibles.kernels import FINISHED, STEPS_PER_WORK, walk_slice
from services.model.budget import Budget

LARGEST_ORDER = 20_000

_LARGEST_TABLE = 10_000_000
_ENTRIES_PER_SLICE = 1_000_000
_SAMPLE_CELLS = 200_000
_LARGEST_SAMPLE = 400
_FORECAST_CELLS = 30_000_000


@dataclass(frozen=True, slots=True)
class Forecast:
    """Estimates for a walk. They are too low if the forecast itself was not `finished`."""

    vectors: float
    steps: float
    finished: bool


@dataclass(frozen=True, slots=True)
class Walk:
    """Elements are numbered, with zero first. Column j leads from element g to `shifts[j, g]`.

    At an element whose `sides` entry is 1 the columns from `split` on are taken, and otherwise those before it.
    """

    elements: NDArray[np.int64]
    shifts: NDArray[np.int32]
    upper: NDArray[np.int32]
    split: int
    sides: NDArray[np.uint8]
    wanted: NDArray[np.uint8]

    @property
    def opposites(self) -> NDArray[np.int32]:
        return np.asarray(self.shifts.argmin(axis=1), np.int32)

    def slices(self, budget: Budget) -> Iterator[Vectors]:
        """Vectors, each followed by the number of its total: zero, or one that is `wanted`."""
        width, order = self.shifts.shape
        stack = np.zeros((order + 1, 6), np.int32)
        stack[0] = 0, 0, 1, -1, 0, self.split
        reached = np.zeros(order, np.uint8)
        reached[0] = 1
        state = (np.zeros(1, np.int32), np.zeros(width, np.int32), np.zeros(order + 1, np.int32), reached)
        found = np.empty((1 + _ENTRIES_PER_SLICE // (width + 1), width + 1), np.int32)
        tables = (self.shifts, self.opposites, self.upper, self.split, self.sides, self.wanted)
        status = None
        while status != FINISHED:
            status, count, steps = walk_slice(*tables, stack, state, found)
            budget.spend(20 + steps / STEPS_PER_WORK)
            yield found[:count].copy()

    def forecast(self, budget: Budget) -> Forecast:
        """Follow an even sample of the nodes at each depth, each standing for its share (stochastic enumeration)."""
        width, order = self.shifts.shape
        opposites, columns = self.opposites, np.arange(width)
        most = max(8, min(_LARGEST_SAMPLE, _SAMPLE_CELLS // (order + width)))
        reached, totals = np.arange(order)[None, :] == 0, np.zeros(1, np.int64)
        vectors, lasts = np.zeros((1, width), np.int32), np.array([[0, self.split]])
        weight, found, steps, cells = 1.0, 0.0, 0.0, 0
        generator = np.random.default_rng(0)
        while cells < _FORECAST_CELLS and weight < 1e200:
            side = self.sides[totals].astype(np.int64)
            first, end = lasts[np.arange(len(side)), side], np.where(side, width, self.split)
            allowed = (columns >= first[:, None]) & (columns < end[:, None]) & (vectors < self.upper)
            parents, taken = np.nonzero(allowed & ~reached[:, opposites])
            after = self.shifts[taken, totals[parents]]
            found += weight * int((allowed & (opposites == totals[:, None])).sum() + self.wanted[after].sum())
            steps += weight * float(reached.sum(axis=1)[parents].sum() + (width + 20) * len(parents))
            cells += (used := 10_000 + len(side) * (order + width))
            budget.spend(used / 100)
            if not len(parents):
                return Forecast(found, steps, True)
            if len(parents) > most:
                weight *= len(parents) / most
                sample = ((np.arange(most) + generator.random(most)) * (len(parents) / most)).astype(np.int64)
                parents, taken, after = parents[sample], taken[sample], after[sample]
            rows = np.arange(len(parents))
            before, reached = reached[parents], reached[parents]
            inside, sums = np.nonzero(before)
            reached[inside, self.shifts[taken[inside], sums]] = True
            totals, vectors, lasts = after.astype(np.int64), vectors[parents], lasts[parents]
            vectors[rows, taken] += 1
            lasts[rows, (taken >= self.split).astype(np.int64)] = taken
        return Forecast(found, steps, False)


def group_walk(problem: Congruences, *, every_rhs: bool = False) -> Walk | None:
    """The walk in the group that the columns generate. None if that is too large."""
    if math.prod(problem.moduli) >= 2**62 or max(problem.moduli, default=1) * LARGEST_ORDER >= 2**62:
        return None
    moduli = np.array(problem.moduli, np.int64)
    places = np.array([math.prod(problem.moduli[:row]) for row in range(len(moduli))], np.int64)
    columns = np.array(problem.columns, np.int64).reshape(len(problem.columns), len(moduli))
    elements = np.zeros((1, len(moduli)), np.int64)
    for column in columns:
        multiples = np.arange(1, LARGEST_ORDER // len(elements) + 1)[:, None] * column % moduli
        returns = np.flatnonzero(np.isin(multiples[: problem.order(tuple(column))] @ places, elements @ places))
        if not len(returns):
            return None
        elements = np.concatenate([elements, *((elements + step) % moduli for step in multiples[: returns[0]])])
    if len(elements) * len(columns) > _LARGEST_TABLE:
        return None
    elements = elements[np.argsort(elements @ places)]
    codes = elements @ places
    shifts = np.zeros((len(columns), len(elements)), np.int32)
    for shift, column in zip(shifts, columns, strict=True):
        shift[:] = np.searchsorted(codes, (elements + column) % moduli @ places)
    wanted = (codes == np.array(problem.rhs, np.int64) @ places) | every_rhs
    sides = np.zeros(len(elements), np.uint8)
    return Walk(elements, shifts, _bounds(problem.upper), len(columns), sides, wanted.astype(np.uint8))


def equation_walk(entries: Sequence[int], upper: Sequence[int | None]) -> Walk | None:
    """The walk for `entries . z = 0`, whose negative entries come last. None if they are too large."""
    reach = max(1, *entries, 1) * max(1, *(-entry for entry in entries), 1)
    order = 2 * reach + 1
    if order > LARGEST_ORDER or order * len(entries) > _LARGEST_TABLE:
        return None
    elements = np.arange(order)
    shifts = ((elements + np.array(entries, np.int64)[:, None]) % order).astype(np.int32)
    sides = ((elements > 0) & (elements <= reach)).astype(np.uint8)
    split = sum(entry >= 0 for entry in entries)
    return Walk(elements[:, None], shifts, _bounds(upper), split, sides, np.zeros(order, np.uint8))


def by_total(found: Vectors) -> Irreducibles:
    closed = found[:, -1] == 0
    return Irreducibles(found[closed, :-1], found[~closed, :-1])


def _bounds(upper: Sequence[int | None]) -> NDArray[np.int32]:
    return np.array([LARGEST_ORDER if bound is None else min(bound, LARGEST_ORDER) for bound in upper], np.int32)
