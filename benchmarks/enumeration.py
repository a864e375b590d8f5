"""Lattice enumeration beside solvediophant: python -m benchmarks.enumeration SET PATH_TO_SD2 [NAME ...]

SET is all (6 and 7 rows), designs, first (8 and 9 rows), ten (10 rows), or threads or listing, which need no peer.
The peer runs with several block sizes, and is credited with the best: for each file in an exhaustive
search, and for each number of rows when one solution is sought, since single times are then mostly luck.
"""

import re
import resource
import subprocess
import sys
import tempfile
import time
import timeit
from dataclasses import replace
from pathlib import Path

from benchmarks.harness import DATA, geometric_mean, head, manifest, measure, row
from services.contracts.kinds import solve as contract
from services.contracts.sample_models import market_split
from services.formats.reader import read_document
from services.handlers.solve import handle
from services.lattice.enumeration.points import Enumeration
from services.model.budget import Budget, Progress
from services.solve.search import SolveOptions
from services.solve.solver import solve
from tests.support.systems import read_system, system_problem
from workers.preload import preload

EXHAUSTIVE_BLOCKS = (20, 24, 16, 28, 10, 5)
FIRST_BLOCKS = {8: (24, 28, 32), 9: (28, 32, 36), 10: (40,)}
# An exhaustive search this short is repeated, on both sides, and its least time counts.
SHORT_SECONDS = 0.5
REPEATS = 3
LISTED = 50_000
LIMITS = {"designs": 120, "first": 120, "ten": 600}


def ours(system, solutions, limit=None, threads=1):
    problem = system_problem(system)

    def count():
        answer = solve(problem, SolveOptions("enumeration", solutions=solutions), Budget(threads=threads))
        return len(answer.solutions) if solutions else int(answer.status == "optimal")

    run = measure(count, limit=limit)
    short = solutions and run.seconds <= SHORT_SECONDS
    return replace(run, seconds=measure(least_time, count).value) if short else run


def least_time(action):
    """In one process, as a worker keeps its own from job to job."""
    return min(timeit.repeat(action, timer=time.process_time, repeat=REPEATS, number=1))


def peer(program, system, flags, limit):
    """The number of solutions, or None at the limit, and the processor time."""
    rows, upper = system
    lines = [[len(rows), len(upper), 1], *rows, *([["BOUNDS", len(upper)], upper] if max(upper) > 1 else [])]
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "system").write_text("".join(" ".join(map(str, line)) + "\n" for line in lines))
        seconds = int(limit) + 1
        done = subprocess.run(
            [program, "-bkz", *flags, "system"],
            cwd=folder,
            capture_output=True,
            text=True,
            check=False,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds)),
        )
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    found = {line for line in done.stdout.splitlines() if re.fullmatch(r"[0-9 ]+", line)}
    return len(found) if done.returncode >= 0 else None, sum(after[:2]) - sum(before[:2])


def files(prefix, names, rows=None):
    entries = [entry for entry in manifest(prefix) if not entry["path"].endswith(".lp")]
    entries = [entry for entry in entries if rows is None or entry["facts"]["rows"] in rows]
    return [entry for entry in entries if not names or any(name in entry["path"] for name in names)]


def exhaustive(program, entries, limit):
    head("file", "solutions", "ours, s", "peer, s", "its block", "ratio")
    ratios = []
    for entry in entries:
        system = read_system(DATA / entry["path"])
        mine = ours(system, "all", limit)
        best = (limit, "none")
        for block in EXHAUSTIVE_BLOCKS:
            count, seconds = peer(program, system, [f"-beta{block}"], best[0])
            for _ in range((REPEATS - 1) * (seconds <= SHORT_SECONDS)):
                seconds = min(seconds, peer(program, system, [f"-beta{block}"], best[0])[1])
            assert count is None or mine.value in (count, None), (entry["path"], count, mine.value)
            best = (seconds, block) if count is not None and seconds < best[0] else best
        assert mine.value in (entry["facts"].get("solution_count", mine.value), None)
        ratios.append(best[0] / mine.seconds)
        row(Path(entry["path"]).name, mine.value or "stopped", mine.seconds, float(best[0]), best[1], ratios[-1])
    row("geometric mean", "", "", "", "", geometric_mean(ratios))


def first(program, names, sizes, limit):
    head("file", "ours, s", "peer, s", "its block", "ratio")
    ratios = []
    for size in sizes:
        entries = [entry for entry in files("marketsplit/", names, [size]) if size < 10 or "_200_" not in entry["path"]]
        systems = [read_system(DATA / entry["path"]) for entry in entries]
        if not systems:
            continue
        runs = {
            block: [peer(program, system, [f"-beta{block}", "-tours10", "-lds20", "-t1"], limit) for system in systems]
            for block in FIRST_BLOCKS[size]
        }
        block = min(runs, key=lambda block: geometric_mean([seconds for _, seconds in runs[block]]))
        for entry, system, (count, seconds) in zip(entries, systems, runs[block], strict=True):
            mine = ours(system, None, limit)
            ratios.append(seconds / mine.seconds)
            shown = (
                taken if solved else f"over {limit}" for solved, taken in ((mine.value, mine.seconds), (count, seconds))
            )
            row(entry["facts"]["name"], *shown, block, ratios[-1])
    row("geometric mean", "", "", "", geometric_mean(ratios))


def threads(names):
    head("file", "one thread, s", "two threads, s", "ratio")
    for entry in files("marketsplit/", names or ["ms_08_100", "ms_08_200"]):
        one, two = (ours(read_system(DATA / entry["path"]), "all", threads=count) for count in (1, 2))
        assert one.value == two.value
        row(entry["facts"]["name"], one.wall, two.wall, one.wall / two.wall)


def listing():
    """A whole job, from the model to the result's JSON, less the time spent in the lattice. The least of three."""
    head("60 binaries", "solutions", "s", "of which searching, s", "microseconds a solution beyond that")
    rows = [[entry // 12 for entry in line] for line in market_split(rows=7, seed=1)["A"]]
    system = {"A": rows, "b": [sum(line[::2]) for line in rows], "upper": 1}
    searching, search = [], Enumeration.vectors

    def timed_search(enumeration):
        started = time.process_time()
        for vectors in search(enumeration):
            searching.append(time.process_time() - started)
            yield vectors
            started = time.process_time()

    def job(problem):
        searching.clear()
        started = time.process_time()
        options = contract.SolveOptions(method="enumeration", solutions=LISTED)
        result = handle(problem, options, Budget(), Progress()).result
        result.model_dump_json()
        assert len(result.solutions) == LISTED
        return time.process_time() - started, sum(searching)

    Enumeration.vectors = timed_search
    for title, costs in (("no objective", {}), ("an objective", {"c": rows[0]})):
        seconds, searched = min(job(read_document({**system, **costs}).problem) for _ in range(REPEATS))
        row(title, LISTED, seconds, searched, 1e6 * (seconds - searched) / LISTED)


def main(which, *rest):
    preload()
    solve(read_document({"A": [[3, 7, 9]], "b": [22]}).problem, SolveOptions("enumeration"))
    if which == "listing":
        return listing()
    if which == "threads":
        return threads(rest)
    program, *names = str(Path(rest[0]).resolve()), *rest[1:]
    if which == "all":
        return exhaustive(program, files("marketsplit/", names, [6, 7]), 120)
    if which == "designs":
        return exhaustive(program, files("diophantine/", names), LIMITS[which])
    return first(program, names, [8, 9] if which == "first" else [10], LIMITS[which])


if __name__ == "__main__":
    main(*sys.argv[1:])
