import json
from fractions import Fraction

import pytest

from services.formats.reader import read_document
from services.model.budget import Budget, Progress
from services.model.errors import UnsupportedError
from services.solve.search import SolveOptions
from services.solve.solver import solve
from tests.support import data, oracle, requests
from tests.support.oracle import lp

EVERY_METHOD = [
    SolveOptions(),
    SolveOptions("branch-and-bound"),
    SolveOptions("lattice"),
    *(SolveOptions("ortools", backend) for backend in ("scip", "highs", "cp-sat")),
]
HIKER = "max; 2 x + 3 y; st; 5 x + 9 y <= 35; 11 x + 4 y <= 45; general; x y"
CASES = [
    (HIKER, "optimal", 12),
    ("min; x; st; x - 20000000 y = 0; x + y >= 1; general; x y", "optimal", 20_000_000),
    (f"min; x; st; x - {10**30} y = 0; x + y >= 1; general; x y", "optimal", 10**30),
    (f"max; x + y; st; {10**30} x + {10**30 + 1} y <= {10**29}; general; x y", "optimal", 0),
    ("max; x; st; x - y <= 1; general; x y", "unbounded", None),
    ("max; z; st; 2 x - 2 y = 1; z - x >= 0; general; x y", "infeasible", None),
    ("max; x + y; st; 3 x + 7 y <= 1; x - y = 0", "optimal", Fraction(1, 5)),
    ("min; 0 x + 5; st; bounds; 0.2 <= x <= 0.8; general; x", "infeasible", None),
]


@pytest.mark.parametrize("options", EVERY_METHOD, ids=lambda options: f"{options.method}-{options.backend}")
@pytest.mark.parametrize(("text", "status", "objective"), CASES)
def test_every_method_is_right_where_floats_are_not(text, status, objective, options):
    answer = solve(lp(text), options, Budget(30))
    assert (answer.status, answer.objective) == (status, objective)


def test_an_endless_strip_without_integer_points():
    strip = lp("min; 0 x; st; a: 3 y - 3 x >= 1; b: 3 y - 3 x <= 2; bounds; x free; y free; general; x y")
    budget = Budget(30)
    answer = solve(strip, budget=budget)
    assert (answer.status, answer.proof, answer.conflict) == ("infeasible", "certificate", ["a", "b"])
    assert budget.work < 100_000


def test_rounded_data_gives_an_approximate_solution():
    thirds = lp("min; x; st; share: 0.333333 x + 0.333333 y + 0.333333 z = 1; binary; x y z")
    answer = solve(thirds, budget=Budget(30))
    assert answer.status == "infeasible"
    point, violation = answer.near_miss
    assert (point, violation.amount) == ({"x": 1, "y": 1, "z": 1}, Fraction(1, 10**6))
    assert any("rounded" in warning for warning in answer.warnings)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "method"),
    [
        ("markshare_4_0", "enumeration"),
        ("markshare_5_0", "enumeration"),
        ("markshare1", "enumeration"),
        ("pk1", "enumeration"),
        ("ej", "branch-and-bound"),
        ("p0033", "branch-and-cut"),
        ("egout", "branch-and-cut"),
        ("p0548", "ortools"),
    ],
)
def test_miplib(name, method):
    path = next(
        entry["path"] for entry in data.manifest() if entry["facts"].get("name") == name and ".mps" in entry["path"]
    )
    problem = data.model(path)
    answer = solve(problem, budget=Budget(100))
    assert (answer.status, answer.method) == ("optimal", method)
    assert answer.objective == pytest.approx(data.facts(path)["optimum"], rel=1e-6)
    assert oracle.satisfies(problem, answer.solution)


@pytest.mark.parametrize("name", ["ms_05_100_003", "ms_06_100_002", "ms_07_100_002"])
def test_market_splits_in_slack_form(name):
    answer = solve(data.model(f"marketsplit/lp/{name}.lp"), budget=Budget(100))
    assert (answer.status, answer.objective, answer.method) == ("optimal", 0, "enumeration")


@pytest.mark.parametrize(
    ("slacks", "objective", "bounds"),
    [
        ("+ s{0}", "s0 + s1", ""),
        ("+ s{0} - t{0}", "s0 + t0 + s1 + t1", ""),
        ("+ s{0} - t{0}", "2 s0 + s1 + t1", "t0 = 0"),
    ],
)
def test_enumeration_sees_through_continuous_slacks(slacks, objective, bounds):
    rows = ["31 a + 47 b + 59 c + 23 d + 11 e {} = 100", "17 a + 71 b + 13 c + 43 d + 29 e {} = 91"]
    body = ";".join(row.format(slacks.format(index)) for index, row in enumerate(rows))
    problem = lp(f"min; {objective}; st; {body}; bounds; {bounds}; binary; a b c d e")
    expected = solve(problem, SolveOptions("branch-and-bound")).objective
    assert expected > 0
    assert solve(problem, SolveOptions("enumeration")).objective == expected


def test_aardal_lenstra_knapsacks():
    for instance in json.loads(data.data_file("knapsack/aardal_lenstra.json").read_text())["instances"]:
        for extra, status in ((0, "infeasible"), (1, "optimal")):
            problem = read_document({"A": [instance["coefficients"]], "b": [instance["frobenius"] + extra]}).problem
            answer = solve(problem, budget=Budget(60))
            assert (answer.status, answer.proof != "numerical") == (status, True), instance["name"]


def test_enumeration_names_the_variable_that_it_cannot_take():
    with pytest.raises(UnsupportedError, match="nothing bounds 'x'"):
        solve(lp("min; 0 x; st; 5 x - 7 y + 3 z = 1; general; x y z"), SolveOptions("enumeration"))


def test_a_time_limit_keeps_the_best_point():
    problem = read_document(requests.endless()["problem"]).problem
    kept = []
    answer = solve(problem, SolveOptions("ortools"), Budget(1.5), Progress(keep=kept.append))
    assert (answer.status, answer.stopped_by, answer.proof) == ("feasible", "time", None)
    assert oracle.satisfies(problem, answer.solution)
    assert answer.objective <= min(earlier.objective for earlier in kept if earlier.solution)


def test_a_start_is_kept_when_there_is_no_time():
    start = {"x": Fraction(1), "y": Fraction(1)}
    answer = solve(lp(HIKER), SolveOptions(start=start), Budget(0))
    assert (answer.status, answer.solution, answer.stopped_by) == ("feasible", start, "time")


@pytest.mark.parametrize("method", ["branch-and-bound", "ortools"])
def test_a_gap_ends_the_search_with_a_true_bound(method):
    answer = solve(data.model("miplib/p0033.mps"), SolveOptions(method, gap=Fraction(1, 5)), Budget(100))
    assert answer.stopped_by is None
    assert answer.bound <= 3089 <= answer.objective
    assert answer.gap <= Fraction(1, 5)
