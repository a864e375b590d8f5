"""A server that several keys share, one of them greedy."""

import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import psutil
import pytest

from api.context import MAX_WAITERS, THREADS
from api.fair_slots import Turns
from tests.support.processes import Cluster, eventually
from tests.support.requests import QUICK, endless

STALLED = b'POST /v1/jobs HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer greedy\r\nContent-Length: 900\r\n\r\n{"k'


@pytest.fixture(scope="module")
def shared():
    with Cluster(api_keys="greedy:greedy,modest:modest", stall_seconds=1, path_prefix="/lattice") as running:
        running.http = running.client("greedy")
        running.await_workers(1)
        yield running


def opened(cluster, stack, text):
    connection = stack.enter_context(socket.create_connection(("127.0.0.1", cluster.port), timeout=60))
    connection.sendall(text)
    return connection


def test_one_key_that_floods_in_every_way_holds_up_no_other(shared):
    modest = shared.client("modest")
    running = shared.submit({**endless(), "priority": 100})
    shared.running(running)
    flood = shared.http.post("/v1/batches", json={"jobs": [{**endless(), "priority": 100}] * 5}).json()["jobs"]
    poll = f"GET /v1/jobs/{flood[-1]}?wait=300 HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer greedy\r\n\r\n".encode()
    idle = shared.redis.info()["blocked_clients"]
    with ExitStack() as stack, ThreadPoolExecutor(1) as caller:
        for _ in range(MAX_WAITERS):
            opened(shared, stack, poll)
        stalled = [opened(shared, stack, STALLED[: 20 if number % 3 else None]) for number in range(THREADS + 20)]
        small = caller.submit(modest.post, "/v1/jobs?wait=100", json={**QUICK, "priority": -100})
        eventually(lambda: modest.get("/v1/stats").json()["queue_depth"])
        shared.http.post(f"/v1/jobs/{running}/cancel")
        assert small.result().json()["result"]["objective"] == 12
        assert sum(shared.job(job_id)["state"] == "queued" for job_id in flood) >= 4
        assert (stalled[0].recv(100)[:12], stalled[1].recv(100)) == (b"HTTP/1.1 408", b"")
    eventually(lambda: shared.redis.info()["blocked_clients"] <= idle + 1)
    for job_id in flood:
        shared.http.delete(f"/v1/jobs/{job_id}")


def test_a_free_reader_goes_to_the_key_that_has_none():
    turns, order = Turns(2), []
    assert [turns.take("greedy", wait=False) for _ in range(3)] == [True, True, False]
    with ThreadPoolExecutor(2) as callers:
        for count, owner in enumerate(("greedy", "modest"), 1):
            callers.submit(lambda owner=owner: turns.take(owner, wait=True) and order.append(owner))
            eventually(lambda count=count: len(turns._waiting) == count)
        for count in (1, 2):
            turns.give_back("greedy")
            eventually(lambda count=count: len(order) == count)
    assert order == ["modest", "greedy"]


def test_a_killed_reader_is_no_fault_of_the_upload(shared):
    (server,) = psutil.Process(shared.api.pid).children()
    with ThreadPoolExecutor(1) as caller:
        upload = caller.submit(shared.http.post, "/v1/jobs?kind=solve", content=b"min\n" + b" + x" * 100_000 + b"\nend")
        eventually(server.children)[0].kill()
        assert (upload.result().status_code, upload.result().json()["code"]) == (503, "reader-killed")


def test_behind_a_path_prefix(shared, cluster):
    for path in ("/lattice/v1/jobs", "/v1/jobs"):
        assert shared.http.post(path, json=QUICK).headers["Location"].startswith("/lattice/v1/jobs/")
    assert shared.client().get("/lattice/v1/jobs").status_code == 401
    named = cluster.http.post("/v1/jobs", json=QUICK, headers={"X-Forwarded-Prefix": "/solver/"})
    assert named.headers["Location"].startswith("/solver/v1/jobs/")


def test_the_stream_of_an_ended_job_tells_event_source_to_stop(shared):
    job_id = shared.job(shared.submit(QUICK), wait=60)["id"]
    last = {"Last-Event-ID": shared.events(job_id)[-1]["id"]}
    assert (
        shared.http.get(f"/v1/jobs/{job_id}/events", headers={**last, "Accept": "text/event-stream"}).status_code == 204
    )
    assert shared.http.get(f"/v1/jobs/{job_id}/events", headers=last).text.endswith(": end\n\n")


def test_a_start_may_name_a_job_of_the_same_key_only(shared):
    earlier = shared.job(shared.submit(QUICK), wait=60)
    again = {**QUICK, "options": {"start": earlier["id"]}}
    assert (
        shared.http.get(f"/v1/jobs/{shared.submit(again)}/request").json()["options"]["start"]
        == earlier["result"]["solution"]
    )
    assert shared.client("modest").post("/v1/jobs", json=again).json()["field"] == "options.start"
