"""Root cuts beside SCIP's: python -m benchmarks.cuts [root|verified|families] [NAME ...] [NAME ...]

`root` compares the gap closed, and checks every cut at the stored solution. `verified` also replays every
derivation. `families` runs each family alone for a few rounds.
`effect PATH_TO_CBC` solves each model with and without its cuts in CBC, HiGHS and SCIP, with their default settings.
"""

import json
import math
import sys
import tempfile
import time
from collections import Counter
from fractions import Fraction
from pathlib import Path
from statistics import mean

import pyscipopt

from benchmarks.harness import DATA, geometric_mean, head, measure, miplib, model, row, timed_command
from services.contracts.kinds.cuts import CutsOptions
from services.cuts.families import FAMILIES
from services.cuts.loop import warm_up
from services.formats.mps_writer import write_mps
from services.handlers.cuts import handle
from services.model.budget import Budget, Progress
from services.model.problem import evaluate
from services.solve.exact_point import exact_point
from services.verify.cuts import check
from services.verify.report import Report
from tests.support import peers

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
    return exact_point(problem, values, Budget())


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
    runs, theirs, families, faults, megabytes = {}, [], Counter(), 0, 0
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
            theirs.append((shares[1], peer.seconds))
            families.update(mine["families"])
    head("family", "cuts in the final models", "models")
    for family in FAMILIES:
        row(family, families[family], sum(family in run["families"] for run in runs.values()))
    final, peer_total = mean(run["share"] for run in runs.values()), sum(seconds for _, seconds in theirs)
    head("figure", "ours", "SCIP")
    row(f"mean gap closed over {len(runs)} models, %", final, mean(share for share, _ in theirs))
    row("total time, s", sum(run["seconds"] for run in runs.values()), peer_total)
    row("total time to SCIP's mean, s", seconds_to(mean(share for share, _ in theirs), runs.values()), peer_total)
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
    return math.inf


def families(names):
    head("family alone", f"mean gap closed in {ROUNDS_ALONE} rounds, %", "models helped", "s", "faults")
    models = [(model(entry["path"]), entry["facts"]) for entry in chosen(names).values() if has_gap(entry["facts"])]
    for family in FAMILIES:
        options = CutsOptions(families=[family], rounds=ROUNDS_ALONE)
        runs = [ours(problem, facts, options, False) for problem, facts in models]
        shares = [closed(facts, run["bound"]) for run, (_, facts) in zip(runs, models, strict=True)]
        seconds, faults = sum(run["seconds"] for run in runs), sum(len(run["faults"]) for run in runs)
        row(family, mean(shares), sum(share > 0.01 for share in shares), seconds, faults)


def effect(arguments):
    """A solver that does not finish is charged its limit. Times are shifted by 1 s in the mean."""
    program, *names = arguments

    def cbc(path):
        done, seconds = timed_command([program, path, "sec", str(PEER_SECONDS), "threads", "1", "ratio", "0", "solve"])
        return seconds if "Optimal solution found" in done.stdout else PEER_SECONDS

    def by(solve_file):
        return lambda path: min(measure(solve_file, path, limit=PEER_SECONDS).seconds, PEER_SECONDS)

    solvers = {"CBC": cbc, "HiGHS": by(peers.highs_optimum), "SCIP": by(peers.scip_optimum)}
    head(
        "model",
        "gap closed, %",
        "cuts, s",
        *(f"{title} {when}, s" for title in solvers for when in ("before", "after")),
    )
    table = []
    for name, entry in chosen(names).items():
        if has_gap(entry["facts"]):
            problem, started = model(entry["path"]), time.process_time()
            found = handle(problem, CutsOptions(), Budget(SECONDS), Progress())
            figures = closed(entry["facts"], found.result.bound_approx), time.process_time() - started
            with tempfile.TemporaryDirectory() as folder:
                paths = Path(folder, "before.mps"), Path(folder, "after.mps")
                for path, text in zip(paths, (write_mps(problem), found.artifacts["model.mps"]), strict=True):
                    path.write_text(text)
                table.append([solver(path) for solver in solvers.values() for path in paths])
            row(name, *figures, *table[-1])
    row("shifted mean", "", "", *(geometric_mean([1 + one for one in times]) - 1 for times in zip(*table, strict=True)))


if __name__ == "__main__":
    warm_up()
    parts = {"root": root, "verified": lambda names: root(names, True), "families": families, "effect": effect}
    parts[sys.argv[1] if len(sys.argv) > 1 else "root"](sys.argv[2:])
