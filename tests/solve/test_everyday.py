"""The methods for "make the numbers add up" models, against brute force."""

import itertools
import math
import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from services.exact.batch_check import BatchChecker
from services.formats.json_model import write_named
from services.lattice.sampling.cores import sample_points
from services.lattice.sampling.groups import mend, sample_assignments
from services.model.budget import Budget
from services.model.errors import UnsupportedError
from services.model.problem import Constraint, Problem, Variable
from services.solve.by_levels.descent import descend
from services.solve.one_row import as_knapsack, solve_knapsack
from services.solve.portfolio import solve_part
from services.solve.search import Search, SolveOptions
from services.solve.solver import solve
from services.solve.two_halves import cheapest_by_halves
from services.structure.assignment import find_assignment
from services.structure.core import whole_outline
from services.structure.symmetry import without_symmetry
from services.structure.worst_of_many import WorstOfMany
from tests.support import oracle, spellings, targets
from tests.support.checking import run, verdict
from tests.support.oracle import lp

ONE, BINARY = Fraction(1), Variable(upper=Fraction(1))


def one_row(generator):
    variables = {
        f"x{index}": Variable(
            True, ONE * (lower := generator.choice([0, 0, -2])), ONE * (lower + generator.randint(1, 4))
        )
        for index in range(generator.randint(2, 5))
    }
    terms = {name: Fraction(generator.choice([1, 1, -1]) * generator.randint(2, 30), 2) for name in variables}
    side, sign = ONE * generator.randint(-10, 40), generator.choice([0, 1, 1, -1])
    sides = generator.choice([(side, side), (side, side), (side, side + 2), (side, None), (None, side)])
    costs = {
        name: ONE * sign * generator.choice([1, 2, 3, -1]) * (1 if value > 0 else -1)
        for name, value in terms.items()
        if sign
    }
    return Problem(variables, [Constraint.between("row", terms, *sides)], costs)


def test_dynamic_programming_against_brute_force():
    seen = Counter()
    for seed in range(300):
        problem = one_row(random.Random(seed))
        search = Search.of(problem, Budget(20))
        assert solve_knapsack(search, as_knapsack(problem)).proof == "exact"
        assert search.best == oracle.optimum(problem), seed
        seen[search.best is None, bool(problem.objective)] += 1
    assert len(seen) == 4 and min(seen.values()) >= 5, seen


def test_the_fewest_of_many_invoices():
    generator = random.Random(0)
    amounts = [generator.randint(10_000, 900_000) for _ in range(60)]
    total = sum(generator.sample(amounts, 4))
    expected = next(size for size in range(1, 5) if total in map(sum, itertools.combinations(amounts, size)))
    terms = {f"x{index}": Fraction(amount, 100) for index, amount in enumerate(amounts)}
    row = Constraint("payment", terms, "=", Fraction(total, 100))
    answer = solve(spellings.paired(Problem(dict.fromkeys(terms, BINARY), [row], dict.fromkeys(terms, ONE)), None))
    assert (answer.objective, answer.method, answer.proof) == (expected, "dynamic-programming", "exact")


def test_dynamic_programming_says_what_it_needs():
    with pytest.raises(UnsupportedError, match="one row"):
        solve(oracle.knapsacks(random.Random(1)), SolveOptions("dynamic-programming"))


def test_counts_against_brute_force():
    counts = []
    for seed in range(120):
        generator = random.Random(seed)
        parts = [one_row(generator).without_objective(), oracle.random_problem(generator, size=3)][seed % 3 == 0 :]
        expected = 1
        for part in parts:
            best = oracle.optimum(part)
            expected *= sum(oracle.value(part, point) == best for point in oracle.integer_points(part))
        problem = spellings.beside(*parts) if len(parts) > 1 else parts[0]
        answer = solve(spellings.respelled(problem, generator, seed % 2), SolveOptions(solutions="count"), Budget(20))
        assert answer.count == expected, seed
        counts.append(expected)
    assert sum(count > 20 for count in counts) >= 10 and 0 in counts


def test_a_count_needs_no_list():
    request = {"kind": "solve", "problem": {"A": [[8, 9, 10, 11, 12]], "b": [1012]}, "options": {"solutions": "count"}}
    result = run(request, seconds=5)
    assert (result["status"], result["count"], result["solutions"]) == ("optimal", 507_010, None)
    assert verdict(request, result)["status"] == "partly-verified"
    halves = Problem({f"x{index}": BINARY for index in range(200)})
    halves = halves.with_rows(Constraint("half", dict.fromkeys(halves.variables, ONE), "=", 100 * ONE))
    assert solve(halves, SolveOptions(solutions="count"), Budget(5)).count == math.comb(200, 100)


@pytest.mark.parametrize("method", ["auto", "enumeration", "branch-and-bound"])
def test_the_best_few_say_whether_more_exist(method):
    coins = lp("min; x + y + z; st; 3 x + 7 y + 9 z = 22; general; x y z")
    assert len(oracle.integer_points(coins, reach=8)) == 2
    answers = [solve(coins, SolveOptions(method, solutions=wanted)) for wanted in (1, 2, 3)]
    found = [(len(answer.solutions), answer.complete, answer.more) for answer in answers]
    assert found == [(1, True, True), (2, True, False), (2, True, False)]


