"""Real processes, killed and frozen. A short lease keeps these quick."""

import json
import os
import signal

import pytest

from tests.support.processes import Cluster, eventually, kill
from tests.support.requests import QUICK, endless


@pytest.fixture(scope="module")
def fragile():
    with Cluster(lease_seconds=2) as running:
        running.await_workers(1)
        yield running


def states(cluster, job_id):
    return [json.loads(event["data"])["state"] for event in cluster.events(job_id) if event["event"] == "state"]


def test_a_killed_workers_job_runs_again_and_ends_once(fragile):
    job_id = fragile.submit(endless(seconds=1.5))
    fragile.running(job_id)
    (solver,) = eventually(lambda: fragile.solvers(fragile.workers[0]))
    os.kill(fragile.workers[0].pid, signal.SIGKILL)
    fragile.workers[0] = fragile.start_worker()
    job = fragile.job(job_id, wait=60)
    assert (job["attempt"], job["result"]["status"]) == (2, "feasible")
    assert states(fragile, job_id) == ["queued", "running", "queued", "running", "succeeded"]
    assert not solver.is_running() or solver.status() == "zombie"


def test_a_job_that_crashes_its_process_fails_after_three_tries(fragile):
    job_id = fragile.submit(endless())
    for attempt in (1, 2, 3):
        fragile.running(job_id, attempt)
        (solver,) = eventually(lambda: fragile.solvers(fragile.workers[0]))
        eventually(lambda solver=solver: solver.cpu_times().user > 0.1)
        solver.send_signal(signal.SIGSEGV)
    job = fragile.job(job_id, wait=60)
    assert (job["state"], job["attempt"], job["error"]["code"]) == ("failed", 3, "crashed")
    assert "SIGSEGV" in job["error"]["message"]
    assert fragile.result(QUICK)["objective"] == 12


def test_sigterm_hands_the_job_back_without_costing_a_try(fragile):
    job_id = fragile.submit(endless())
    fragile.running(job_id)
    fragile.workers[0].terminate()
    assert fragile.workers[0].wait(30) == 0
    assert fragile.job(job_id)["state"] == "queued"
    assert fragile.redis.hget(f"sublattice:job:{job_id}", "failures") is None
    assert fragile.http.post(f"/v1/jobs/{job_id}/cancel").json()["state"] == "cancelled"
    fragile.workers[0] = fragile.start_worker()


def test_without_redis_nothing_is_accepted_and_all_recovers(fragile):
    done = fragile.job(fragile.submit(QUICK), wait=60)
    running, waiting = fragile.submit(endless(seconds=2)), fragile.submit(QUICK)
    fragile.running(running)
    kill(fragile.redis_process)
    for response in (fragile.http.post("/v1/jobs", json=QUICK), fragile.http.get("/readyz")):
        assert (response.status_code, "Retry-After" in response.headers) == (503, True)
    assert fragile.http.get("/healthz").is_success
    fragile.start_redis()
    assert fragile.job(done["id"], wait=0) == done
    assert [fragile.job(job_id, wait=60)["state"] for job_id in (running, waiting)] == ["succeeded"] * 2
