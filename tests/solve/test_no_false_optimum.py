import json
import random
from collections import Counter
from fractions import Fraction
from pathlib import Path

import pytest

from services.model.budget import Budget
from services.solve import claims
from services.solve.search import SolveOptions
from services.solve.solver import solve
from services.structure.delicacy import delicacy
from tests.support import data, delicate, spellings
from tests.support.checking import run, verdict
from tests.support.oracle import lp

ANSWERS = {
    "decimal-rows": ("optimal", "38"),
    "close-costs": ("optimal", "14.0000027"),
    "lattice-close-costs": ("optimal", "7.000000015"),
    "allocate-wide-prices": ("optimal", "13999999979/2200"),
    "allocate-five-tables": ("optimal", "3500000001/5000000"),
    "gap-bound": ("optimal", "1"),
    "gap-unbounded": ("unbounded", None),
    "best-two": ("optimal", "399999988"),
    "best-three": ("optimal", "324952"),
    "integral-basis-stall": ("feasible", "-83"),
}


@pytest.mark.parametrize("name", ANSWERS)
def test_requests_that_floats_get_wrong(name):
    request = json.loads((Path(__file__).parent / "answers" / f"{name}.json").read_text())
    result = run(request, seconds=10)
    status, objective = ANSWERS[name]
    assert (result["status"], result["stopped_by"]) == (status, None)
    assert result["objective"] is objective is None or Fraction(result["objective"]) == Fraction(objective)
    assert status != "optimal" or result["bound"] == result["objective"]
    assert result.get("complete") or "solutions" not in request.get("options", {})
    assert verdict(request, result)["valid"]


def test_cp_sat_has_no_last_word_on_continuous_variables():
    text = data.shared("cases/answers/cp-sat-continuous.lp").read_text()
    options = {"method": "ortools", "backend": "cp-sat"}
    assert run({"kind": "solve", "problem": {"format": "lp", "text": text}, "options": options})["objective"] == 1740


def test_another_back_end_finishes_what_cp_sat_had_to_change():
    problem = lp("max; x + y + z; st; 3 x + 7 y + z <= 4; 7 x + 3 y + 2 z <= 5; x + y + 9 z >= 1; general; z")
    answer = solve(problem, SolveOptions("ortools", "cp-sat"))
    assert (answer.objective, answer.backend) == (solve(problem, SolveOptions("branch-and-bound")).objective, "scip")
    assert "CP-SAT" in answer.reason


@pytest.mark.slow
def test_delicate_models_against_dynamic_programming():
    """`python -m benchmarks.solve delicate` does the same for a thousand."""
    proofs = Counter()
    for seed in range(30):
        problem, optimum = delicate.delicate_model(random.Random(seed))
        answer = solve(problem, SolveOptions("ortools" if seed % 2 else "auto"), Budget(60))
        assert (answer.status, answer.objective) == ("optimal", optimum), seed
        proofs[answer.proof != "numerical", answer.backend is not None] += 1
    assert proofs[True, True] >= 10, proofs


def test_a_wrong_claim_is_overruled_or_else_carries_a_warning(monkeypatch):
    """SCIP takes costs that agree to twelve digits for equal."""
    problem, optimum = delicate.close_costs(random.Random(112), 12)
    answer = solve(problem, SolveOptions("ortools", "scip"), Budget(60))
    assert (answer.objective, answer.proof != "numerical") == (optimum, True)
    assert "overruled" in answer.warnings[0]
    monkeypatch.setattr(claims, "_confirmation_work", lambda *_arguments: 0.0)
    answer = solve(problem, SolveOptions("ortools", "scip"), Budget(60))
    assert (answer.objective < optimum, answer.proof) == (True, "numerical")
    assert "could not be confirmed" in answer.warnings[0]


@pytest.mark.parametrize(
    ("text", "is_delicate"),
    [
        ("max; x + y; st; 1.0000001 x + y <= 7", True),
        ("max; x + y; st; x + y <= 6.9999999", True),
        ("max; 1.0000000001 x + y; st; 2 x + 3 y <= 7", True),
        ("max; x; st; x - 10000000 y <= 0", True),
        ("max; 0.000000002 x + 0.000000003 y; st; 2000000000 x + 3000000000 y <= 7000000000", False),
        ("max; 1234.56 x + 99.99 y; st; 0.125 x + 17.5 y <= 480", False),
    ],
)
def test_delicacy_goes_by_digits_whatever_the_scale(text, is_delicate):
    for seed in range(4):
        assert (delicacy(spellings.scaled(lp(text), random.Random(seed))) is not None) == is_delicate


@pytest.mark.parametrize("options", [("auto", None), ("ortools", "scip"), ("ortools", "highs"), ("ortools", "cp-sat")])
def test_with_a_gap_the_result_has_a_true_bound_within_it(options):
    problem, gap = data.model("miplib/lseu.mps"), Fraction(3, 10)
    answer = solve(problem, SolveOptions(*options, gap=gap), Budget(60))
    assert answer.stopped_by is None
    assert answer.bound <= 1120 <= answer.objective
    assert answer.gap <= gap


@pytest.mark.parametrize("kind", ["corner", "value-function"])
def test_other_kinds_pass_on_the_warning_of_a_delicate_claim(kind, monkeypatch):
    """Exact methods get no work here, unless the request insists on them."""
    monkeypatch.setattr(claims, "_confirmation_work", lambda *_arguments: 0.0)
    for name in ("_EXACT_OPENING", "_CUTTING_OPENING", "_CUTTING_SHARE"):
        monkeypatch.setattr(f"services.solve.portfolio.{name}", 0)
    monkeypatch.setattr("services.analysis.corner.corrections._EXACT_OPENING_WORK", 0)
    generator = random.Random(5)
    rows = [[generator.randint(10**7, 10**8) for _ in range(6)] for _ in range(2)]
    problem = {
        "A": rows,
        "b": [3 * sum(row) + 1 for row in rows],
        "op": ">=",
        "c": [generator.randint(20, 99) for _ in range(6)],
    }
    options = {} if kind == "corner" else {"range": [0, 0], "formula": False}
    doubted, exact = (
        run({"kind": kind, "problem": problem, "options": {**options, "proof": proof}})
        for proof in ("numerical", "exact")
    )
    assert (doubted["proof"], "could not be confirmed" in " ".join(doubted["warnings"])) == ("numerical", True)
    assert (exact["proof"], "confirmed" in " ".join(exact["warnings"])) == ("exact", False)
