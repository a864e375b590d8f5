"""Cones against the published examples, brute force, and the exact branch-and-bound."""

import heapq
import itertools
import math
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from flint import fmpz_mat

from benchmarks.corner_models import as_model, cone_with_group, knapsack_cone, random_cone
from services.analysis.corner import corrections
from services.analysis.corner.corner import corner
from services.analysis.corner.paths import Distances
from services.contracts.kinds.corner import CONTRACT
from services.model.budget import Budget
from services.model.errors import InputError
from services.solve.solver import solve
from services.verify.corner import check
from tests.projection.jobs import as_submitted, checked, run_job
from tests.projection.models import FREE, model, paper_model, real
from tests.support import data, oracle
from tests.support.checking import forgeries


def run(problem, **options):
    result = run_job("corner", problem, **options)
    assert checked(check, problem, result).wrong == []
    return result


def solved(problem):
    answer = solve(problem, explain=False)
    return answer.status, answer.objective


def residues(result, names, modulus):
    """The values of some corrections that meet the congruences."""
    return {
        values
        for values in itertools.product(range(modulus), repeat=len(names))
        if not any(
            (sum(row["terms"].get(name, 0) * value for name, value in zip(names, values, strict=True)) - row["rhs"])
            % row["modulus"]
            for row in result["congruences"]
        )
    }


def test_the_papers_cone():
    expected = data.example("cone-example")["expected"]
    result = run(paper_model("cone-example"), order=[f"c{number}" for number in expected["row_order"]])
    assert (result["objective"], list(result["solution"].values())) == (expected["value"], expected["x"])
    assert (result["lp_bound"], list(result["lp_solution"].values())) == (expected["lp_value"], expected["lp_x"])
    assert (result["is_cone"], result["solves_original"], result["group"]["order"]) == (True, True, expected["abs_det"])
    assert [side["cost"] for side in result["corrections"]] == expected["duals"]
    assert [side["value"] for side in result["corrections"]] == expected["surplus_in_original_row_order"]
    form, reduced = result["normal_form"], expected["reduced_form"]
    assert [form[key] for key in ("E", "costs", "TAE", "domains")] == list(reduced.values())
    assert (form["T"], form["Tb"]) == ([[0, 0, 1], [0, 1, 0], [1, 0, 0]], expected["Tb"])
    assert [side["below"] for side in result["corrections"]] == reduced["domain_sizes"][::-1]
    published = {u for u in itertools.product(range(8), repeat=3) if u[0] % 2 == 1 and (u[0] + u[2]) % 4 == 0}
    assert residues(result, form["order"], 8) == published
    assert "objective = 1/4 b1 + 9 b2 + 13/4 b3 + min(1/4 u1 + 9 u2 + 13/4 u3)" in result["formula"]["text"]


def test_every_mixed_pattern_of_the_papers_cone():
    for case in data.example("cone-mixed")["expected"]["cases"]:
        result = run(paper_model("cone-mixed", case["integer"]))
        assert (result["objective"], result["solves_original"]) == (case["value"], True)
        assert (result["normal_form"] is None) == (not all(case["integer"]))


def test_a_mixed_cone_without_a_normal_form():
    expected = data.example("cone-mixed-no-normal-form")["expected"]
    result = run(paper_model("cone-mixed-no-normal-form"))
    assert (result["lp_bound"], result["objective"]) == (expected["lp_value"], expected["value"])
    assert list(result["solution"].values()) in expected["all_optimal_x"]
    assert "mixed" in result["normal_form_omitted"]


def test_a_correction_can_be_real():
    expected = data.example("cone-real-correction")["expected"]
    result = run(model({"x": real(0, 1)}, ({"x": 2}, "=", 1, 2), objective={"x": 1}))
    assert (result["solution"]["x"], result["corrections"][0]["value"]) == (expected["x"], expected["u"])


def test_the_hikers_group():
    expected = data.example("hiker-group")["expected"]
    result = run(as_submitted(CONTRACT.examples["hiker"].problem))
    sides = result["corrections"]
    assert [(side["row"], side["cost"]) for side in sides] == list(
        zip(("c1", "c3"), expected["reduced_costs"], strict=True)
    )
    assert ([side["value"] for side in sides], list(result["solution"].values())) == (expected["s1_s3"], [3, 2])
    assert (result["lp_bound"], result["objective"]) == (expected["lp_value"], expected["value"])
    assert (result["solves_original"], result["is_cone"], result["group"]["factors"]) == (True, False, [4])
    assert residues(result, ["u1", "u2"], 4) == {(s1, (2 - 3 * s1) % 4) for s1 in range(4)}


