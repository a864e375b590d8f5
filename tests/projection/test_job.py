"""The `project` job: its options, its result and the check of that result."""

import copy
import re

import pytest

from services.contracts.kinds.project import CONTRACT
from services.model.errors import InputError
from services.model.problem import Problem, Variable
from services.verify.project import check
from tests.projection.jobs import as_submitted, checked, run_job
from tests.projection.models import model

BOXES = CONTRACT.examples["boxes"]


def test_points_witnesses_and_trace():
    result = run_job("project", BOXES.problem, keep=["t"], points=[{"t": 43}, {"t": 44}, {"t": "89/2"}], trace=True)
    assert (result["status"], result["proof"], result["largest_missing"]) == ("projected", "exact", 43)
    assert [entry["belongs"] for entry in result["points"]] == [False, True, False]
    witness = result["points"][1]["witness"]
    assert 6 * witness["a"] + 9 * witness["b"] + 20 * witness["c"] == 44
    assert result["text"].endswith("or t >= 44")
    assert r"t \equiv 0 \pmod{3}" in result["latex"]
    assert (result["trace"][0]["remaining"], "equations" in result["trace"][0]["action"]) == (2, True)


def test_the_order_of_elimination_is_followed():
    result = run_job("project", BOXES.problem, keep=["t"], form="auxiliary", order=["c", "a"], trace=True)
    assert [step["variable"] for step in result["trace"] if step["variable"] in ("a", "b", "c")] == ["c", "a", "b"]


def test_latex_escapes_names():
    result = run_job("project", model({"a_b%": (0, 3)}), keep=["a_b%"])
    assert r"0 \le \text{a\_b\%} \le 3" in result["latex"]


def test_a_model_too_large_to_start_on_is_its_own_partial_projection():
    problem = Problem({f"x{index}": Variable() for index in range(1500)})
    assert run_job("project", problem, keep=["x0"])["text"] == "x0 >= 0"
    result = run_job("project", problem, keep=["x0"], method="elimination")
    assert (result["stopped_by"], result["status"], result["pieces"]) == ("size", "unknown", None)
    assert len(result["remaining"]) == 1499


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"keep": ["T"]}, "did you mean 't'"),
        ({}, "options.keep: is required"),
        ({"keep": ["t"], "method": "hull"}, "eliminates only continuous variables"),
        ({"keep": ["t"], "count": True, "form": "auxiliary"}, "only with form 'pieces'"),
        ({"keep": ["t", "t"]}, "listed twice"),
        ({"keep": ["t"], "order": ["t"]}, "is kept"),
        ({"keep": ["t"], "textbook": True}, "only with form 'auxiliary'"),
        ({"keep": ["t", "a"], "points": [{"t": 1}]}, "options.points[0]: has no value for 'a'"),
        ({"keep": ["t"], "points": [{"t": 1, "a": 1}]}, "unknown kept variable 'a'"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        run_job("project", BOXES.problem, **options)


@pytest.mark.parametrize(
    ("path", "value"),
    [
        (("pieces", -1, "constraints", 0, "rhs"), 43),
        (("pieces", 0, "witness", "a"), 99),
        (("points", 1, "witness", "t"), 45),
        (("points", 1, "point", "t"), 45),
        (("points", 0, "point", "t"), 42),
        (("largest_missing",), 42),
    ],
)
def test_the_check_rejects_one_changed_number(path, value):
    problem = as_submitted(BOXES.problem)
    result = run_job("project", problem, **BOXES.options)
    honest = checked(check, problem, result)
    assert (honest.wrong, len(honest.not_checked)) == ([], 2)
    part = changed = copy.deepcopy(result)
    for key in path[:-1]:
        part = part[key]
    part[path[-1]] = value
    assert checked(check, problem, changed).wrong


@pytest.mark.parametrize("damage", [{"keep": ["q"]}, {"pieces": [{}]}, {"points": [7]}, {"pieces": []}])
def test_the_check_rejects_a_malformed_result(damage):
    problem = as_submitted(BOXES.problem)
    assert checked(check, problem, run_job("project", problem, **BOXES.options) | damage).wrong
