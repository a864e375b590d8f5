"""Stored problems, references with changes, and a batch's results as one table."""

import copy
import gzip
import io
import json
import random
from fractions import Fraction

import pandas as pd
import pytest
from sublattice_client import Client, InvalidRequestError, NotFoundError

from api.intake import TASKS, HeavyWorkError, Intake
from services.contracts.changes import read_changed
from services.contracts.contract import contracts
from services.contracts.problem import read_problem
from services.contracts.upload import Upload
from services.jobs.connection import Connection
from services.jobs.settings import Settings
from services.jobs.store import JobStore
from services.model.errors import InputError
from tests.support.data import ROOT
from tests.support.processes import Cluster, eventually
from tests.support.requests import HIKER

# Its optimum is rhs / 3, times the cost of x.
THIRDS = {
    "objective": {"x": 1},
    "variables": {"x": {"type": "continuous"}, "=y": {"upper": 0}},
    "constraints": [{"name": "need", "terms": {"x": 3, "=y": 1}, "op": ">=", "rhs": 1}],
}


def padded(count):
    """The same, with variables that only make it large."""
    chance = random.Random(count)
    more = {f"{chance.getrandbits(400):x}": {"upper": 0} for _ in range(count)}
    return {**THIRDS, "variables": {**THIRDS["variables"], **more}}


@pytest.fixture
def client(cluster):
    with Client(cluster.url) as connected:
        yield connected


@pytest.fixture(scope="module")
def keyed():
    """It has no worker until a test starts one, and so its storage stands still."""
    with Cluster(workers=0, api_keys="ann:a,bob:b", max_storage_mb=0.3) as running:
        yield running


def test_changes_give_the_model_that_was_written_with_them():
    chance = random.Random(1)
    for _ in range(50):
        written = copy.deepcopy(THIRDS)
        base = THIRDS
        for _ in range(2):
            side, cost, lower, upper = (chance.choice([0, 2, "-1/3", 0.5]) for _ in range(4))
            changes = {
                "rhs": {"need": side},
                "objective": {"=y": cost},
                "lower": {"x": lower or None},
                "upper": {"x": upper},
            }
            base = {"base": base, "changes": changes}
        written["constraints"][0]["rhs"], written["objective"]["=y"] = side, cost
        written["variables"]["x"] |= {"lower": lower or None, "upper": upper}
        assert read_changed(base) == read_problem(written)


def test_an_indicator_takes_a_side_and_its_variable_stays_binary():
    row = {"name": "r", "terms": {"x": 1}, "op": "<=", "rhs": 1, "if": {"variable": "z"}}
    base = {"variables": {"x": {}, "z": {"type": "binary"}}, "constraints": [row]}
    changed = read_changed({"base": base, "changes": {"rhs": {"r": 4}}})
    assert changed == read_problem({**base, "constraints": [{**row, "rhs": 4}]})
    with pytest.raises(InputError, match="must be binary"):
        read_changed({"base": base, "changes": {"upper": {"z": 2}}})


def test_a_range_keeps_its_width():
    text = "NAME\nROWS\n N c\n L r\nCOLUMNS\n x r 1\nRHS\n s r 5\nRANGES\n s r 2\nENDATA\n"
    (row,) = read_changed({"base": {"text": text}, "changes": {"rhs": {"r": 9}}}).problem.constraints
    assert (row.lower, row.upper) == (7, 9)


def test_every_form_that_a_job_takes(cluster):
    text = (ROOT / "examples/hiker.lp").read_bytes()
    for sending in (
        {"content": text},
        {"content": gzip.compress(text), "params": {"kind": "cuts"}},
        {"files": {"file": text}},
        {"json": HIKER},
        {"json": {"problem": HIKER}},
        {"json": {"kind": "solve", "problem": HIKER}},
    ):
        stored = cluster.http.post("/v1/problems", **sending)
        assert stored.status_code == 201, stored.text
        fetched = cluster.http.get(stored.headers["Location"]).json()
        assert fetched == {**stored.json(), "problem": fetched["problem"]}
        assert cluster.http.post("/v1/problems/inspect", json={"ref": fetched["id"]}).json()["rows"] == 2
    assert fetched["problem"] == HIKER


@pytest.mark.parametrize("kind", contracts())
def test_every_kind_takes_a_reference(cluster, kind):
    request = next(iter(contracts()[kind].examples.values())).request(kind)
    stored = cluster.http.post("/v1/problems", json=request["problem"]).json()
    job = cluster.submit({**request, "problem": {"ref": stored["id"]}})
    assert cluster.job(job, wait=60)["state"] == "succeeded"
    assert cluster.http.get(f"/v1/jobs/{job}/request").json() == json.loads(json.dumps(request))


