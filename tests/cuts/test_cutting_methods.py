import random

import pytest

from services.contracts.sample_models import HIKER
from services.exact.simplex import optimise
from services.exact.tableau import Tableau
from services.model.budget import Budget
from services.model.rounding import rounded
from services.solve.search import SolveOptions
from services.solve.solver import solve
from services.solve.tree.exact_gomory import GomoryCutter
from tests.cuts.jobs import run
from tests.cuts.test_families import knapsack_case
from tests.support import oracle

METHODS = ["cutting-plane", "branch-and-cut"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("continuous", [False, True])
def test_against_brute_force(method, continuous):
    for seed in range(70):
        problem = oracle.random_problem(random.Random(seed), continuous=continuous, size=3)
        answer, expected = solve(problem, SolveOptions(method), Budget(20), explain=False), oracle.optimum(problem)
        assert (answer.status, answer.objective) == ("infeasible" if expected is None else "optimal", expected), seed


@pytest.mark.slow
@pytest.mark.parametrize("continuous", [False, True])
def test_exact_gomory_cuts_alone_never_pass_the_optimum(continuous):
    finished = 0
    for seed in range(40):
        problem = rounded(knapsack_case(random.Random(seed), top=4, continuous=continuous)[0])
        tableau, best = Tableau(problem), oracle.optimum(problem)
        cutter = GomoryCutter(problem, tableau)
        for _ in range(12 if continuous else 200):
            if best is None:
                break
            assert optimise(tableau, Budget()).status == "optimal"
            assert oracle.value(problem, tableau.point()) <= best
            if not (sources := cutter.fractional()):
                assert oracle.value(problem, tableau.point()) == best
                finished += 1
                break
            cutter.drop_slack_cuts()
            assert cutter.cut(sources[0])
    assert finished >= 20


def test_cuts_alone_solve_the_hiker():
    result = run("solve", HIKER, method="cutting-plane")
    assert (result["status"], result["objective"], result["finished_by"]) == ("optimal", 12, "cuts")


@pytest.mark.parametrize("method", METHODS)
def test_unbounded_regions(method):
    strip = oracle.lp(
        "Minimize; x; Subject To; a: 3 x - 3 y + z >= 1; b: 3 x - 3 y + z <= 2; Bounds; z <= 0; General; x y z"
    )
    assert solve(strip, SolveOptions(method), Budget(20)).status == "infeasible"
    endless = oracle.lp("Maximize; x; Subject To; a: 2 x - 3 y = 1; General; x y")
    assert solve(endless, SolveOptions(method), Budget(20)).status == "unbounded"
