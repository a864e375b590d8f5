"""One job on many workers: python -m benchmarks.spread speed|restart|simulation|large|storage|flood [NAME ...]"""

import heapq
import json
import random
import socket
import statistics
import sys
import time
from contextlib import ExitStack, suppress
from datetime import datetime

import psutil

from benchmarks.harness import DATA, head, manifest, row
from services.contracts.base import wire_value
from services.formats.json_model import write_named
from services.formats.text import decode
from services.model.budget import Budget, Stopped
from services.model.crew import Crew
from services.solve.search import SolveOptions
from services.solve.solver import solve
from tests.support.processes import Cluster, eventually, kill
from tests.support.requests import QUICK, endless
from tests.support.systems import read_system, system_problem
from workers.preload import preload

LARGE = ("ms_11_050_000", "ms_11_050_001", "ms_12_050_000", "ms_12_050_001", "ms_11_100_002")
EXHAUSTED = "ms_08_100_000"
SAMPLED_SHARES = 12
# What it takes a worker to get a share and hand it in. `speed` shows that this is generous.
SHARE_OVERHEAD_SECONDS = 0.02


def market(name, **options):
    problem = wire_value(write_named(system_problem(read_system(DATA / f"marketsplit/{name}.dat"))))
    return {"kind": "solve", "problem": problem, "options": options}


def miplib(name, kind, **options):
    path = next((DATA / "miplib").glob(f"{name}.mps*"))
    return {"kind": kind, "problem": {"text": decode(path.read_bytes())}, "options": options}


def ended(cluster, job_id):
    while (job := cluster.job(job_id, wait=100))["state"] in ("queued", "running"):
        pass
    return job


def timed_job(cluster, request, **limits):
    started = time.perf_counter()
    job = ended(cluster, cluster.submit({**request, "limits": {"seconds": 900, **limits}}))
    return time.perf_counter() - started, job


def gist(result):
    steps = {
        name: [(one["from"], one["to"], one["value"]) for one in entry["steps"]]
        for name, entry in result.get("rows", {}).items()
    }
    return result["status"], result["objective"], sorted(map(json.dumps, result.get("solutions") or ())), steps


def speed(names):
    head("job", "one worker, s", "two workers, s", "ratio", "shares that the helper did")
    requests = {
        f"all solutions of {EXHAUSTED}": market(EXHAUSTED, solutions="all"),
        "value function of lseu": miplib("lseu", "value-function", range=[-20, 20]),
        "branch-and-cut on mas76": miplib("mas76", "solve", method="branch-and-cut"),
    }
    with Cluster(workers=2) as cluster:
        cluster.await_workers(2)
        for title, request in requests.items():
            if names and not any(name in title for name in names):
                continue
            (alone, first), (together, second) = (timed_job(cluster, request, workers=count) for count in (1, 2))
            assert gist(first["result"]) == gist(second["result"]) and not first["result"]["stopped_by"]
            row(title, alone, together, alone / together, second["shares"]["done"])


def restart(names):
    head("all solutions of", "uninterrupted, s of processor", "killed at three quarters", "ratio")
    for name in names or [EXHAUSTED]:
        request = market(name, solutions="all")
        with Cluster(lease_seconds=2) as cluster:

            def used():
                return sum(sum(solver.cpu_times()[:2]) for solver in cluster.solvers(cluster.workers[0]))

            cluster.result(QUICK)
            expected, whole = gist(timed_job(cluster, request)[1]["result"]), used()
            job_id = cluster.submit(request)
            eventually(lambda whole=whole: used() >= 1.75 * whole, 900)
            lost = used() - whole
            for process in (cluster.workers[0], cluster.api, cluster.redis_process):
                kill(process)
            cluster.start_redis()
            cluster.start_api()
            cluster.workers[0] = cluster.start_worker()
            assert gist(ended(cluster, job_id)["result"]) == expected
            row(name, whole, lost + used(), (lost + used()) / whole)


class Sampler(Crew):
    """Ends the search as soon as it has its shares, and keeps their plan."""

    def __init__(self, size):
        self.size, self.plan, self.seconds = size, None, 0.0
        self.started = time.process_time()

    def checkpoint(self, _subject, state):
        if getattr(place := state(), "tally", None):
            self.plan, self.seconds = place.tally.plan, time.process_time() - self.started
            raise Stopped("cancel")