def test_tables_are_stored_and_take_no_changes(client):
    trade = client.store_problem((ROOT / "examples/lots.csv", ROOT / "examples/accounts.csv"))
    assert client.run("verify", trade, {"result": client.run("allocate", trade)}).valid
    lots, accounts = (ROOT / f"examples/{name}.csv" for name in ("lots", "accounts"))
    with pytest.raises(InvalidRequestError, match="round_lot"):
        client.store_problem((lots, accounts), kind="allocate", options={"round_lot": 7919})
    with pytest.raises(InvalidRequestError, match="only a model takes changes"):
        client.submit("allocate", trade.changed(rhs={"a": 1}))
    with pytest.raises(InvalidRequestError, match="'solve' does not take"):
        client.submit("solve", trade)
    with pytest.raises(InvalidRequestError, match="holds a model"):
        client.submit("allocate", client.store_problem(HIKER))


def test_sheets_are_stored_with_the_options_that_read_them(client):
    pair = "invoice,worth\na,3\nb,4\nc,9\n", "payment,worth\np,7\n"
    ledger = client.store_problem(pair, kind="reconcile", options={"columns": {"amount": "worth"}})
    assert client.run("reconcile", ledger).matches == {"p": ["a", "b"]}
    roster = client.store_problem("name,age\na,1\nb,2\nc,3\nd,4\n", kind="balance")
    assert client.run("balance", roster, {"groups": 2}).objective == 0


@pytest.mark.parametrize(
    ("problem", "field", "words"),
    [
        ({"changes": {"rhs": {"ned": 1}}}, "problem.changes.rhs.ned", "did you mean 'need'"),
        ({"changes": {"upper": {"z": 1}}}, "problem.changes.upper.z", "unknown variable"),
        ({"changes": {"objective": {"x": None}}}, "problem.changes.objective.x", "number"),
        ({"changes": {"lowr": {}}}, "problem.changes.lowr", "did you mean 'lower'"),
        ({"changes": []}, "problem.changes", "object"),
        ({"rhs": {}}, "problem.rhs", "unknown field"),
        ({"ref": "gone"}, "problem.ref", "no stored problem"),
        ({"ref": 7}, "problem.ref", "string"),
    ],
)
def test_a_wrong_reference_names_its_field(client, problem, field, words):
    request = {"kind": "solve", "problem": {"ref": client.store_problem(THIRDS).id, **problem}}
    with pytest.raises(InvalidRequestError, match=words) as caught:
        client.submit_batch([{"kind": "solve", "problem": THIRDS}, request])
    assert caught.value.field == f"jobs[1].{field}"


def test_a_wrong_problem_is_not_stored(client):
    with pytest.raises(InvalidRequestError) as caught:
        client.store_problem("Minimize\n x\nSubject To\n c: x >= >= 1\nEnd\n")
    assert caught.value.line == 4


@pytest.mark.parametrize("padding", [0, 200], ids=["small", "read once"])
def test_a_job_outlives_its_problem(client, cluster, padding):
    stored = client.store_problem(padded(padding))
    derived = client.store_problem(stored.changed(objective={"x": 2}))
    first = client.submit("solve", stored.changed(rhs={"need": 5}))
    second = client.submit("solve", derived.changed(rhs={"need": 7}), {"start": client.wait(first).job_id})
    for problem in (stored, derived, derived):
        client.delete_problem(problem)
    with pytest.raises(NotFoundError):
        client.problem(stored)
    result = client.wait(second)
    assert (client.wait(first).objective, result.objective) == (Fraction(5, 3), Fraction(14, 3))
    if not padding:
        kept = cluster.http.get(f"/v1/jobs/{second.id}/request").json()["problem"]
        assert client.solve(kept).objective == result.objective
        assert client.run("verify", kept, {"result": result}).status == "verified"


def test_a_small_request_about_much_that_is_stored_is_served_by_another_process(client, cluster):
    stored = client.store_problem({**THIRDS, "name": "long" * 300_000})
    batch = client.submit_batch([{"kind": "solve", "problem": stored.changed(rhs={"need": 2})}])
    assert client.wait(batch.jobs[0]).objective == Fraction(2, 3)
    with pytest.raises(HeavyWorkError):
        intake = Intake(Settings(), JobStore(Connection(cluster.redis_url), ""), 2**20)
        TASKS["job"](Upload(json.dumps({"kind": "solve", "problem": stored.changed()}).encode()), intake)


