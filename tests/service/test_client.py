"""The Python client, against a real server."""

import copy
import socket
import subprocess
import sys
import threading
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sublattice_client
from sublattice_client import Client

from services.contracts.contract import contracts
from tests.support.data import ROOT
from tests.support.processes import free_port
from tests.support.requests import HIKER, QUICK, UNBOUNDED_LINE, endless


@pytest.fixture
def client(cluster):
    with Client(cluster.url) as connected:
        yield connected


def test_a_path_a_text_bytes_and_a_dict(client):
    path = ROOT / "examples/hiker.lp"
    matrix = {
        "A": np.array([[5, 9], [11, 4]]),
        "b": [Fraction(71, 2), Decimal("45.5")],
        "op": "<=",
        "c": [2, 3.0],
        "sense": "max",
    }
    for problem in (path, str(path), path.read_text(), path.read_bytes(), HIKER, matrix):
        assert client.solve(problem, seconds=30).objective == 12
    assert client.inspect(path)["rows"] == 2
    assert client.run("allocate", (ROOT / "examples/lots.csv", ROOT / "examples/accounts.csv")).status == "optimal"


def test_numbers_are_exact_and_names_stay_names(client):
    problem = {
        "variables": {"7": {"type": "continuous"}, "1/2": {}},
        "constraints": [
            {"name": "3", "terms": {"7": 3}, "op": ">=", "rhs": 1},
            {"terms": {"1/2": 1}, "op": ">=", "rhs": 10**40},
        ],
        "objective": {"7": 1, "1/2": 1},
    }
    result = client.solve(problem)
    assert (result.solution, result.objective) == ({"7": Fraction(1, 3), "1/2": 10**40}, 10**40 + Fraction(1, 3))
    huge = client.solve({"A": [[1]], "b": [10**5000], "c": [1]}, idempotency_key="заказ 1 ")
    assert (huge.objective == 10**5000, client.job(huge).state) == (True, "succeeded")
    projected = client.run("project", problem, {"keep": ["7"]})
    assert projected.keep == ["7"]
    assert client.run("verify", problem, {"result": result}).status == "verified"


def leftover_numbers(value, name=""):
    if isinstance(value, dict | list):
        members = value.items() if isinstance(value, dict) else ((name, member) for member in value)
        return [found for key, member in members for found in leftover_numbers(member, key)]
    is_number = isinstance(value, str) and value.lstrip("-").replace("/", "").isdigit()
    return [name] if is_number and not name.endswith("_decimal") else []


def test_no_number_of_any_kind_is_left_as_text(client):
    requests = [next(iter(contract.examples.values())).request(kind) for kind, contract in contracts().items()]
    scaled = {"A": [[5, 9], [11, 4]], "b": [35, 45], "op": "<=", "c": ["-2/7", "-3/7"]}
    methods = contracts()["solve"].options.model_json_schema()["properties"]["method"]["enum"]
    requests += [
        {"kind": "solve", "problem": scaled, "options": {"method": method}}
        for method in methods
        if method not in ("kronecker", "dynamic-programming")
    ]
    requests.append({"kind": "irreducibles", "problem": {"A": [[1, -(10**17)]], "b": [0]}})
    for request in requests:
        assert leftover_numbers(client.run(request["kind"], request["problem"], request.get("options"))) == [], request


def test_errors_say_what_happened(client):
    with pytest.raises(sublattice_client.InvalidRequestError) as raised:
        client.solve("Maximize\n x + * y\nEnd\n")
    assert (raised.value.line, copy.deepcopy(raised.value).line) == (2, 2)
    with pytest.raises(sublattice_client.InvalidRequestError, match=r"problem\.upper.*null"):
        client.solve({"A": [[1]], "b": [1], "upper": float("inf")})
    with pytest.raises(sublattice_client.JobFailedError, match="nothing bounds"):
        client.solve(UNBOUNDED_LINE, {"method": "enumeration"})
    with pytest.raises(sublattice_client.NotFoundError):
        client.job("nothing")
    with pytest.raises(FileNotFoundError):
        client.solve("absent.lp")
    with (
        pytest.raises(sublattice_client.UnavailableError),
        Client(f"http://127.0.0.1:{free_port()}", retry_seconds=0.2) as lost,
    ):
        lost.solve(HIKER)


def test_following_cancelling_and_deleting(client):
    request = endless()
    job = client.submit("solve", request["problem"], request["options"], labels={"suite": "client"})
    with pytest.raises(sublattice_client.WaitTimeoutError):
        client.wait(job, timeout=0)
    events = []
    for event in client.events(job):
        events.append(event)
        if event.data.get("objective") and "status" in client.job(job).summary:
            client.cancel(job)
    with pytest.raises(sublattice_client.JobCancelledError) as raised:
        client.wait(job)
    assert raised.value.result == client.result(job.id)
    assert (raised.value.result.status, events[-1].data["state"]) == ("feasible", "cancelled")
    assert list(client.events(job, after=events[-1].id)) == []
    assert [listed.id for listed in client.jobs(label="suite=client")] == [job.id]
    client.delete(job)
    assert list(client.jobs(label="suite=client")) == []


def test_batches_and_artifacts(client):
    batch = client.wait_batch(client.submit_batch([QUICK, {**QUICK, "kind": "cuts"}]))
    assert (batch.state, client.wait(batch.jobs[0]).objective) == ("succeeded", 12)
    assert client.solve(client.artifact(client.wait(batch.jobs[1]), "model.mps")).objective == 12


@pytest.fixture
def flaky(cluster):
    """A relay that loses the first reply altogether, and cuts every stream of events after one piece."""
    lost = []

    def forward(source, target, is_reply):
        with suppress(OSError):
            while piece := source.recv(2**16):
                if is_reply and not lost:
                    lost.append(piece)
                    break
                target.sendall(piece)
                if b"\nevent: " in piece and b": end" not in piece:
                    break
        for end in (source, target):
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)
        source.close()

    def accept():
        with suppress(OSError):
            while True:
                caller, server = listener.accept()[0], socket.create_connection(("127.0.0.1", cluster.port))
                for arguments in ((caller, server, False), (server, caller, True)):
                    threading.Thread(target=forward, args=arguments, daemon=True).start()

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=accept, daemon=True).start()
        yield f"http://127.0.0.1:{listener.getsockname()[1]}", lost


def test_a_lost_reply_makes_no_second_job_and_a_broken_stream_resumes(client, flaky):
    url, lost = flaky
    request = endless()
    with Client(url) as relayed:
        job = relayed.submit("solve", request["problem"], request["options"], seconds=0.7, labels={"suite": "flaky"})
        events = list(relayed.events(job))
    assert lost[0].startswith(b"HTTP/1.1 202")
    assert [listed.id for listed in client.jobs(label="suite=flaky")] == [job.id]
    assert events == list(client.events(job))


def test_the_client_loads_nothing_of_the_server():
    program = "import sys, sublattice_client; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout.split()
    assert "httpx" in loaded
    assert not {"services", "pydantic", "numpy", "redis", "flask"} & set(loaded)
