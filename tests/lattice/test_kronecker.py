import itertools
import math
import random
from dataclasses import replace
from fractions import Fraction

import pytest
from flint import fmpz_mat

from services.formats.reader import read_document
from services.lattice.reformulation.kronecker import KroneckerBasis, MatrixEquations, kronecker_basis, regular_order
from services.lattice.reformulation.kronecker_model import reformulate_grid
from services.model.budget import Budget
from services.model.certificates import Obstruction
from services.model.errors import InputError
from services.solve.search import SolveOptions
from services.solve.solver import solve
from services.structure.tables import find_grid, require_grid
from tests.support import data, oracle


def dot(left, right):
    return sum(one * other for one, other in zip(left, right, strict=True))


def gram_schmidt(vectors):
    orthogonal, mu = [], []
    for vector in vectors:
        mu.append([Fraction(dot(vector, other)) / dot(other, other) for other in orthogonal])
        orthogonal.append(
            [entry - dot(mu[-1], [other[index] for other in orthogonal]) for index, entry in enumerate(vector)]
        )
    return [dot(vector, vector) for vector in orthogonal], mu


def is_reduced(vectors):
    norms, mu = gram_schmidt(vectors)
    sized = all(abs(entry) <= Fraction(1, 2) for row in mu for entry in row)
    return sized and all(
        norms[k] + mu[k][-1] ** 2 * norms[k - 1] >= norms[k - 1] * Fraction(3, 4) for k in range(1, len(norms))
    )


def products(basis):
    return [basis.vector(p, q) for p, q in basis.order]


def random_system(generator, height, width, least=-9):
    def matrix(rows, columns, low=least, high=9):
        return fmpz_mat([[generator.randint(low, high) for _ in range(columns)] for _ in range(rows)])

    a, b, x = (
        matrix(width, generator.randint(1, 2)),
        matrix(generator.randint(1, 2), height),
        matrix(height, width, 0, 3),
    )
    return {
        name: [[int(entry) for entry in row] for row in value.tolist()]
        for name, value in zip("ABCD", (a, b, x * a, b * x), strict=True)
    }


def shuffled(problem, generator):
    names = generator.sample(list(problem.variables), len(problem.variables))
    rows = [row.scaled(generator.choice([1, 2, Fraction(1, 3)])) for row in problem.constraints]
    return replace(
        problem,
        variables={name: problem.variables[name] for name in names},
        constraints=generator.sample(rows, len(rows)),
        table=(),
    )


def test_the_worked_example():
    example = data.example("kronecker")
    given = example["input"]
    basis = kronecker_basis(MatrixEquations(given["A"], given["B"], [[0, 0]] * 3, [[0] * 4]), Budget())
    norms, _ = gram_schmidt(products(basis))
    assert norms == [Fraction(norm) for norm in example["expected"]["gram_schmidt_squared_norms"]]
    assert is_reduced(products(basis))


def test_the_order_goes_by_gram_schmidt_norms():
    example = data.example("kronecker-ordering")
    alpha, beta = example["input"]["alpha"], example["input"]["beta"]
    order = regular_order(gram_schmidt(alpha)[0], gram_schmidt(beta)[0])
    plain = regular_order([dot(vector, vector) for vector in alpha], [dot(vector, vector) for vector in beta])
    assert [[p + 1, q + 1] for p, q in order] == example["expected"]["order_by_gram_schmidt_norm"]
    assert [is_reduced(products(KroneckerBasis(alpha, beta, chosen, None))) for chosen in (order, plain)] == [
        True,
        False,
    ]


@pytest.mark.parametrize("seed", range(40))
def test_the_product_is_a_reduced_basis_within_the_bounds_of_proposition_5_12(seed):
    generator = random.Random(seed)
    height, width = generator.randint(3, 4), generator.randint(3, 5)
    system = random_system(generator, height, width)
    basis = kronecker_basis(MatrixEquations(*system.values()), Budget())
    a, b, c, d = map(fmpz_mat, system.values())
    assert (fmpz_mat(basis.origin) * a, b * fmpz_mat(basis.origin)) == (c, d)
    vectors = products(basis)
    for vector in vectors:
        x = fmpz_mat(width, height, vector).transpose()
        assert (x * a).is_zero() and (b * x).is_zero()
    rank = (height - b.rank()) * (width - a.rank())
    smith = fmpz_mat(vectors).snf()
    assert [smith[k, k] for k in range(len(vectors))] == [1] * rank
    assert is_reduced(vectors)
    both = len(basis.alpha) + len(basis.beta)
    squared_determinant = math.prod(gram_schmidt(vectors)[0])
    lengths = [dot(vector, vector) for vector in vectors]
    assert lengths[0] ** (2 * rank) <= 2 ** ((both - 2) * rank) * squared_determinant**2
    assert lengths[0] <= 2**both * min(gram_schmidt(vectors)[0])  # which no lattice vector is shorter than
    assert math.prod(lengths) ** 2 <= 2 ** (rank * (both - 2)) * squared_determinant**2


def test_solvability_agrees_with_the_hermite_form():
    outcomes = set()
    for seed in range(150):
        generator = random.Random(seed)
        system = random_system(generator, generator.randint(1, 3), generator.randint(1, 4))
        system["C"][0][0] += seed % 2
        problem = read_document({"kronecker": system}).problem
        if any(not row.terms for row in problem.constraints):
            continue
        found = reformulate_grid(problem, require_grid(problem), Budget())
        outcomes.add(isinstance(found, Obstruction))
        if not isinstance(found, Obstruction):
            point = found.change.restore(dict.fromkeys(found.change.problem.variables, 1))
            assert all(oracle.holds(row, point) for row in problem.constraints)
    assert outcomes == {True, False}


@pytest.mark.parametrize("seed", range(15))
def test_a_shuffled_model_is_recognised_and_keeps_its_optimum(seed):
    generator = random.Random(seed)
    plain = read_document({"kronecker": random_system(generator, 3, 4, least=1)}).problem
    problem = shuffled(
        replace(plain, objective={name: Fraction(generator.randint(-5, 5) or 1) for name in plain.variables}), generator
    )
    lines = {frozenset(line) for line in itertools.chain(plain.table, zip(*plain.table, strict=True))}
    assert {frozenset(row) for row in find_grid(problem).cells} <= lines
    assert (
        solve(problem, SolveOptions("kronecker")).objective
        == solve(problem, SolveOptions("branch-and-bound")).objective
    )


def test_auto_uses_the_structure():
    generator = random.Random(1)
    a = fmpz_mat([[1, generator.randint(5, 105)] for _ in range(22)])
    x = fmpz_mat([[generator.randint(0, 6) for _ in range(22)] for _ in range(6)])
    b = fmpz_mat([[1] * 6])
    system = {
        name: [[int(entry) for entry in row] for row in value.tolist()]
        for name, value in zip("ABCD", (a, b, x * a, b * x), strict=True)
    }
    answer = solve(shuffled(read_document({"kronecker": system}).problem, generator), budget=Budget(60))
    assert (answer.status, answer.method) == ("optimal", "kronecker")


def test_wrong_shapes_and_other_models_are_refused():
    with pytest.raises(InputError, match="must be 3 x 1"):
        read_document({"kronecker": {"A": [[1], [2]], "B": [[1, 1, 1]], "C": [[1]], "D": [[1, 1]]}})
    with pytest.raises(InputError, match="use method 'lattice'"):
        require_grid(read_document({"A": [[3, 7, 9]], "b": [22]}).problem)
