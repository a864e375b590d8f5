"""`auto` beside its peers: python -m benchmarks.solve hard|miplib|spellings|knapsacks|delicate|presolve [NAME ...]"""

import json
import math
import random
import sys
from collections import Counter
from fractions import Fraction
from pathlib import Path

from benchmarks.harness import DATA, geometric_mean, head, measure, miplib, model, row
from services.backends.mip import TITLES, MipOptions, solve_mip
from services.formats.lp_writer import write_lp
from services.formats.reader import read_document, read_text
from services.lattice import deep_insertion
from services.lattice.enumeration import estimate, tree
from services.model.budget import Budget
from services.model.problem import Constraint, Problem, Variable
from services.presolve.presolver import presolve
from services.solve.solver import solve
from tests.support import spellings, targets
from tests.support.delicate import delicate_model
from workers.preload import preload

PEER_SECONDS = 60
MIPLIB_PEER_SECONDS = 10
MIPLIB_SECONDS = 40
SHIFT_SECONDS = 1
MARKSHARE = ["markshare_4_0", "markshare_5_0", "markshare1"]
MARKET_SPLITS = ["ms_05_100_003", "ms_06_100_002", "ms_07_100_002"]
EXAMPLE = Path(__file__).parents[1] / "examples/market-split.lp"
PROVED = ("optimal", "infeasible")


def ours(problem, seconds=600):
    answer = solve(problem, budget=Budget(seconds))
    return answer.status, None if answer.objective is None else float(answer.objective), answer.backend or answer.method


def peer(problem, backend):
    """The back end alone, on the model as it was given."""
    return solve_mip(problem.minimising(), MipOptions(backend), Budget()).claim


def peer_times(problem, seconds):
    """None for a back end that proves nothing in that time. CP-SAT cannot on continuous variables."""
    discrete = len(problem.integers) == len(problem.variables)
    runs = [
        measure(peer, problem, backend, limit=seconds) if discrete or backend != "cp-sat" else None
        for backend in TITLES
    ]
    return [run.seconds if run and run.value in PROVED else None for run in runs]


def hard(names):
    """Ours is the least of three runs."""
    head("model", "optimum", "ours, s", "MB", *(f"{title}, s" for title in TITLES.values()), "ratio to the best")
    runs = {}
    for name in names or [*MARKSHARE, *MARKET_SPLITS, "pk1", "ej", "example"]:
        path = f"marketsplit/lp/{name}.lp" if name.startswith("ms_") else EXAMPLE if name == "example" else None
        problem = model(path or miplib()[name]["path"])
        runs[name] = problem, min((measure(ours, problem) for _ in range(3)), key=lambda run: run.seconds)
    for name, (problem, mine) in runs.items():
        assert mine.value[0] == "optimal"
        times = peer_times(problem, PEER_SECONDS)
        best = min(filter(None, times), default=None)
        ratio = f"{best / mine.seconds:.3g}" if best else f"over {PEER_SECONDS / mine.seconds:.0f}"
        row(name, f"{mine.value[1]:g}", mine.seconds, mine.megabytes, *(one or "-" for one in times), ratio)


def shifted_mean(times):
    return geometric_mean([seconds + SHIFT_SECONDS for seconds in times]) - SHIFT_SECONDS


def on_miplib(names):
    """Only models that some back end proves count, and a back end that fails on one is charged its limit."""
    head("model", "won by", "ours, s", *(f"{title}, s" for title in TITLES.values()))
    table = []
    for name, entry in miplib().items():
        if name in MARKSHARE or (names and name not in names):
            continue
        problem = model(entry["path"])
        if any(times := peer_times(problem, MIPLIB_PEER_SECONDS)):
            mine = measure(ours, problem, MIPLIB_SECONDS)
            status, objective, winner = mine.value
            optimum = entry["facts"].get("optimum")
            right = status in PROVED and (
                objective is None or math.isclose(objective, optimum, rel_tol=1e-5, abs_tol=1e-6)
            )
            row(
                name, winner if right else f"FAILED: {status} {objective}", mine.seconds, *(one or "-" for one in times)
            )
            table.append([mine.seconds, *(one or MIPLIB_PEER_SECONDS for one in times)])
    means = [shifted_mean(column) for column in zip(*table, strict=True)]
    row(f"shifted mean of {len(table)}", f"{means[0] / min(means[1:]):.2f} times the best", *means)