def test_a_sweep_comes_as_one_table(client, cluster):
    stored = client.store_problem(THIRDS)
    scenarios = [stored, stored.changed(rhs={"need": 0.5}, lower={"x": None}), stored.changed(upper={"x": 0})]
    batch = client.submit_batch(
        {"kind": "solve", "problem": problem, "labels": {"case": f"={index}"}}
        for index, problem in enumerate(scenarios)
    )
    client.wait_batch(batch)
    rows = client.batch_table(batch, variables=["x"])
    assert [row["job"] for row in rows] == batch.jobs
    assert [(row["status"], row["objective"], row.get("rhs.need"), row.get("solution.x")) for row in rows] == [
        ("optimal", Fraction(1, 3), None, Fraction(1, 3)),
        ("optimal", Fraction(1, 6), Fraction(1, 2), Fraction(1, 6)),
        ("infeasible", None, None, None),
    ]
    sheet = pd.read_csv(io.BytesIO(client.batch_csv(batch, variables=True)))
    assert list(sheet.columns[-6:]) == ["label.case", "rhs.need", "lower.x", "upper.x", "solution.x", "solution.=y"]
    assert (sheet["label.case"][1], sheet["lower.x"][1]) == ("'=1", -float("inf"))
    path = f"/v1/batches/{batch.id}/results"
    floats = pd.DataFrame(cluster.http.get(path, params={"numbers": "float"}).json()["rows"])
    assert list(floats["objective"][:2]) == [1 / 3, 1 / 6] == pytest.approx(list(sheet["objective"][:2]))
    assert ",1/6," in cluster.http.get(f"{path}?numbers=exact", headers={"Accept": "text/csv"}).text
    for query, field in (("variable=z", "variable"), ("format=xml", "format"), ("numbers=1", "numbers")):
        assert cluster.http.get(f"{path}?{query}").json()["field"] == field


def test_problems_belong_to_their_key_and_count_as_storage(keyed):
    with Client(keyed.url, "a") as ann, Client(keyed.url, "b") as bob:
        stored = ann.store_problem(padded(200), idempotency_key="once")
        alone = ann.stats()["storage"]["own"]
        assert ann.store_problem(padded(200), idempotency_key="once").id == stored.id
        with pytest.raises(InvalidRequestError, match="different request"):
            ann.store_problem(THIRDS, idempotency_key="once")
        assert alone == ann.stats()["storage"]["own"] > 10_000
        for method in ("GET", "DELETE"):
            assert keyed.client("b").request(method, f"/v1/problems/{stored.id}").status_code == 404
        with pytest.raises(InvalidRequestError, match="no stored problem"):
            bob.submit("solve", stored)
        assert ([one.id for one in ann.problems()], list(bob.problems())) == ([stored.id], [])

        batch = ann.submit_batch({"kind": "solve", "problem": stored.changed(rhs={"need": side})} for side in range(8))
        assert ann.stats()["storage"]["own"] - alone < 8 * 5_500
        assert ann.problem(stored).expires_at > stored.expires_at
        assert 507 in (
            keyed.client("b").post("/v1/problems", json=padded(size)).status_code for size in range(400, 410)
        )
        for problem in bob.problems():
            bob.delete_problem(problem)
        ann.delete_problem(stored)
        worker = keyed.start_worker()
        ann.wait_batch(batch, timeout=100)
        assert [row["objective"] for row in ann.batch_table(batch)] == [Fraction(side, 3) for side in range(8)]
        for job in batch.jobs:
            ann.delete(job)

        kept = [ann.store_problem(THIRDS) for _ in range(3)]
        page = keyed.client("a").get("/v1/problems?limit=2").json()
        rest = keyed.client("a").get("/v1/problems", params={"cursor": page["next"]}).json()
        assert [one["id"] for one in page["problems"] + rest["problems"]] == [one.id for one in reversed(kept)]
        for problem in kept:
            keyed.redis.hset(f"sublattice:problem:{problem.id}", "retention", 1)
            ann.inspect(problem)
        eventually(lambda: ann.stats()["storage"]["used"] == 0)
        assert worker.poll() is None
        assert [
            key for key in keyed.redis.scan_iter() if any(word in key for word in (b"blob", b"problem", b"idem"))
        ] == []
