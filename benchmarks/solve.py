"""`auto` beside OR-Tools' solvers: python -m benchmarks.solve hard|ordinary|knapsacks [NAME ...]"""

import json
import math
import sys
from pathlib import Path

from benchmarks.harness import DATA, head, measure, miplib, model, row
from services.backends.mip import TITLES, MipOptions, solve_mip
from services.formats.reader import read_document
from services.lattice.enumeration.tree import warm_up
from services.model.budget import Budget
from services.solve.solver import solve

PEER_SECONDS = 60
ORDINARY_SECONDS = 20
MARKSHARE = ["markshare_4_0", "markshare_5_0", "markshare1"]
MARKET_SPLITS = ["ms_05_100_003", "ms_06_100_002", "ms_07_100_002"]


def ours(problem):
    answer = solve(problem, budget=Budget(600))
    return answer.status, None if answer.objective is None else float(answer.objective), answer.method


def peer(problem, backend):
    return solve_mip(problem, MipOptions(backend), Budget()).claim


def hard(names):
    head("model", "optimum", "ours, s", "MB", *(f"{title}, s" for title in TITLES.values()), "ratio to the best")
    for name in names or [*MARKSHARE, *MARKET_SPLITS, "ej", "example"]:
        if name == "example":
            problem = model(Path(__file__).parents[1] / "examples/market-split.lp")
        else:
            problem = model(f"marketsplit/lp/{name}.lp" if name.startswith("ms_") else miplib()[name]["path"])
        mine = measure(ours, problem)
        assert mine.value[0] == "optimal"
        runs = [measure(peer, problem, backend, limit=PEER_SECONDS) for backend in TITLES]
        times = [run.seconds if run.value == "optimal" else None for run in runs]
        best = min(filter(None, times), default=None)
        ratio = f"{best / mine.seconds:.3g}" if best else f"over {PEER_SECONDS / mine.seconds:.0f}"
        shown = [seconds or run.value or f"over {PEER_SECONDS}" for seconds, run in zip(times, runs, strict=True)]
        row(name, f"{mine.value[1]:g}", mine.seconds, mine.megabytes, *shown, ratio)


def ordinary(names):
    head("model", "method", "ours, s", "SCIP, s", "ratio", "within 1.25 x + 0.5 s")
    for name, entry in miplib().items():
        if name in MARKSHARE or (names and name not in names):
            continue
        problem = model(entry["path"])
        scip = measure(peer, problem, "scip", limit=ORDINARY_SECONDS)
        if scip.value == "optimal":
            mine = measure(ours, problem, limit=10 * ORDINARY_SECONDS)
            status, objective, method = mine.value or ("killed", None, "")
            right = status == "optimal" and math.isclose(
                objective, entry["facts"]["optimum"], rel_tol=1e-5, abs_tol=1e-6
            )
            verdict = "yes" if mine.seconds <= 1.25 * scip.seconds + 0.5 else "NO"
            row(
                name,
                method,
                mine.seconds,
                scip.seconds,
                mine.seconds / scip.seconds,
                verdict if right else f"{status} {objective}",
            )


def knapsacks(_names):
    head("knapsack", "at the Frobenius number", "s", "one above", "s")
    for instance in json.loads((DATA / "knapsack/aardal_lenstra.json").read_text())["instances"]:
        documents = [{"A": [instance["coefficients"]], "b": [instance["frobenius"] + extra]} for extra in (0, 1)]
        runs = [measure(ours, read_document(document).problem) for document in documents]
        row(instance["name"], *(cell for run in runs for cell in (run.value[0], run.seconds)))


if __name__ == "__main__":
    warm_up()
    ours(read_document({"A": [[3, 7, 9]], "b": [22]}).problem)  # imports, as a worker has them
    {"hard": hard, "ordinary": ordinary, "knapsacks": knapsacks}[sys.argv[1]](sys.argv[2:])