def on_spellings(_names):
    """Each figure is the least of three runs. The other instances are planted 6 x 50 market splits."""
    generator = random.Random(0)
    instances = [model(EXAMPLE), *(targets.equations(generator, 6, 50) for _ in range(4))]
    block = targets.depots(generator)
    writers = {
        **{
            rewrite.__name__: lambda problem, rewrite=rewrite: rewrite(problem, generator)
            for rewrite in spellings.REWRITES
        },
        **{objective.__name__: objective for objective in targets.OBJECTIVES},
        "beside an ordinary block": lambda problem: spellings.beside(problem, block),
        "linked to an ordinary block": lambda problem: targets.linked(problem, block),
    }

    def seconds(problem):
        runs = [measure(ours, problem, 20) for _ in range(3)]
        assert runs[0].value[0] == "optimal"
        return min(run.seconds for run in runs)

    plain = [seconds(problem) for problem in instances]
    head("spelling", "example, s", "times the plain one", "the same, worst of five instances")
    row("plain", plain[0], 1.0, 1.0)
    for name, write in writers.items():
        times = [seconds(write(problem)) for problem in instances]
        ratios = [respelled / base for respelled, base in zip(times, plain, strict=True)]
        row(name, times[0], ratios[0], max(ratios))


def knapsacks(_names):
    head("knapsack", "at the Frobenius number", "s", "one above", "s")
    for instance in json.loads((DATA / "knapsack/aardal_lenstra.json").read_text())["instances"]:
        documents = [{"A": [instance["coefficients"]], "b": [instance["frobenius"] + extra]} for extra in (0, 1)]
        runs = [measure(ours, read_document(document).problem) for document in documents]
        row(instance["name"], *(cell for run in runs for cell in (run.value[0], run.seconds)))


def delicate(arguments):
    """The arguments are the first seed and the last, 0 and 999 unless given."""
    first, last = map(int, arguments or (0, 999))
    counts = Counter()
    for seed in range(first, last + 1):
        problem, optimum = delicate_model(random.Random(seed))
        answer = solve(problem, budget=Budget(60))
        doubted = any("could not be confirmed" in warning for warning in answer.warnings)
        counts["unfinished"] += answer.status != "optimal"
        counts["false optima"] += answer.status == "optimal" and answer.objective != optimum
        counts["proved exactly"] += answer.proof in ("exact", "certificate")
        counts["back end overruled"] += any("overruled" in warning for warning in answer.warnings)
        counts["unconfirmed, with a warning"] += doubted
    head("models", *counts)
    row(last - first + 1, *counts.values())


def production_plan(size):
    """Lot sizing as a modelling library writes it: paired rows, bounds as rows, copies and fixed variables."""
    generator, one = random.Random(size), Fraction(1)
    variables, rows, costs = {}, [], {}
    for period in range(size // 5):
        make, stock, setup, shipped, spare = (f"{stem}{period}" for stem in ("make", "stock", "setup", "ship", "spare"))
        variables |= dict.fromkeys((make, stock, shipped), Variable(False))
        variables |= {setup: Variable(upper=one), spare: Variable(False, one, one)}
        carried = {f"stock{period - 1}": one} if period % 50 else {}
        balance = {**carried, make: one, stock: -one, shipped: -one}
        rows += [
            Constraint.between(f"balance{period}", balance, 0 * one, 0 * one),
            Constraint(f"demand{period}", {shipped: one, spare: one}, "=", one * generator.randint(2, 90)),
            Constraint(f"setup{period}", {make: one, setup: -one * 400}, "<=", 0 * one),
            Constraint(f"room{period}", {stock: one / 2}, "<=", one * 150),
        ]
        costs |= {stock: one / 10, setup: one * generator.randint(20, 60)}
    everything = Constraint(
        "budget", {name: one for name in variables if name.startswith("setup")}, "<=", one * size / 8
    )
    return spellings.paired(Problem(variables, rows, costs), generator).with_rows(everything)


def on_presolve(_names):
    """The peer is the reading of the same model from an LP file, which is linear."""

    head("variables", "nonzeros", "variables left", "presolve, s", "microseconds a nonzero", "times reading the file")
    for size in (10_000, 100_000):
        problem = production_plan(size)
        text = write_lp(problem)
        run = measure(lambda problem=problem: len(presolve(problem, Budget()).problem.variables))
        reading = measure(lambda text=text: len(read_text(text).problem.variables))
        row(
            size,
            problem.nonzeros,
            run.value,
            run.seconds,
            1e6 * run.seconds / problem.nonzeros,
            run.seconds / reading.seconds,
        )


if __name__ == "__main__":
    # The engines are loaded as a worker has them. Memory is measured with only those that `hard` needs.
    for module in (deep_insertion, estimate, tree):
        module.warm_up()
    if sys.argv[1] != "hard":
        preload()
    ours(read_document({"A": [[3, 7, 9]], "b": [22]}).problem)
    commands = {"hard": hard, "miplib": on_miplib, "spellings": on_spellings, "knapsacks": knapsacks}
    (commands | {"delicate": delicate, "presolve": on_presolve})[sys.argv[1]](sys.argv[2:])
