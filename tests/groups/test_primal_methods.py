"""The primal methods: the thesis's tableaux step by step, and whole solves beside brute force."""

import random
from fractions import Fraction
from itertools import combinations_with_replacement, pairwise

import pytest

from services.contracts.problem import read_problem
from services.contracts.sample_models import HIKER
from services.groups.primal.group_step import extend_tableau
from services.groups.primal.integral_basis import linear_bounds, row_irreducibles
from services.groups.primal.tableau import IntegerTableau
from services.model.budget import WORK_PER_SECOND, Budget
from services.model.errors import InputError
from services.model.problem import Variable
from services.solve.search import SolveOptions
from services.solve.solver import solve
from tests.cuts.jobs import numbers, run
from tests.cuts.test_families import knapsack_case
from tests.projection.models import paper_model
from tests.support import data, oracle
from tests.support.data import example

METHODS = ["gomory-young", "integral-basis", "group-augmentation"]
LABELS = {"s1": "weight", "s2": "volume", "x1": "x1", "x2": "x2"}


def hiker_tableau():
    return IntegerTableau(read_problem(HIKER).problem.minimising(), {"x1": Fraction(0), "x2": Fraction(0)}, Budget())


def assert_shows(tableau, expected, order):
    """Every row of the text is there, and those of the model's own variables and slacks by name."""
    rows = [
        [*entries, room]
        for entries, room in zip(tableau.entries[:, order].tolist(), tableau.rooms.tolist(), strict=True)
    ]
    assert [-entry for entry in rows[0][:-1]] == expected["reduced_costs"]
    assert -tableau.value == expected["value"]
    for name, row in expected["rows"].items():
        assert row == rows[tableau.labels.index(LABELS[name])] if name in LABELS else row in rows


def test_gomory_young_tableaux():
    tableau = hiker_tableau()
    for step in example("hiker-gomory-young")["expected"]["steps"]:
        column = step["cut_over"].index(step["entering"])
        row = tableau.tightest(column)
        assert column in tableau.improving and tableau.labels[row] == LABELS[step["source_row"]]
        assert [*tableau.cut(column, row), tableau.steps(column, row)] == step["cut_le"]
        tableau.pivot(column, row)
        assert_shows(tableau, step, [0, 1])
    assert (tableau.improving, tableau.point()) == ([], {"x1": 3, "x2": 2})


def test_integral_basis_tableaux():
    expected, tableau, budget = example("hiker-integral-basis")["expected"], hiker_tableau(), Budget()
    tableau.pivot(0, tableau.tightest(0))
    row = tableau.tightest(1)
    vectors = row_irreducibles(tableau.entries[row, [1, 0]].tolist(), int(tableau.rooms[row]), [None, None], budget)
    assert vectors.tolist() == expected["first_irreducibles_x2_s3"]
    tableau.replace_columns([1, 0], vectors)
    assert_shows(tableau, expected["tableau_y0_y1_y2_y3"], [0, 1, 2, 3])
    tableau.pivot(2, tableau.tightest(2))
    assert_shows(tableau, expected["tableau_y0_y1_y3_s4"], order := [0, 1, 3, 2])
    bounds = linear_bounds(tableau, order)
    assert bounds == [int(Fraction(bound)) for bound in expected["lp_upper_bounds_y0_y1_y3_s4"]]
    row = tableau.tightest(3)
    vectors = row_irreducibles(tableau.entries[row, order].tolist(), int(tableau.rooms[row]), bounds, budget)
    assert vectors.tolist() == sorted(expected["kept_under_lp_bounds"])
    tableau.replace_columns(order, vectors)
    assert (tableau.improving, tableau.point()) == ([], {"x1": 3, "x2": 2})


def points_of(tableau, reach):
    """The model's points that the tableau gives for nonbasic values with a sum of at most `reach`."""
    found = set()
    for count in range(reach + 1):
        for columns in combinations_with_replacement(range(tableau.width), count):
            rooms = tableau.rooms - tableau.entries[:, list(columns)].sum(axis=1)
            if (rooms[tableau.binding] >= 0).all():
                found.add(tuple(int(rooms[tableau.labels.index(name)]) for name in ("x1", "x2")))
    return found


@pytest.mark.parametrize("modulus", [2, 3])
def test_a_reformulated_tableau_has_the_same_points(modulus):
    expected = {tuple(point.values()) for point in oracle.integer_points(read_problem(HIKER).problem, reach=9)}
    for label in ("weight", "volume"):
        tableau = hiker_tableau()
        extend_tableau(tableau, tableau.labels.index(label), modulus, [None, None])
        assert points_of(tableau, 5) == expected and tableau.point() == {"x1": 0, "x2": 0}


