"""All integer solutions of a system of equations, as a point and a reduced basis."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from services.backends.reduction import lll
from services.exact.integer import Matrix, Rows, Vector, dot, rank
from services.lattice.sparse_kernel import solve_sparse
from services.model.budget import WORK_PER_SECOND, Budget

# Weights match the inverse widths to within one part in this many.
_WEIGHT_PRECISION = 256
# From so many rows on, with entries of at most that size, elimination is tried before reduction. It gets this much
# work for each row and pair of variables, and its basis is taken if the entries have at most so many bits.
_MANY_ROWS = 16
_SHORT_ENTRY = 64
_ELIMINATION_WORK = 0.5
_LONGEST_ELIMINATED_BITS = 40


@dataclass(frozen=True, slots=True)
class AffineLattice:
    """The points `origin + sum(y[k] * basis[k])` for all integer y."""

    origin: Vector
    basis: Matrix


@dataclass(frozen=True, slots=True)
class Metric:
    """What counts as short: the weighted values of the variables, followed by those of some more forms.

    A particular solution is sought near `centre`.
    """

    weights: Sequence[int]
    centre: Sequence[int]
    forms: Rows = ()

    def image(self, vector: Sequence[int]) -> Vector:
        values = [*vector, *(dot(form, vector) for form in self.forms)]
        return [weight * value for weight, value in zip(self.weights, values, strict=True)]


def inverse_weights(widths: Sequence[int | Fraction]) -> tuple[list[int], int]:
    """Integer weights and a scale such that each `weight * width` is at most the scale, and near it."""
    whole = [max(1, math.ceil(width)) for width in widths]
    scale = _WEIGHT_PRECISION * max(whole, default=1)
    multiple = 1
    for width in set(whole):
        multiple = min(math.lcm(multiple, width), scale + 1)
    scale = min(multiple, scale)
    return [scale // width for width in whole], scale


def solve_equations(
    rows: Rows, rhs: Sequence[int], metric: Metric, budget: Budget, reduce: Callable[[Matrix, Budget], Matrix] = lll
) -> AffineLattice | None:
    """Solve `rows . x = rhs` in integers, or return None if that is impossible.

    This is the method of Aardal, Hurkens and Lenstra, as in Louveaux, "Exploring Structure and
    Reformulations in Different Integer Programming Algorithms", 1.2.8 and 5.1. Reduce the vectors

        (e_j, 0, N2 * column_j)  for each variable, and  (0, N1, -N2 * rhs).

    For N2 >> N1 >> 1 the reduced basis opens with vectors (p, 0, 0), one for each dimension of the
    kernel, and then (q, t * N1, 0). The p are a reduced basis of the integer kernel. If |t| = 1 then
    t * q is a solution, and otherwise there is none.

    The source gives no N1 and N2. We start small and square them until the shapes are right, which the
    exact rank tells. We also measure length by `metric` instead of the identity. Many rows are
    first solved by elimination, which leaves a far smaller lattice to reduce.
    """
    size = len(metric.centre)
    start = _by_elimination(rows, rhs, size, budget) if len(rows) >= _MANY_ROWS else None
    if start is None:
        start = AffineLattice([0] * size, [[int(place == column) for place in range(size)] for column in range(size)])
        nullity = size - rank(rows)
        if rank([[*row, side] for row, side in zip(rows, rhs, strict=True)]) > size - nullity:
            return None
    else:
        rows, rhs, nullity = [], [], len(start.basis)
    units = [metric.image(vector) for vector in start.basis]
    offset = metric.image([value - centre for value, centre in zip(start.origin, metric.centre, strict=True)])
    length = len(offset)
    first = 64 * max((max(map(abs, unit), default=1) for unit in units), default=1)
    while True:
        second = first * 2 ** (8 + first.bit_length() // 2)
        vectors = [[*unit, 0, *(second * row[column] for row in rows)] for column, unit in enumerate(units)]
        reduced = reduce([*vectors, [*offset, first, *(-second * side for side in rhs)]], budget)
        if not any(any(vector[length:]) for vector in reduced[:nullity]) and not any(reduced[nullity][length + 1 :]):
            break
        first *= first
    multiple = reduced[nullity][length] // first
    if abs(multiple) != 1:
        return None
    weights = metric.weights[:size]
    shifted = [multiple * entry // weight for entry, weight in zip(reduced[nullity], weights, strict=False)]
    return AffineLattice(
        [value + centre for value, centre in zip(shifted, metric.centre, strict=True)],
        [[entry // weight for entry, weight in zip(vector, weights, strict=False)] for vector in reduced[:nullity]],
    )


def _by_elimination(rows: Rows, rhs: Sequence[int], size: int, budget: Budget) -> AffineLattice | None:
    """None if the entries are or become long, or there is no solution. Reduction then finds out which."""
    if any(abs(entry) > _SHORT_ENTRY for row in rows for entry in row):
        return None
    names = list(map(str, range(size)))
    equations = [
        ({name: entry for name, entry in zip(names, row, strict=True) if entry}, side)
        for row, side in zip(rows, rhs, strict=True)
    ]
    solved = None
    with budget.attempt(_ELIMINATION_WORK * len(rows) * size**2 / WORK_PER_SECOND):
        solved = solve_sparse(equations, names, budget)
    if solved is None:
        return None
    origin, *basis = ([vector.get(name, 0) for name in names] for vector in (solved[0], *solved[1]))
    is_short = all(max(map(abs, vector)).bit_length() <= _LONGEST_ELIMINATED_BITS for vector in basis)
    return AffineLattice(origin, basis) if is_short else None
