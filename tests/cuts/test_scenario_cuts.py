import copy
import random
from fractions import Fraction

import pytest

from services.contracts.problem import read_problem
from tests.cuts.jobs import as_row, checked, run
from tests.support import oracle
from tests.support.data import example


def paper_model():
    given = example("wh-ip")["input"]
    return read_problem({"A": given["A_ge"], "b": given["b"], "op": ">=", "c": given["c"], "lower": None}).problem


def test_the_cuts_of_the_paper_are_listed_and_never_added():
    result = run("cuts", paper_model(), families=["congruence"])
    texts = [cut["text"] for cut in result["scenario_cuts"]]
    assert "2 x1 + x2 >= 14 where x2 = 0 (mod 2)" in texts
    assert "3 x2 >= 24 where x2 = 0 (mod 2)" in texts
    assert (result["cuts"], result["bound"]) == ([], "23/3")


@pytest.mark.slow
def test_no_point_of_a_scenario_is_cut_off():
    listed = conditional = deeper = 0
    for seed in range(150):
        generator = random.Random(seed)
        problem = oracle.random_problem(generator, size=3)
        point = {name: str(Fraction(generator.randint(-4, 12), 4)) for name in problem.variables}
        result = run("cuts", problem, families=["congruence"], point=point, rank=1 + seed % 3)
        assert checked("cuts", problem, result).wrong == []
        points = oracle.integer_points(problem)
        for cut in result["scenario_cuts"]:
            row, scenario = as_row(cut), [as_row(entry) for entry in cut["scenario"]]
            assert all(oracle.holds(row, at) for at in points if all(oracle.holds(part, at) for part in scenario))
            assert not oracle.holds(row, {name: Fraction(value) for name, value in point.items()})
            listed, conditional = listed + 1, conditional + (not all(oracle.holds(row, at) for at in points))
            deeper += cut["rank"] > 1
    assert listed > conditional > 100 and deeper > 50


def test_a_changed_scenario_or_cut_is_rejected():
    problem = paper_model()
    result = run("cuts", problem, families=["congruence"])
    assert checked("cuts", problem, result).wrong == []
    for index, cut in enumerate(result["scenario_cuts"]):
        other = [{**cut["scenario"][0], "rhs": cut["scenario"][0]["rhs"] + 1}]
        for change in ({"rhs": cut["rhs"] + 1}, {"scenario": other}, {"scenario": []}, {"parts": []}):
            forged = copy.deepcopy(result)
            forged["scenario_cuts"][index].update(change)
            assert checked("cuts", problem, forged).wrong


def test_a_cut_of_rank_two_rests_on_its_parent():
    problem = paper_model()
    result = run("cuts", problem, families=["congruence"], rank=2)
    assert checked("cuts", problem, result).wrong == []
    place = [cut["rank"] for cut in result["scenario_cuts"]].index(2)
    for change in ({"rank": 1}, {"scenario": []}):
        forged = copy.deepcopy(result)
        forged["scenario_cuts"][place].update(change)
        assert checked("cuts", problem, forged).wrong
    assert checked("cuts", problem, result | {"scenario_cuts": result["scenario_cuts"][place:]}).wrong
