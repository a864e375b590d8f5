import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from services.model.budget import Budget
from services.model.problem import Variable
from services.solve.search import SolveOptions
from services.solve.solver import solve
from tests.support import delicate, oracle, targets

CHOICES = [
    ("auto", None),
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


@pytest.mark.slow
@pytest.mark.parametrize(("method", "backend"), CHOICES)
def test_integer_models(method, backend):
    for seed in range(80):
        problem = oracle.random_problem(random.Random(seed))
        check(problem, solve(problem, SolveOptions(method, backend), Budget(20)), oracle.optimum(problem))


@pytest.mark.slow
@pytest.mark.parametrize(("method", "backend"), CHOICES)
def test_mixed_models(method, backend):
    for seed in range(60):
        problem = oracle.random_problem(random.Random(seed), continuous=True, size=3)
        check(problem, solve(problem, SolveOptions(method, backend), Budget(20)), oracle.optimum(problem))


@pytest.mark.slow
@pytest.mark.parametrize(("method", "backend"), CHOICES[2:])
def test_models_that_presolve_leaves_to_the_method(method, backend):
    reached = 0
    for seed in range(16):
        problem = oracle.knapsacks(random.Random(seed), continuous=seed % 2)
        answer = solve(problem, SolveOptions(method, backend), Budget(20), explain=False)
        check(problem, answer, oracle.optimum(problem))
        reached += "presolve" not in answer.reason and (method == "enumeration" or answer.proof == "numerical")
    assert reached >= 12


@pytest.mark.slow
def test_auto_is_right_whichever_method_wins():
    winners = Counter()
    for seed in range(8):
        generator = random.Random(seed)
        equations = targets.equations(generator, 3, 15, largest=900)
        costs = {name: Fraction(generator.randint(1, 9)) for name in equations.variables}
        met = np.flatnonzero(~oracle.misses(equations).any(axis=1)).tolist()
        least = min(sum(cost for bit, cost in enumerate(costs.values()) if point >> bit & 1) for point in met)
        small = oracle.knapsacks(generator)
        for problem, expected in (
            (replace(equations, objective=costs), least),
            delicate.close_costs(generator, 2),
            (small, oracle.optimum(small)),
        ):
            check(problem, answer := solve(problem, budget=Budget(20)), expected)
            winners[answer.method] += 1
    assert min(winners[method] for method in ("enumeration", "branch-and-cut", "branch-and-bound")) >= 5, winners


@pytest.mark.slow
@pytest.mark.parametrize("method", ["auto", "enumeration"])
@pytest.mark.parametrize("objective", [targets.absolute_values, targets.min_max, targets.shortfalls])
def test_the_best_few_by_their_deviations(method, objective):
    equations = targets.equations(random.Random(3), 3, 12, planted=False, largest=300)
    found = oracle.misses(equations)
    found = np.abs(found[(found <= 0).all(axis=1)] if objective is targets.shortfalls else found)
    expected = sorted((found.max(axis=1) if objective is targets.min_max else found.sum(axis=1)).tolist())[:12]
    problem = objective(equations)
    answer = solve(problem, SolveOptions(method, solutions=12), Budget(20))
    assert answer.complete
    assert [oracle.value(problem, point) for point in answer.solutions] == expected


@pytest.mark.slow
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


@pytest.mark.slow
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
