"""Record what later versions must keep: python -m tests.compatibility.record surface|data"""

import json
import re
import shutil
import sys
from pathlib import Path

from services.contracts.contract import contracts
from services.jobs.record import FORMAT_VERSION
from tests.compatibility.surface import demands, surface
from tests.support.processes import Cluster, eventually, kill
from tests.support.requests import HIKER, QUICK, endless

HERE = Path(__file__).parent


def record_surface():
    """Only adds. To remove a line is to break a caller."""
    path = HERE / "surface.txt"
    earlier = path.read_text().splitlines() if path.exists() else []
    path.write_text("\n".join(sorted({*earlier, *surface(), *demands()})) + "\n")


def record_data():
    """A data folder with a stored problem, a job of every kind and in every state, and what the API said of each."""
    folder = HERE / f"format-{FORMAT_VERSION}"
    folder.mkdir()
    with Cluster(retention_days=36_500) as cluster:
        requests = [next(iter(contract.examples.values())).request(kind) for kind, contract in contracts().items()]
        requests.append({"kind": "solve", "problem": {"A": [[1, -1]], "b": [0]}, "options": {"method": "enumeration"}})
        sending = {
            "json": {"jobs": [{**request, "labels": {"set": "kept"}} for request in requests]},
            "headers": {"Idempotency-Key": "kept"},
        }
        batch = cluster.http.post("/v1/batches", **sending).json()
        stored = cluster.http.post("/v1/problems", json=HIKER).json()["id"]
        scenario = cluster.submit({**QUICK, "problem": {"ref": stored, "changes": {"rhs": {"weight": 50}}}})
        for job_id in (*batch["jobs"], scenario):
            cluster.job(job_id, wait=60)
        cancelled = cluster.submit(endless())
        eventually(lambda: cluster.job(cancelled)["summary"].get("objective"))
        cluster.http.post(f"/v1/jobs/{cancelled}/cancel")
        running = cluster.submit(endless(seconds=1))
        cluster.running(running)
        kill(cluster.workers[0])
        queued = cluster.submit(QUICK)
        paths = [f"/v1/batches/{batch['id']}", "/v1/jobs?label=set=kept", f"/v1/problems/{stored}"]
        for job_id in [*batch["jobs"], scenario, cancelled]:
            job = cluster.job(job_id)
            parts = [
                "",
                "/request",
                "/events",
                *["/result"] * (not job["error"]),
                *(f"/artifacts/{name}" for name in job["artifacts"]),
            ]
            paths += [f"/v1/jobs/{job_id}{part}" for part in parts]
        replies = {path: _without_wording(cluster.http.get(path).text) for path in paths}
        kept = {"replies": replies, "unfinished": [running, queued], "batch": batch["id"], "sending": sending}
        (folder / "expected.json").write_text(json.dumps(kept, indent=1) + "\n")
        _save_without_host(cluster, folder / "data")


def _without_wording(reply):
    """A later version may word a headline otherwise."""
    return re.sub(r'"headline": "(?:[^"\\]|\\.)*", ', "", reply)


def _save_without_host(cluster, target):
    """As plain commands, which every Redis and Valkey can load, and without the name of this machine."""
    redis = cluster.redis
    redis.delete("sublattice:workers", "sublattice:pools", *redis.keys("sublattice:celery:*"))
    for key in redis.keys("sublattice:job:*"):
        if redis.hexists(key, "worker"):
            redis.hset(key, "worker", "worker")
    redis.config_set("aof-use-rdb-preamble", "no")
    redis.bgrewriteaof()
    eventually(lambda: not redis.info()["aof_rewrite_in_progress"])
    shutil.copytree(cluster.folder / "appendonlydir", target / "appendonlydir")


if __name__ == "__main__":
    {"surface": record_surface, "data": record_data}[sys.argv[1]]()
