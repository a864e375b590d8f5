"""What other services rely on: streams, idempotency, batches, priorities, metrics, logs and retention."""

import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from tests.support.processes import Cluster, eventually
from tests.support.requests import QUICK, endless


def test_events_replay_resume_and_close(cluster):
    job_id = cluster.submit(endless(seconds=0.7))
    events = cluster.events(job_id)
    assert [int(event["id"]) for event in events] == list(range(1, len(events) + 1))
    assert cluster.states(job_id) == ["queued", "running", "succeeded"]
    assert any(json.loads(event["data"]).get("objective") for event in events)
    assert cluster.events(job_id, {"Last-Event-ID": "2"}) == events[2:]
    assert cluster.events(job_id, {"Last-Event-ID": events[-1]["id"]}) == []
    assert cluster.http.get(f"/v1/jobs/{job_id}/events", headers={"Last-Event-ID": "x"}).status_code == 422


def test_a_hundred_streams_and_as_many_long_polls_leave_room_for_others(cluster):
    job_id = cluster.submit(endless())
    blocked = cluster.redis.info()["blocked_clients"]
    with ExitStack() as held, ThreadPoolExecutor(100) as callers:
        streams = [held.enter_context(cluster.http.stream("GET", f"/v1/jobs/{job_id}/events")) for _ in range(100)]
        polls = [callers.submit(cluster.job, job_id, 100) for _ in range(100)]
        eventually(lambda: cluster.redis.info()["blocked_clients"] >= blocked + 190)
        assert cluster.result(QUICK)["objective"] == 12
        assert not any(poll.done() for poll in polls)
        cluster.http.post(f"/v1/jobs/{job_id}/cancel")
        assert {poll.result()["state"] for poll in polls} == {"cancelled"}
        assert all(b'"cancelled"' in stream.read() for stream in streams)


def test_an_idempotency_key_gives_one_job_even_in_a_race(cluster):
    def submit(request):
        return cluster.http.post("/v1/jobs", json=request, headers={"Idempotency-Key": "race"})

    request = {**QUICK, "labels": {"suite": "race"}}
    with ThreadPoolExecutor(16) as callers:
        replies = list(callers.map(submit, [request, dict(reversed(request.items()))] * 8))
    assert len({reply.json()["id"] for reply in replies}) == 1
    assert sum("Idempotency-Replayed" not in reply.headers for reply in replies) == 1
    assert len(cluster.http.get("/v1/jobs?label=suite=race").json()["jobs"]) == 1
    changed = submit({**request, "options": {"gap": "1/2"}})
    assert (changed.status_code, changed.json()["code"]) == (422, "idempotency-key-reused")


def test_a_batch_of_a_thousand_has_one_status(cluster):
    requests = [{"kind": "solve", "problem": {"A": [[1]], "b": [index], "c": [1]}} for index in range(1000)]
    sending = {"json": {"jobs": requests}, "headers": {"Idempotency-Key": "thousand"}}
    batch = cluster.http.post("/v1/batches", **sending).json()
    assert cluster.http.post("/v1/batches", **sending).json()["jobs"] == batch["jobs"]
    ended = eventually(
        lambda: (now := cluster.http.get(f"/v1/batches/{batch['id']}").json())["state"] == "succeeded" and now, 120
    )
    assert (ended["total"], ended["counts"]["succeeded"]) == (1000, 1000)
    listed = cluster.http.get(f"/v1/jobs?batch={batch['id']}&limit=1000").json()["jobs"]
    assert {job["id"]: job["summary"]["objective"] for job in listed} == {
        job_id: index for index, job_id in enumerate(batch["jobs"])
    }


def test_a_batch_with_one_bad_request_stores_nothing(cluster):
    good = {**QUICK, "labels": {"suite": "none"}}
    response = cluster.http.post("/v1/batches", json={"jobs": [good, {**good, "kind": "guess"}]})
    assert (response.status_code, response.json()["field"]) == (422, "jobs[1].kind")
    assert cluster.http.get("/v1/jobs?label=suite=none").json()["jobs"] == []


def test_short_and_urgent_jobs_pass_a_flood_of_long_ones(cluster):
    flood = cluster.http.post("/v1/batches", json={"jobs": [endless(seconds=600)] * 6}).json()["jobs"]
    for job_id in flood[:2]:
        cluster.running(job_id)
    short = cluster.submit({**QUICK, "limits": {"seconds": 5}})
    urgent = cluster.submit({**QUICK, "limits": {"seconds": 5000}, "priority": 1})
    cluster.http.post(f"/v1/jobs/{flood[0]}/cancel")
    first, second = (cluster.job(job_id, wait=60) for job_id in (urgent, short))
    assert first["finished_at"] <= second["started_at"] <= cluster.running(flood[2])["started_at"]
    assert cluster.job(flood[3])["state"] == "queued"
    for job_id in reversed(flood):
        cluster.http.post(f"/v1/jobs/{job_id}/cancel")


def test_metrics_count_and_logs_name_the_job_and_the_request(cluster):
    def ended():
        samples = dict(line.rsplit(" ", 1) for line in cluster.http.get("/metrics").text.splitlines() if line[0] != "#")
        assert samples["sublattice_worker_slots"] == "2"
        return int(samples.get('sublattice_jobs_ended_total{kind="reformulate",state="succeeded"}', 0))

    before = ended()
    job = cluster.http.post(
        "/v1/jobs?wait=60", json={**QUICK, "kind": "reformulate"}, headers={"X-Request-ID": "trace-7"}
    ).json()
    assert ended() == before + 1
    lines = eventually(
        lambda: len(found := [line for line in cluster.log.splitlines() if job["id"] in line]) == 2 and found
    )
    assert {(entry["message"], entry["job_id"], entry["request_id"]) for entry in map(json.loads, lines)} == {
        (message, job["id"], "trace-7") for message in ("accepted", "job succeeded")
    }


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "rebound.example"}, 403),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Host": "localhost:1", "Origin": "http://localhost:2"}, 403),
        ({"Host": "localhost:1", "Origin": "http://localhost:1"}, 202),
    ],
)
def test_without_keys_a_foreign_page_is_refused(cluster, headers, status):
    assert cluster.http.post("/v1/jobs", json=QUICK, headers=headers).status_code == status


def test_an_expired_job_leaves_nothing_behind():
    with Cluster(retention_days=1 / 86_400) as brief:
        headers = {"Idempotency-Key": "brief"}
        batch = brief.http.post("/v1/batches", json={"jobs": [{**QUICK, "labels": {"a": "b"}}]}, headers=headers).json()
        assert brief.job(batch["jobs"][0], wait=60)["expires_at"]
        eventually(lambda: brief.http.get(f"/v1/jobs/{batch['jobs'][0]}").status_code == 404)
        kinds = {key.split(b":")[1] for key in brief.redis.keys("sublattice:*")}
        assert kinds <= {
            b"sequence",
            b"totals",
            b"minute",
            b"workers",
            b"pools",
            b"turn",
            b"turns",
            b"storage",
            b"celery",
        }
        assert brief.http.get("/v1/stats").json()["storage"]["used"] == 0
