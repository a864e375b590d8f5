"""The worked examples and counterexamples of Williams and Hooker, "Integer Programming as Projection"."""

import itertools
from dataclasses import replace
from fractions import Fraction

import pytest

from services.analysis.projection.project import project
from services.model.budget import Budget
from services.projection.answer import ProjectOptions
from services.projection.williams_hooker.congruence_cuts import congruence_cut, correction_for
from services.projection.williams_hooker.elimination import Eliminator
from services.projection.williams_hooker.forms import Congruence, Form, merged
from services.projection.williams_hooker.generalised import Generalised, Inequality
from services.projection.williams_hooker.optimising import Minimiser
from services.solve.search import Search, SolveOptions
from services.solve.solver import solve
from tests.projection.jobs import as_submitted, run_job
from tests.projection.models import FREE, model, paper_model, real, row
from tests.support.data import example

METHODS = ["projection", "projection-branching"]


def textbook(problem, method, *, bounding):
    search = Search.of(problem, Budget())
    minimiser = Minimiser(problem, search.budget, search.offer, lambda: search.best, textbook=True, bounding=bounding)
    method(minimiser)
    return minimiser, search.findings


def allowed(correction, point):
    form, modulus = correction.congruence.form, correction.congruence.modulus
    return [value for value in range(correction.most + 1) if form.at({**point, correction.name: value}) % modulus == 0]


def test_linear_projection():
    expected = example("wh-lp")["expected"]
    assert project(paper_model("wh-lp"), ProjectOptions(["x2"])).written(latex=False) == f"x2 >= {expected['value']}"
    for method in METHODS:
        answer = solve(paper_model("wh-lp"), SolveOptions(method))
        assert list(answer.solution.values()) == [Fraction(value) for value in expected["x"]]


def test_the_first_step_gives_the_papers_generalised_program():
    result = run_job("project", paper_model("wh-ip"), keep=["x2"], form="auxiliary", textbook=True, cuts=True)
    assert result["text"].splitlines() == [
        "x2 - 5 u1 >= 5",
        "3 x2 - u1 >= 23",
        "x2 + u1 = 1 (mod 2)",
        "for some integer 0 <= u1 <= 1",
    ]
    assert [(cut["rank"], cut["domain"]["below"], cut["congruence"]["modulus"]) for cut in result["cuts"]] == [
        (1, 2, 2)
    ] * 2


def test_the_scenarios_of_table_1():
    expected = example("wh-ip")["expected"]
    minimiser, findings = textbook(paper_model("wh-ip"), Minimiser.by_elimination, bounding=False)
    found = [(node.scenario["u1"], node.scenario["u3"], node.value) for node in minimiser.root.children]
    assert found == [(entry["u1"], entry["u13"], entry["value"]) for entry in expected["scenarios"]]
    assert (findings.value, list(findings.point.values())) == (expected["value"], expected["x"])
    assert [cut.inequality.rank for cut in minimiser.cuts] == [1, 1, 2, 2]


def test_the_branching_tree_with_and_without_bounds():
    expected = example("wh-tree")["expected"]
    whole, _ = textbook(paper_model("wh-tree"), Minimiser.by_branching, bounding=False)
    assert whole.root.value == Fraction(expected["root_lp_value"])
    for node, branch in zip(whole.root.children, expected["branches"], strict=True):
        assert (node.scenario, node.value) == ({"u1": branch["u1"]}, Fraction(branch["node_lp_value"]))
        leaves = [[*leaf.scenario.values(), leaf.value] for leaf in node.children]
        assert leaves == [[leaf["u12"], leaf["u13"], leaf["value"]] for leaf in branch["children"]]
    bounded, findings = textbook(paper_model("wh-tree"), Minimiser.by_branching, bounding=True)
    assert [(node.status, len(node.children)) for node in bounded.root.children] == [("branched", 1), ("pruned", 0)]
    assert findings.value == expected["value"]


def test_the_congruence_cut_of_section_5():
    first, _, third = Generalised.of(paper_model("wh-congruence-cut")).rows
    correction = correction_for(first.form, "x1", merged([], "x1", ())[0], "u1", ())
    cut = congruence_cut(first, correction, third, (1, 1))
    assert cut == Inequality(Form({"x1": 1, "x2": 2, "u1": -1}, -18), rank=1)
    assert [allowed(correction, {"x2": x2}) for x2 in (8, 9)] == [[1], [0]]
    slacks = [cut.form.at({"x1": Fraction(8, 3), "x2": Fraction(23, 3), "u1": value}) for value in (0, 1)]
    assert slacks == example("wh-congruence-cut")["expected"]["slack_at_lp_optimum_by_u1"]


