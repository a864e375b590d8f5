"""Exact solution of a sparse linear system, such as a simplex basis."""

import heapq
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import TypeVar

from flint import fmpq, fmpq_mat

from services.exact.rational import from_flint, to_flint
from services.model.budget import Budget
from services.model.problem import Terms

# Once the shortest row is this long, FLINT's dense solver beats elimination in Python.
_DENSE_ROW = 12
_DENSE_SIZE = 2000

Unknown = TypeVar("Unknown", int, str)


def solve_square(equations: Sequence[tuple[Terms, Fraction]], budget: Budget) -> dict[str, Fraction] | None:
    """`solve_sparse_system` for the model's own numbers and names."""
    rows = [{name: to_flint(value) for name, value in terms.items()} for terms, _ in equations]
    values = solve_sparse_system(rows, [to_flint(rhs) for _, rhs in equations], budget)
    return None if values is None else {name: from_flint(value) for name, value in values.items()}


def solve_sparse_system(
    equations: list[dict[Unknown, fmpq]], sides: list[fmpq], budget: Budget
) -> dict[Unknown, fmpq] | None:
    """Solve as many equations as unknowns, or return None if they are singular. The arguments are used up.

    Gaussian elimination takes the shortest row, and in it the shortest column (Markowitz's rule).
    """
    rows = dict(enumerate(equations))
    rows_with: dict[Unknown, set[int]] = defaultdict(set)
    for index, row in rows.items():
        for name in row:
            rows_with[name].add(index)
    if len(rows_with) != len(rows):
        return None
    queue = sorted((len(row), index) for index, row in rows.items())
    pivots: list[tuple[Unknown, dict[Unknown, fmpq], fmpq]] = []
    while rows:
        length, index = heapq.heappop(queue)
        if index not in rows or length != len(rows[index]):
            continue
        if length == 0:
            return None
        if length > _DENSE_ROW and len(rows) <= _DENSE_SIZE:
            break
        row = rows.pop(index)
        for name in row:
            rows_with[name].discard(index)
        pivot = min(row, key=lambda name: len(rows_with[name]))
        pivots.append((pivot, row, sides[index]))
        budget.spend(length * (1 + len(rows_with[pivot])))
        for other in sorted(rows_with[pivot]):
            factor = rows[other][pivot] / row[pivot]
            sides[other] -= factor * sides[index]
            for name, value in row.items():
                if entry := rows[other].get(name, 0) - factor * value:
                    rows[other][name] = entry
                    rows_with[name].add(other)
                else:
                    del rows[other][name]
                    rows_with[name].discard(other)
            heapq.heappush(queue, (len(rows[other]), other))
    budget.spend(len(rows) ** 2 * (0.3 + len(rows) / 200))
    values = _solve_dense(list(rows.values()), [sides[index] for index in rows])
    if values is None:
        return None
    for pivot, row, side in reversed(pivots):
        known = sum((value * values[name] for name, value in row.items() if name != pivot), fmpq(0))
        values[pivot] = (side - known) / row[pivot]
    return values


def _solve_dense(rows: list[dict[Unknown, fmpq]], sides: list[fmpq]) -> dict[Unknown, fmpq] | None:
    names = list(dict.fromkeys(name for row in rows for name in row))
    if len(names) != len(rows):
        return None
    if not rows:
        return {}
    matrix = fmpq_mat([[row.get(name, fmpq(0)) for name in names] for row in rows])
    try:
        solution = matrix.solve(fmpq_mat([[side] for side in sides]))
    except ZeroDivisionError:
        return None
    return dict(zip(names, solution.entries(), strict=True))
