"""The option `proof`, the proofs that it writes, and the check of VIPR files."""

import base64
import gzip
import json
import os
import random
import re
import shutil
import subprocess
from collections import Counter
from fractions import Fraction

import pytest

from services.contracts.sample_models import HIKER, market_split
from services.formats.json_model import write_named
from services.formats.vipr import text_lines
from services.model.budget import Budget
from services.model.errors import InputError
from services.model.problem import Constraint, Problem, Variable
from services.solve.branch_and_cut import tree
from services.solve.branch_and_cut.search import branch_and_cut
from services.solve.proofs.log import ProofLog, as_text
from services.solve.proofs.tree_steps import TreeSteps
from services.solve.search import Search, SolveOptions
from services.solve.solver import solve
from services.verify.report import WrongError
from services.verify.vipr import check_vipr
from tests.cuts.jobs import outcome
from tests.support import data, delicate, oracle, requests
from tests.support.checking import run, verdict

# min x + y, 4 x + y >= 1, 4 x - y <= 2: every kind of step, as another program might write them.
MODEL = {
    "format": "lp",
    "text": "min\n x + y\nst\n a: 4 x + y >= 1\n b: 4 x - y <= 2\nbounds\n x free\n y free\ngeneral\n x y\nend",
}
PROOF = """% A comment.
VER 1.1
VAR 2 t_x t_y
INT 2 0 1
OBJ min 2 0 1 1 1
CON 2 0
a G 0.5 2 0 2 1 1/2
b L 2 2 0 4 1 -1
RTP range 1 1
SOL 1 best 1 1 1
DER 8
cutoff L 0 OBJ { sol } -1
left L 0 1 0 1 { asm } -1
right G 1 1 0 1 { asm } -1
one G 1 OBJ { lin 2 0 2 3 -3 } -1 global
half G -1/2 1 1 1 { lin 2 0 1 1 -1/2 } -1
whole G 0 1 1 1 { rnd 1 6 1 } -1
two G 1 OBJ { lin 2 4 1 7 1 } -1
both G 1 OBJ { uns 5 3 8 4 } -1
"""


def check_text(text, problem=MODEL, seconds=60):
    return run({"kind": "verify", "problem": problem, "options": {"result": text}}, seconds)


def proved(problem, text, folder):
    """Where viprchk is on the path, or VIPRCHK names it, it must agree."""
    if checker := os.environ.get("VIPRCHK") or shutil.which("viprchk"):
        (folder / "proof.vipr").write_text(text)
        assert subprocess.run([checker, folder / "proof.vipr"], capture_output=True, check=False).returncode == 0
    found = check_vipr(problem, text_lines(text), Budget())
    return None if found.infeasible else problem.sign * found.bound


def logged(problem, first_work):
    search = Search.of(problem, Budget(30))
    with ProofLog(search.problem, problem.sign, search.budget) as log:
        steps = TreeSteps(log)
        assert branch_and_cut(search, steps, first_work).proof == "exact"
        return as_text(log.finish(steps.root, search.incumbent())), search.findings.extras


def test_every_kind_of_certificate_becomes_a_proof(tmp_path):
    kinds = Counter()
    for seed in range(160):
        generator = random.Random(seed)
        problem = oracle.random_problem(generator, continuous=seed % 2, size=3)
        answer = solve(
            problem, SolveOptions(["auto", "branch-and-bound"][seed % 3 == 0], proof="certificate"), Budget(20)
        )
        assert answer.proof == "certificate", seed
        assert proved(problem, as_text(answer.derivations), tmp_path) == oracle.optimum(problem) == answer.objective, (
            seed
        )
        kinds[answer.status, answer.certificate.type] += 1
    assert {kind for _, kind in kinds} >= {"tree", "farkas", "lattice"}, kinds
    for text in (
        "min; x; st; x + y >= 0; bounds; 0.2 <= x <= 0.8; general; x",
        "min; x; st; 1 <= 3 x - 3 y <= 2; general; x y",
    ):
        answer = solve(problem := oracle.lp(text), SolveOptions(proof="certificate"))
        assert (answer.certificate.type, proved(problem, as_text(answer.derivations), tmp_path)) == ("rounding", None)


def test_a_tree_over_forms_becomes_a_proof(tmp_path):
    strip = oracle.lp("min; z; st; 3 x - 3 y + z >= 1; 3 x - 3 y - z <= 2; bounds; x free; y free; general; x y")
    answer = solve(strip, SolveOptions("branch-and-bound", proof="certificate"))
    assert answer.certificate.forms
    assert proved(strip, as_text(answer.derivations), tmp_path) == 1


def test_logged_trees_with_cuts_against_brute_force(monkeypatch, tmp_path):
    monkeypatch.setattr(tree, "_SHORTEST_DIVE_WORK", 0)
    families = Counter()
    for seed in range(14):
        problem = oracle.knapsacks(random.Random(seed), continuous=seed % 2)
        text, extras = logged(problem, first_work=seed % 3 * 300)
        assert proved(problem, text, tmp_path) == oracle.optimum(problem), seed
        families.update(extras["cuts_by_family"].keys())
    assert families["mir"] >= 5, families


