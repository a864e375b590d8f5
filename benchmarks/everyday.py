"""Everyday models beside SCIP, HiGHS and CP-SAT: python -m benchmarks.everyday [SEEDS [PEER_SEEDS]]

The models come from ../shared/tools/applications.py. Ours runs on the first SEEDS seeds (three unless given),
and the peers on the first PEER_SEEDS of those. Each solver has ten seconds and one thread.
"""

import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from benchmarks.harness import DATA, geometric_mean, head, measure, model, row
from services.backends.mip import TITLES, MipOptions, Watcher, solve_mip
from services.model.budget import Budget, Progress, Stopped
from services.solve.solver import solve
from workers.preload import preload

SECONDS = 10


def ours(problem):
    budget, found = Budget(SECONDS), []
    progress = Progress(keep=lambda answer: answer.solution and found.append(budget.elapsed))
    answer = solve(problem, budget=budget, progress=progress)
    value = None if answer.objective is None else float(answer.objective)
    return answer.status == "optimal", value, min(found, default=None)


def peer(problem, backend):
    """Whether it claims an optimum, and its best value, on its own word. CP-SAT claims nothing of a changed model."""
    results = []
    with suppress(Stopped):
        results.append(solve_mip(problem, MipOptions(backend), Budget(SECONDS), Watcher(results.append)))
    points = [result.point for result in results if result.point]
    values = [sum(float(cost) * point[name] for name, cost in problem.objective.items()) for point in points]
    return bool(results) and results[-1].claim == "optimal" and results[-1].as_given, min(values, default=None)


def shown(proved, value):
    return "-" if value is None else f"{value:.10g}{'*' * proved}"


def run_seed(seed, with_peers):
    head(f"seed {seed}", "ours", "s", "first point, s", "MB", *(["best peer", "s"] * with_peers))
    proofs, peer_proofs, firsts, ratios, worse = 0, 0, [], [], []
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([sys.executable, DATA.parent / "tools/applications.py", folder, str(seed)], check=True)
        for path in sorted(Path(folder).iterdir()):
            problem = model(path)
            mine = measure(ours, problem)
            proved, value, first = mine.value
            proofs, cells = proofs + proved, []
            firsts.append(SECONDS if first is None else first)
            if with_peers:
                runs = [measure(peer, problem, backend, limit=2 * SECONDS) for backend in TITLES]
                found = [run for run in runs if run.value and run.value[1] is not None]
                best = min(
                    found, key=lambda run: (not run.value[0], run.value[0] or run.value[1], run.seconds), default=None
                )
                cells = ["-", "-"] if best is None else [shown(*best.value), best.seconds]
                if best is not None:
                    peer_proofs += best.value[0]
                    ratios += [best.seconds / mine.seconds] * best.value[0]
                    worse += [path.stem] * (value is None or value > best.value[1] + 1e-6 * max(1, abs(value)))
            row(path.stem, shown(proved, value), mine.seconds, firsts[-1], mine.megabytes, *cells)
    print(f"\nWe prove {proofs}. The slowest first point takes {max(firsts):.2g} s.")
    if with_peers:
        print(f"The peers prove {peer_proofs}, on which we are {geometric_mean(ratios):.3g} times faster.")
        print(f"A peer has the better point on: {', '.join(worse) or 'none'}.")


if __name__ == "__main__":
    seeds = int(sys.argv[1]) if len(sys.argv) > 1 else 3
    peer_seeds = int(sys.argv[2]) if len(sys.argv) > 2 else seeds
    preload()
    for seed in range(1, seeds + 1):
        run_seed(seed, seed <= peer_seeds)
