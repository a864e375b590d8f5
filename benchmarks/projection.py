"""Projection beside isl: the same set, the time, and the number of pieces.

Run with `python -m benchmarks.projection [--seed N] [--each]`. isl's time is that of `project_out`,
`compute_divs` and `coalesce`. Its pieces may use floor terms, which ours may not. Our time includes a
witness for each piece.
"""

import argparse
import itertools
import random
import statistics
import time
from fractions import Fraction

import islpy

from benchmarks.harness import head, measure, row
from benchmarks.projection_models import STRUCTURED
from services.analysis.projection.project import project
from services.model.budget import Budget
from services.model.problem import Variable
from services.projection.answer import ProjectOptions
from services.solve.search import SolveOptions
from services.solve.solver import solve
from tests.projection.models import in_pieces, isl_set, isl_union, random_system

LIMIT_SECONDS = 10
PEER_SECONDS = 4
REPEATED_SECONDS = 0.1


def ours(problem, keep):
    started = time.thread_time()
    answer = project(problem, ProjectOptions(keep), Budget())
    seconds = time.thread_time() - started
    return answer.pieces is not None and {
        "seconds": seconds,
        "pieces": len(answer.pieces),
        "set": str(isl_union(answer)),
    }


def theirs(problem, keep):
    whole = isl_set(problem, keep)
    started = time.thread_time()
    result = whole.project_out(islpy.dim_type.set, len(keep), len(problem.variables) - len(keep))
    result = result.compute_divs().coalesce()
    return {"seconds": time.thread_time() - started, "pieces": result.n_basic_set(), "set": str(result)}


def warm(function, problem, keep):
    """A short run is repeated, because the first one in a forked process mostly pays for copying its pages."""
    first = function(problem, keep)
    return function(problem, keep) if first and first["seconds"] < REPEATED_SECONDS else first


def same_points(first, second):
    return islpy.Set(first).is_equal(islpy.Set(second))


def same_by_solving(problem, keep):
    """Where isl cannot project or compare in time, CP-SAT says for each point of the kept box whether it extends."""
    answer = project(problem, ProjectOptions(keep))
    variables = [problem.variables[name] for name in keep]
    box = [range(int(variable.lower) - 1, int(variable.upper) + 2) for variable in variables]

    def extends(point):
        fixed = {name: Variable(True, value, value) for name, value in point.items()}
        within = all(old.lower <= point[name] <= old.upper for name, old in zip(keep, variables, strict=True))
        options = SolveOptions("ortools", "cp-sat")
        return within and solve(problem.with_variables(fixed), options, explain=False).status == "optimal"

    points = (dict(zip(keep, map(Fraction, values), strict=True)) for values in itertools.product(*box))
    return all(in_pieces(answer, point) == extends(point) for point in points)


def compare(problem, keep):
    mine = measure(warm, ours, problem, keep, limit=LIMIT_SECONDS).value
    peer = measure(warm, theirs, problem, keep, limit=PEER_SECONDS).value
    same = mine and peer and measure(same_points, mine["set"], peer["set"], limit=LIMIT_SECONDS).value
    if mine and same is None:
        same = measure(same_by_solving, problem, keep, limit=10 * LIMIT_SECONDS).value
    return mine, peer, same


def summarise(title, results):
    both = [(mine, peer) for mine, peer, _ in results if mine and peer]
    finished = [(mine, peer) for mine, peer, _ in results if mine]
    within = sum(mine["seconds"] <= 20 * (peer["seconds"] if peer else PEER_SECONDS) + 0.5 for mine, peer in finished)
    row(
        title,
        len(results),
        f"{len(finished)} / {sum(bool(peer) for _, peer, _ in results)}",
        f"{sum(same is True for *_, same in results)} / {sum(same is False for *_, same in results)}",
        within,
        " / ".join(f"{1000 * statistics.median(pair[side]['seconds'] for pair in both):.1f}" for side in (0, 1)),
        " / ".join(f"{1000 * max(pair[side]['seconds'] for pair in both):.0f}" for side in (0, 1)),
        " / ".join(f"{statistics.mean(pair[side]['pieces'] for pair in both):.1f}" for side in (0, 1)),
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--each", action="store_true", help="also print every structured system")
    options = parser.parse_args()
    generator = random.Random(options.seed)
    families = {"random": [random_system(generator) for _ in range(200)]}
    for title, (make, sizes) in STRUCTURED.items():
        families[title] = [make(generator, size) for size in sizes]
    families["random, with equations and congruences"] = [random_system(generator, equations=0.25) for _ in range(50)]
    for problem, keep in (families["random"][1], families["schedules"][0]):
        ours(problem, keep), theirs(problem, keep)  # so that neither pays for its first call
    print("Pairs are ours / isl's. Times and pieces are over the systems that both finish.")
    head(
        "Family",
        "Systems",
        "Finished",
        "Same / different set",
        "Within 20x + 0.5 s",
        "Median ms",
        "Worst ms",
        "Mean pieces",
    )
    structured = []
    for title, systems in families.items():
        results = [compare(*system) for system in systems]
        summarise(title, results)
        structured += results * (title in STRUCTURED)
        if options.each and title in STRUCTURED:
            for (problem, _), (*sides, same) in zip(systems, results, strict=True):
                print(
                    f"  {len(problem.variables)} variables:",
                    *(side and (round(side["seconds"], 4), side["pieces"]) for side in sides),
                    same,
                )
    summarise("all the structured", structured)


if __name__ == "__main__":
    main()