@pytest.mark.slow
def test_public_and_delicate_models_reach_every_kind_of_cut(tmp_path):
    families = Counter()
    cases = [(data.model(f"miplib/{name}"), None) for name in ("p0033.mps", "egout.mps", "gt2.mps")]
    for problem, optimum in [*cases, *(delicate.large_constants(random.Random(seed), 9) for seed in (1, 2))]:
        text, extras = logged(problem, first_work=0)
        assert proved(problem, text, tmp_path) == (solve(problem).objective if optimum is None else optimum)
        families.update(extras["cuts_by_family"])
    assert {"tightening", "implied-bound", "mir", "gomory", "zero-half"} <= families.keys(), families


def test_a_result_with_a_proof_is_verified_and_a_forged_one_is_not():
    problem = data.model("miplib/p0033.mps")
    request = {"kind": "solve", "problem": write_named(problem)}
    found = outcome("solve", problem, proof="certificate", method="branch-and-cut")
    result = json.loads(found.result.model_dump_json())
    text = gzip.decompress(base64.b64decode(result["certificate"]["data"])).decode()
    assert (result["certificate"]["type"], found.artifacts) == ("vipr", {"proof.vipr": text})
    assert verdict(request, result)["status"] == "verified"
    assert "the optimum is 3089" in check_text(text, request["problem"])["checked"]
    worse = next(
        point for point in solve(problem, SolveOptions(solutions=12)).solutions if problem.value_at(point) > 3089
    )
    value = int(problem.value_at(worse))
    claims = {"solution": {name: int(one) for name, one in worse.items()}, "objective_approx": value}
    assert "another bound" in verdict(request, {**result, **claims, "objective": value, "bound": value})["wrong"][0]
    cut_short = {**result["certificate"], "data": result["certificate"]["data"][:400]}
    assert verdict(request, {**result, "certificate": cut_short})["valid"] is False


def test_each_kind_of_step_of_our_own_is_rejected_once_it_is_corrupted():
    problem = oracle.knapsacks(random.Random(3), continuous=True)
    lines = logged(problem, first_work=0)[0].splitlines()
    rejected = Counter()
    for position, line in enumerate(lines):
        if (step := re.match(r"(D\d+) ([GL]) (\S+) (.*\{ (\w+) .*)", line)) and rejected[step[5]] < 8:
            if step[4].startswith("0 {") or (
                step[5] == "asm" and f" {step[1][1:]} " not in " ".join(lines[position + 1 :])
            ):
                continue  # a contradiction implies anything, and an assumption that is not used is free
            stronger = Fraction(step[3]) + (10**4 if step[2] == "G" else -(10**4))
            forged = [*lines[:position], f"{step[1]} {step[2]} {stronger} {step[4]}", *lines[position + 1 :]]
            with pytest.raises(WrongError):
                check_vipr(problem, text_lines("\n".join(forged)), Budget())
            rejected[step[5]] += 1
    assert rejected.keys() == {"asm", "lin", "rnd", "uns"}, rejected


@pytest.mark.parametrize(
    "text", [PROOF, "\ufeff" + PROOF.replace("\n", "\r\n"), PROOF.replace(" { ", "\n\t{ ").rstrip()]
)
def test_a_proof_by_itself(text):
    result = check_text(text)
    assert (result["status"], result["valid"], result["checked"][0]) == ("verified", True, "the optimum is 1")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("t_y", "t_z", "another model"),
        ("t_y", "t_x", "twice"),
        ("a G 0.5", "a G 1", "no row or bound"),
        ("b L 2", "b E 2", "no row or bound"),
        ("min 2 0 1 1 1", "min 2 0 1 1 2", "another objective"),
        ("OBJ min", "OBJ max", "another objective"),
        ("best 1 1 1", "best 1 0 1", "violates row 'b'"),
        ("best 1 1 1", "best 1 1 2", "no solution is as good"),
        ("range 1 1", "range 2 inf", "refutes it"),
        ("range 1 1", "infeas", "refutes it"),
        ("cutoff L 0", "cutoff L -1", "no solution is that good"),
        ("right G 1 1 0 1", "right G 2 1 0 1", "leave a gap"),
        ("INT 2 0 1", "INT 1 1", "step 'cutoff'"),
        ("one G 1", "one G 2", "weighted sum is another"),
        ("lin 2 0 2 3 -3", "lin 2 0 2 3 -2", "weighted sum is another"),
        ("lin 2 0 1 1 -1/2", "lin 2 0 1 1 1/2", "opposite senses"),
        ("rnd 1 6 1", "rnd 1 6 1/2", "need not be whole"),
        ("whole G 0", "whole G 1", "weighted sum is another"),
        ("both G 1", "both G 2", "does not show it"),
        ("uns 5 3 8 4", "uns 5 4 8 3", "without assumptions"),
        ("DER 8", "DER 7", "without assumptions"),
        ("DER 8", "DER 9", "ends too soon"),
        ("lin 2 4 1 7 1", "lin 2 4 1 8 1", "not below 8"),
        ("lin 2 4 1 7 1", "lin 2 -4 1 7 1", "count or an index"),
        ("1 -1/2 }", "1 -1/0 }", "divides by zero"),
        ("{ asm } -1\nright", "{ axiom } -1\nright", "'axiom'"),
    ],
)
def test_a_corrupted_proof_is_wrong(old, new, cause):
    assert old in PROOF
    result = check_text(PROOF.replace(old, new, 1))
    assert (result["valid"], cause in result["wrong"][0]) == (False, True), result["wrong"]


