"""Corner problems with large groups, beside SCIP on the same cone.

Run with `python -m benchmarks.corner [--seed N]`. Memory is the whole process's peak, libraries included.
"""

import argparse
import math
import random

from benchmarks.corner_models import as_model, cone_with_group, knapsack_cone, random_cone
from benchmarks.harness import head, measure, miplib, model, row
from services.analysis.corner.corner import corner
from services.model.budget import Budget, Progress
from services.solve.search import SolveOptions
from services.solve.solver import solve
from workers.preload import preload

PEER_SECONDS = 5
MODELS = ("p0033", "lseu", "gt2", "p0201", "p0548", "mod010")


def ours(problem):
    answer = corner(problem, budget=Budget(60))
    order = answer.group.order
    return [
        order if order < 10**9 else f"1e{math.log10(order):.0f}",
        len(answer.group.factors),
        answer.method,
        answer.objective,
    ]


def cone_model(problem):
    """The job publishes its cone before it searches, so that is where this run is cancelled."""
    kept = []
    corner(problem, budget=Budget(cancelled=lambda: bool(kept)), progress=Progress(keep=kept.append))
    return as_model(problem, kept[0].corrections)


def scip(cone):
    answer = solve(cone, SolveOptions("ortools"), Budget(PEER_SECONDS), explain=False)
    return [answer.status, answer.objective]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    generator = random.Random(parser.parse_args().seed)
    problems = {f"knapsack of {count}": knapsack_cone(generator, count, 1_000_003) for count in (3, 20, 200, 2000)}
    problems["knapsack of 2000, equal costs"] = knapsack_cone(generator, 2000, 1_000_003, spread=0)
    problems["knapsack of 20, larger"] = knapsack_cone(generator, 20, 9_999_991)
    problems["cone of 8, 1000 x 1000"] = cone_with_group(generator, 8, [1000, 1000])
    problems["cone of 12, 10^6"] = cone_with_group(generator, 12, [10] * 6)
    problems["cone of 30, 2^20"] = cone_with_group(generator, 30, [2] * 20)
    problems["dense cone of 10"] = random_cone(generator, 10, 20)
    problems |= {name: model(miplib()[name]["path"]) for name in MODELS}
    head(
        "Model", "Group order", "Factors", "Method", "Seconds", "MB", f"SCIP, at most {PEER_SECONDS} s", "Same optimum"
    )
    for title, problem in problems.items():
        mine, peer = measure(ours, problem), measure(scip, cone_model(problem), limit=2 * PEER_SECONDS)
        status, objective = peer.value or ("unknown", None)
        seconds = peer.seconds if status == "optimal" else "open"
        row(
            title,
            *mine.value[:3],
            mine.seconds,
            mine.megabytes,
            seconds,
            objective == mine.value[3] if status == "optimal" else "",
        )


if __name__ == "__main__":
    preload()
    main()