def simulation(names):
    """Each share takes a time drawn from those measured, and goes to the worker that is free first."""
    problem = system_problem(read_system(DATA / f"marketsplit/{(names or ['ms_09_100_000'])[0]}.dat"))
    head("workers, simulated", "reduction, s", "shares", "mean share, s", "whole search, s", "efficiency")
    generator, alone = random.Random(0), None
    for size in (1, 8, 64, 512):
        solve(problem, SolveOptions("enumeration", solutions="all"), Budget(crew=(crew := Sampler(size))))
        shares, times = crew.plan.split.shares, []
        for share in generator.sample(range(shares), SAMPLED_SHARES):
            started = time.process_time()
            list(crew.plan.run(share, None, Budget()))
            times.append(time.process_time() - started + SHARE_OVERHEAD_SECONDS * (size > 1))
        free = [crew.seconds] * size
        for _ in range(shares):
            heapq.heapreplace(free, free[0] + generator.choice(times))
        alone = alone or max(free)
        row(size, crew.seconds, shares, statistics.mean(times), max(free), alone / size / max(free))


def large(names):
    head("file", "two workers, s", "published for solvediophant, s")
    published = {
        entry["facts"].get("name"): entry["facts"].get("published_seconds") for entry in manifest("marketsplit/")
    }
    with Cluster(workers=2) as cluster:
        cluster.await_workers(2)
        for name in names or LARGE:
            seconds, job = timed_job(cluster, market(name), workers=2, seconds=600)
            row(name, seconds if job["result"]["status"] == "optimal" else "over 600", published[name]["solvediophant"])


def storage(_names):
    head(
        "200 jobs of one model",
        "model, MB",
        "Redis grows by, MB",
        "counted, MB",
        "first submission, s",
        "later ones, s",
    )
    generator = random.Random(0)
    rows = "".join(
        f" c{line}: "
        + " + ".join(f"{generator.randrange(1, 10**4)} x{generator.randrange(20_000)}" for _ in range(40))
        + " >= 1\n"
        for line in range(3400)
    )
    text = f"min\n x0\nst\n{rows}end\n".encode()
    with Cluster(workers=0) as cluster:
        before, times = cluster.redis.info()["used_memory"], []
        for number in range(200):
            started = time.perf_counter()
            cluster.http.post(f"/v1/jobs?kind=solve&label=n={number}", content=text).raise_for_status()
            times.append(time.perf_counter() - started)
        cluster.redis.client_kill_filter(_type="normal", skipme=True)  # their buffers are no storage
        grown = cluster.redis.info()["used_memory"] - before
        counted = eventually(lambda: cluster.http.get("/v1/stats").json().get("storage"))["used"]
        row("", len(text) / 2**20, grown / 2**20, counted / 2**20, times[0], statistics.median(times[1:]))


def flood(_names):
    """One key queues jobs at top priority, holds long polls, stalls uploads and sends large ones."""
    head("one key floods", "a running job takes, s", "another key's small job ends after, s", "ratio")
    with Cluster(api_keys="a:a,b:b", api_processes=2) as cluster, ExitStack() as stack:
        cluster.http = cluster.client("a")
        cluster.await_workers(1)
        batch = cluster.http.post("/v1/batches", json={"jobs": [{**endless(seconds=5), "priority": 100}] * 500}).json()
        model = b"min\n" + b" + x" * 50_000 + b"\nend"
        post = "POST /v1/jobs?kind=solve HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer a\r\nContent-Length: {}\r\n\r\n"
        poll = f"GET /v1/jobs/{batch['jobs'][-1]}?wait=300 HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer a\r\n\r\n"
        for text in (
            [post.format(len(model)).encode() + model] * 50
            + [poll.encode()] * 600
            + [post.format(900).encode() + b'{"k'] * 900
        ):
            with suppress(OSError):
                stack.enter_context(socket.create_connection(("127.0.0.1", cluster.port))).sendall(text)
        started = time.perf_counter()
        assert cluster.client("b").post("/v1/jobs?wait=100", json=QUICK).json()["result"]["objective"] == 12
        seconds, first = time.perf_counter() - started, cluster.job(batch["jobs"][0])
        running = datetime.fromisoformat(first["finished_at"]) - datetime.fromisoformat(first["started_at"])
        row("", running.total_seconds(), seconds, seconds / running.total_seconds())


if __name__ == "__main__":
    psutil.Process().rlimit(psutil.RLIMIT_NOFILE, (4096, 4096))
    if sys.argv[1] == "simulation":
        preload()
    {part.__name__: part for part in (speed, restart, simulation, large, storage, flood)}[sys.argv[1]](sys.argv[2:])