def test_a_proof_may_not_take_a_continuous_variable_for_an_integer():
    relaxed = {**MODEL, "text": MODEL["text"].replace(" x y\n", " x\n")}
    assert "for an integer" in check_text(PROOF, relaxed)["wrong"][0]


def test_a_check_that_does_not_finish_says_nothing_of_validity():
    incomplete = check_text(PROOF.replace("lin 2 4 1 7 1", "lin weak { 0 } 2 4 1 7 1"))
    assert (incomplete["valid"], incomplete["status"], "viprcomp" in incomplete["not_checked"][0]) == (
        None,
        "unknown",
        True,
    )
    stopped = check_text(PROOF.replace("both G 1", "both G 2"), seconds=0)
    assert (stopped["valid"], stopped["status"], stopped["stopped_by"]) == (None, "unknown", "time")
    with pytest.raises(InputError, match="begins with VER"):
        check_text("optimal")


def test_a_proof_past_the_size_limit_ends_as_exact(monkeypatch):
    monkeypatch.setattr("services.solve.proofs.log.MAX_PROOF_BYTES", 10_000)
    answer = solve(data.model("miplib/lseu.mps"), SolveOptions(proof="certificate"), Budget(60))
    assert (answer.objective, answer.status, answer.proof, answer.derivations) == (1120, "optimal", "exact", None)
    assert "passed its limit" in answer.warnings[0]


@pytest.mark.parametrize("proof", ["exact", "certificate"])
def test_short_of_its_proof_a_job_is_feasible_with_a_proved_bound(proof, monkeypatch):
    """Branch-and-cut is held back until SCIP has called its point optimal."""
    monkeypatch.setattr(
        tree.SearchTree, "_search_below", lambda self, *_: [self.search.budget.spend(1e3) for _ in iter(int, 1)]
    )
    budget = Budget(60, cancelled=lambda: budget.work > 1_500_000)
    answer = solve(data.model("miplib/gt2.mps"), SolveOptions("ortools", proof=proof), budget)
    assert (answer.status, answer.proof, answer.objective, answer.stopped_by) == ("feasible", None, 21166, "cancel")
    assert 13460 < answer.bound < 21166


def test_linear_programs_and_unbounded_models(tmp_path):
    problem = data.model("miplib/egout.mps").relaxed()
    for proof in ("exact", "certificate"):
        answer = solve(problem, SolveOptions("ortools", proof=proof))
        assert (answer.proof != "numerical", float(answer.objective)) == (True, pytest.approx(149.5887662))
    assert proved(problem, as_text(answer.derivations), tmp_path) == answer.objective
    crossed = problem.with_rows(Constraint("cheap", problem.objective, "<=", Fraction(149)))
    assert proved(crossed, as_text(solve(crossed, SolveOptions(proof="certificate")).derivations), tmp_path) is None
    endless = Problem({"x": Variable()}, [], {"x": Fraction(1)}, "max")
    answer = solve(endless, SolveOptions(proof="certificate"))
    assert (answer.status, answer.certificate.type, answer.derivations) == ("unbounded", "ray", None)


def test_a_point_is_its_own_proof_where_there_is_no_objective():
    request = {"kind": "solve", "problem": market_split(rows=5, seed=1), "options": {"proof": "certificate"}}
    result = run(request)
    assert (result["proof"], verdict(request, result)["status"]) == ("certificate", "verified")
    with pytest.raises(InputError, match="no certificate covers a list"):
        run({**requests.QUICK, "options": {"proof": "certificate", "solutions": 2}})


def test_a_value_function_takes_no_back_end_s_word_if_it_must_be_exact(monkeypatch):
    kind, options = "value-function", {"rows": ["R119"], "range": [0, 2], "formula": False}
    for name in ("_EXACT_OPENING", "_CUTTING_OPENING", "_CUTTING_SHARE"):
        monkeypatch.setattr(f"services.solve.portfolio.{name}", 0)
    problem = data.model("miplib/p0033.mps")
    loose, strict = (outcome(kind, problem, proof=proof, **options).result for proof in ("numerical", "exact"))
    assert (loose.proof, strict.proof, strict.objective) == ("numerical", "exact", 3089)


@pytest.mark.parametrize("kind", ["corner", "value-function"])
def test_a_kind_without_certificates_claims_no_optimum_when_one_is_required(kind):
    exact, certified = (
        run({"kind": kind, "problem": HIKER, "options": {"proof": proof}}) for proof in ("exact", "certificate")
    )
    assert (exact["status"], exact["proof"], certified["status"], certified["proof"]) == (
        "optimal",
        "exact",
        "feasible",
        None,
    )
    assert "leaves no certificate" in certified["warnings"][-1]
