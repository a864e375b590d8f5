"""Group relaxations: python -m benchmarks.groups [hilbert|tables|dual|after-cuts|augment|primal]

`hilbert` times the master problems beside 4ti2. `tables` recomputes Tables 4.2 and 4.4 of the thesis. `dual` and
`after-cuts` run the dual scheme beside its Table 4.7 and Tables 4.8 and 4.9, and `augment` runs group augmentation
beside Tables 4.10 and 4.11. `primal` runs all three primal methods from bad starts.
"""

import itertools
import json
import random
import resource
import shutil
import subprocess
import sys
import tempfile
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from benchmarks.cuts import stored_solution
from benchmarks.harness import DATA, head, measure, miplib, model, row
from services.contracts.kinds.irreducibles import IrreduciblesOptions
from services.contracts.kinds.reformulate import ReformulateOptions
from services.contracts.problem import read_problem
from services.cuts import loop, report
from services.cuts.relaxation import as_constraint
from services.groups.irreducibles import kernels
from services.groups.primal import augmentation
from services.handlers import irreducibles, reformulate
from services.model.budget import Budget, Progress
from services.model.problem import Constraint, Problem, Variable
from services.solve.search import SolveOptions
from services.solve.solver import solve
from services.verify.extended import check
from services.verify.report import Report

PEER_SECONDS = 60
# Table 4.2's knapsack column, from 2 to 27.
KNAPSACK = [1, 5, 15, 47, 102, 276, 578, 1261, 2465, 5362, 9285, 18900, 33269, 58171, 99328, 181514, 287239, 502116]
KNAPSACK += [775710, 1239710, 1956334, 3210736, 4660786, 7297823, 10997235, 16536803]
# The thesis's rounds, first bound, last bound and last columns.
TABLE_4_7 = {"p0033": (120, 2520.6, 2840.6, 653), "lseu": (80, 837.0, 1009.3, 490)}
# The thesis starts from CPLEX's presolve, or from some of its cuts. We start from ours, without covers and with them.
PROBING = ["tightening", "implied-bound", "clique"]
COVERS = [*PROBING, "lifted-cover"]
AFTER_CUTS = [
    ("p0548", PROBING, (130, 7665.6, 8047.7, 4355)),
    ("p0548", COVERS, (53, 8135.6, 8237.0, 1934)),
    ("p2756", PROBING, (150, 2808.8, 2863.3, 2939)),
    ("p2756", COVERS, (150, 2808.8, 2863.3, 2939)),
    ("p0201", COVERS, (22, 7185.0, 7290.6, 655)),
]
AUGMENTATIONS = {"lseu": (1660, 1303), "p0282": (366777, 322538)}
STARTS = 4


def master(moduli):
    elements = list(itertools.product(*map(range, moduli)))[1:]
    rows = [
        Constraint(
            f"c{place}",
            {str(one): Fraction(one[place]) for one in elements if one[place]},
            "=",
            Fraction(0),
            Fraction(size),
        )
        for place, size in enumerate(moduli)
    ]
    return Problem({str(element): Variable() for element in elements}, rows)


def job(problem, **options):
    """As a job runs it, up to the JSON text, and with no master table cached."""
    result = irreducibles.handle(problem, IrreduciblesOptions(**options), Budget(), Progress()).result
    result.model_dump_json()
    return result.counts.homogeneous, result.counts.inhomogeneous


def peer(modulus):
    """4ti2's count and processor time, or None at its limit."""
    with tempfile.TemporaryDirectory() as folder:
        name = Path(folder) / "master"
        name.with_suffix(".mat").write_text(f"1 {modulus}\n{' '.join(map(str, range(1, modulus)))} {-modulus}\n")
        program = shutil.which("4ti2-hilbert") or "hilbert"
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        ended = subprocess.run(
            [program, "-q", str(name)],
            capture_output=True,
            check=False,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, (PEER_SECONDS, PEER_SECONDS)),
        )
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
        return None if ended.returncode else (int(name.with_suffix(".hil").read_text().split()[0]), seconds)


def hilbert():
    head("modulus", "vectors", "ours, s", "MB", "4ti2's vectors", "4ti2, s", "times faster")
    for modulus in (13, 17, 20, 23, 30):
        run, theirs = measure(job, master([modulus])), peer(modulus) if modulus < 30 else None
        others = (
            (*theirs, theirs[1] / run.seconds)
            if theirs
            else ("-", "not run" if modulus == 30 else f"over {PEER_SECONDS}", "-")
        )
        row(modulus, run.value[0], run.seconds, run.megabytes, *others)


def tables():
    examples = json.loads((DATA.parent / "papers" / "examples.json").read_text())["examples"]
    single, double = (next(one["expected"] for one in examples if one["id"] == f"group-table-4-{n}") for n in (2, 4))
    head("modulus", "group", "thesis", "s", "knapsack", "thesis", "s")
    for size, printed in enumerate(KNAPSACK, 2):
        group = measure(lambda size=size: sum(job(master([size]), counts_only=True, every_rhs=True)))
        equation = read_problem({"A": [[*range(1, size + 1), *range(-size, 0)]], "b": [0]}).problem
        both = measure(lambda equation=equation: job(equation, counts_only=True)[0])
        # The thesis leaves out x = y, and counts a solution and its mirror image once.
        row(
            size,
            group.value,
            single[str(size)]["total"],
            group.seconds,
            (both.value - size) // 2,
            printed,
            both.seconds,
        )
    head("moduli", "ours", "thesis", "s")
    for name, printed in double.items():
        moduli = list(map(int, name.split("x")))
        run = measure(lambda moduli=moduli: sum(job(master(moduli), counts_only=True, every_rhs=True)))
        row(name, run.value, printed, run.seconds)


