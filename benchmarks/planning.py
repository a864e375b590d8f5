"""A planner's questions at real size: python -m benchmarks.planning [steps|conflicts|linear|early ...]"""

import random
import statistics
import sys
import tempfile
import time
from fractions import Fraction
from pathlib import Path

import highspy

from benchmarks.harness import DATA, head, measure, row
from services.contracts.contract import find_contract
from services.formats.reader import read_bytes
from services.handlers import find_handler
from services.model.budget import Budget, Progress
from services.model.loosening import with_changes
from services.solve.solver import solve
from workers.preload import preload

CASES = DATA.parent / "cases" / "planning"
# Solving at each of the 252 points is timed on so many of them.
SAMPLED_POINTS = 24


def job(kind, problem, seconds=120, keep=lambda _result: None, **options):
    """The result, once it has been written as JSON."""
    chosen = find_contract(kind).options(**options)
    result = find_handler(kind)(problem, chosen, Budget(seconds), Progress(keep=lambda one: keep(one.result))).result
    result.model_dump_json()
    return result


def case(name):
    return read_bytes((CASES / name).read_bytes()).problem


def steps():
    head(
        "value function",
        "rows with all their steps",
        "s",
        "first summary, s",
        "one solve, s",
        "solving at each point, s",
        "ratio",
    )
    started = time.process_time()
    result = job("value-function", case("lot-sizing-linear.lp"))
    row("lot-sizing-linear.lp", sum(not one.bounds for one in result.rows.values()), time.process_time() - started)
    problem, summaries, started = case("lot-sizing.lp"), [], time.process_time()

    def keep(so_far):
        if any(one.summarised for one in so_far.rows.values()):
            summaries.append(time.process_time() - started)

    result = job("value-function", problem, keep=keep, rows=["capacity_*"])
    seconds, times = time.process_time() - started, []
    for name, change in random.Random(0).sample(
        [(name, change) for name in result.rows for change in range(-10, 11)], SAMPLED_POINTS
    ):
        run = measure(lambda name=name, change=change: str(solve(with_changes(problem, {name: change})).objective))
        step = next(one for one in result.rows[name].steps if one.start <= change <= one.to)
        assert Fraction(run.value) == step.value + step.slope * (change - step.start)
        times.append(run.seconds)
    each = statistics.mean(times) * 21 * len(result.rows)
    done = sum(not one.bounds for one in result.rows.values())
    row("lot-sizing.lp, capacities", done, seconds, summaries[0], statistics.mean(times), each, each / seconds)


def highs(path, conflict=False):
    """Its conflict is that of the linear relaxation. With the integers it takes minutes on the lot-sizing model."""
    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("threads", 1)
    solver.readModel(str(path))
    solver.setOptionValue(
        "iis_strategy", int(highspy.IisStrategy.kIisStrategyFromLp) | int(highspy.IisStrategy.kIisStrategyIrreducible)
    )
    if conflict:
        columns = solver.getNumCol()
        solver.changeColsIntegrality(columns, list(range(columns)), [highspy.HighsVarType.kContinuous] * columns)
    started = time.process_time()
    solver.run()
    return len(solver.getIis()[1].row_index_) if conflict else solver.getObjectiveValue(), time.process_time() - started


def conflicts():
    head("model", "rows", "minimal", "s", "HiGHS's rows", "its s", "share of the allowance")
    for name in ("lot-sizing-infeasible.lp", "roster-infeasible.lp.gz", "facility-infeasible.lp"):
        problem, started = case(name), time.process_time()
        result = job("solve", problem)
        seconds, (size, theirs) = time.process_time() - started, measure(highs, CASES / name, True, limit=30).value
        row(name, len(result.conflict), result.conflict_minimal, seconds, size, theirs, seconds / (10 * theirs + 1))


def set_cover(rows, per_column, dearest, *, binary=False):
    generator, members = random.Random(1), [[] for _ in range(rows)]
    for column in range(10_000):
        for line in generator.sample(range(rows), per_column):
            members[line].append(f"x{column}")
    costs = " + ".join(f"{generator.randint(1, dearest)} x{column}" for column in range(10_000))
    lines = "".join(f" r{line}: {' + '.join(names)} >= 1\n" for line, names in enumerate(members) if names)
    types = "binary\n" + " ".join(f"x{column}" for column in range(10_000)) + "\n" if binary else ""
    return f"min\n {costs}\nst\n{lines}{types}end\n".encode()


def linear():
    head(
        "set cover of 10,000 variables",
        "digits",
        "ours with reading, s",
        "MB",
        "reading, s",
        "HiGHS, s",
        "share of the allowance",
    )
    for shape in ((2000, 5, 100), (5000, 4, 100), (5000, 10, 100), (400, 6, 2)):
        text = set_cover(*shape)

        def ours(text=text):
            result = job("solve", read_bytes(text).problem, duals=True)
            assert result.proof == "certificate" and result.rows
            return float(result.objective), len(str(result.objective.denominator))

        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "model.lp").write_bytes(text)
            value, theirs = measure(highs, Path(folder, "model.lp")).value
        mine, reading = measure(ours), measure(lambda text=text: bool(read_bytes(text))).seconds
        assert abs(mine.value[0] - value) < 1e-6 * value
        title = f"{shape[0]} rows, {shape[1]} a column, costs to {shape[2]}"
        row(title, mine.value[1], mine.seconds, mine.megabytes, reading, theirs, mine.seconds / (5 * theirs + reading))


def early():
    head("binary set cover of 10,000 variables, 20 s", "first bound, s", "first point, s", "status")
    problem = read_bytes(set_cover(2000, 5, 100, binary=True)).problem
    for kind in ("value-function", "corner"):
        times, started = {}, time.process_time()

        def keep(so_far, times=times, started=started):
            for name in ("lp_bound", "objective"):
                if getattr(so_far, name) is not None:
                    times.setdefault(name, time.process_time() - started)

        status = job(kind, problem, 20, keep).status
        row(kind, times.get("lp_bound", "-"), times.get("objective", "-"), status)


if __name__ == "__main__":
    preload()
    parts = {part.__name__: part for part in (steps, conflicts, linear, early)}
    for name in sys.argv[1:] or parts:
        parts[name]()
