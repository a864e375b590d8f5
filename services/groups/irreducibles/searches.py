"""Choosing a search for irreducible solutions, after a forecast of its size."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from services.exact.integer import dot, split_by_kernel
from services.groups.irreducibles.completion import MOST_COMPLETED, Range, complete
from services.groups.irreducibles.congruences import Congruences, Irreducibles, Vectors
from services.groups.irreducibles.disaggregation import Classes
from services.groups.irreducibles.master import has_master, read_master
from services.groups.irreducibles.sizes import TooManyError, expected_irreducibles, most_vectors
from services.groups.irreducibles.walk import LARGEST_ORDER, Walk, by_total, equation_walk, group_walk
from services.model.budget import Budget, Progress

MOST_STEPS = 10**11

# A walk of so few steps needs no rival. Beyond it, completion costs about so many steps for each pair of vectors.
_SHORT_WALK = 10**7
_STEPS_PER_PAIR = 20
_LARGEST_LATTICE = 500


@dataclass(frozen=True, slots=True)
class IntegerRow:
    """`entries . z op rhs`, modulo `modulus` if there is one."""

    entries: Sequence[int]
    op: Literal["<=", "="]
    rhs: int
    modulus: int | None = None


@dataclass(frozen=True, slots=True)
class Searched:
    """The search runs as its `slices` are read. There is at least one."""

    method: str
    slices: Iterable[Irreducibles]
    lines: Vectors | None = None

    def collect(self) -> Irreducibles:
        parts, count = [], 0
        for part in self.slices:
            parts.append(part)
            count += len(part.homogeneous) + len(part.inhomogeneous)
            if count > (most := most_vectors(part.homogeneous.shape[1])):
                raise TooManyError(count, "irreducible solutions", f"{most:,}", about="more than")
        return Irreducibles(
            np.concatenate([part.homogeneous for part in parts]), np.concatenate([part.inhomogeneous for part in parts])
        )


def search_group(
    problem: Congruences, budget: Budget, progress: Progress[None], *, most: int | None = None, every_rhs: bool = False
) -> Searched:
    """`most` is how many vectors the caller can take. For a right side of zero, zero is the inhomogeneous solution."""
    zero = np.zeros((int(not every_rhs and not any(problem.rhs)), len(problem.columns)), np.int32)
    if has_master(problem):
        found = read_master(problem, budget, every_rhs=every_rhs)
        return Searched("master-table", [found, Irreducibles(zero[:0], zero)])
    walk = group_walk(problem, every_rhs=every_rhs)
    if walk is not None and _is_worthwhile(walk, most, budget, has_rival=not every_rhs):
        return Searched("walk", _with_start(map(by_total, walk.slices(budget)), zero))
    order = math.lcm(*map(problem.order, problem.columns))
    expected = expected_irreducibles(order, problem.upper)
    if expected > 10 * MOST_COMPLETED:
        raise TooManyError(expected, "irreducible solutions", f"{MOST_COMPLETED:,} in so large a group")
    if every_rhs:
        estimate = min(max(order, LARGEST_ORDER), 10**100) * max(1.0, expected)
        raise TooManyError(estimate, "irreducible solutions", f"a group of {LARGEST_ORDER:,} elements for every_rhs")
    rows = [
        IntegerRow([column[index] for column in problem.columns], "=", problem.rhs[index], modulus)
        for index, modulus in enumerate(problem.moduli)
    ]
    return search_system(rows, [Range(0, bound) for bound in problem.upper], budget, progress)


def list_group(group: Congruences, most: int, budget: Budget) -> Irreducibles:
    """At most so many vectors, of a problem whose columns may repeat."""
    classes = Classes.by_column(group.columns, group.upper)
    most = min(most, most_vectors(len(group.columns)))
    distinct = Congruences(
        [group.columns[places[0]] for places in classes.members], group.rhs, group.moduli, classes.upper
    )
    sums = search_group(distinct, budget, Progress(), most=most).collect()
    if (count := classes.count(sums.homogeneous, budget) + classes.count(sums.inhomogeneous, budget)) > most:
        raise TooManyError(count, "irreducible solutions", f"{most:,}", about="exactly")
    return Irreducibles(classes.share(sums.homogeneous, budget), classes.share(sums.inhomogeneous, budget))


def search_row(
    row: IntegerRow, upper: Sequence[int | None], budget: Budget, progress: Progress[None], *, most: int | None = None
) -> Searched:
    """One equation or inequality. The right side is a column that is used at most once, and the slack is another."""
    entries = [*row.entries, -row.rhs, 1]
    bounds = [*upper, 1, None if row.op == "<=" else 0]
    layout = sorted(range(len(entries)), key=lambda place: (entries[place] < 0, -abs(entries[place])))
    walk = equation_walk([entries[place] for place in layout], [bounds[place] for place in layout])
    if walk is None or not _is_worthwhile(walk, most, budget, has_rival=True):
        return search_system([row], [Range(0, bound) for bound in upper], budget, progress)
    places = np.argsort(layout)
    return Searched("walk", (by_total(found[:, places[:-1]]) for found in walk.slices(budget)))


def search_system(
    rows: Sequence[IntegerRow], ranges: Sequence[Range | None], budget: Budget, progress: Progress[None]
) -> Searched:
    """The lattice has a coordinate that counts the right side, the variables, and a slack for each inequality."""
    width = 1 + len(ranges)
    equations = [row for row in rows if row.op == "="]
    quotients = [index for index, row in enumerate(equations) if row.modulus]
    size = width + len(quotients)
    if size > _LARGEST_LATTICE:
        raise TooManyError(size, "coordinates in the completion", str(_LARGEST_LATTICE), about="exactly")
    matrix = [
        [-row.rhs, *row.entries, *((row.modulus or 0) * (index == other) for other in quotients)]
        for index, row in enumerate(equations)
    ]
    budget.spend(size**2 * (1 + len(matrix)) / 10)
    kernel = [vector[:width] for vector in split_by_kernel(matrix or [[0] * size], size)[0]]
    slacks = [[row.rhs, *(-entry for entry in row.entries)] for row in rows if row.op == "<="]
    lattice = [[*vector, *(dot(slack, vector) for slack in slacks)] for vector in kernel]
    basis, lines = complete(lattice, [Range(0, 1), *ranges, *[Range()] * len(slacks)], budget, progress)
    return Searched("completion", [by_total(basis[:, [*range(1, width), 0]])], lines[:, 1:width])


def _is_worthwhile(walk: Walk, most: int | None, budget: Budget, *, has_rival: bool) -> bool:
    """Whether to walk rather than to complete. Raises if neither would do."""
    forecast = walk.forecast(budget)
    about = "about" if forecast.finished else "more than"
    if most is not None and forecast.vectors > most:
        raise TooManyError(forecast.vectors, "irreducible solutions", f"{most:,}", about=about)
    if has_rival and forecast.steps > max(_SHORT_WALK * forecast.finished, _STEPS_PER_PAIR * forecast.vectors**2):
        return False
    if forecast.steps > MOST_STEPS:
        limit = f"{MOST_STEPS:.0e} steps of search, where these need {forecast.steps:.1e}"
        raise TooManyError(forecast.vectors, "irreducible solutions", limit, about=about)
    return True


def _with_start(slices: Iterable[Irreducibles], start: Vectors) -> Iterator[Irreducibles]:
    yield Irreducibles(start[:0], start)
    yield from slices
