"""The service under load: python -m benchmarks.load [tiny|polls|stored|memory|scaling|faults ...]"""

import http.client
import json
import os
import statistics
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil

from benchmarks.bare import celery_for
from benchmarks.harness import head, row
from services.contracts.sample_models import market_split
from services.jobs.admission import admit
from services.jobs.connection import Connection
from services.jobs.settings import Settings
from services.jobs.store import JobStore
from tests.support.chaos import run_chaos
from tests.support.processes import Cluster, eventually, free_port, kill
from tests.support.requests import QUICK, endless

BIN = Path(sys.executable).parent
CALLERS = 8
ROUNDS = 3


class Caller:
    """One kept-alive connection, with less overhead than httpx."""

    def __init__(self, port):
        self.connection = http.client.HTTPConnection("127.0.0.1", port)

    def __call__(self, path, body=None):
        self.connection.request("GET" if body is None else "POST", path, body and json.dumps(body).encode())
        response = self.connection.getresponse()
        text = response.read()
        assert response.status < 300, text
        return text


def timed(action):
    started = time.perf_counter()
    action()
    return time.perf_counter() - started


def median_time(action, count=300):
    return statistics.median(timed(action) for _ in range(count))


def rate(make_action, count):
    """Actions a second, with several callers at once."""

    def repeat(action):
        for _ in range(count // CALLERS):
            action()

    with ThreadPoolExecutor(CALLERS) as callers:
        actions = [make_action() for _ in range(CALLERS)]
        return count / timed(lambda: list(callers.map(repeat, actions)))


def side_by_side(title, ours, peer):
    """The two take turns, and the median of each counts."""
    mine, theirs = (statistics.median(runs) for runs in zip(*((ours(), peer()) for _ in range(ROUNDS)), strict=True))
    row(title, mine, theirs, mine / theirs)


def tiny():
    head("tiny jobs, two slots", "ours", "bare Celery", "ratio")
    with Cluster(slots=2, api_processes=2, log_level="WARNING") as cluster, Cluster(workers=0) as other:
        os.environ["BARE_REDIS_URL"] = other.redis_url
        other.spawn(
            [
                BIN / "celery",
                "-A",
                "benchmarks.bare:tasks",
                "worker",
                "-c",
                "2",
                "--without-gossip",
                "--without-mingle",
                "--without-heartbeat",
            ]
        )

        def ours():
            call = Caller(cluster.port)
            return lambda: json.loads(call("/v1/jobs?wait=60", QUICK))["result"]

        def peer():
            app = celery_for(other.redis_url)
            return lambda: app.send_task("nothing").get(timeout=60)

        for make in (ours, peer):
            rate(make, 80)
        side_by_side("jobs a second", lambda: rate(ours, 1600), lambda: rate(peer, 1600))
        side_by_side("median latency, ms", lambda: 1000 * median_time(ours()), lambda: 1000 * median_time(peer()))


def polls():
    head("status polls a second", "ours", "bare Flask", "ratio")
    with Cluster(slots=2, api_processes=2) as cluster:
        port, os.environ["BARE_REDIS_URL"] = free_port(), cluster.redis_url
        cluster.spawn(
            [
                BIN / "gunicorn",
                "-b",
                f"127.0.0.1:{port}",
                "-w",
                "2",
                "-k",
                "gthread",
                "--threads",
                "320",
                "--no-control-socket",
                "benchmarks.bare:web",
            ]
        )
        job_id = cluster.job(cluster.submit(QUICK), wait=60)["id"]

        def polling(port, path):
            return lambda: rate(lambda: lambda call=Caller(port): call(path), 8000)  # noqa: B008

        side_by_side("workers idle", polling(cluster.port, f"/v1/jobs/{job_id}"), polling(port, "/"))
        for busy in [cluster.submit(endless()) for _ in range(2)]:
            cluster.running(busy)
        side_by_side("both workers busy", polling(cluster.port, f"/v1/jobs/{busy}"), polling(port, "/"))


def stored():
    head("median ms", "100,000 stored jobs", "1,000 stored jobs", "ratio")
    with Cluster(workers=0) as large, Cluster(workers=0) as small:
        for cluster, thousands in ((large, 100), (small, 1)):
            store = JobStore(Connection(cluster.redis_url), "")
            admissions = [admit({**QUICK, "labels": {"tenth": str(index % 10)}}, Settings()) for index in range(1000)]
            for _ in range(thousands):
                store.submit(admissions, Settings())
            eventually(lambda cluster=cluster: not cluster.redis.info()["aof_rewrite_in_progress"])
        for title, *call in (
            ("list", "/v1/jobs"),
            ("list by label and state", "/v1/jobs?label=tenth=3&state=queued"),
            ("stats", "/v1/stats"),
            ("submit", "/v1/jobs", QUICK),
        ):
            side_by_side(title, *(lambda port=cluster.port, call=call: cost(port, call) for cluster in (large, small)))


def cost(port, call):
    caller = Caller(port)
    return 1000 * median_time(lambda: caller(*call), 100)


def finish_batch(cluster, requests):
    batch = cluster.http.post("/v1/batches", json={"jobs": requests}).json()
    cluster.job(batch["jobs"][-1], wait=100)
    eventually(lambda: cluster.http.get(f"/v1/batches/{batch['id']}").json()["state"] == "succeeded", 100)


def memory():
    head("jobs", "worker with its children, MB", "ratio to the first")
    with Cluster(slots=2, log_level="WARNING") as cluster:
        worker, sizes = psutil.Process(cluster.workers[0].pid), []
        for thousand in range(1, 11):
            finish_batch(
                cluster,
                [
                    {**QUICK, "problem": {"A": [[3, 7, 9]], "b": [1000 * thousand + index], "c": [1, 1, 1]}}
                    for index in range(1000)
                ],
            )
            sizes.append(
                sum(process.memory_info().rss for process in (worker, *worker.children(recursive=True))) / 2**20
            )
            if thousand in (1, 5, 10):
                row(1000 * thousand, sizes[-1], sizes[-1] / sizes[0])


def scaling():
    head("CPU-bound jobs", "one worker, s", "two workers, s", "ratio")
    requests = [{"kind": "solve", "problem": market_split(rows=7, seed=1), "options": {"solutions": "all"}}] * 40
    with Cluster() as cluster:
        finish_batch(cluster, requests[:2])
        alone = timed(lambda: finish_batch(cluster, requests))
        cluster.start_worker()
        cluster.await_workers(2)
        together = timed(lambda: finish_batch(cluster, requests))
    row(len(requests), alone, together, alone / together)


def faults():
    head("faults, with the default settings", "figure")
    with Cluster(workers=2) as cluster:
        cluster.await_workers(2)
        job_id = cluster.submit(endless())
        cluster.running(job_id)
        name = cluster.redis.hget(f"sublattice:job:{job_id}", "worker").decode()
        kill(next(worker for worker in cluster.workers if f"-{worker.pid}-" in name))
        row("a dead worker's job runs again after, s", timed(lambda: cluster.running(job_id, attempt=2)))
        row("cancel takes, s", timed(lambda: cluster.http.post(f"/v1/jobs/{job_id}/cancel")))
    found = run_chaos(jobs=500, kills=35, seed=0)
    row("jobs that ended once, with the right answer, of 500", found["succeeded"])
    row("spread jobs beside them, each with every solution once", found["spread"])
    row("kills", ", ".join(f"{count} {victim}" for victim, count in found["kills"].items()))
    row("jobs that ran more than once", sum(count for attempts, count in found["attempts"].items() if attempts > 1))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (tiny, polls, stored, memory, scaling, faults)}
    for name in sys.argv[1:] or parts:
        parts[name]()
