"""The two solve methods against brute force and the exact branch-and-bound."""

import random
from dataclasses import replace
from fractions import Fraction

import pytest

from services.contracts.sample_models import HIKER, market_split
from services.projection.williams_hooker.optimising import MOST_SHOWN
from services.solve.search import SolveOptions
from services.solve.solver import solve
from tests.projection.jobs import as_submitted, cancelled_after, run_job
from tests.projection.models import paper_model
from tests.support import oracle

pytestmark = pytest.mark.parametrize("method", ["projection", "projection-branching"])


def depth(node):
    return max((1 + depth(child) for child in node.children), default=0)


def size(node):
    return 1 + sum(map(size, node.children))


def test_bounded_models(method):
    generator = random.Random(1)
    for number in range(120):
        problem = oracle.random_problem(generator, continuous=number % 3 == 0)
        answer, best = solve(problem, SolveOptions(method), explain=False), oracle.optimum(problem)
        assert (answer.status, answer.objective) == ("infeasible" if best is None else "optimal", best)
        assert depth(answer.extras["tree"]) <= len(problem.variables)


@pytest.mark.slow
def test_unbounded_regions(method):
    generator, seen = random.Random(2), set()
    for number in range(100):
        problem = oracle.random_problem(generator, continuous=number % 3 == 0, size=3)
        opened = {
            name: replace(old, lower=generator.choice([old.lower, None]), upper=None)
            for name, old in problem.variables.items()
        }
        problem = problem.with_variables(opened)
        answer, peer = (solve(problem, SolveOptions(name), explain=False) for name in (method, "branch-and-bound"))
        assert (answer.status, answer.objective) == (peer.status, peer.objective)
        seen.add(answer.status)
    assert seen == {"optimal", "infeasible", "unbounded"}


def test_the_tree_on_the_wire(method):
    result = run_job("solve", paper_model("cone-example"), method=method)
    assert (result["objective"], result["proof"], result["tree"]["status"]) == (65, "exact", "branched")
    assert 61 <= Fraction(result["tree"]["value"]) <= 65
    assert {"label", "value", "status", "children"} <= result["tree"]["children"][0].keys()


def test_the_tree_of_a_maximisation_has_its_sign(method):
    result = run_job("solve", HIKER, method=method)
    assert result["objective"] == 12 <= Fraction(result["tree"]["value"]) < 13
    assert method != "projection" or solve(as_submitted(result["projected"])).objective == 12


@pytest.mark.slow
def test_a_long_search_stops_with_a_tree_of_limited_size(method):
    problem = as_submitted(market_split(rows=4, seed=1))
    answer = solve(problem, SolveOptions(method), cancelled_after(1_500_000))
    assert (answer.status, answer.stopped_by) == ("unknown", "cancel")
    assert 1 < size(answer.extras["tree"]) <= min(MOST_SHOWN, answer.extras["nodes"])
