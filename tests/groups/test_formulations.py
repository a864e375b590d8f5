"""The five extended formulations: their sizes, their points, their hulls, and the dual scheme."""

import random
from dataclasses import replace
from fractions import Fraction

import pytest

from services.contracts.kinds.reformulate import GROUP_METHODS
from services.contracts.problem import read_problem
from services.contracts.sample_models import HIKER
from services.exact.linear_program import solve_relaxation
from services.formats.portable import split_ranges
from services.groups.formulations.by_irreducibles import strengthen
from services.groups.formulations.candidates import choose_modulus
from services.groups.formulations.extension import Class, Extension
from services.groups.formulations.group_relaxation import Statement, relax
from services.model.budget import Budget
from services.model.errors import InputError
from services.model.mapping import fix
from services.model.problem import Problem, Variable
from services.solve.search import SolveOptions
from services.solve.solver import solve
from tests.cuts.jobs import checked, numbers, outcome, run
from tests.cuts.test_families import knapsack_case
from tests.groups.models import congruences, random_group, solutions
from tests.support import data, oracle, peers
from tests.support.checking import forgeries
from tests.support.data import example

COINS = read_problem({"A": [[3, 7, 9]], "b": [22], "c": [1, 1, 1]}).problem


def extended(problem, method, **options):
    result = run("reformulate", problem, method=method, **options)
    report = checked("extended", problem, result)
    assert (report.wrong, report.not_checked) == ([], [])
    return result, result["problem"] and read_problem(result["problem"]).problem


def extends(new, point):
    rest = fix(new, {name: Fraction(value) for name, value in point.items()}).problem.without_objective()
    return solve(rest, SolveOptions("branch-and-bound"), Budget(20), explain=False).status == "optimal"


def linear_least(new, costs):
    objective = {name: Fraction(cost) for name, cost in costs.items() if cost}
    return solve_relaxation(replace(new, objective=objective, sense="min", constant=Fraction(0)), Budget())


def classes_of(relaxation):
    names = [member["variable"] for member in relaxation["members"]]
    return [
        {names[place]: size for place, size in zip(one["members"], one["multipliers"], strict=True)}
        for one in relaxation["classes"]
    ]


def test_table_4_1():
    case = example("group-table-4-1")
    problem, expected = congruences([case["input"]["residues"]], [1], [11]), case["expected"]
    for method in ("disaggregated", "aggregated", "advanced"):
        (found,) = extended(problem, method)[0]["relaxations"]
        assert all(len(found[kind]) == expected[method][kind] for kind in ("homogeneous", "inhomogeneous"))
    assert classes_of(found) == expected["advanced"]["classes"]
    new = extended(problem, "path")[1]
    assert len(new.variables) - len(problem.variables) == expected["path_variables"]
    for facet in expected["facets_ge_1_over_residues_3_6_5_10_7"]:
        assert linear_least(new, dict(zip(problem.variables, [facet[0], facet[0], *facet], strict=True))).value == 1


def test_a_chosen_row_and_modulus():
    (found,) = extended(COINS, "disaggregated", row="c1", modulus=4)[0]["relaxations"]
    assert ([member["residues"] for member in found["members"]], found["rhs"]) == ([[3], [3], [1]], [2])
    assert (len(found["inhomogeneous"]), len(found["homogeneous"])) == (4, 8)
    problem = read_problem({"A": [[1, 5, -3]], "b": [3]}).problem
    (found,) = extended(problem, "path", row="c1", modulus=4)[0]["relaxations"]
    assert len(found["arcs"]) == example("group-path")["expected"]["arc_variables"]


def test_advanced_aggregation_of_two_rows():
    case = example("group-advanced-aggregation")
    problem = read_problem({"A": case["input"]["rows"], "b": case["input"]["rhs"]}).problem
    (found,) = extended(problem, "advanced", row=["c1", "c2"], modulus=[5, 4], max_multiplier=3)[0]["relaxations"]
    assert [member["residues"] for member in found["members"]] == case["expected"]["residues"]
    assert (found["rhs"], classes_of(found)) == (case["expected"]["f"], case["expected"]["classes"])
    assert (len(found["inhomogeneous"]), len(found["homogeneous"])) == (len(case["expected"]["inhomogeneous"]), 17)