def test_a_point_that_breaks_a_dropped_bound_is_only_a_bound():
    problem = model({"x": (0, None), "y": (0, None)}, ({"x": 10, "y": 7}, "=", 1), objective={"x": 1, "y": 1})
    result = run(problem)
    assert (result["solution"], result["bound"], result["solves_original"]) == ({"x": -2, "y": 3}, 1, False)
    assert (result["violated"], len(result["warnings"])) == (["the lower bound of 'x'"], 1)


@pytest.mark.parametrize(
    ("rows", "status"),
    [
        ([({"x": 1}, ">=", 2), ({"x": 1}, "<=", 1), ({"y": 1}, ">=", 0)], "infeasible"),
        ([({"x": 2}, "=", 1)], "infeasible"),
        ([({"x": 2}, "=", 1), ({"y": 1}, ">=", 0)], "infeasible"),
        ([({"x": 2}, "=", 4)], "unbounded"),
    ],
)
def test_models_without_an_optimum(rows, status):
    assert run(model(dict.fromkeys("xy", FREE), *rows, objective={"y": 1}))["status"] == status


@pytest.mark.parametrize("largest", [corrections.LARGEST_GROUP, 2])
def test_cones_against_branch_and_bound(largest, monkeypatch):
    monkeypatch.setattr(corrections, "LARGEST_GROUP", largest)
    generator, methods = random.Random(largest), set()
    for count in range(40):
        problem = random_cone(generator, generator.randint(1, 4), 6, least_dual=count % 2)
        if count % 5 == 0:
            problem = problem.with_variables({"x0": real()})
        result = run(problem)
        assert (result["status"], result["objective"] and Fraction(result["objective"])) == solved(problem)
        methods.add(result["method"])
        matrix = fmpz_mat([[int(row.terms.get(name, 0)) for name in problem.variables] for row in problem.constraints])
        if count % 5 and matrix.det():
            diagonal = [int(matrix.snf()[place, place]) for place in range(matrix.nrows())]
            assert (result["is_cone"], result["group"]["factors"]) == (True, [size for size in diagonal if size > 1])
            assert (result["normal_form"] is None) == any(side["cost"] == 0 for side in result["corrections"])
    assert methods >= {"mixed-integer", "lattice" if largest == 2 else "shortest-path"}


@pytest.mark.slow
def test_the_relaxation_of_any_model_against_brute_force():
    generator, verdicts = random.Random(1), set()
    for count in range(120):
        problem = oracle.random_problem(generator, continuous=count % 3 == 0)
        run(problem)
        answer, best = corner(problem), oracle.optimum(problem)
        if answer.corrections:
            assert (answer.status, answer.objective) == solved(as_model(problem, answer.corrections))
        assert best is None or problem.sign * answer.lp_bound <= problem.sign * answer.bound <= problem.sign * best
        assert not answer.solves_original or answer.objective == best
        verdicts.add((answer.status, answer.solves_original))
    assert verdicts == {("optimal", True), ("optimal", False), ("infeasible", False)}


def test_the_formula_solves_other_right_hand_sides():
    generator = random.Random(2)
    for factors in ([7], [2, 6], [3, 3, 3]):
        problem = cone_with_group(generator, 3, factors)
        formula = run(problem)["formula"]
        for _ in range(8):
            sides = {f"u{number}": generator.randint(-99, 99) for number in (1, 2, 3)}
            key = [
                oracle.value(replace(problem, objective=row["terms"]), sides) % row["modulus"]
                for row in formula["congruences"]
            ]
            (best,) = [entry["corrections"] for entry in formula["classes"] if entry["residues"] == key]
            point = {
                name: sum(Fraction(value) * (sides[side] + best.get(side, 0)) for side, value in terms.items())
                for name, terms in formula["solution"].items()
            }
            rows = [
                replace(row, rhs=Fraction(rhs)) for row, rhs in zip(problem.constraints, sides.values(), strict=True)
            ]
            other = replace(problem, constraints=rows)
            assert oracle.satisfies(other, point)
            assert solved(other) == ("optimal", oracle.value(other, point))


