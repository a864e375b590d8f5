"""Describing a finite set of integer points by a few polyhedra that hold no other integer point.

Start from the hull of the points not yet covered. While it holds a hole, cut that hole off in the direction
that loses the fewest of them. What is left is one piece. Hulls are taken along a fixed list of directions,
to which, in the plane, the true edges are added.
"""

import itertools
from collections.abc import Iterator, Sequence
from functools import cache
from math import gcd

import numpy as np

from services.model.budget import Budget
from services.projection.pieces.propagation import Points
from services.projection.pieces.scanning import Scan
from services.projection.polyhedra.simplex import Row, negated

_MOST_GIVEN_NORMALS = 60
_LARGEST_ENTRY = 10**6
_PLANE_REACH = 4
_MOST_PAIRED_DIMENSIONS = 8


def cover(scan: Scan, budget: Budget) -> Iterator[list[Row]]:
    """The rows of each polyhedron. Coordinates must be small enough for machine integers."""
    left = scan.members
    fixed = _normals(left.shape[1], scan.normals)
    while len(left):
        normals = _with_edges(fixed, left)
        budget.spend(200 + (len(left) + len(scan.holes)) * len(normals) / 30)
        core = _hole_free_core(left, scan.holes, normals, budget)
        rows = _separating_rows(core, scan.holes, _with_edges(normals, core), budget)
        table = np.array([*rows, (0,) * (left.shape[1] + 1)])
        left = left[(left @ table[:, :-1].T + table[:, -1] < 0).any(axis=1)]
        yield [*rows, *scan.frame]


def _normals(dimension: int, given: Sequence[Row]) -> Points:
    """Primitive directions, the simplest first, each with its opposite."""
    directions = sorted({_primitive(row[:-1]) for row in given}, key=_simplicity)[:_MOST_GIVEN_NORMALS]
    usable = {normal for normal in directions if 0 < max(map(abs, normal)) <= _LARGEST_ENTRY}
    usual, table = _usual_normals(dimension)
    others = sorted({*usable, *map(negated, usable)} - usual, key=_simplicity)
    return np.concatenate([table, others]) if others else table


@cache
def _usual_normals(dimension: int) -> tuple[set[Row], Points]:
    axes = [tuple(int(index == other) for other in range(dimension)) for index in range(dimension)]
    found = {*axes, (1,) * dimension}
    if dimension == 2:
        found.update(itertools.product(range(-_PLANE_REACH, _PLANE_REACH + 1), repeat=2))
    elif dimension <= _MOST_PAIRED_DIMENSIONS:
        for first, second in itertools.combinations(axes, 2):
            found.update(tuple(a + sign * b for a, b in zip(first, second, strict=True)) for sign in (1, -1))
    usual = {_primitive(side) for normal in found if any(normal) for side in (normal, negated(normal))}
    return usual, np.array(sorted(usual, key=_simplicity))


def _primitive(vector: Sequence[int]) -> Row:
    divisor = gcd(*vector) or 1
    return tuple([value // divisor for value in vector])


def _simplicity(normal: Row) -> tuple[int, Row]:
    return sum(map(abs, normal)), normal


def _with_edges(normals: Points, points: Points) -> Points:
    if points.shape[1] != 2 or len(points) < 2:
        return normals
    # The points are in lexicographic order, so only the two ends of each line can be vertices.
    changes = np.flatnonzero(np.diff(points[:, 0]))
    ends = points[sorted({0, len(points) - 1, *changes.tolist(), *(changes + 1).tolist()})].tolist()
    edges = []
    for sweep in (ends, ends[::-1]):
        chain: list[list[int]] = []
        for x, y in sweep:
            while len(chain) > 1 and (chain[-1][0] - chain[-2][0]) * (y - chain[-2][1]) <= (
                chain[-1][1] - chain[-2][1]
            ) * (x - chain[-2][0]):
                chain.pop()
            chain.append([x, y])
        edges += [_primitive((start[1] - end[1], end[0] - start[0])) for start, end in itertools.pairwise(chain)]
    return np.concatenate([normals, np.array(sorted(edges, key=_simplicity))])


def _hole_free_core(points: Points, holes: Points, normals: Points, budget: Budget) -> Points:
    """`losses` says how many points go if a hole is cut off in a direction. With none, it lies outside already."""
    heights, depths = _sorted_heights(points, normals, budget), normals @ holes.T
    depths = depths[:, (depths >= heights[:, :1]).all(axis=0)]
    losses = _not_above(heights, depths)
    while losses.size:
        hole = losses.min(axis=0).argmax()
        normal = losses[:, hole].argmin()
        stays = points @ normals[normal] > depths[normal, hole]
        budget.spend(len(points) / 50 + losses.size / 30)
        losses -= _not_above(_sorted_heights(points[~stays], normals, budget), depths)
        is_inside = losses.all(axis=0)
        points, depths, losses = points[stays], depths[:, is_inside], losses[:, is_inside]
    return points


def _sorted_heights(points: Points, normals: Points, budget: Budget) -> Points:
    budget.spend(60 + len(normals) * (2 + len(points) / 40))
    return np.sort(normals @ points.T, axis=1)


def _not_above(heights: Points, depths: Points) -> Points:
    if not depths.size:
        return depths
    return np.array([line.searchsorted(depth, "right") for line, depth in zip(heights, depths, strict=True)])


def _separating_rows(core: Points, holes: Points, normals: Points, budget: Budget) -> list[Row]:
    """Few rows that hold on the core and exclude every hole, chosen greedily."""
    floors = (core @ normals.T).min(axis=0)
    excluded = holes @ normals.T < floors
    chosen = []
    open_holes = excluded
    while len(open_holes):
        budget.spend(20 + open_holes.size / 300)
        chosen.append(int(open_holes.sum(axis=0).argmax()))
        open_holes = open_holes[~open_holes[:, chosen[-1]]]
    for index in sorted(chosen, reverse=True):
        rest = [other for other in chosen if other != index]
        if excluded[:, rest].any(axis=1).all():
            chosen = rest
    return [(*normals[index].tolist(), -int(floors[index])) for index in chosen]
