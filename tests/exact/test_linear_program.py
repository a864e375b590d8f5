import random
from fractions import Fraction

import pytest

from services.exact.linear_program import solve_relaxation
from services.formats.lp_writer import write_lp
from services.model.budget import Budget
from services.model.problem import Variable, activity_range, combine
from tests.support import oracle, peers


def weighted_rows(problem, multipliers):
    rows = [(multipliers[row.name], row) for row in problem.constraints if multipliers.get(row.name)]
    side = sum(factor * (row.lower if factor > 0 else row.upper) for factor, row in rows)
    return combine((factor, row.terms) for factor, row in rows), side


def test_each_answer_carries_its_proof_and_agrees_with_highs(tmp_path):
    statuses = set()
    for seed in range(300):
        generator = random.Random(seed)
        problem = oracle.random_problem(generator, size=7).relaxed().minimising()
        freed = [name for name in problem.variables if generator.random() < 0.2]
        problem = problem.with_variables(dict.fromkeys(freed, Variable(False, None, None)))
        solution = solve_relaxation(problem, Budget())
        statuses.add(solution.status)
        terms, side = weighted_rows(problem, solution.multipliers)
        if solution.status == "infeasible":
            assert activity_range(terms, problem.variables)[1] < side
        elif solution.status == "unbounded":
            far = {name: value + 99 * solution.ray.get(name, 0) for name, value in solution.point.items()}
            assert oracle.satisfies(problem, far)
            assert oracle.value(problem, far) < oracle.value(problem, solution.point)
        else:
            reduced = combine([(1, problem.objective), (-1, terms)])
            assert oracle.satisfies(problem, solution.point)
            assert solution.value == problem.constant + side + activity_range(reduced, problem.variables)[0]
            (tmp_path / "model.lp").write_text(write_lp(problem))
            assert peers.highs_optimum(tmp_path / "model.lp") == pytest.approx(float(solution.value), abs=1e-6)
    assert len(statuses) == 3


def test_beales_cycling_example():
    problem = oracle.lp(
        "min; -0.75 a + 150 b - 0.02 c + 6 d; st;"
        "0.25 a - 60 b - 0.04 c + 9 d <= 0; 0.5 a - 90 b - 0.02 c + 3 d <= 0; c <= 1"
    )
    assert solve_relaxation(problem, Budget(10)).value == Fraction(-1, 20)
