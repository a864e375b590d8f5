"""The exact test of many points against one model, as one product of integer matrices."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from services.exact.rational import cleared
from services.model.caching import cached_property
from services.model.check import is_feasible
from services.model.numbers import whole_values
from services.model.problem import Point, Problem

# A dense matrix of more entries than this takes longer to fill than it saves.
_LARGEST_MATRIX = 2_000_000
# No sum or bound may pass this, so that machine integers are exact. It also stands for a missing bound.
_LARGEST_SUM = 2**62


class BatchChecker:
    """Points with fractions or long numbers, and congruences, go to `is_feasible` one by one."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._names = problem, list(problem.variables)
        self._integers = problem.integers

    def integers_if_feasible(self, points: Sequence[Point]) -> list[tuple[int, ...]] | None:
        """The values of each point's integer variables, or None if some point fails the model."""
        names, problem = self._names, self._problem
        values = (point.values() if list(point) == names else [point[name] for name in names] for point in points)
        rows = list(filter(None, map(whole_values, values)))
        verdict = self._by_matrix(rows) if len(rows) == len(points) > 1 else None
        if not (all(is_feasible(problem, point) for point in points) if verdict is None else verdict):
            return None
        if verdict and len(self._integers) == len(names):
            return list(map(tuple, rows))
        return [tuple([point[name].numerator for name in self._integers]) for point in points]

    def _by_matrix(self, rows: list[list[int]]) -> bool | None:
        if self._system is None:
            return None
        matrix, lower, upper, largest = self._system
        try:
            values = np.array(rows, dtype=np.int64)
        except OverflowError:
            return None
        if not values.size or values.max() >= largest or values.min() <= -largest:
            return None
        sums = np.hstack([values, values @ matrix])
        return bool(((lower <= sums) & (sums <= upper)).all())

    @cached_property
    def _system(self) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any], int] | None:
        """The rows as columns, the sides of the variables and the rows, and the size of value that could overflow."""
        problem = self._problem
        if len(self._names) * len(problem.constraints) > _LARGEST_MATRIX:
            return None
        column_of = {name: column for column, name in enumerate(self._names)}
        matrix = np.zeros((len(self._names), len(problem.constraints)), dtype=np.int64)
        sides, heaviest = [(variable.lower, variable.upper, 1) for variable in problem.variables.values()], 1
        for number, row in enumerate(problem.constraints):
            terms, scale = cleared(row.terms)
            heaviest = max(heaviest, sum(map(abs, terms.values())))
            if row.modulus is not None or heaviest >= _LARGEST_SUM:
                return None
            matrix[list(map(column_of.__getitem__, terms)), number] = list(terms.values())
            sides.append((row.lower, row.upper, scale))
        lower = [-_LARGEST_SUM if side is None else _clamped(math.ceil(side * scale)) for side, _, scale in sides]
        upper = [_LARGEST_SUM if side is None else _clamped(math.floor(side * scale)) for _, side, scale in sides]
        return matrix, np.array(lower, dtype=np.int64), np.array(upper, dtype=np.int64), _LARGEST_SUM // heaviest


def _clamped(side: int) -> int:
    return max(-_LARGEST_SUM, min(side, _LARGEST_SUM))