@pytest.mark.slow
def test_group_augmentation_pivots_reformulated_columns_in():
    reformulated = 0
    for seed in range(12):
        problem, points = knapsack_case(random.Random(seed), top=4)
        if points:
            answer = solve(problem, SolveOptions("group-augmentation", start=numbers(points[0])), explain=False)
            assert (answer.status, answer.objective) == ("optimal", oracle.optimum(problem))
            reformulated += "reformulations" in answer.extras
    assert reformulated > 3


@pytest.mark.parametrize("method", METHODS)
def test_a_stall_on_three_variables_is_seen_at_once(method):
    answer = solve(paper_model("cone-example"), SolveOptions(method), budget := Budget(), explain=False)
    assert answer.objective >= 65 >= answer.bound and budget.work < 1.5 * WORK_PER_SECOND
    assert answer.status == "optimal" or "stalled" in " ".join(answer.warnings)


@pytest.mark.parametrize("method", METHODS)
def test_each_improvement_is_a_feasible_point(method):
    result, problem = run("solve", HIKER, method=method, start={}), read_problem(HIKER).problem
    assert (result["status"], result["objective"], result["proof"]) == ("optimal", 12, "exact")
    point, values = {"x1": 0, "x2": 0}, [result["start_objective"]]
    for step in result["improvements"]:
        point |= numbers(step["changes"])
        assert oracle.satisfies(problem, point) and oracle.value(problem, point) == step["objective"]
        values.append(step["objective"])
    assert values[0] == 0 and values[-1] == 12 and all(a < b for a, b in pairwise(values))


def random_case(generator):
    kind = generator.randrange(4)
    if kind < 2:
        return oracle.random_problem(generator, size=4)
    return knapsack_case(generator, top=4)[0] if kind == 2 else knapsack_case(generator, rows=3)[0]


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_against_brute_force(method, seeds=range(80)):
    proved = 0
    for seed in seeds:
        generator = random.Random(seed)
        problem = random_case(generator)
        points, best = oracle.integer_points(problem), oracle.optimum(problem)
        start = numbers(generator.choice(points)) if points and seed % 4 else None
        answer = solve(problem, SolveOptions(method, start=start), Budget(30), explain=False)
        if answer.status == "feasible":
            assert problem.sign * answer.bound <= problem.sign * best <= problem.sign * answer.objective, seed
        else:
            assert (answer.status, answer.objective) == ("optimal" if points else "infeasible", best), seed
            proved += 1
    assert proved >= 0.95 * len(seeds)


@pytest.mark.parametrize("method", METHODS)
def test_endless_regions_and_large_numbers(method):
    endless = oracle.lp("Maximize; x; Subject To; a: 2 x - 3 y = 1; General; x y")
    assert solve(endless, SolveOptions(method), Budget(20)).status == "unbounded"
    cone = read_problem(
        {"A": [[2, 1], [-5, -2], [-1, 1]], "b": [13, -30, 5], "op": ">=", "c": [0, 1], "lower": None}
    ).problem
    answer = solve(cone, SolveOptions(method, start={"x1": Fraction(-40), "x2": Fraction(100)}), Budget(20))
    assert (answer.status, answer.objective) == ("optimal", 9)
    size = 10**30
    large = read_problem(
        {"A": [[size + 1, 2 * size]], "b": [5 * size], "op": "<=", "c": [size, 3], "sense": "max"}
    ).problem
    large = large.with_variables({"x2": Variable(True, Fraction(0), Fraction(size))})
    assert solve(large, SolveOptions(method), Budget(20)).objective == 4 * size


@pytest.mark.parametrize(
    ("name", "first", "last", "gap"), [("lseu.mps", 1660, 1303, 35), ("p0282.mps.gz", 366777, 322538, 40)]
)
def test_augmentation_passes_the_thesis(name, first, last, gap):
    problem = data.model(f"miplib/{name}")
    answer = solve(problem, SolveOptions("group-augmentation", gap=Fraction(gap, 100)), Budget(60))
    assert answer.extras["start_objective"] >= first and answer.objective <= last
    assert oracle.satisfies(problem, answer.solution)


@pytest.mark.parametrize("method", METHODS)
def test_a_time_limit_keeps_a_feasible_point(method):
    problem = data.model("miplib/stein27.mps")
    answer = solve(problem, SolveOptions(method, start=dict.fromkeys(problem.variables, Fraction(1))), Budget(0.5))
    assert answer.status == "feasible" and oracle.satisfies(problem, answer.solution)
    assert answer.bound <= 18 <= answer.objective < 27


@pytest.mark.parametrize("method", METHODS)
def test_bad_requests(method):
    repaired = run("solve", HIKER, method=method, start={"x1": 5})
    assert repaired["objective"] == 12 and "was repaired" in repaired["warnings"][0]
    with pytest.raises(InputError, match="'x1' is continuous"):
        run("solve", {"A": [[1]], "b": [1], "type": "continuous"}, method=method)
