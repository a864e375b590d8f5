"""Real processes, killed and frozen. A short lease keeps these quick."""

import os
import signal

import pytest

from tests.support.chaos import run_chaos
from tests.support.processes import Cluster, eventually, kill
from tests.support.requests import QUICK, endless


@pytest.fixture(scope="module")
def fragile():
    with Cluster(lease_seconds=2) as running:
        running.await_workers(1)
        yield running


def test_a_killed_workers_job_runs_again_and_ends_once(fragile):
    job_id = fragile.submit(endless(seconds=1.5))
    fragile.running(job_id)
    (solver,) = eventually(lambda: fragile.solvers(fragile.workers[0]))
    os.kill(fragile.workers[0].pid, signal.SIGKILL)
    fragile.workers[0] = fragile.start_worker()
    job = fragile.job(job_id, wait=60)
    assert (job["attempt"], job["result"]["status"]) == (2, "feasible")
    assert fragile.states(job_id) == ["queued", "running", "queued", "running", "succeeded"]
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
    assert job["error"]["message"] == "the solver process was ended by SIGSEGV"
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


def test_a_frozen_workers_late_result_is_refused(fragile):
    job_id = fragile.submit(endless(seconds=1))
    fragile.running(job_id)
    frozen = fragile.workers[0]
    os.killpg(frozen.pid, signal.SIGSTOP)
    fragile.workers[0] = fragile.start_worker()
    ended = fragile.job(job_id, wait=60)
    os.killpg(frozen.pid, signal.SIGCONT)
    eventually(
        lambda: any(
            job_id in line and ("no longer ours" in line or "given up" in line) for line in fragile.log.splitlines()
        )
    )
    assert (ended["attempt"], fragile.job(job_id, wait=0)) == (2, ended)
    assert fragile.states(job_id) == ["queued", "running", "queued", "running", "succeeded"]
    kill(frozen)


def test_a_message_that_is_repeated_or_lost_does_no_harm(fragile):
    frozen = fragile.workers[0]
    fragile.result(QUICK)
    os.killpg(frozen.pid, signal.SIGSTOP)
    fragile.redis.client_kill_filter(_type="normal", skipme=True)  # its request for a message is still open
    job_id = eventually(lambda: fragile.http.post("/v1/jobs", json=endless()).json().get("id"))
    message = fragile.redis.rpop("sublattice:celery:solve")
    os.killpg(frozen.pid, signal.SIGCONT)
    fragile.running(job_id)
    fragile.redis.lpush("sublattice:celery:solve", message)
    fragile.http.post(f"/v1/jobs/{job_id}/cancel")
    assert fragile.result(QUICK)["objective"] == 12
    assert fragile.states(job_id) == ["queued", "running", "cancelled"]


def test_a_full_redis_accepts_nothing_but_lets_jobs_end_and_be_deleted(fragile):
    running = fragile.submit(endless(seconds=1))
    fragile.running(running)
    stored = fragile.redis.zcard("sublattice:index::all")
    fragile.redis.config_set("maxmemory", 1)
    try:
        for response in (fragile.http.post("/v1/jobs", json=QUICK), fragile.http.get("/readyz")):
            assert (response.status_code, "Retry-After" in response.headers) == (503, True)
            assert "full" in response.json()["detail"]
        assert fragile.redis.zcard("sublattice:index::all") == stored
        assert fragile.job(running, wait=60)["result"]["status"] == "feasible"
        assert fragile.http.get("/v1/jobs").is_success
        assert fragile.http.get("/v1/stats").is_success
        assert fragile.http.delete(f"/v1/jobs/{running}").status_code == 204
    finally:
        fragile.redis.config_set("maxmemory", 0)
    assert fragile.result(QUICK)["objective"] == 12


def test_under_random_kills_every_job_ends_once_with_the_right_answer():
    found = run_chaos(jobs=60, kills=6, seed=1, lease_seconds=2)
    assert found["succeeded"] == 60
    assert set(found["kills"]) == {"solver", "slot", "worker", "api", "redis"}
