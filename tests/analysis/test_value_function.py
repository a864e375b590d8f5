"""Value functions against the published examples, brute force, and solving at each change."""

import random
import re
from dataclasses import replace
from fractions import Fraction

import pytest

from services.analysis.value_function import answer as answers
from services.analysis.value_function import sweep
from services.contracts.kinds.value_function import CONTRACT
from services.model.budget import Progress
from services.model.errors import InputError
from services.solve.search import SolveOptions
from services.solve.solver import solve
from services.verify.value_function import check
from tests.projection.jobs import as_submitted, cancelled_after, checked, run_job
from tests.projection.models import FREE, model, paper_model, real
from tests.support import data, oracle
from tests.support.checking import forgeries

KNAPSACK = as_submitted(CONTRACT.examples["knapsack"].problem)
PLANTS = as_submitted(CONTRACT.examples["plants"].problem)
both_ways = pytest.mark.parametrize("formula", [True, False])


def run(problem, **options):
    result = run_job("value-function", problem, **options)
    assert checked(check, problem, result).wrong == []
    return result


def number(value):
    return None if value is None else Fraction(value)


def listed(steps, spacing=1):
    """The optimum at each change that some steps cover."""
    values = {}
    for step in steps:
        for count in range(int((number(step["to"]) - number(step["from"])) / spacing) + 1):
            value = None if step["value"] is None else number(step["value"]) + number(step["slope"]) * count * spacing
            values[number(step["from"]) + count * spacing] = value
    return values


def changed(problem, changes):
    rows = [replace(row, rhs=row.rhs + changes.get(row.name, 0)) for row in problem.constraints]
    return replace(problem, constraints=rows)


def solved(problem, changes):
    return solve(changed(problem, changes), explain=False).objective


def with_rows(generator, **shape):
    while not (problem := oracle.random_problem(generator, size=3, **shape)).constraints:
        pass
    return problem


@both_ways
def test_the_papers_value_function(formula):
    expected = data.example("wh-value-function")["expected"]
    at = [dict(zip(("c1", "c2", "c3"), entry["delta"], strict=True)) for entry in expected["joint"]]
    result = run(paper_model("wh-value-function"), range=[-20, 20], at=at, formula=formula)
    for index in "123":
        assert list(listed(result["rows"][f"c{index}"]["steps"]).values()) == expected[f"delta{index}"]
    assert result["values"] == [entry["value"] for entry in expected["joint"]]
    assert {entry["source"] for entry in result["at"]} == {"formula" if formula else "solve"}


def test_the_papers_formulas_and_marginal_prices():
    result = run(paper_model("wh-ip"))
    assert (result["formula"]["scenarios"], result["formula"]["depth"], result["solves"]) == (2, 2, 1)
    assert "10 ceil(d[c1] / 2)" in result["formula"]["text"]
    assert r"\left\lceil \frac{\Delta_{c_{1}}}{2} \right\rceil" in result["formula"]["latex"]
    assert result["lp_formula"]["text"] == "v = max(5 d[c1] + 2 d[c2] + 5, 1/3 d[c1] + 2/3 d[c3] + 23/3)"
    assert [row["lp_dual"] for row in result["rows"].values()] == data.example("wh-lp")["expected"]["duals"]


def test_the_papers_periods():
    rows = run(paper_model("wh-periodicity"))["rows"]
    for title, expected in data.example("wh-periodicity")["expected"].items():
        row, direction = rows[title[:2].lower()], "up" if title.endswith("positive") else "down"
        period = row["periods"][direction]
        assert [period["p"], period["q"]] == expected["minimal_period"]
        assert period["from"] == expected["holds_for_delta_ge" if direction == "up" else "holds_for_delta_le"]
        assert row["eventual_prices"][direction] == expected["shadow_price"]


def test_tied_slopes_take_a_common_period():
    rows = [({"t": 1}, "=", 0)]
    for name, size in (("x", 2), ("y", 3)):
        rows += [({name: size, "t": -1}, ">=", 0), ({"z": 1, name: -size}, ">=", 0)]
    periods = run(model(dict.fromkeys("txyz", FREE), *rows, objective={"z": 1}), rows=["c1"])["rows"]["c1"]["periods"]
    p, q = data.example("wh-period-tie")["expected"]["minimal_period"]
    assert periods["up"] == periods["down"] == {"p": p, "q": q, "from": None}


@both_ways
def test_a_knapsack(formula):
    row = run(KNAPSACK, range=[-3, 4], formula=formula)["rows"]["capacity"]
    assert list(listed(row["steps"]).values()) == [35, 38, 41, 41, 41, 41, 44, 44]
    assert [step["from"] for step in row["steps"]] == [-3, -2, -1, 3]
    assert (row["free_tightening"], row["next_improvement"]["change"], row["next_improvement"]["gain"]) == (1, 3, 3)
    assert (row["eventual_prices"], row["endings"]["down"]) == ({"up": 0, "down": None}, "infeasible")
    assert row["periods"]["up"] == ({"p": 1, "q": 0, "from": 77} if formula else None)


