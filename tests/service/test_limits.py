"""Past each limit the refusal names it. The API runs under caps on memory and processor time, and must survive."""

import gzip
import http.client
import json
import os
import resource
import time
import zlib
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from services import limits
from services.contracts.replies import Limits
from tests.support.checking import run
from tests.support.processes import Cluster, eventually
from tests.support.requests import QUICK
from workers.run import Run
from workers.solver_process import SolverProcess

MEMORY_CAP = 3 * 2**30
PROCESSOR_CAP = 90


@pytest.fixture(scope="module")
def capped():
    with Cluster(workers=0) as running:
        (server,) = psutil.Process(running.api.pid).children()
        if hasattr(resource, "prlimit"):
            resource.prlimit(server.pid, resource.RLIMIT_DATA, (MEMORY_CAP, MEMORY_CAP))
            resource.prlimit(server.pid, resource.RLIMIT_CPU, (PROCESSOR_CAP, PROCESSOR_CAP))
        running.server = server
        yield running
        assert server.is_running()
        assert "Traceback" not in running.log


def lp(objective):
    return f"min\n {objective}\nEnd\n".encode()


def bomb():
    packer, zeros = zlib.compressobj(1, wbits=31), b" " * 2**20
    return b"".join(packer.compress(zeros) for _ in range(limits.MAX_UNPACKED_BYTES // 2**20 + 1)) + packer.flush()


BODIES = {
    "unpacks to more than 128 MiB": bomb,
    "more than 20000 members": lambda: gzip.compress(b"") * 500_000,
    "nested more than 200": lambda: b"[" * 1_000_000,
    "levels deep": lambda: b'{"A": ' + b"[" * 201 + b"]" * 201 + b"}",
    "at most 10000 digits": lambda: b'{"A": [[1]], "b": [' + b"9" * 5_000_000 + b"]}",
    "10000 digits": lambda: lp("9" * 5_000_000 + " x"),
    "beyond the limit of 1000": lambda: b'{"A": [[1]], "b": [1e999999999]}',
    "the limit of 1000": lambda: b'{"A": [[1]], "b": ["1e-999999999"]}',
    "limit of 1000": lambda: lp("1e999999999 x"),
    "more than 1,000,000 variables": lambda: lp("+\n".join(f"x{index}" for index in range(limits.MAX_VARIABLES + 1))),
    "1,000,000 variables": lambda: json.dumps({"A": [[0] * (limits.MAX_VARIABLES + 1)], "b": [1]}).encode(),
    "more than 1,000,000 rows": lambda: json.dumps({"A": [[]] * (limits.MAX_ROWS + 1), "b": [1]}).encode(),
    "more than 5,000,000 nonzeros": lambda: json.dumps({"A": [[1] * 5001] * 1000, "b": [1] * 1000}).encode(),
}


@pytest.mark.parametrize("cause", BODIES)
def test_a_model_past_a_limit(capped, cause):
    response = capped.http.post("/v1/jobs?kind=solve", content=BODIES[cause]())
    assert response.status_code in (413, 422)
    assert cause in response.json()["detail"]


def test_a_body_that_is_too_large_is_refused_before_it_is_sent(capped):
    connection = http.client.HTTPConnection("127.0.0.1", capped.port, timeout=60)
    connection.request("POST", "/v1/jobs", headers={"Content-Length": str(limits.MAX_BODY_BYTES + 1)})
    response = connection.getresponse()
    assert (response.status, b"at most 64 MiB" in response.read()) == (413, True)
    connection.close()


def test_a_batch_that_is_too_large(capped):
    response = capped.http.post("/v1/batches", json={"jobs": [QUICK] * (limits.MAX_BATCH + 1)})
    assert (response.status_code, "at most 1000 jobs" in response.json()["detail"]) == (413, True)


def test_polls_are_answered_while_a_large_upload_is_read(capped):
    job_id = capped.submit(QUICK)
    with ThreadPoolExecutor(1) as caller:
        upload = caller.submit(capped.http.post, "/v1/jobs?kind=solve", content=lp(" + x" * 100_000))
        (reader,) = eventually(capped.server.children)
        reader.suspend()
        assert capped.job(job_id)["state"] == "queued"
        assert not upload.done()
        reader.resume()
        assert upload.result().status_code == 202


def test_a_list_that_would_be_too_long_stops_with_what_fits(monkeypatch):
    monkeypatch.setattr("services.solve.listing.MAX_SOLUTION_VALUES", 50)
    result = run({"kind": "solve", "problem": {"A": [[1] * 5], "b": [9]}, "options": {"solutions": "all"}})
    assert (result["stopped_by"], result["complete"], len(result["solutions"])) == ("size", False, 10)


def test_a_result_that_would_be_too_large_stops_the_job(monkeypatch):
    monkeypatch.setattr("workers.solver_child.MAX_RESULT_BYTES", 100)
    job, process = Run("solve", [], Limits(seconds=60, memory_mb=2048, threads=1)), SolverProcess()
    process.run_job(job, {"request": json.dumps(QUICK).encode()}, lambda _: "continue")
    process.close()
    assert job.answer.summary == {"status": "unknown", "stopped_by": "size"}


def test_the_memory_limit_counts_helper_processes(monkeypatch):
    def with_a_greedy_helper(*_arguments):
        _hoard = b"x" * 200 * 2**20 if os.fork() == 0 else b""
        time.sleep(60)

    monkeypatch.setattr("services.handlers.solve.handle", with_a_greedy_helper)
    job, process, family = Run("solve", [], Limits(seconds=30, memory_mb=100, threads=2)), SolverProcess(), set()
    before = set(psutil.Process().children(recursive=True))

    def watch(_run):
        family.update(set(psutil.Process().children(recursive=True)) - before)
        return "continue"

    process.run_job(job, {"request": json.dumps(QUICK).encode()}, watch)
    assert (job.answer.summary["stopped_by"], len(family)) == ("memory", 2)
    eventually(lambda: not any(one.is_running() and one.status() != psutil.STATUS_ZOMBIE for one in family))


@pytest.mark.parametrize(
    "path",
    [
        "/v1/jobs/%00",
        "/v1/jobs/%ff/events",
        "/v1/jobs?limit=1e999",
        "/v1/jobs?label=%ff",
        "/assets/%00",
        "/assets/../app.py",
        "/libraries/x",
        "/v1/batches/" + "a" * 3000,
    ],
)
def test_odd_addresses_give_no_server_error(capped, path):
    assert capped.http.get(path).status_code < 500