def scheme(problem, rounds, start):
    options = ReformulateOptions(method="aggregated", rounds=rounds, start=start)
    return json.loads(reformulate.handle(problem, options, Budget(300), Progress()).result.model_dump_json())


def compare(label, problem, thesis, start):
    run = measure(scheme, problem, thesis[0], start)
    check(problem, run.value, checks := Report())
    rounds = run.value["rounds"]
    reached = next((f"{one['round']}, {one['columns']}" for one in rounds if one["bound_approx"] >= thesis[2]), "never")
    ours = [
        f"{rounds[0]['bound_approx']:.1f}",
        f"{rounds[-1]['bound_approx']:.1f}",
        rounds[-1]["columns"],
        rounds[-1]["round"],
    ]
    theirs = f"{thesis[1]} to {thesis[2]}, {thesis[3]} columns, {thesis[0]} rounds"
    row(
        *label,
        *ours,
        reached,
        theirs,
        run.seconds,
        "failed" if checks.wrong else "in part" if checks.not_checked else "yes",
    )


DUAL_TITLES = [
    "first bound",
    "last bound",
    "columns",
    "rounds",
    "thesis's bound at round, columns",
    "thesis",
    "s",
    "verified",
]


def dual():
    head("model", "start", *DUAL_TITLES)
    for name, thesis in TABLE_4_7.items():
        problem = model(miplib()[name]["path"])
        for title, start in (("optimum", stored_solution(problem, miplib()[name]["facts"])), ("none", None)):
            compare((name, title), problem, thesis, start)


def after_cuts():
    """The scheme gets every cut that the loop kept. It builds on those that the lean model leaves out, too."""
    head("model", "our cuts first", *DUAL_TITLES)
    for name, families, thesis in AFTER_CUTS:
        problem = model(miplib()[name]["path"])
        cutting = loop.CutLoop(problem, loop.CutOptions(families), Budget())
        cutting.run()
        lean = [cut.constraint for cut in report.findings(problem, cutting).cuts]
        kept = [as_constraint(cutting.model, cut) for cut in cutting.kept]
        stronger = problem.with_rows(*{cut.name: cut for cut in (*lean, *kept)}.values())
        compare((name, "with covers" if families is COVERS else "without covers"), stronger, thesis, None)


def bad_starts(problem, at_least):
    """Feasible points no better than a value: the best such, the worst of all, and some at random."""
    floor = Constraint("no_better", problem.objective, ">=", Fraction(at_least))
    for seed in range(STARTS):
        generator = random.Random(seed)
        costs = {name: Fraction(generator.randint(-100, 100) or 1) for name in problem.variables}
        objective = [problem.objective, {name: -cost for name, cost in problem.objective.items()}, costs][min(seed, 2)]
        question = replace(problem.with_rows(floor), objective=objective)
        yield solve(question, SolveOptions("ortools", gap=Fraction(1, 200)), Budget(20)).solution


def ascend(problem, method, start):
    answer = solve(problem, SolveOptions(method, start=start), Budget(120))
    steps = answer.extras["improvements"]
    in_rows = list(itertools.takewhile(lambda step: step["by"] == "irreducible", steps))
    first = int(answer.extras["start_objective"])
    return first, int(in_rows[-1]["objective"]) if in_rows else first, int(answer.objective), len(steps), answer.status


def augment():
    head("model", "start", "by single rows", "in the end", "improvements", "status", "thesis", "optimum", "s")
    for name, (first, last) in AUGMENTATIONS.items():
        problem = model(miplib()[name]["path"])
        for start in bad_starts(problem, first):
            run = measure(ascend, problem, "group-augmentation", start)
            row(name, *run.value, f"{first} to {last}", int(miplib()[name]["facts"]["optimum"]), run.seconds)


def primal():
    head("model", "method", "start", "in the end", "improvements", "status", "optimum", "s")
    for name in ("p0033", "lseu", "stein27", "p0201", "p0282", "gt2"):
        problem, optimum = model(miplib()[name]["path"]), int(miplib()[name]["facts"]["optimum"])
        start = next(bad_starts(problem, optimum * 5 // 4))
        for method in ("gomory-young", "integral-basis", "group-augmentation"):
            run = measure(ascend, problem, method, start)
            row(name, method, run.value[0], *run.value[2:], optimum, run.seconds)


if __name__ == "__main__":
    for module in (kernels, augmentation, loop):
        module.warm_up()
    parts = {
        "hilbert": hilbert,
        "tables": tables,
        "dual": dual,
        "after-cuts": after_cuts,
        "augment": augment,
        "primal": primal,
    }
    for part in sys.argv[1:] or parts:
        parts[part]()
