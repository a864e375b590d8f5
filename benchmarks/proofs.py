"""Proved optima on MIPLIB: python -m benchmarks.proofs exact PATH_TO_SCIP | certificate PATH_TO_VIPRCHK [NAME ...]

`exact` runs `auto` with that proof beside SCIP's exact mode, for 20 s each. `certificate` has 60 s, and gives each
proof to `verify` and to viprchk. All have one thread, and times are processor time.
"""

import json
import math
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.harness import DATA, geometric_mean, head, measure, miplib, model, row, timed_command
from services.contracts.kinds.solve import SolveOptions
from services.handlers.solve import handle
from services.model.budget import Budget, Progress
from services.verify.report import Report
from services.verify.solve import check
from workers.preload import preload

EXACT_SECONDS = 20
CERTIFICATE_SECONDS = 60


def is_right(result, facts):
    if result.status == "optimal":
        assert math.isclose(result.objective, facts["optimum"], rel_tol=1e-5, abs_tol=1e-6)
    assert result.status != "infeasible" or not facts["feasible"]
    return result.status in ("optimal", "infeasible")


def exact_scip(program, path):
    """Its time, or None if it proves nothing."""
    commands = ["set exact enable TRUE", f"set limits time {EXACT_SECONDS}", f"read {DATA / path}", "optimize", "quit"]
    done, seconds = timed_command([program, *(word for command in commands for word in ("-c", command))])
    return seconds if "problem is solved" in done.stdout else None


def exactly(problem, facts):
    result = handle(problem, SolveOptions(proof="exact"), Budget(EXACT_SECONDS), Progress()).result
    assert result.proof != "numerical"
    return result.method if is_right(result, facts) else None


def exact(program, entries):
    head("model", "proved by", "ours, s", "MB", "exact SCIP, s")
    pairs = []
    for name, entry in entries.items():
        mine, theirs = measure(exactly, model(entry["path"]), entry["facts"]), exact_scip(program, entry["path"])
        row(name, mine.value or "-", mine.seconds, mine.megabytes, theirs or "-")
        pairs.append((mine.value and mine.seconds, theirs))
    ratios = [theirs / mine for mine, theirs in pairs if mine and theirs]
    ours, peer = (sum(map(bool, times)) for times in zip(*pairs, strict=True))
    print(f"\nWe prove {ours} of {len(pairs)}, and exact SCIP {peer}.")
    print(f"On the {len(ratios)} that both prove, we are {geometric_mean(ratios):.2f} times faster.")


def certified(problem, facts, program):
    started = time.process_time()
    outcome = handle(problem, SolveOptions(proof="certificate"), Budget(CERTIFICATE_SECONDS), Progress())
    seconds = time.process_time() - started
    if not is_right(outcome.result, facts) or outcome.result.proof != "certificate":
        return [outcome.result.proof or outcome.result.status, seconds]
    result, started = json.loads(outcome.result.model_dump_json()), time.process_time()
    check(problem, result, report := Report())
    status = "WRONG" if report.wrong else "partly-verified" if report.not_checked else "verified"
    checking, text = time.process_time() - started, outcome.artifacts["proof.vipr"]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "proof.vipr").write_text(text)
        done, outside = timed_command([program, Path(folder, "proof.vipr")])
    return [status, seconds, len(text) / 1e6, checking, "REJECTED" if done.returncode else "accepted", outside]


def certificate(program, entries):
    head("model", "MB of memory", "result", "s", "proof, MB", "verify, s", "viprchk", "its s")
    runs = []
    for name, entry in entries.items():
        runs.append(run := measure(certified, model(entry["path"]), entry["facts"], program))
        row(name, run.megabytes, *run.value or ["FAILED"])
    verified, accepted = (sum(word in (run.value or ()) for run in runs) for word in ("verified", "accepted"))
    print(f"\n{verified} of {len(runs)} are verified, and viprchk accepts {accepted} files.")


if __name__ == "__main__":
    preload()
    part, path, *names = sys.argv[1:]
    chosen = {name: entry for name, entry in miplib().items() if not names or name in names}
    {"exact": exact, "certificate": certificate}[part](str(Path(path).resolve()), chosen)