def test_bounded_path_example():
    new = extended(congruences([[1, 2]], [2], [4], [2, 1]), "bounded-path")[1]
    found = [[x, y] for x in range(3) for y in range(2) if extends(new, {"x1": x, "x2": y})]
    assert found == example("group-bounded-path")["expected"]["solutions"]


def test_the_three_rules():
    basic, *others = example("group-choose-modulus")["input"]["row"]
    # 2 divides five of the coefficients, where the text's 5 divides four. With an even right side it is barred.
    assert (choose_modulus(basic, others, 127), choose_modulus(basic, others, 124)) == (2, 5)
    problem = read_problem(HIKER).problem.with_rows(
        oracle.lp("Maximize; x1; Subject To; cut: x1 + x2 <= 5").constraints[0]
    )
    result = extended(problem, "aggregated")[0]
    (found,) = result["relaxations"]
    assert (found["moduli"], found["rhs"], [one["row"] for one in found["members"]]) == ([4], [2], ["weight", "cut"])
    assert [one["bound"] for one in result["rounds"]] == [
        example("hiker-group")["expected"][key] for key in ("lp_value", "value")
    ]


def strengthened_pair(chosen, repeated):
    """x1 + 2 x2 = C lambda + D mu, with one lambda chosen, and what section 4.3.3 adds."""
    variables = {"x1": Variable(), "x2": Variable()}
    one = Extension(
        relax(variables, {}, [Statement({"x1": 1, "x2": 2}, {}, 0, 99)]), classes=[Class([0, 1], [1, 2], "")]
    )
    one.inhomogeneous = [one.add_variable(f"l{number}", None) for number in range(1, len(chosen) + 1)]
    one.homogeneous = [one.add_variable(f"m{number}", None) for number in range(1, len(repeated) + 1)]
    terms = {name: -entry for name, entry in zip(one.variables, chosen + repeated, strict=True)}
    one.add_row("link", zip((1, 2), one.relaxation.members, strict=True), terms, "=", 0)
    one.add_row("choice", [], dict.fromkeys(one.inhomogeneous, 1), "=", 1)
    strengthen(one, 0, chosen, repeated)
    return Problem(variables | one.variables, one.rows)


def test_the_inequality_of_the_strengthening_example():
    added = strengthened_pair([1, 2], [7, 2, 9]).constraints[-1]
    assert (added.terms, added.op, added.rhs) == ({"x2": 1, "l2": -1, "m1": -4, "m2": -1, "m3": -5}, "<=", 0)
    vertices = example("group-h2-hull")["expected"]["vertices_x1_x2_l1_l2_m1_m2_m3"]
    problem = strengthened_pair([1, 2], [7, 2, 9])
    assert all(oracle.satisfies(problem, dict(zip(problem.variables, vertex, strict=True))) for vertex in vertices)


def test_proposition_4_13():
    optima = weaker = 0
    for seed in range(300):
        generator = random.Random(seed)
        problem = strengthened_pair(*([generator.randint(0, 9) for _ in range(3)] for _ in range(2)))
        costs = {
            name: generator.randint(-3, 4) if name[0] == "x" else generator.randint(0, 20) for name in problem.variables
        }
        if (found := linear_least(problem, costs)).status == "optimal":
            assert all(value.denominator == 1 for value in found.point.values()), seed
            optima += 1
            weaker += linear_least(replace(problem, constraints=problem.constraints[:2]), costs).value != found.value
    assert optima > 100 and weaker > 20


