"""Cover inequalities of binary knapsack rows, lifted exactly, one item at a time.

The inequality is Proposition 3.17 of Louveaux, "Exploring Structure and Reformulations in Different Integer
Programming Algorithms". The order of lifting is from Gu, Nemhauser and Savelsbergh, "Lifted Cover
Inequalities for 0-1 Integer Programs: Computation": items at 1 are fixed there, a minimal cover is taken
among the fractional ones, and then come the other fractional items, those at 1, and those at 0. Each
coefficient is read from a table of the least size at which each left side is reached, in exact integers.
"""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from services.cuts.derive import Recipe
from services.cuts.rows import CutRow
from services.cuts.snapshot import TOLERANCE, Snapshot

_LONGEST_ROW = 1000
_LARGEST_TABLE = 600


class _Item(NamedTuple):
    column: int
    size: int
    value: float


_ORDERS: list[Callable[[_Item], tuple[float, int]]] = [
    lambda item: (-item.value, -item.size),
    lambda item: ((1 - item.value) / item.size, -item.size),
    lambda item: (-item.value * item.size, item.size),
]


def separate(view: Snapshot) -> Iterator[Recipe]:
    wanted = view.structural & (view.row_sums(view.fractional[view.columns]) > 0) & (view.lengths <= _LONGEST_ROW)
    for place in np.flatnonzero(wanted & (view.lengths > 2) & (view.slack < 1)).tolist():
        row = view.rows[place]
        for sign in (1, -1):
            if knapsack := _knapsack(view, row, sign):
                items, capacity, upper = knapsack
                covers = dict.fromkeys(_minimal_cover(items, capacity, order) for order in _ORDERS)
                for cover, fixed in filter(None, covers):
                    if lifted := _lift(view, items, capacity, cover, fixed):
                        weights, limit = lifted
                        violation = sum(weights.get(item.column, 0) * item.value for item in items) - limit
                        score = violation / math.hypot(*weights.values())
                        multipliers = {row.number: float(sign)}
                        yield Recipe(
                            "lifted-cover", "knapsack", score, multipliers, upper, weights=weights, limit=limit
                        )


def _knapsack(view: Snapshot, row: CutRow, sign: int) -> tuple[list[_Item], int, set[int]] | None:
    """One side of a row over binaries with positive sizes. Its other terms are put at their least."""
    model, side = view.model, row.upper if sign > 0 else row.lower
    if side is None:
        return None
    view.budget.spend(10 + 3 * len(row.terms))
    capacity, upper, sizes = sign * side, {~row.number} if sign > 0 else set(), {}
    for column, entry in row.terms.items():
        size = sign * entry
        end = model.lower[column] if size > 0 else model.upper[column]
        if end is None:
            return None
        capacity -= size * end
        if size < 0:
            upper.add(column)
        if model.binary(column):
            sizes[column] = abs(size)
    scale = math.lcm(*(int(size.q) for size in sizes.values()))
    items = [
        _Item(column, int((size * scale).p), 1 - view.point[column] if column in upper else view.point[column])
        for column, size in sizes.items()
    ]
    if capacity < 0 or len({item.size for item in items}) < 2 or max(item.size for item in items) > 1e100:
        return None
    return items, int((capacity * scale).floor()), upper


def _minimal_cover(
    items: list[_Item], capacity: int, order: Callable[[_Item], tuple[float, int]]
) -> tuple[tuple[_Item, ...], tuple[_Item, ...]] | None:
    """A minimal cover of what the items at 1 leave of the capacity, and those items."""
    fixed = [item for item in items if item.value > 1 - TOLERANCE]
    excess = sum(item.size for item in fixed) - capacity
    cover = []
    for item in sorted((item for item in items if TOLERANCE < item.value <= 1 - TOLERANCE), key=order):
        if excess <= 0:
            cover.append(item)
            excess += item.size
    if excess <= 0 or not cover:
        return None
    for item in sorted(cover, key=lambda item: item.value):
        if item.size < excess and len(cover) > 1:
            cover.remove(item)
            excess -= item.size
    return tuple(sorted(cover)), tuple(fixed)


def _lift(
    view: Snapshot, items: list[_Item], capacity: int, cover: tuple[_Item, ...], fixed: tuple[_Item, ...]
) -> tuple[dict[int, int], int] | None:
    room = capacity - sum(item.size for item in fixed)
    if room < 0:
        return None
    weights = {item.column: 1 for item in cover}
    limit = len(cover) - 1
    least = [0]
    for size in sorted(item.size for item in cover):
        least.append(least[-1] + size)

    def include(item: _Item, weight: int) -> None:
        nonlocal least
        if weight:
            weights[item.column] = weight
            taken = [item.size] * weight + [size + item.size for size in least]
            least = [0, *map(min, least[1:], taken[1:]), *taken[len(least) :]]
            del least[bisect_right(least, capacity) :]
            view.budget.spend(3 + len(least) / 6)

    placed = {item.column for item in (*cover, *fixed)}
    others = sorted((item for item in items if item.column not in placed), key=lambda item: (-item.value, -item.size))
    for item in others:
        if item.value > TOLERANCE and item.size <= room:
            include(item, limit - (bisect_right(least, room - item.size) - 1))
    for item in sorted(fixed, key=lambda item: item.size):
        room += item.size
        weight = max(bisect_right(least, room) - 1 - limit, 0)
        limit += weight
        if limit > _LARGEST_TABLE:
            return None
        include(item, weight)
    for item in others:
        if item.value > TOLERANCE and item.column not in weights:
            include(item, limit + 1 - bisect_right(least, room - item.size))
    if sum(weights.get(item.column, 0) * item.value for item in items) < limit + 1e-4:
        return None
    for item in others:
        if item.value <= TOLERANCE:
            include(item, limit + 1 - bisect_right(least, room - item.size))
    return weights, limit
