"""The integer matrices X with XA = C and BX = D, from two small lattices.

Let the rows of alpha be a basis of the integer x with xA = 0, and those of beta one of the y with By = 0.
The products beta[q]' alpha[p] are then a basis of the X with XA = 0 and BX = 0. If alpha and beta are
reduced, so is their product in a regular monotone order (Louveaux, "Exploring Structure and
Reformulations in Different Integer Programming Algorithms", Theorems 5.1 and 5.2).

The source's ordering algorithm compares plain norms, which does not always give a reduced basis. We
compare Gram-Schmidt norms, as its Definition 5.5 requires. It also assumes A and B of full rank and
leaves the particular solution to inspection. Here the ranks are free, and the solution is constructed.
"""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from flint import fmpq, fmpq_mat, fmpz_mat

from services.backends.reduction import lll
from services.exact.integer import Matrix, Rows, dot, split_by_kernel, to_matrix, to_rows, transposed
from services.model.budget import Budget


@dataclass(frozen=True, slots=True)
class MatrixEquations:
    """XA = C and BX = D in integers, for an X of `len(c)` rows and `len(a)` columns.

    `soft` are more forms on a row of X. They bind nothing, but the basis should change them seldom.
    """

    a: Rows
    b: Rows
    c: Rows
    d: Rows
    soft: Rows = ()


@dataclass(frozen=True, slots=True)
class KroneckerBasis:
    """`order` lists the pairs (p, q) of the products. `origin` is None if the equations have no solution."""

    alpha: Matrix
    beta: Matrix
    order: list[tuple[int, int]]
    origin: Matrix | None

    def vector(self, p: int, q: int) -> list[int]:
        """One product, with the columns of X stacked."""
        return [left * right for left in self.alpha[p] for right in self.beta[q]]


def kronecker_basis(system: MatrixEquations, budget: Budget) -> KroneckerBasis:
    height, width = len(system.c), len(system.a)
    row_kernel, row_rest = split_by_kernel(transposed(system.a, len(system.c[0])), width)
    column_kernel, column_rest = split_by_kernel(system.b, height)
    weight = 4 * width
    softened = [[*vector, *(weight * dot(form, vector) for form in system.soft)] for vector in row_kernel]
    long_alpha, alpha_norms = size_reduced(lll(softened, budget))
    alpha = [vector[:width] for vector in long_alpha]
    beta, beta_norms = size_reduced(lll(column_kernel, budget))
    origin = _particular_solution(system, row_rest, column_rest)
    if origin is not None and alpha and beta:
        origin -= _nearest_product(origin, to_matrix(alpha), to_matrix(beta))
    return KroneckerBasis(
        alpha, beta, regular_order(alpha_norms, beta_norms), None if origin is None else to_rows(origin)
    )


def size_reduced(basis: Matrix) -> tuple[Matrix, list[Fraction]]:
    """The basis with every |mu| at most 1/2 exactly, where floats leave 0.51, and its squared Gram-Schmidt norms."""
    if not basis:
        return [], []
    matrix = to_matrix(basis)
    upper = to_rows((matrix * matrix.transpose()).fflu()[3])  # upper[j][k] is mu[k, j] times upper[j][j]
    rows = list(basis)
    for k in range(len(rows)):
        for j in reversed(range(k)):
            if 2 * abs(upper[j][k]) > upper[j][j]:
                factor = round(Fraction(upper[j][k], upper[j][j]))
                rows[k] = [own - factor * other for own, other in zip(rows[k], rows[j], strict=True)]
                for earlier in range(j + 1):
                    upper[earlier][k] -= factor * upper[earlier][j]
    return rows, [Fraction(upper[k][k], upper[k - 1][k - 1] if k else 1) for k in range(len(rows))]


def regular_order(alpha_norms: Sequence[Fraction], beta_norms: Sequence[Fraction]) -> list[tuple[int, int]]:
    """Among the pairs whose predecessors are all placed, place the one of least Gram-Schmidt norm."""
    ready = [(alpha_norms[0] * beta_norms[0], 0, 0)] if alpha_norms and beta_norms else []
    placed: dict[tuple[int, int], None] = {}
    while ready:
        _, p, q = heapq.heappop(ready)
        placed[p, q] = None
        if p + 1 < len(alpha_norms) and (q == 0 or (p + 1, q - 1) in placed):
            heapq.heappush(ready, (alpha_norms[p + 1] * beta_norms[q], p + 1, q))
        if q + 1 < len(beta_norms) and (p == 0 or (p - 1, q + 1) in placed):
            heapq.heappush(ready, (alpha_norms[p] * beta_norms[q + 1], p, q + 1))
    return list(placed)


def _particular_solution(system: MatrixEquations, row_rest: Matrix, column_rest: Matrix) -> fmpz_mat | None:
    """Solve XA = C by rows, then add a Y with BY = D - BX by columns.

    The columns of Y lie in the span of `column_rest`, on which B is one to one. So if DA = BC, which any
    solution implies, then BYA = 0 gives YA = 0, and the first equation still holds.
    """
    height, width = len(system.c), len(system.a)
    a, b = to_matrix(system.a), to_matrix(system.b, height)
    c, d = to_matrix(system.c), to_matrix(system.d, width)
    by_rows = _preimage(to_matrix(row_rest, width), a, c)
    if by_rows is None or d * a != b * c:
        return None
    correction = _preimage(to_matrix(column_rest, height), b.transpose(), (d - b * by_rows).transpose())
    return None if correction is None else by_rows + correction.transpose()


def _preimage(span: fmpz_mat, matrix: fmpz_mat, sides: fmpz_mat) -> fmpz_mat | None:
    """The integer combinations Y of the rows of `span` with Y matrix = sides, if there are any."""
    found = (
        _rounded(_coordinates(sides, span * matrix)) * span if span.nrows() else fmpz_mat(sides.nrows(), span.ncols())
    )
    return found if found * matrix == sides else None


def _coordinates(vectors: fmpz_mat | fmpq_mat, basis: fmpz_mat) -> fmpq_mat:
    """The coordinates, in independent rows, of the projection of each vector on their span."""
    gram = fmpq_mat(basis * basis.transpose())
    return gram.solve(fmpq_mat(basis) * fmpq_mat(vectors).transpose()).transpose()


def _rounded(matrix: fmpq_mat) -> fmpz_mat:
    return fmpz_mat(matrix.nrows(), matrix.ncols(), [(entry + fmpq(1, 2)).floor() for entry in matrix.entries()])


def _nearest_product(offset: fmpz_mat, alpha: fmpz_mat, beta: fmpz_mat) -> fmpz_mat:
    """Babai's rounding, which splits into the two factors as well."""
    steps = _rounded(_coordinates(_coordinates(offset, alpha).transpose(), beta))
    return (steps * beta).transpose() * alpha
