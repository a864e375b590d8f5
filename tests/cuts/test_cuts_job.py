"""The `cuts` job on public models, its files, its limits, and the check of its results."""

import copy
from fractions import Fraction

import pytest

from services.contracts.kinds.cuts import CONTRACT
from services.contracts.problem import read_problem
from services.contracts.sample_models import HIKER
from services.model.budget import Budget
from services.model.errors import InputError
from services.solve.exact_point import exact_point
from tests.cuts.jobs import as_row, checked, outcome, run
from tests.support import data, oracle, peers


def stored_solution(problem, facts):
    lines = [line.split() for line in data.data_file(facts["solution"]).read_text().splitlines()[1:]]
    return exact_point(
        problem, dict.fromkeys(problem.variables, 0.0) | {name: float(value) for name, value in lines}, Budget()
    )


@pytest.mark.slow
@pytest.mark.parametrize("path", ["p0033.mps", "egout.mps", "bell5.mps", "gt2.mps", "flugpl.mps", "pp08a.mps"])
def test_no_cut_removes_a_known_solution(path):
    problem, facts = data.model(f"miplib/{path}"), data.facts(f"miplib/{path}")
    result, solution = run("cuts", problem, rounds=6), stored_solution(problem, facts)
    assert all(oracle.holds(as_row(cut), solution) for cut in [*result["cuts"], *result["lemmas"]])
    assert result["lp_bound_approx"] == pytest.approx(facts["lp_bound"])
    assert Fraction(result["lp_bound"]) < Fraction(result["bound"]) <= oracle.value(problem, solution)
    report = checked("cuts", problem, result)
    assert (report.wrong, report.not_checked) == ([], [])


@pytest.mark.parametrize("name", ["model.lp", "model.mps"])
def test_other_solvers_get_the_stronger_bound_and_the_same_optimum(name, tmp_path):
    found = outcome("cuts", data.model("miplib/egout.mps"))
    (path := tmp_path / name).write_text(found.artifacts[name])
    assert peers.highs_optimum(path) == pytest.approx(568.1007)
    relaxed = peers.scip_model(path)
    relaxed.relax()
    relaxed.optimize()
    assert relaxed.getObjVal() == pytest.approx(found.result.bound_approx) == pytest.approx(568.1007, abs=1)


def test_every_cut_and_bound_is_rejected_once_it_is_made_stronger():
    problem = data.model("miplib/p0033.mps")
    result = run("cuts", problem, rounds=5)
    rules = {}
    for index, cut in enumerate(result["cuts"]):
        rules.setdefault(cut["derivation"]["rule"], index)
    assert len(rules) >= 3
    for index in rules.values():
        forged = copy.deepcopy(result)
        forged["cuts"][index]["rhs"] = str(Fraction(forged["cuts"][index]["rhs"]) - 1)
        assert any(result["cuts"][index]["name"] in line for line in checked("cuts", problem, forged).wrong)
    for field in ("bound", "lp_bound"):
        assert checked("cuts", problem, {**result, field: str(Fraction(result[field]) + Fraction(1, 100))}).wrong
    assert checked("cuts", problem, {**result, "status": "infeasible"}).wrong


@pytest.mark.parametrize(
    ("name", "field"), [("fixed-charge", "terms"), ("hiker", "multipliers"), ("point", "violation")]
)
def test_one_changed_number_is_rejected(name, field):
    case = CONTRACT.examples[name]
    problem, result = read_problem(case.problem).problem, run("cuts", case.problem, **case.options)
    assert checked("cuts", problem, result).wrong == []
    cut = result["cuts"][-1]
    holder = cut if field == "violation" else cut["terms"] if field == "terms" else cut["derivation"]["multipliers"]
    key = field if field == "violation" else next(iter(holder))
    holder[key] = str(Fraction(holder[key]) + Fraction(7, 3))
    assert checked("cuts", problem, result).wrong


def test_malformed_results_are_rejected():
    case = CONTRACT.examples["fixed-charge"]
    problem, result = read_problem(case.problem).problem, run("cuts", case.problem)
    first, *rest = result["cuts"]
    broken = [{"multipliers": {"nowhere": 1}}, {"rule": "rounding", "divisor": None}, {"rule": "probing", "cases": []}]
    changes = [{"cuts": [first | {"derivation": first["derivation"] | part}, *rest]} for part in broken]
    changes += [{"cuts": [first | {"terms": {"z": 1}}]}, {"multipliers": None}, {"lp_multipliers": {"nowhere": 1}}]
    for change in (*changes, {"point": {}}):
        assert checked("cuts", problem, result | change).wrong, change


def test_a_time_limit_leaves_a_result_that_verifies():
    problem = data.model("miplib/mas76.mps.gz")
    result = run("cuts", problem, seconds=0.4, rounds=1000)
    assert result["stopped_by"] == "time"
    assert checked("cuts", problem, result).wrong == []


def test_a_model_with_no_rows():
    document = {"variables": {"x": {"lower": "1/2"}, "y": {"upper": "5/2"}}, "objective": {"x": 1, "y": -1}}
    assert run("cuts", document)["bound"] == run("cuts", document, point={"x": "3/2"})["bound"] == -1


def test_relaxations_without_an_optimum():
    unbounded = run("cuts", oracle.lp("Maximize; x + y; Subject To; c: 2 x - 2 y <= 1; General; x y"))
    assert (unbounded["ending"], unbounded["bound"]) == ("unbounded", None)
    problem = oracle.lp("Minimize; x; Subject To; c: x + y >= 3; d: x + y <= 2; General; x y")
    result = run("cuts", problem)
    assert (result["status"], checked("cuts", problem, result).wrong) == ("infeasible", [])


@pytest.mark.parametrize("size", [10**12, 10**30, 10**400])
def test_numbers_beyond_floats(size):
    document = {"A": [[size + 1, 2 * size], [3, 1]], "b": [5 * size, 7], "op": "<=", "c": [size, 3], "sense": "max"}
    problem, result = read_problem(document).problem, run("cuts", document)
    assert all(
        oracle.holds(as_row(cut), point) for cut in result["cuts"] for point in oracle.integer_points(problem, 5)
    )
    assert Fraction(result["bound"]) >= 2 * size + 3
    assert checked("cuts", problem, result).wrong == []


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"point": {"x9": 1}}, "unknown variable 'x9'"),
        ({"families": ["gomery"]}, "gomery"),
        ({"point": {}, "rounds": 2}, "once"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        run("cuts", HIKER, **options)