def test_shortest_paths_against_dijkstra():
    generator = random.Random(5)
    for factors in ([997], [4, 120], [2, 6, 30]) * 5:
        elements = [tuple(map(generator.randrange, factors)) for _ in range(6)]
        costs = [generator.randint(1, generator.choice([2, 50])) for _ in elements]
        known, waiting = {}, [(0, (0,) * len(factors))]
        while waiting:
            distance, place = heapq.heappop(waiting)
            if place not in known:
                known[place] = distance
                for element, cost in zip(elements, costs, strict=True):
                    if (
                        end := tuple((a + b) % size for a, b, size in zip(place, element, factors, strict=True))
                    ) not in known:
                        heapq.heappush(waiting, (distance + cost, end))
        for target in generator.sample(sorted(known), 4):
            distances = Distances(factors, elements, costs, Budget())
            distances.fill(target)
            path = distances.path(target).items()
            assert sum(costs[index] * count for index, count in path) == known[target]
            reached = [sum(elements[index][axis] * count for index, count in path) for axis in range(len(factors))]
            assert tuple(total % size for total, size in zip(reached, factors, strict=True)) == target


def test_a_group_of_a_million_by_paths_and_by_the_lattice(monkeypatch):
    problem = knapsack_cone(random.Random(3), 6, 1_000_003)
    paths = run(problem)
    monkeypatch.setattr(corrections, "LARGEST_GROUP", 1000)
    lattice = run(problem)
    assert (paths["method"], lattice["method"], paths["group"]["order"]) == ("shortest-path", "lattice", 1_000_003)
    assert paths["objective"] == lattice["objective"]


def test_costs_beyond_machine_integers_and_a_form_too_slow_to_reduce():
    cone = paper_model("cone-example")
    costly = replace(cone, objective={name: value * 10**30 + (name == "x1") for name, value in cone.objective.items()})
    assert Fraction(run(costly)["objective"]) == 65 * 10**30 + 56
    wide = random_cone(random.Random(1), 3, 10**6)
    result = run(wide)
    assert (result["method"], result["normal_form"]["reduced"]) == ("lattice", False)
    assert solved(wide) == ("optimal", Fraction(result["objective"]))


def test_a_real_model_with_a_huge_group(monkeypatch):
    problem = data.model("miplib/p0033.mps")
    answer = corner(problem)
    assert (answer.method, answer.proof, math.log10(answer.group.order) > 12) == ("lattice", "exact", True)
    monkeypatch.setattr(corrections, "_LARGEST_LATTICE", 0)
    other = corner(problem)
    assert (other.method, other.objective) == ("mixed-integer", answer.objective)
    assert answer.lp_bound < answer.bound <= data.facts("miplib/p0033.mps")["optimum"]


def test_a_stopped_job_keeps_a_true_bound():
    problem, statuses = random_cone(random.Random(4), 9, 30), set()
    whole = itertools.count()
    best = Fraction(run(problem, budget=Budget(cancelled=lambda: next(whole) < 0))["objective"])
    for looks in np.linspace(0, next(whole) - 10, 5):
        counter = itertools.count()
        result = run(problem, budget=Budget(cancelled=lambda counter=counter, looks=looks: next(counter) >= looks))
        assert result["bound"] is None or Fraction(result["bound"]) <= best
        assert (result["stopped_by"] == "cancel") == (result["status"] != "optimal")
        statuses.add(result["status"])
    assert statuses >= {"unknown", "feasible"}


def test_an_unknown_row():
    with pytest.raises(InputError, match="unknown row 'C1'; did you mean 'c1'"):
        run_job("corner", paper_model("cone-example"), order=["C1"])


@pytest.mark.parametrize("name", ["cone", "hiker"])
def test_the_check_rejects_one_changed_number(name):
    problem = as_submitted(CONTRACT.examples[name].problem)
    result = run(problem)
    assert any("beats the bound" in line for line in checked(check, problem, result).not_checked)
    parts = ["objective", "bound", "solution", "lp_bound", "lp_solution", "corrections", "normal_form", "group"]
    forged = [pair for part in parts for pair in forgeries(result, part)] + [*forgeries(result, "formula", "solution")]
    for path, other in forged:
        assert "below" in path or "domains" in path or checked(check, problem, other).wrong, path
    for damage in ({"solves_original": False}, {"corrections": [{}]}, {"normal_form": {}}, {"solution": {"y": 1}}):
        assert checked(check, problem, {**result, **damage}).wrong
