"""Projections of large models onto a few variables: python -m benchmarks.shadows [SEED]

The peer is HiGHS in floats. It finds a polygon by support linear programs, each warm from the one before.
"""

import random
import sys
import time

import highspy
import numpy as np

from benchmarks.harness import DATA, head, row
from services.analysis.projection.project import project
from services.formats.reader import read_bytes
from services.model.budget import Budget
from services.projection.answer import ProjectOptions
from tests.projection.models import model, real
from workers.preload import preload

PLANNING = {"mix-continuous.lp": ["totalA", "totalB"], "storage.lp": ["export_17", "export_18"]}


def products(generator, count, limits, kept, kind, largest):
    """Each of the kept totals counts every product."""
    names, keep = [f"x{number}" for number in range(count)], [f"total{number}" for number in range(kept)]
    usages = [{name: generator.randint(0, 9) for name in names} for _ in range(limits)]
    rows = [(usage, "<=", sum(usage.values()) * generator.randint(10, 20) // 10) for usage in usages]
    rows += [({**{name: generator.randint(0, largest) for name in names}, total: -1}, "=", 0) for total in keep]
    total = (None, None) if isinstance(kind, tuple) else real()
    return model(dict.fromkeys(keep, total) | dict.fromkeys(names, kind), *rows), keep


def polygon_by_highs(problem, keep):
    """The number of its vertices."""
    highs, places = highspy.Highs(), {name: place for place, name in enumerate(problem.variables)}
    highs.setOptionValue("output_flag", False)

    def ends(one):
        return (-np.inf if one.lower is None else float(one.lower), np.inf if one.upper is None else float(one.upper))

    for variable in problem.variables.values():
        highs.addVar(*ends(variable))
    for one in problem.constraints:
        highs.addRow(
            *ends(one), len(one.terms), [places[name] for name in one.terms], [*map(float, one.terms.values())]
        )
    kept = [places[name] for name in keep]

    def furthest(direction):
        highs.changeColsCost(2, kept, -direction / np.linalg.norm(direction))
        highs.run()
        return np.array(highs.getSolution().col_value)[kept]

    def edges(start, end):
        outward = np.array([end[1] - start[1], start[0] - end[0]])
        found = furthest(outward)
        is_beyond = outward @ (found - start) > 1e-9 * np.linalg.norm(outward) * (1 + np.linalg.norm(start))
        return edges(start, found) + edges(found, end) if is_beyond else 1

    left, right = (furthest(np.array([sign, sign * 1e-4])) for sign in (-1.0, 1.0))
    return edges(left, right) + edges(right, left)


def timed(function, *arguments):
    started = time.process_time()
    return function(*arguments), time.process_time() - started


def main(seed):
    generator = random.Random(seed)
    cases = {
        name: (read_bytes((DATA.parent / "cases/planning" / name).read_bytes()).problem, keep)
        for name, keep in PLANNING.items()
    }
    for kept in (2, 3):
        cases[f"200 continuous under 50 rows, onto {kept}"] = products(generator, 200, 50, kept, real(0), 20)
        problem, _ = products(generator, 200, 50, 0, real(0, 5), 0)
        cases[f"the same with bounds, onto {kept} of its own"] = problem, list(problem.variables)[:kept]
    for top in (1, 3, 5):
        cases[f"30 integers up to {top} under 5 rows, onto 2"] = products(generator, 30, 5, 2, (0, top), 9)
    head("Model", "Method", "Ours, s", "Vertices or pieces", "HiGHS, s", "Its vertices")
    for title, (problem, keep) in cases.items():
        answer, seconds = timed(project, problem, ProjectOptions(keep), Budget(60))
        peer = timed(polygon_by_highs, problem, keep)[::-1] if len(keep) == 2 and answer.vertices else ("", "")
        row(title, answer.method or "stopped", seconds, len(answer.vertices or answer.pieces or ()), *peer)


if __name__ == "__main__":
    preload()
    main(int(sys.argv[1]) if sys.argv[1:] else 0)