@both_ways
def test_the_summary_looks_beyond_the_range(formula):
    trucks = model({"trucks": (0, None)}, ({"trucks": 10**6}, ">=", 2_600_000), objective={"trucks": 900})
    row = run(trucks, range=[5, 6], formula=formula)["rows"]["c1"]
    assert (row["free_tightening"], row["eventual_prices"]) == (400_000, {"up": "9/10000", "down": 0})
    assert row["next_improvement"] == {"change": -600_000, "gain": 900, "solution": {"trucks": 2}}


def test_a_row_that_tightens_for_ever_and_one_that_never_helps():
    problem = model({"x": (1, 5), "y": (0, None)}, ({"x": 1, "y": 3}, ">=", 4), objective={"x": 1})
    row = run(problem)["rows"]["c1"]
    assert (row["summarised"], row["tightens_freely"]) == (True, True)
    assert row["free_tightening"] is row["next_improvement"] is None


def test_continuous_variables_give_slopes():
    steps = run(PLANTS, rows=["demand"], range=[-20, 25])["rows"]["demand"]["steps"]
    assert [step["slope"] for step in steps] == [7, 3, 7, 2, 7, 3, 7]
    assert steps[3]["end_solution"]["new"] - steps[3]["solution"]["new"] == steps[3]["to"] - steps[3]["from"]


@pytest.mark.slow
@both_ways
def test_steps_vectors_and_summaries_against_brute_force(formula):
    generator, improved = random.Random(formula), 0
    for count in range(50):
        problem, spacing = with_rows(generator, continuous=count % 2), generator.choice([1, 2, Fraction(1, 3)])
        name = generator.choice(problem.constraints).name
        at = [{row.name: Fraction(generator.randint(-9, 9), generator.randint(1, 3)) for row in problem.constraints}]
        result = run(problem, rows=[name], range=[-7 * spacing, 7 * spacing], step=spacing, at=at, formula=formula)
        truth = {k * spacing: oracle.optimum(changed(problem, {name: k * spacing})) for k in range(-7, 8)}
        assert listed(result["rows"][name]["steps"], spacing) == truth
        assert number(result["values"][0]) == oracle.optimum(changed(problem, at[0]))
        if formula:
            assert result["formula"]["depth"] <= len(problem.variables)
        if better := result["rows"][name]["next_improvement"]:
            value = oracle.optimum(changed(problem, {name: number(better["change"])}))
            assert value == truth[0] - problem.sign * number(better["gain"])
            improved += 1
    assert improved >= 5


