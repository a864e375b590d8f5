"""Integer linear algebra on lists of rows."""

import math
from collections.abc import Sequence
from fractions import Fraction

from flint import fmpz_mat

from services.exact.rational import from_flint

Vector = list[int]
Matrix = list[list[int]]
Rows = Sequence[Sequence[int]]


def to_matrix(rows: Rows, width: int | None = None) -> fmpz_mat:
    return fmpz_mat(len(rows), len(rows[0]) if width is None else width, [entry for row in rows for entry in row])


def to_rows(matrix: fmpz_mat) -> Matrix:
    return [[int(entry) for entry in row] for row in matrix.tolist()]


def transposed(rows: Rows, width: int) -> Matrix:
    return [[row[column] for row in rows] for column in range(width)]


def dot(left: Sequence[int], right: Sequence[int]) -> int:
    return sum(first * second for first, second in zip(left, right, strict=True))


def rank(rows: Rows) -> int:
    return int(to_matrix(rows).rank()) if rows else 0


def independent_rows(rows: Rows) -> list[int]:
    """The positions of the first rows that span all of them."""
    if not rows or not rows[0]:
        return []
    echelon, _, count = to_matrix(rows).transpose().rref()
    return [next(column for column, entry in enumerate(row) if entry) for row in to_rows(echelon)[:count]]


def rational_kernel(rows: Rows, width: int) -> Matrix:
    """Primitive integer vectors that span the solutions of `rows . x = 0` over the rationals only."""
    vectors, count = to_matrix(rows, width).nullspace()
    return [primitive(vector) for vector in to_rows(vectors.transpose())[:count]]


def primitive(vector: Sequence[int]) -> Vector:
    divisor = math.gcd(*vector) or 1
    return [entry // divisor for entry in vector]


def split_by_kernel(rows: Rows, width: int) -> tuple[Matrix, Matrix]:
    """A basis of all integer vectors in two parts: a reduced basis of the kernel of `rows`, and the rest."""
    images, transform = to_matrix(rows, width).transpose().lll(True)
    pairs = list(zip(to_rows(images), to_rows(transform), strict=True))
    kernel = [vector for image, vector in pairs if not any(image)]
    return to_rows(to_matrix(kernel).lll()) if kernel else [], [vector for image, vector in pairs if any(image)]


def unimodular_inverse(rows: Rows) -> Matrix:
    return [[int(entry.p) for entry in row] for row in to_matrix(rows).inv().tolist()]


def obstruction(rows: Rows, rhs: Sequence[int]) -> list[Fraction] | None:
    """Multipliers y that make `y . rows` integer and `y . rhs` fractional, if there are any.

    They exist exactly when `rows . x = rhs` has no integer solution (Kronecker's theorem, the integer
    form of Farkas' lemma). If H is a basis of the lattice spanned by the columns, the rows of its
    inverse take integer values on every column, so one of them must expose a right-hand side outside.
    """
    width = len(rows[0])
    multipliers = [Fraction(0)] * len(rows)
    for dependency in rational_kernel(transposed(rows, width), len(rows)):
        if value := dot(dependency, rhs):
            return [Fraction(entry, 2 * value) for entry in dependency]
    kept = independent_rows(rows)
    if not kept:
        return None
    hermite = to_matrix([rows[index] for index in kept]).transpose().hnf()
    basis = to_matrix(to_rows(hermite)[: len(kept)]).transpose()
    for inverse_row in basis.inv().tolist():
        # Whole parts add only integers, and dropping them keeps the certificate short.
        candidate = [from_flint(entry) % 1 for entry in inverse_row]
        if sum(factor * rhs[index] for factor, index in zip(candidate, kept, strict=True)) % 1:
            for factor, index in zip(candidate, kept, strict=True):
                multipliers[index] = factor
            return multipliers
    return None
