"""One job on several real workers, started as Celery's own command starts them."""

import json
import subprocess
from pathlib import Path

import pytest

from services.contracts.sample_models import market_split
from tests.support.checking import run
from tests.support.processes import SUBLATTICE, Cluster, clean_environment, eventually, kill
from tests.support.requests import QUICK, SPREAD, endless

CELERY = [str(Path(SUBLATTICE).with_name("celery")), "-A", "workers"]
ENDLESS_LIST = {**SPREAD, "problem": market_split(rows=9, seed=1)}


@pytest.fixture(scope="module")
def crewed():
    """The broker in the environment is another application's, and kombu refuses these parameters of the URL."""
    with Cluster(workers=0, lease_seconds=2, more={"CELERY_BROKER_URL": "memory://"}) as running:
        running.settings["redis_url"] += "?db=0&health_check_interval=5&protocol=3"
        running.workers = [running.spawn([*CELERY, "worker", "-c", "2", "-Q", "solve"])]
        running.await_workers(1)
        yield running


def listed(result):
    return sorted(tuple(point.values()) for point in result["solutions"]), result["complete"]


def test_a_spread_job_shows_as_tasks_and_gives_slots_back(crewed):
    other_kind = crewed.submit({**QUICK, "kind": "corner"})
    job_id = crewed.submit({**ENDLESS_LIST, "limits": {"workers": 8}})
    eventually(lambda: crewed.job(job_id)["shares"]["running"] == 1)
    environment = clean_environment(**crewed.settings)
    shown = subprocess.run(
        [*CELERY, "inspect", "active", "--json", "-t", "2"], env=environment, capture_output=True, check=True
    )
    tasks = {task["name"]: task for tasks in json.loads(shown.stdout).values() for task in tasks}
    assert (tasks["sublattice.solve"]["id"], tasks["sublattice.solve"]["args"]) == (f"{job_id}.1", [job_id])
    assert tasks.keys() <= {"sublattice.solve", "sublattice.solve.share"}
    assert crewed.result(QUICK)["objective"] == 12
    assert crewed.job(other_kind)["state"] == "queued"
    job = crewed.http.post(f"/v1/jobs/{job_id}/cancel").json()
    assert (job["state"], job["shares"]["running"]) == ("cancelled", 0)
    assert crewed.redis.keys("sublattice:shares:*") + crewed.redis.keys("sublattice:checkpoints:*") == []
    assert [key for key in crewed.redis.keys("*") if not key.startswith(b"sublattice:")] == []


def test_a_job_spreads_on_one_slot_and_goes_on_after_every_process_is_killed(crewed):
    blocker = crewed.submit(endless())
    crewed.running(blocker)
    job_id = crewed.submit({**SPREAD, "limits": {"workers": 2}})
    eventually(lambda: (crewed.job(job_id)["progress"].get("fraction") or 0) > 0.5)
    before = crewed.http.get(f"/v1/jobs/{blocker}/result").json()
    kill(crewed.workers[0])
    crewed.http.post(f"/v1/jobs/{blocker}/cancel")
    kill(crewed.redis_process)
    crewed.start_redis()
    crewed.workers[0] = crewed.start_worker(2)
    job = crewed.job(job_id, wait=100)
    assert (job["attempt"], listed(job["result"])) == (2, listed(run(SPREAD)))
    events = crewed.events(job_id)
    restart = max(
        number for number, event in enumerate(events) if "running" in event["data"] and event["event"] == "state"
    )
    later = [json.loads(event["data"]) for event in events[restart:] if event["event"] == "progress"]
    assert min(figures.get("fraction") or 1 for figures in later) > 0.2
    assert before["objective"] >= crewed.job(blocker, wait=0)["result"]["objective"]


def test_a_new_attempt_keeps_the_answer_and_the_time_used(crewed):
    job_id = crewed.submit(endless(seconds=600))
    eventually(
        lambda: crewed.job(job_id)["summary"].get("objective") and crewed.job(job_id)["progress"]["elapsed"] > 0.5
    )
    eventually(lambda: [solver.suspend() for solver in crewed.solvers(crewed.workers[0])])
    before = eventually(lambda: crewed.http.get(f"/v1/jobs/{job_id}/result").json())
    crewed.workers[0].terminate()
    crewed.workers[0].wait()
    crewed.redis.hset(f"sublattice:job:{job_id}", "seconds_used", 599.99)
    crewed.workers[0] = crewed.start_worker()
    result = crewed.job(job_id, wait=100)["result"]
    assert (result["status"], result["stopped_by"]) == ("feasible", "time")
    assert result["objective"] <= before["objective"] and result["bound"] >= before["bound"]
    assert result["warnings"][-1] == "the time limit of 600 s ended the work; raise limits.seconds to go further"
