"""The Hilbert basis of a lattice's points with given signs, for any linear system.

The method is project-and-lift: Hemmecke, "On the Computation of Hilbert Bases of Cones". The coordinates take
their sign conditions one at a time. The basis so far still generates the new monoid if we may add vectors of
opposite sign in the new coordinate, so such sums join it, in order of norm, unless a smaller vector reduces
them. A bound prunes from the moment its coordinate has been taken. Unlike the source, we start from the whole
lattice as the group of units, which also gives free variables and lines.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from services.exact.integer import Matrix, to_matrix, to_rows
from services.groups.irreducibles.congruences import SAFE_SIZE, Vectors, as_vectors, largest
from services.groups.irreducibles.kernels import FINISHED, FULL, OVERFLOWING, STEPS_PER_WORK, complete_slice
from services.groups.irreducibles.sizes import TooManyError, expected_irreducibles
from services.model.budget import Budget, Progress

MOST_COMPLETED = 100_000
MOST_PAIRS = 200_000_000

_THINGS = "vectors in a step of the completion"
_LIMIT = f"{MOST_COMPLETED:,}"


@dataclass(frozen=True, slots=True)
class Range:
    """A coordinate that keeps its sign within a sum. None means no bound."""

    lower: int | None = 0
    upper: int | None = None


def complete(
    lattice: Matrix, ranges: Sequence[Range | None], budget: Budget, progress: Progress[None]
) -> tuple[Vectors, Vectors]:
    """The basis, and the lines. Coordinate 0 is taken first. One without a range is free."""
    width = len(ranges)
    signed = {place: limits for place, limits in enumerate(ranges) if limits is not None}
    steps, lines = _echelon(lattice, signed, budget)
    order = math.prod(unit[place] for place, unit in steps.items() if place)
    expected = expected_irreducibles(order, [signed[place].upper for place in steps if place])
    if expected > 10 * MOST_COMPLETED:
        raise TooManyError(expected, _THINGS, _LIMIT)
    basis, taken = as_vectors([], width), list[int]()
    while len(taken) < len(signed):
        progress.report(stage="completion", coordinates=len(taken), vectors=len(basis))
        if len(taken) < len(steps):
            place = list(steps)[len(taken)]
        else:
            pairs = (basis > 0).sum(axis=0) * (basis < 0).sum(axis=0)
            place = min(signed.keys() - set(taken), key=lambda place: (pairs[place], place))
        units = []
        if (unit := steps.get(place)) is not None:
            step = np.array(unit, object)
            below = basis - basis[:, [place]].astype(object) // unit[place] * step
            basis, units = (
                np.concatenate([below, below[below[:, place] != 0] - step]),
                [unit, [-entry for entry in unit]],
            )
        basis = _lifted(basis, taken, place, [signed[other] for other in taken], budget)
        basis = np.concatenate([basis, as_vectors(units, width)])
        if (lower := signed[place].lower) is not None:
            basis = basis[basis[:, place] >= lower]
        if (upper := signed[place].upper) is not None:
            basis = basis[basis[:, place] <= upper]
        taken.append(place)
    for line in lines:
        lead = next(place for place, entry in enumerate(line) if entry)
        basis = basis - basis[:, [lead]].astype(object) // line[lead] * np.array(line, object)
    return basis, as_vectors(lines, width)


def _echelon(lattice: Matrix, signed: dict[int, Range], budget: Budget) -> tuple[dict[int, list[int]], Matrix]:
    """For coordinates in turn, the vector that steps least in it and not in the earlier ones; and the rest.

    Small steps come first, since their product is the order of the group that the first stage works in.
    """
    units, steps = list(lattice), dict[int, list[int]]()
    while True:
        budget.spend(10 + len(units) * len(signed) / 5)
        sizes = {place: size for place in signed if (size := math.gcd(*(unit[place] for unit in units)))}
        if not sizes:
            return steps, to_rows(to_matrix(units).hnf()) if units else []
        place = min(
            sizes, key=lambda place: (place > 0, sizes[place], signed[place].upper is None, signed[place].upper or 0)
        )
        moving = [unit for unit in units if unit[place]]
        units = [unit for unit in units if not unit[place]]
        while len(moving) > 1:
            least = moving.pop(min(range(len(moving)), key=lambda index: abs(moving[index][place])))
            rest = [[a - unit[place] // least[place] * b for a, b in zip(unit, least, strict=True)] for unit in moving]
            budget.spend(len(rest) * len(least) / 5)
            units += [unit for unit in rest if not unit[place]]
            moving = [least, *(unit for unit in rest if unit[place])]
        steps[place] = moving[0] if moving[0][place] > 0 else [-entry for entry in moving[0]]


def _lifted(basis: Vectors, taken: list[int], place: int, ranges: list[Range], budget: Budget) -> Vectors:
    """The basis for both signs of the new coordinate."""
    if not (basis[:, place] > 0).any() or not (basis[:, place] < 0).any():
        return basis
    layout = [*taken, place, *sorted(set(range(basis.shape[1])) - {*taken, place})]
    exact = basis.astype(object)
    waiting = np.column_stack([exact[:, layout], np.abs(exact[:, taken]).sum(axis=1)])
    waiting = waiting[np.argsort(waiting[:, -1], kind="stable")]
    budget.spend(50 + waiting.size / 5)
    store, links = np.zeros((2 * len(basis), len(layout) + 1), object), np.zeros((2 * len(basis), 4), np.int64)
    state = np.zeros(4, np.int64)
    status = OVERFLOWING
    while status != FINISHED:
        if status == OVERFLOWING:
            compiled = max(largest(waiting), largest(store)) < SAFE_SIZE
            kind, endless = (np.int64, 4 * SAFE_SIZE) if compiled else (object, math.inf)
            waiting, store = np.ascontiguousarray(waiting, kind), store.astype(kind)
            low = np.array([-endless if one.lower is None else max(one.lower, -endless) for one in ranges], kind)
            high = np.array([endless if one.upper is None else min(one.upper, endless) for one in ranges], kind)
        if status == FULL:
            store, links = (np.concatenate([array, np.zeros_like(array)]) for array in (store, links))
        kernel = complete_slice if compiled else complete_slice.py_func
        status, steps = kernel(waiting, store, links, low, high, state, SAFE_SIZE * compiled)
        budget.spend(steps / STEPS_PER_WORK if compiled else steps / 2)
        if state[0] > MOST_COMPLETED:
            raise TooManyError(int(state[0]), _THINGS, _LIMIT, about="more than")
        if (pairs := int(state[1] * state[2])) > MOST_PAIRS:
            raise TooManyError(pairs, "sums to try in a step of the completion", f"{MOST_PAIRS:,}", about="more than")
    found: Vectors = store[: state[0], np.argsort(layout)]
    return found
