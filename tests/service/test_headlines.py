"""A job's headline says only what its result proves, and numbers are shown as people wrote them."""

import pytest

from services.contracts.headline import headline
from services.contracts.request import read_request
from services.contracts.sentences import sentence
from services.formats.text import decode
from services.handlers import find_handler
from services.model.budget import Budget, Progress
from tests.projection.jobs import cancelled_after
from tests.support import data
from tests.support.requests import HIKER

BAG = {
    "A": [["1.1", "1.5", 2, "3.5", 1, "3.3"]],
    "b": ["4.7"],
    "op": "<=",
    "c": [10, 13, 18, 31, 7, 15],
    "upper": 1,
    "sense": "max",
}


def said(kind, problem, budget=None, **options):
    request = read_request({"kind": kind, "problem": problem, "options": options})
    outcome = find_handler(kind)(request.problem, request.options, budget or Budget(), Progress())
    return sentence(outcome.result, request)


@pytest.mark.parametrize(
    ("kind", "problem", "options", "text"),
    [
        ("solve", {"A": [[1]], "b": [1], "c": ["77530867.56"]}, {}, "The optimum is 77530867.56. "),
        ("solve", {"A": [[3]], "b": [1], "c": [1], "type": "continuous"}, {}, "The optimum is 1/3 ≈ 0.3333333333. "),
        ("solve", {"A": [[3, 7]], "b": [20]}, {}, "The model has a solution."),
        ("solve", HIKER, {"solutions": 2}, "The list has 2 solutions."),
        ("solve", {"A": [[3, 7, 9]], "b": [22]}, {"solutions": "count"}, "It has 2 solutions."),
        ("value-function", BAG, {}, "by +0.3 improves it by 3, and no smaller change helps."),
        ("value-function", BAG, {"step": 1}, "and no smaller multiple of 1 helps."),
        ("value-function", HIKER, {"at": [{"weight": 20}]}, "With weight changed by +20, the optimum is 19."),
        ("value-function", HIKER, {"rows": ["weight"], "range": [0, 20]}, "changed by +20, the optimum is 19."),
        ("corner", HIKER, {}, "The optimum over the cone is 12. Its point solves the whole model."),
    ],
)
def test_what_a_result_says(kind, problem, options, text):
    assert text in said(kind, problem, **options)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["solve", "value-function"])
def test_an_unproved_value_is_not_called_the_optimum(kind):
    text = said(kind, {"text": decode(data.data_file("miplib/mas76.mps.gz").read_bytes())}, cancelled_after(1_500_000))
    assert "is not proved optimal" in text and "The optimum" not in text and "This is proved" not in text


@pytest.mark.parametrize(
    ("state", "summary", "text"),
    [
        ("running", {}, "The job is running, and has no answer yet."),
        (
            "succeeded",
            {"status": "unknown", "stopped_by": "time"},
            "The time limit ended the work before there was an answer.",
        ),
        ("cancelled", {"status": "feasible", "sentence": "It is 3."}, "It is 3. The job was cancelled."),
        (
            "succeeded",
            {"status": "optimal", "objective": "5/2"},
            "The result's status is optimal, and its objective is 2.5.",
        ),
    ],
)
def test_what_became_of_the_job(state, summary, text):
    assert headline(state, summary) == text


def test_a_table_is_previewed_and_a_model_lists_as_many_names_as_asked(cluster):
    (sheet,) = cluster.http.post("/v1/tables/inspect", content="Open items\n\nA;B\n1,5;x\n2;y\n").json()["sheets"]
    assert sheet == {"title": "", "headings": ["A", "B"], "rows": 2, "first_rows": [["1,5", "x"], ["2", "y"]]}
    assert "no header row" in cluster.http.post("/v1/tables/inspect", content="1,2\n3,4\n").json()["detail"]
    wide = {"A": [[1] * 300], "b": [1]}
    for query, count in (("", 200), ("?names=250", 250), ("?names=1e30", 300)):
        assert len(cluster.http.post(f"/v1/problems/inspect{query}", json=wide).json()["variable_names"]) == count
