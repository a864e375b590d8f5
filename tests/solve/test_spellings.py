"""The answer, and about the work that it takes, do not depend on how a model is written."""

import random
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

from services.formats.json_model import write_named
from services.model.budget import Budget
from services.solve.search import SolveOptions
from services.solve.solver import solve
from tests.support import oracle, spellings, targets
from tests.support.checking import run, verdict

MEASURES = {
    targets.shortfalls: (sum, True),
    targets.fullest: (sum, True),
    targets.goal_slacks: (sum, False),
    targets.integer_slacks: (sum, False),
    targets.absolute_values: (sum, False),
    targets.integer_absolute_values: (sum, False),
    targets.one_norm: (sum, False),
    targets.one_norm_with_total: (sum, False),
    targets.min_max: (max, False),
    targets.integer_min_max: (max, False),
    targets.worst_slack: (max, False),
    targets.largest_of_absolute_values: (max, False),
    targets.makespan: (max, False),
}


def solved(problem):
    budget = Budget(30)
    answer = solve(problem, budget=budget, explain=False)
    assert answer.status == "optimal" and oracle.satisfies(problem, answer.solution)
    return answer, budget.work


@pytest.mark.parametrize("objective", [lambda problem: problem, *targets.OBJECTIVES])
def test_a_market_split_takes_about_the_same_work_however_it_is_written(objective):
    generator = random.Random(objective.__name__)
    plain = targets.equations(generator, 5, 40)
    work = solved(plain)[1]
    for count in (0, 2, 4):
        answer, respelled_work = solved(spellings.respelled(objective(plain), generator, count))
        assert (answer.objective, answer.method, answer.proof) == (0, "enumeration", "exact")
        assert respelled_work < 6 * work


@pytest.mark.parametrize("join", [spellings.beside, targets.linked])
@pytest.mark.parametrize("objective", [lambda problem: problem, targets.absolute_values, targets.min_max])
def test_an_ordinary_block_adds_its_own_optimum_and_work(join, objective):
    generator = random.Random(2)
    hard, ordinary = objective(targets.equations(generator, 5, 40)), targets.depots(generator)
    expected = solve(ordinary, SolveOptions("branch-and-bound")).objective
    answer, work = solved(spellings.respelled(join(hard, ordinary), generator, 2))
    assert (answer.objective, answer.method) == (expected, "enumeration")
    assert work < 4 * (solved(hard)[1] + solved(ordinary)[1])


@pytest.mark.parametrize("objective", MEASURES)
def test_targets_that_cannot_be_met_against_every_point(objective):
    measure, below_only = MEASURES[objective]
    for seed in range(3):
        generator = random.Random(seed)
        equations = targets.equations(generator, 3 + seed % 2, 14, planted=False, largest=400)
        answer = solved(spellings.respelled(objective(equations), generator, seed))[0]
        assert answer.objective == oracle.least_miss(equations, measure, below_only=below_only) > 0
        assert answer.method == "enumeration"


def test_weighted_deviations_against_every_point():
    for seed in range(6):
        equations = targets.equations(random.Random(seed), 3, 14, planted=False, largest=400)
        sides = [int(row.rhs) for row in equations.constraints]
        scale = int(np.prod(sides))
        least = int((np.abs(oracle.misses(equations)) @ [scale // side for side in sides]).min())
        answer = solved(targets.relative_slacks(equations))[0]
        assert (answer.objective, answer.method) == (Fraction(least, scale), "enumeration")


def test_a_link_that_costs_something_against_exact_branching():
    binding = 0
    for seed in range(6):
        generator = random.Random(seed)
        hard, ordinary = (
            targets.min_max(targets.equations(generator, 3, 10, largest=900)),
            targets.depots(generator, 3, 2),
        )
        problem = targets.linked(hard, ordinary, items_per_site=1)
        expected = solve(problem, SolveOptions("branch-and-bound")).objective
        answer = solved(problem)[0]
        assert (answer.objective, answer.method) == (expected, "enumeration")
        binding += expected > solve(ordinary).objective
    assert binding >= 2


def test_certificates_hold_for_the_model_as_it_was_written():
    seen = Counter()
    for seed in range(90):
        generator = random.Random(seed)
        first = oracle.knapsacks(generator, continuous=seed % 2) if seed % 3 else oracle.random_problem(generator)
        second = oracle.knapsacks(generator) if seed % 5 == 0 else oracle.random_problem(generator, continuous=True)
        problem = spellings.respelled(spellings.beside(first, second), generator, 2)
        request = {"kind": "solve", "problem": write_named(problem)}
        result = run(request)
        report = verdict(request, result)
        assert report["valid"], seed
        if result["proof"] == "certificate":
            seen[result["status"], "blocks" in result["reason"]] += 1
        else:
            assert "reduced basis" in result["reason"] or result["status"] == "infeasible", seed
    assert seen["optimal", True] >= 8 and seen["optimal", False] >= 8 and seen["infeasible", False] >= 8, seen


def test_a_proof_that_needs_a_side_rounded_is_no_farkas_certificate():
    """Presolve changes nothing here but those sides, and the relaxation as given is feasible."""
    text = "min; 0 x; st; a: x + y >= 0.5; b: y + z >= 0.5; c: x + z >= 0.5; d: x + y + z <= 1.9; binary; x y z"
    request = {"kind": "solve", "problem": write_named(oracle.lp(text))}
    result = run(request)
    assert (result["status"], result["certificate"]["type"]) == ("infeasible", "tree")
    assert verdict(request, result)["status"] == "verified"