def test_a_list_that_was_cut_short_warns(monkeypatch):
    monkeypatch.setattr("services.solve.listing.MAX_SOLUTIONS", 3)
    answer = solve(lp("min; 0 x; st; x + 2 y <= 9; general; x y"), SolveOptions(solutions="all"))
    assert (answer.complete, answer.stopped_by, len(answer.solutions)) == (False, "size", 3)
    assert "cut short" in answer.warnings[0]


@pytest.mark.parametrize("seed", range(3))
def test_a_core_meets_the_equations_and_the_side_rows_of_a_large_model(seed):
    generator = random.Random(seed)
    problem = targets.equations(generator, 4, 300)
    regions = [dict.fromkeys(generator.sample(problem.integers, 60), ONE) for _ in range(6)]
    problem = problem.with_rows(*(Constraint(f"side{one}", terms, "<=", 28 * ONE) for one, terms in enumerate(regions)))
    assert oracle.satisfies(problem, next(sample_points(problem, np.random.default_rng(seed), Budget(20))))


def table(times, machines, loads=None):
    """Jobs on machines: with given loads, or else ending soonest."""
    cells = [[f"on{job}_{machine}" for machine in range(machines)] for job in range(len(times))]
    rows = [Constraint(f"job{job}", dict.fromkeys(own, ONE), "=", ONE) for job, own in enumerate(cells)]
    variables = {name: BINARY for own in cells for name in own}
    for machine in range(machines):
        terms = {own[machine]: ONE * time for own, time in zip(cells, times, strict=True)}
        if loads is None:
            rows.append(Constraint(f"load{machine}", {**terms, "end": -ONE}, "<=", 0 * ONE))
        else:
            rows.append(Constraint(f"load{machine}", terms, "=", ONE * loads[machine]))
    return Problem(variables, rows) if loads else Problem({**variables, "end": Variable(False)}, rows, {"end": ONE})


@pytest.mark.parametrize("seed", range(3))
def test_groups_are_filled_one_at_a_time(seed):
    generator = random.Random(seed)
    times = [generator.randint(100, 9999) for _ in range(64)]
    problem = spellings.shuffled(table(times, 4, [sum(times[machine::4]) for machine in range(4)]), generator)
    assignment = find_assignment(problem)
    assert (assignment.items, len(assignment.groups)) == (64, 4)
    points = sample_assignments(problem, assignment, np.random.default_rng(seed), Budget(20))
    assert oracle.satisfies(problem, next(points))