@pytest.mark.parametrize(
    ("method", "bounded"),
    [("disaggregated", False), ("aggregated", False), ("path", False), ("bounded-path", False), ("bounded-path", True)],
)
def test_theorem_4_1_and_proposition_4_8(method, bounded):
    for seed in range(30):
        generator = random.Random(seed)
        group = random_group(generator, bounded=bounded)
        problem, points = congruences(*group), solutions(*group)
        result, new = extended(problem, method)
        assert result["status"] == ("reformulated" if points else "infeasible")
        for _ in range(3 if points else 0):
            costs = [generator.randint(-9 * bounded, 9) for _ in problem.variables]
            best = min(sum(c * x for c, x in zip(costs, point, strict=True)) for point in points)
            assert linear_least(new, dict(zip(problem.variables, costs, strict=True))).value == best, seed


@pytest.mark.slow
def test_gub_rows_keep_every_point_and_tighten_the_relaxation():
    added = tighter = 0
    for seed in range(25):
        generator = random.Random(seed)
        problem, points = knapsack_case(generator)
        result, new = extended(problem, "disaggregated", rounds=1)
        names = [name for one in result["relaxations"] for name in one["exclusive"]] if points else []
        if names:
            assert all(extends(new, point) for point in points)
            without = replace(new, constraints=[row for row in new.constraints if row.name not in names])
            costs = dict.fromkeys(next(row for row in new.constraints if row.name == names[0]).terms, -1)
            tighter += linear_least(without, costs).value < linear_least(new, costs).value
            added += 1
    assert added > 10 and tighter > 3


def random_choice(generator, problem):
    rows = [row.name for row in problem.constraints if row.terms and row.modulus is None]
    rows = [
        name
        for name in rows
        if all(problem.variables[v].integer for row in problem.constraints if row.name == name for v in row.terms)
    ]
    choices = [{}, {"rounds": 3}]
    if rows:
        choices += [
            {"row": generator.choice(rows), "modulus": generator.randint(2, 7)},
            {"row": rows[:2], "modulus": 2},
        ]
    return generator.choice(choices)


@pytest.mark.slow
@pytest.mark.parametrize("method", GROUP_METHODS)
def test_exactly_the_old_points_extend(method, seeds=range(50)):
    """A start comes back with values for the new variables. For other points, an exact search looks for them."""
    for seed in seeds:
        generator = random.Random(seed)
        problem = oracle.random_problem(generator, size=3)
        problem = replace(problem, constraints=split_ranges(problem.constraints))
        options, points = random_choice(generator, problem), oracle.integer_points(problem)
        options |= {"max_multiplier": generator.randint(2, 6)} if method == "advanced" else {}
        result, new = extended(problem, method, **options, start=generator.choice(points) if points else None)
        if result["status"] == "infeasible":
            assert not points, seed
            continue
        assert not points or oracle.satisfies(new, numbers(result["start"]))
        everywhere = list(oracle.box(problem, list(problem.variables)))
        for point in generator.sample(everywhere, min(len(everywhere), 8)) + points[:4]:
            assert extends(new, point) == (point in points), seed


@pytest.mark.parametrize("method", GROUP_METHODS)
def test_free_and_downward_variables(method):
    problem = congruences([[2, 3, 1]], [1], [6]).with_variables(
        {"x1": Variable(True, None, None), "x3": Variable(True, None, Fraction(1))}
    )
    result, new = extended(problem, method, start={"x1": -4, "x2": 1})
    assert oracle.satisfies(new, numbers(result["start"]))
    for point in ({"x1": x, "x2": y, "x3": z} for x in (-2, 1, 2) for y in (0, 1) for z in (-1, 0)):
        assert extends(new, point) == oracle.satisfies(problem, point)


@pytest.mark.slow
def test_the_dual_scheme_passes_the_thesis_on_p0033(tmp_path):
    problem = data.model("miplib/p0033.mps")
    found = outcome("reformulate", problem, method="aggregated", rounds=15)
    last = found.result.rounds[-1]
    assert 2840.6 < last.bound <= 3089 and last.columns <= 653
    for name, text in found.artifacts.items():
        (tmp_path / name).write_text(text)
    assert peers.highs_optimum(tmp_path / "model.lp") == pytest.approx(3089)
    relaxed = peers.scip_model(tmp_path / "model.mps")
    relaxed.relax()
    relaxed.optimize()
    assert relaxed.getObjVal() == pytest.approx(last.bound_approx)


