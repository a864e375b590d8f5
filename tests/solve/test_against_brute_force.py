import random
from dataclasses import replace
from fractions import Fraction

import pytest

from services.model.budget import Budget
from services.model.problem import Variable
from services.solve.search import SolveOptions
from services.solve.solver import solve
from tests.support import oracle

CHOICES = [
    ("auto", "scip"),
    ("branch-and-bound", "scip"),
    ("enumeration", "scip"),
    ("lattice", "scip"),
    ("ortools", "scip"),
    ("ortools", "highs"),
    ("ortools", "cp-sat"),
]


def check(problem, answer, expected):
    assert (answer.status, answer.objective) == ("infeasible" if expected is None else "optimal", expected), problem
    assert answer.proof is not None
    if expected is not None:
        assert oracle.satisfies(problem, answer.solution)
        assert oracle.value(problem, answer.solution) == expected == answer.bound


@pytest.mark.parametrize(("method", "backend"), CHOICES)
def test_integer_models(method, backend):
    for seed in range(150):
        problem = oracle.random_problem(random.Random(seed))
        check(problem, solve(problem, SolveOptions(method, backend), Budget(20)), oracle.optimum(problem))


@pytest.mark.parametrize(("method", "backend"), [choice for choice in CHOICES if choice[0] != "enumeration"])
def test_mixed_models(method, backend):
    for seed in range(100):
        problem = oracle.random_problem(random.Random(seed), continuous=True, size=3)
        check(problem, solve(problem, SolveOptions(method, backend), Budget(20)), oracle.optimum(problem))


@pytest.mark.parametrize("method", ["auto", "branch-and-bound", "enumeration"])
@pytest.mark.parametrize("wanted", ["all", 4])
def test_listed_solutions(method, wanted):
    for seed in range(80):
        problem = oracle.random_problem(random.Random(seed), size=3)
        answer = solve(problem, SolveOptions(method, solutions=wanted), Budget(20))
        values = sorted(
            (oracle.value(problem, point) for point in oracle.integer_points(problem)), reverse=problem.sense == "max"
        )
        expected = [value for value in values if value == values[0]] if wanted == "all" else values[:wanted]
        assert answer.complete, problem
        assert [oracle.value(problem, point) for point in answer.solutions] == expected, problem
        assert len({tuple(point.values()) for point in answer.solutions}) == len(expected)
        assert all(oracle.satisfies(problem, point) for point in answer.solutions)


@pytest.mark.parametrize("method", ["auto", "branch-and-bound"])
def test_models_without_bounds_end_and_agree_with_a_large_box(method):
    statuses = set()
    for seed in range(150):
        generator = random.Random(seed)
        problem = oracle.random_problem(generator, size=3)
        freed = {name: Variable(True, generator.choice([None, Fraction(0)]), None) for name in problem.variables}
        problem = problem.with_variables(freed).minimising()
        answer = solve(problem, SolveOptions(method), Budget(20))
        statuses.add(answer.status)
        seen = [oracle.value(problem, point) for point in oracle.integer_points(problem, reach=6)]
        if answer.status == "infeasible":
            assert not seen, problem
            continue
        assert oracle.satisfies(problem, answer.solution)
        if answer.status == "unbounded":
            far = {name: value + 1000 * answer.certificate.ray.get(name, 0) for name, value in answer.solution.items()}
            assert oracle.satisfies(problem, far)
            assert oracle.value(problem, far) < oracle.value(problem, answer.solution)
        else:
            assert answer.status == "optimal"
            assert all(value >= answer.objective for value in seen), problem
    assert statuses == {"optimal", "infeasible", "unbounded"}


def test_conflicts_are_infeasible_and_minimal():
    sizes = []
    for seed in range(400):
        problem = oracle.random_problem(random.Random(seed))
        if not oracle.integer_points(problem):
            names = solve(problem).conflict
            rows = [row for row in problem.constraints if row.name in names]
            assert not oracle.integer_points(replace(problem, constraints=rows))
            for row in rows:
                assert oracle.integer_points(
                    replace(problem, constraints=[other for other in rows if other is not row])
                )
            sizes.append(len(rows))
    assert max(sizes) > 1
