"""Root cuts beside SCIP's: python -m benchmarks.cuts [root|verified|families|proofs] [NAME ...]

`root` compares the gap closed, and checks every cut at the stored solution. `verified` also replays every
derivation. `families` runs each family alone for a few rounds. `proofs` times branch-and-cut.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import json
import sys
import time
from collections import Counter
from fractions import Fraction
from statistics import mean

import pyscipopt

from benchmarks.harness import DATA, head, measure, miplib, model, row
from services.contracts.kinds.cuts import CutsOptions
from services.cuts.families import FAMILIES
from services.cuts.loop import warm_up
from services.handlers.cuts import handle
from services.model.budget import Budget, Progress
from services.model.problem import evaluate
from services.solve.repair import repair
from services.solve.search import SolveOptions
from services.solve.solver import solve
from services.verify.cuts import check
from services.verify.report import Report

SECONDS = 60
PEER_SECONDS = 10
ROUNDS_ALONE = 3
AT_LEAST_85 = ["egout", "fixnet6", "modglob", "pp08a", "set1ch", "p0282"]


def closed(facts, bound):
    return min(100.0, max(0.0, 100 * (bound - facts["lp_bound"]) / (facts["optimum"] - facts["lp_bound"])))


def has_gap(facts):
    return facts["feasible"] and facts["optimum"] != facts["lp_bound"]


def scip_root(path):
    solver = pyscipopt.Model()
    solver.hideOutput()
    solver.readProblem(str(DATA / path))
    solver.setPresolve(pyscipopt.SCIP_PARAMSETTING.OFF)
    solver.setHeuristics(pyscipopt.SCIP_PARAMSETTING.OFF)
    solver.setParams({"conflict/enable": False, "misc/usesymmetry": 0, "branching/mostinf/priority": 10**8})
    solver.setParams({"limits/nodes": 1, "limits/time": PEER_SECONDS})
    solver.optimize()
    return solver.getDualbound()


def stored_solution(problem, facts):
    lines = [line.split() for line in (DATA / facts["solution"]).read_text().splitlines()[1:]]
    values = dict.fromkeys(problem.variables, 0.0) | {name: float(value) for name, value in lines}
    return repair(problem, values, Budget())


def ours(problem, facts, options, replay):
    started, history = time.process_time(), []

    def report(bound=None, **_figures):
        if bound is not None:
            history.append((time.process_time() - started, bound))

    result = handle(problem, options, Budget(SECONDS), Progress(report)).result
    seconds = time.process_time() - started
    faults = []
    if facts["feasible"]:
        solution = stored_solution(problem, facts)
        faults += [cut.name for cut in (*result.cuts, *result.lemmas) if evaluate(cut.terms, solution) > cut.rhs]
        slack = Fraction(1, 10**6) * (1 + abs(result.bound))
        faults += ["bound"] * (result.bound > min(problem.value_at(solution), Fraction(facts["optimum"]) + slack))
    if replay:
        check(problem, json.loads(result.model_dump_json()), checks := Report())
        faults += checks.wrong
    return {
        "bound": result.bound_approx,
        "seconds": seconds,
        "history": history,
        "families": result.families,
        "faults": faults,
    }


def chosen(names):
    return {name: entry for name, entry in miplib().items() if not names or name in names}


def root(names, replay=False):
    head("model", "ours, %", "SCIP, %", "ours, s", "SCIP, s", "MB", "cuts", "faults")
    runs, peers, families, faults, megabytes = {}, [], Counter(), 0, 0
    for name, entry in chosen(names).items():
        facts = entry["facts"]
        run, peer = measure(ours, model(entry["path"]), facts, CutsOptions(), replay), measure(scip_root, entry["path"])
        mine = run.value
        shares = [closed(facts, bound) if has_gap(facts) else "-" for bound in (mine["bound"], peer.value)]
        row(
            name,
            *shares,
            mine["seconds"],
            peer.seconds,
            run.megabytes,
            sum(mine["families"].values()),
            mine["faults"] or 0,
        )
        faults, megabytes = faults + len(mine["faults"]), max(megabytes, run.megabytes)
        if has_gap(facts):
            runs[name] = {**mine, "facts": facts, "share": shares[0]}
            peers.append((shares[1], peer.seconds))
            families.update(mine["families"])
    head("family", "cuts in the final models", "models")
    for family in FAMILIES:
        row(family, families[family], sum(family in run["families"] for run in runs.values()))
    final, peer_total = mean(run["share"] for run in runs.values()), sum(seconds for _, seconds in peers)
    head("figure", "ours", "SCIP")
    row(f"mean gap closed over {len(runs)} models, %", final, mean(share for share, _ in peers))
    row("total time, s", sum(run["seconds"] for run in runs.values()), peer_total)
    row("total time to 90% of our mean, s", seconds_to(0.9 * final, runs.values()), f"10 x is {10 * peer_total:.0f}")
    row(
        "least on the six named models, %",
        min((runs[name]["share"] for name in AT_LEAST_85 if name in runs), default="-"),
        "",
    )
    row(
        "longest run, s, and most memory, MB",
        f"{max(run['seconds'] for run in runs.values()):.1f}, {megabytes:.0f}",
        "",
    )
    row(f"cuts or bounds that failed {'verify or ' * replay}the stored solution", faults, "")


def seconds_to(target, runs):
    """The total time at the least common limit for each model at which the mean reaches the target."""
    for limit in sorted(seconds for run in runs for seconds, _ in run["history"]):
        shares = [
            max((closed(run["facts"], b) for seconds, b in run["history"] if seconds <= limit), default=0)
            for run in runs
        ]
        if mean(shares) >= target:
            return sum(min(limit, run["seconds"]) for run in runs)
    return 0.0


def families(names):
    head("family alone", f"mean gap closed in {ROUNDS_ALONE} rounds, %", "models helped", "s", "faults")
    models = [(model(entry["path"]), entry["facts"]) for entry in chosen(names).values() if has_gap(entry["facts"])]
    for family in FAMILIES:
        options = CutsOptions(families=[family], rounds=ROUNDS_ALONE)
        runs = [ours(problem, facts, options, False) for problem, facts in models]
        shares = [closed(facts, run["bound"]) for run, (_, facts) in zip(runs, models, strict=True)]
        seconds, faults = sum(run["seconds"] for run in runs), sum(len(run["faults"]) for run in runs)
        row(family, mean(shares), sum(share > 0.01 for share in shares), seconds, faults)


def prove(problem):
    answer = solve(problem, SolveOptions("branch-and-cut"), Budget(600))
    return answer.status, answer.objective, answer.proof, answer.extras.get("nodes")


def proofs(names):
    head("model", "status", "objective", "proof", "nodes", "s")
    for name, entry in chosen(names or ["p0033", "lseu", "egout"]).items():
        run = measure(prove, model(entry["path"]))
        row(name, *run.value, run.seconds)


if __name__ == "__main__":
    warm_up()
    parts = {"root": root, "verified": lambda names: root(names, True), "families": families, "proofs": proofs}
    parts[sys.argv[1] if len(sys.argv) > 1 else "root"](sys.argv[2:])
