import random
from fractions import Fraction

from flint import fmpz_mat

from services.formats.reader import read_document
from services.lattice.reformulation.reduced_basis import reformulate
from services.model.budget import Budget
from services.model.certificates import Obstruction
from services.solve.search import SolveOptions
from services.solve.solver import solve
from tests.support import oracle


def test_the_small_example_has_the_whole_kernel():
    found = reformulate(read_document({"A": [[3, 7, 9]], "b": [22]}).problem, Budget())
    basis = fmpz_mat(
        [[int(form.terms.get(name, 0)) for form in found.change.mapping.values()] for name in found.coordinates]
    )
    assert (basis * basis.transpose()).det() == 3**2 + 7**2 + 9**2
    listed = solve(found.change.problem, SolveOptions("branch-and-bound", solutions="all")).solutions
    assert sorted(tuple(found.change.restore(point).values()) for point in listed) == [(2, 1, 1), (5, 1, 0)]


def test_points_correspond_one_to_one():
    obstructions = 0
    for seed in range(200):
        problem = oracle.random_problem(random.Random(seed), size=3)
        expected = sorted(tuple(point.values()) for point in oracle.integer_points(problem))
        found = reformulate(problem, Budget(), all_integers=seed % 2 == 0)
        if isinstance(found, Obstruction):
            obstructions += 1
            assert not expected
            assert found.rhs.denominator != 1
            assert all(Fraction(value).denominator == 1 for value in found.terms.values())
            continue
        new = found.change.problem
        listed = solve(new.without_objective(), SolveOptions("branch-and-bound", solutions="all")).solutions
        assert sorted(tuple(found.change.restore(point).values()) for point in listed) == expected
        assert all(oracle.value(new, point) == oracle.value(problem, found.change.restore(point)) for point in listed)
    assert obstructions > 5


def test_dependent_rows_and_fractions():
    document = {"A": [["1/2", "3/2", 2], [1, 3, 4], [2, 6, 8]], "b": [5, 10, 20]}
    assert len(reformulate(read_document(document).problem, Budget()).coordinates) == 2


def test_an_obstruction_that_needs_two_rows():
    found = reformulate(read_document({"A": [[1, 1, 0], [1, -1, 2]], "b": [1, 2]}).problem, Budget())
    assert found.multipliers == {"c1": Fraction(1, 2), "c2": Fraction(1, 2)}