@pytest.mark.slow
def test_periods_and_prices_against_solving_far_out():
    generator, longer = random.Random(3), 0
    for count in range(40):
        problem = with_rows(generator, continuous=count % 3 == 0)
        problem = problem.with_variables({name: replace(old, upper=None) for name, old in problem.variables.items()})
        name = generator.choice(problem.constraints).name
        row = run(problem, rows=[name], range=[0, 0])["rows"][name]
        for word, direction in (("up", 1), ("down", -1)):
            if (period := row["periods"][word]) is None:
                continue
            near, far = (solved(problem.relaxed(), {name: direction * size}) for size in (10**6, 10**6 + 1))
            assert number(row["eventual_prices"][word]) == direction * (far - near)

            def repeats(change, length, problem=problem, name=name, direction=direction, price=far - near):
                first, second = (solved(problem, {name: change + direction * shift}) for shift in (0, length))
                return second == (None if first is None else first + price * length)

            length, start = period["p"], -direction * 99 if period["from"] is None else period["from"]
            assert all(repeats(start + direction * shift, length) for shift in (0, 1, 2, 1000))
            assert period["from"] is None or not repeats(start - direction, length)
            for shorter in (length // prime for prime in (2, 3, 5, 7) if length % prime == 0):
                assert not all(repeats(start + direction * shift, shorter) for shift in range(length))
                longer += 1
    assert longer >= 5


def test_unbounded_and_infeasible_models():
    problem = model({"x": FREE, "y": (0, 3)}, ({"y": 2}, "=", 1), objective={"x": 1})
    result = run(problem, range=[-2, 1], at=[{"c1": 1}])
    statuses = [step["status"] for step in result["rows"]["c1"]["steps"]]
    assert statuses == ["infeasible", "unbounded", "infeasible", "unbounded"]
    assert (result["status"], result["at"][0]["status"], result["formula"]) == ("infeasible", "unbounded", None)
    never = run(model({"x": FREE}, ({"x": 2}, "=", 1), objective={"x": 1}), step=2)["rows"]["c1"]
    assert (len(never["steps"]), never["endings"]) == (1, {"up": "infeasible", "down": "infeasible"})


def test_ties_do_not_cost_a_solve_each():
    problem = model(
        {"x": (0, 3000), "y": (0, 3000), "z": (0, 1)},
        ({"x": 2, "y": -1}, "<=", 0),
        ({"x": 2, "y": 2, "z": 2}, ">=", 6001),
        objective={"z": 1},
    )
    result = run(problem, rows=["c1"], range=[-2500, 2500], formula=False)
    assert [step["value"] for step in result["rows"]["c1"]["steps"]] == [0]
    assert result["solves"] < 30


@pytest.mark.slow
@pytest.mark.parametrize(("name", "row", "reach"), [("p0033", "R120", 60), ("egout", "001", 20)])
def test_real_models_against_solving(name, row, reach):
    problem = data.model(f"miplib/{name}.mps")
    result = run(problem, rows=[row], range=[-reach, reach], formula=False)
    values = listed(result["rows"][row]["steps"])
    for change in range(-reach, reach + 1, reach // 2):
        assert values[change] == solve(changed(problem, {row: change}), SolveOptions("ortools")).objective
    assert (result["proof"], result["solves"] < reach) == ("exact", True)


def test_a_model_beyond_a_closed_form_says_so():
    problem = model({f"x{index}": (0, 1) for index in range(70)}, ({"x0": 1, "x1": 1}, ">=", 1), objective={"x0": 1})
    result = run(problem)
    assert result["formula"] is None
    assert "70 variables" in result["formula_omitted"] == result["rows"]["c1"]["periods"]["omitted"]


@pytest.mark.parametrize(("problem", "name"), [(KNAPSACK, "capacity"), (PLANTS, "demand")])
def test_a_stopped_job_has_true_steps_and_bounds(problem, name):
    options = {"rows": [name], "range": [-20, 25], "formula": False}
    truth, partial = listed(run(problem, **options)["rows"][name]["steps"]), 0
    for work in (0, 600, 1500, 3000, 5000, 8000, 12000):
        kept = []
        result = run(problem, budget=cancelled_after(work), progress=Progress(keep=kept.append), **options)
        row = result["rows"][name]
        assert listed(row["steps"]).items() <= truth.items()
        for entry in row["bounds"]:
            for side, sign in (("lower", 1), ("upper", -1)):
                bound = listed([{**entry, "value": entry[side], "slope": entry[f"{side}_slope"]}])
                assert all(value is None or sign * value <= sign * truth[change] for change, value in bound.items())
        if row["steps"] and row["bounds"]:
            assert (result["stopped_by"], bool(kept)) == ("cancel", True)
            partial += 1
    assert partial


def test_limits_on_the_size_of_a_result(monkeypatch):
    monkeypatch.setattr(sweep, "MOST_STEPS", 30)
    monkeypatch.setattr(answers, "MOST_VALUES", 20)
    result = run(paper_model("wh-ip"), rows=["c1"], range=[0, 10**30])
    row = result["rows"]["c1"]
    assert (result["stopped_by"], len(result["warnings"]), row["steps"][-1]["solution"]) == ("size", 2, None)
    assert row["bounds"][0]["from"] == row["steps"][30]["to"] + 1


def test_latex_escapes_names():
    problem = model({"x": real(0)}, ({"x": 1}, ">=", 1), objective={"x": 1})
    problem = replace(problem, constraints=[replace(problem.constraints[0], name="a_b%")])
    assert r"\Delta_{\text{a\_b\%}}" in run(problem)["formula"]["latex"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rows": ["capacty"]}, "options.rows: unknown row 'capacty'; did you mean 'capacity'?"),
        ({"rows": ["capacity", "capacity"]}, "listed twice"),
        ({"at": [{}, {"Capacity": 1}]}, "options.at[1]: unknown row 'Capacity'; did you mean 'capacity'?"),
        ({"step": 0}, "options.step: must be positive"),
        ({"range": [3, 1]}, "least change first"),
        ({"range": [1, 4], "step": 5}, "no multiple of the step"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        run_job("value-function", KNAPSACK, **options)


@pytest.mark.parametrize(("problem", "name"), [(KNAPSACK, "capacity"), (PLANTS, "demand")])
def test_the_check_rejects_one_changed_number(problem, name):
    result = run(problem, rows=[name], range=[-8, 8], at=[{name: 30}])
    assert any("nothing beats the steps" in line for line in checked(check, problem, result).not_checked)
    row = ("rows", name)
    parts = [("objective",), ("values",), ("at", 0, "solution"), (*row, "free_tightening"), (*row, "next_improvement")]
    for path, forged in (pair for part in (*parts, (*row, "steps")) for pair in forgeries(result, *part)):
        single = path[-1] == "slope" and (step := result["rows"][name]["steps"][path[3]])["from"] == step["to"]
        assert single or checked(check, problem, forged).wrong, path
    result["formula"]["tree"] = {"op": "sum", "arguments": [result["formula"]["tree"], {"op": "number", "value": 1}]}
    assert checked(check, problem, result).wrong


@pytest.mark.parametrize(
    "damage",
    [{"rows": {"other": {}}}, {"rows": {"capacity": {}}}, {"step": 0}, {"range": []}, {"at": [{}]}, {"formula": {}}],
)
def test_the_check_rejects_a_malformed_result(damage):
    assert checked(check, KNAPSACK, {**run(KNAPSACK), **damage}).wrong