@pytest.mark.slow
def test_the_dual_scheme_passes_the_thesis_on_lseu():
    result = extended(data.model("miplib/lseu.mps"), "aggregated", rounds=25)[0]
    assert 1009.3 < result["bound_approx"] <= 1120 and result["rounds"][-1]["columns"] <= 490


def test_rounds_on_mixed_models_keep_the_optimum(seeds=range(40)):
    for seed in seeds:
        problem = oracle.random_problem(random.Random(seed), continuous=True, size=3)
        new = extended(problem, "aggregated", rounds=3)[1]
        expected = oracle.optimum(problem)
        assert (new and solve(new, SolveOptions("branch-and-bound"), explain=False).objective) == expected


def test_a_time_limit_leaves_a_result_that_verifies():
    problem = data.model("miplib/lseu.mps")
    result = run("reformulate", problem, seconds=1, method="aggregated", rounds=1000)
    assert (result["stopped_by"], checked("extended", problem, result).wrong) == ("time", [])


@pytest.mark.parametrize("method", GROUP_METHODS)
def test_changed_and_malformed_results_are_rejected(method):
    problem = congruences([[1, 2, 3]], [3], [4], [5, 1, 2])
    result = extended(problem, method)[0]
    for path, forged in [*forgeries(result, "problem", "constraints"), *forgeries(result, "relaxations", 0, "rhs")]:
        assert checked("extended", problem, forged).wrong, path
    for path, forged in forgeries(result, "problem", "variables", change=lambda value: value - 1):
        assert checked("extended", problem, forged).wrong, path
    (found,) = result["relaxations"]
    for change in ({"members": []}, {"moduli": [0]}, {"rows": ["nothing"]}, {"empty": True}, {"variables": []}):
        assert checked("extended", problem, result | {"relaxations": [found | change]}).wrong, change
    assert checked("extended", problem, result | {"status": "infeasible"}).wrong


def test_a_dropped_column_or_a_stronger_bound_is_rejected():
    result = extended(COINS, "disaggregated", row="c1", modulus=4)[0]
    (found,) = result["relaxations"]
    gone = "g1_mu2"
    assert result["problem"]["variables"].pop(gone)
    for row in result["problem"]["constraints"]:
        row["terms"].pop(gone, None)
    found["variables"].remove(gone)
    found["homogeneous"].remove(gone)
    assert "[0, 1, 1] is missing" in checked("extended", COINS, result).wrong[0]
    hiker = read_problem(HIKER).problem
    result = extended(hiker, "aggregated", rounds=5)[0]
    assert (result["bound"], result["ending"]) == (12, "integral")
    assert checked("extended", hiker, result | {"bound": 11}).wrong


@pytest.mark.parametrize("method", GROUP_METHODS)
def test_large_formulations_are_refused(method):
    result = run("reformulate", congruences([list(range(1, 2000, 7))], [1], [10**6 + 3]), method=method)
    assert (result["stopped_by"], result["problem"]) == ("size", None)
    assert result["estimate"] > 100_000


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "lattice", "rounds": 1}, "options.rounds: is an option of"),
        ({"row": "wieght", "modulus": 3}, "did you mean 'weight'"),
        ({"row": "weight"}, "options.modulus: is required"),
        ({"modulus": 3}, "options.row: is required"),
        ({"row": "weight", "modulus": 1}, "at least 2"),
        ({"row": ["weight"], "modulus": [2, 3]}, "one for each row"),
        ({"row": "weight", "modulus": 2, "rounds": 1}, "either row or rounds"),
        ({"rounds": 1, "start": {"x1": 5}}, "violates row 'volume'"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        run("reformulate", HIKER, **{"method": "aggregated", **options})