@pytest.mark.parametrize(
    ("name", "factor", "modulus", "key"),
    [("wh-cut-domain", 1, 2, "u_valid"), ("wh-cut-congruence-too-weak", 2, 1, "u_from_theorem_2")],
)
def test_a_correction_never_cuts_off_a_feasible_point(name, factor, modulus, key):
    congruence, _ = merged([Congruence(Form({"x": 2}), modulus)], "x", ())
    assert allowed(correction_for(Form({"x": factor}), "x", congruence, "u", ()), {}) == example(name)["expected"][key]


def test_merging_congruences_keeps_the_pairwise_condition():
    assert example("wh-gcrt-pairwise")["expected"]["solutions"] == []
    _, conditions = merged([Congruence(Form({"x": 1}), 2), Congruence(Form({"x": 1}, -1), 4)], "x", ())
    assert any(condition.is_impossible(()) for condition in conditions)
    problem = model({"x": FREE}, ({"x": 1}, "=", 0, 2), ({"x": 1}, "=", 1, 4))
    assert project(problem, ProjectOptions(["x"])).pieces == []


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", ["wh-kohler", "wh-infeasible-not-unbounded"])
def test_infeasible_counterexamples(name, method):
    assert solve(paper_model(name), SolveOptions(method)).status == "infeasible"
    assert project(paper_model(name), ProjectOptions(["x2"])).pieces == []
    assert textbook(paper_model(name).without_objective(), Minimiser.by_elimination, bounding=True)[1].point is None


def test_a_congruence_survives_a_variable_that_is_bounded_on_one_side():
    problem = paper_model("wh-one-sided-congruence").with_rows(row({"x1": 2, "x2": 1}, "=", 0, 4, name="c3"))
    for form in ("pieces", "auxiliary"):
        assert "x2 = 0 (mod 2)" in project(problem, ProjectOptions(["x2"], form)).written(latex=False)
    assert "x2 = 0 (mod 2)" in project(problem, ProjectOptions(["x2"], "auxiliary", textbook=True)).written(latex=False)
    values = {solve(problem, SolveOptions(method)).objective for method in METHODS}
    assert values == {example("wh-one-sided-congruence")["expected"]["value"]}


@pytest.mark.parametrize("method", [Minimiser.by_elimination, Minimiser.by_branching])
def test_the_objective_is_rounded_into_its_residue_class(method):
    expected = example("wh-z-in-congruence")["expected"]
    minimiser, findings = textbook(paper_model("wh-z-in-congruence"), method, bounding=False)
    assert (findings.value, list(findings.point.values())) == (expected["value"], expected["x"])
    assert [node.value for node in minimiser.root.children] == [expected["value"]]


def test_a_real_variable_in_a_congruence_takes_a_real_correction():
    expected = example("cone-real-correction")["expected"]
    problem = model({"x": real(0, 1)}, ({"x": 2}, "=", 1, 2))
    step = Eliminator(Budget(), (), textbook=True).step(Generalised.of(problem), ["x"])
    assert solve(step.result.problem()).solution == {"u1": Fraction(expected["u"])}
    assert step.value({}) == Fraction(expected["x"])
    assert project(problem, ProjectOptions(["x"])).written(latex=False) == "x = 1/2"


def test_the_projected_model_and_its_cuts_prove_the_optimum():
    problem = replace(paper_model("cone-example"), constant=Fraction(7))
    result = run_job("solve", problem, method="projection")
    assert result["objective"] == solve(as_submitted(result["projected"])).objective == 65 + 7
    assert not set(result["projected"]["variables"]) & set(problem.variables)
    assert 1 <= max(cut["rank"] for cut in result["congruence_cuts"]) <= len(problem.variables)


def test_merged_congruences_have_the_same_solutions():
    forms = [Form({"x": a, "y": b}, c) for a, b, c in [(2, 1, 0), (3, 2, 1), (-4, 1, 3), (6, 3, 3)]]
    for chosen, moduli in itertools.product(itertools.combinations(forms, 2), [(4, 6), (2, 4), (3, 3), (6, 4)]):
        system = [Congruence(form, modulus) for form, modulus in zip(chosen, moduli, strict=True)]
        main, rest = merged(system, "x", ())

        def solutions(congruences):
            points = itertools.product(range(12), repeat=2)
            return {(x, y) for x, y in points if all(c.form.at({"x": x, "y": y}) % c.modulus == 0 for c in congruences)}

        assert solutions([main, *rest]) == solutions(system)
        assert {y for _, y in solutions(rest)} == {y for _, y in solutions(system)}