def test_a_makespan_against_every_assignment():
    """The least cost of the goal is a true bound, and is the mean load rounded up."""
    for seed in range(6):
        times = [random.Random(seed * 9 + job).randint(5, 60) for job in range(7)]
        expected = min(
            max(sum(time for time, own in zip(times, owners, strict=True) if own == machine) for machine in range(3))
            for owners in itertools.product(range(3), repeat=7)
        )
        problem = table(times, 3)
        assert whole_outline(problem, Budget()).goals[0].least == -(-sum(times) // 3) <= expected
        assert solve(problem, SolveOptions("enumeration"), Budget(20)).objective == expected


def test_a_perfect_split_of_many_jobs_is_known_to_be_optimal():
    generator = random.Random(1)
    times = [generator.randint(10**4, 10**5) for _ in range(100)]
    answer = solve(table(times, 4), budget=Budget(30))
    assert (answer.objective, answer.proof != "numerical", answer.method) == (-(-sum(times) // 4), True, "enumeration")


def test_a_fit_to_many_targets_against_every_point():
    for seed in range(4):
        generator = random.Random(seed)
        equations = targets.equations(generator, 40, 9, planted=False, largest=300)
        problem = spellings.scaled(targets.min_max(equations), generator)
        assert isinstance(whole_outline(problem, Budget()).goals[0], WorstOfMany)
        assert solve(problem, SolveOptions("enumeration"), Budget(20)).objective == oracle.least_miss(equations, max)


@pytest.mark.slow
@pytest.mark.parametrize("objective", [targets.min_max, targets.absolute_values, None])
def test_the_descent_gives_true_points_and_bounds_and_claims_nothing(objective):
    for seed in range(4):
        generator = random.Random(seed)
        if objective is None:
            equations = targets.equations(generator, 1, 13, largest=60)
            problem = replace(
                equations, objective={name: ONE * generator.randint(1, 30) for name in equations.variables}
            )
            expected = solve(problem, SolveOptions("branch-and-bound")).objective
        else:
            equations = targets.equations(generator, 2, 12, planted=False, largest=500)
            problem, expected = (
                objective(equations),
                oracle.least_miss(equations, max if objective is targets.min_max else sum),
            )
        search = Search.of(problem, Budget(20))
        with search.budget.attempt(0.15):
            assert descend(search, whole_outline(problem, search.budget), solve_part).proof is None
        assert search.findings.bound <= expected <= search.best, seed
        assert solve(problem, SolveOptions("enumeration"), Budget(20)).objective == expected


def test_meeting_in_the_middle_against_every_subset():
    seen = Counter()
    for seed in range(150):
        generator = random.Random(seed)
        weights = [generator.randint(1, generator.choice([9, 10**12])) for _ in range(generator.randint(1, 9))]
        least, room = sum(generator.sample(weights, len(weights) // 2)) + (seed % 5 == 0), seed % 3 == 0 and 7
        costs = [0 if room else generator.randint(0, 5) for _ in weights]
        subsets = (one for size in range(len(weights) + 1) for one in itertools.combinations(range(len(weights)), size))
        prices = {
            one: sum(costs[item] for item in one)
            for one in subsets
            if 0 <= sum(weights[item] for item in one) - least <= room
        }
        chosen = cheapest_by_halves(weights, costs, least, least + room, Budget())
        assert (None if chosen is None else prices[tuple(chosen)]) == min(prices.values(), default=None), seed
        seen[chosen is None, bool(room)] += 1
    assert len(seen) >= 3 and seen[False, False] > 50


def test_the_fewest_of_a_few_huge_amounts():
    generator = random.Random(0)
    amounts = [generator.randint(10**13, 10**14) for _ in range(30)]
    terms = {f"x{index}": ONE * amount for index, amount in enumerate(amounts)}
    row = Constraint("payment", terms, "=", ONE * sum(amounts[::3]))
    answer = solve(
        Problem(dict.fromkeys(terms, BINARY), [row], dict.fromkeys(terms, ONE)), SolveOptions("dynamic-programming")
    )
    assert (answer.objective, answer.proof) == (10, "exact")


def test_a_core_near_a_point_moves_few_of_its_variables():
    problem = targets.equations(random.Random(1), 3, 400)
    first = next(sample_points(problem, np.random.default_rng(0), Budget(20)))
    moved = replace(problem, constraints=[replace(row, rhs=row.rhs + 5) for row in problem.constraints])
    near, far = (next(sample_points(moved, np.random.default_rng(1), Budget(20), start)) for start in (first, None))
    assert oracle.satisfies(moved, near)
    assert sum(near[name] != first[name] for name in first) < 50 < sum(far[name] != first[name] for name in first)


@pytest.mark.parametrize("seed", range(3))
def test_splitting_pairs_of_groups_afresh_mends_a_table(seed):
    generator = random.Random(seed)
    times = [generator.randint(100, 999) for _ in range(60)]
    problem = table(times, 4, [sum(times[machine::4]) for machine in range(4)])
    start = {f"on{job}_{job // 15}" for job in range(60)}
    chosen = mend(find_assignment(problem).groups, start, 1.0, np.random.default_rng(seed), Budget(20))
    assert oracle.satisfies(problem, {name: int(name in chosen) for name in problem.variables})


def test_only_groups_that_can_be_exchanged_lose_their_symmetry():
    times = [31, 17, 23, 40, 12]
    alike, loads = table(times, 3), table(times, 3, [40, 40, 43])
    dearer = replace(alike, objective={"end": ONE, "on0_0": ONE, "on1_1": ONE})
    fixed = [
        sum(
            one.fixed for one in without_symmetry(whole_outline(problem, Budget()), Budget()).problem.variables.values()
        )
        for problem in (alike, loads, dearer)
    ]
    assert fixed == [3, 1, 0]
    assert solve(loads, SolveOptions("enumeration")).status == "optimal"
    assert solve(loads, SolveOptions("enumeration", solutions="count")).count == len(oracle.integer_points(loads)) == 2


@pytest.mark.parametrize("machines", [2, 3])
def test_a_perfect_split_has_a_certificate(machines):
    generator = random.Random(2)
    times = [generator.randint(10**5, 10**6) for _ in range(54)]
    times[0] += 1 - sum(times) % machines
    request = {"kind": "solve", "problem": write_named(table(times, machines))}
    result = run(request)
    assert (result["objective"], result["method"]) == (sum(times) // machines + 1, "enumeration")
    assert verdict(request, result)["status"] == "verified"


def test_many_points_are_checked_at_once_as_one_by_one():
    verdicts = Counter()
    for seed in range(120):
        generator = random.Random(seed)
        problem = oracle.random_problem(generator, congruences=seed % 4 == 0)
        scale = 10 ** generator.choice([0, 0, 0, 18])
        problem = replace(problem, constraints=[row.scaled(scale) for row in problem.constraints])
        points = [{name: ONE * value for name, value in point.items()} for point in oracle.integer_points(problem)[:3]]
        points.append(
            {name: ONE * generator.randint(-1, 2) / generator.choice([1] * 9 + [2]) for name in problem.variables}
        )
        holds = oracle.satisfies(problem, points[-1])
        expected = [tuple(point.values()) for point in points] if holds else None
        assert BatchChecker(problem).integers_if_feasible(points) == expected, seed
        verdicts[holds] += 1
    assert min(verdicts.values()) >= 10
