"""Each key has a world of its own."""

import pytest

from tests.support.processes import Cluster
from tests.support.requests import QUICK


@pytest.fixture(scope="module")
def keyed():
    """With no worker, every job stays queued."""
    keys = "ann:a-key,ann:a-newer-key,bob:b-key,queue:q-key,rate:r-key"
    with Cluster(workers=0, api_keys=keys, max_queued=3, rate_per_minute=8) as running:
        yield running


@pytest.mark.parametrize("key", [None, "a-ke", "ann"])
def test_data_needs_a_key_and_pages_do_not(keyed, key):
    http = keyed.client(key)
    for path in ("/v1/jobs", "/v1/stats", "/v1/kinds", "/v1/unknown", "/metrics"):
        assert (http.get(path).status_code, http.get(path).headers["WWW-Authenticate"]) == (401, "Bearer")
    assert http.post("/v1/jobs", json=QUICK).status_code == 401
    for path in ("/", "/docs", "/healthz", "/readyz", "/openapi.yaml", "/assets/app.js"):
        assert http.get(path, headers={"Host": "any.example"}).is_success


def test_another_keys_jobs_do_not_exist(keyed):
    ann, bob = keyed.client("a-key"), keyed.client("b-key")
    sending = {"json": {"jobs": [{**QUICK, "labels": {"team": "a"}}]}, "headers": {"Idempotency-Key": "shared"}}
    batch = ann.post("/v1/batches", **sending).json()
    job = f"/v1/jobs/{batch['jobs'][0]}"
    reads = [job + part for part in ("", "?wait=1", "/result", "/request", "/events", "/artifacts/model.lp")]
    replies = [*map(bob.get, [*reads, f"/v1/batches/{batch['id']}"]), bob.post(f"{job}/cancel"), bob.delete(job)]
    assert {reply.status_code for reply in replies} == {404}
    for query in ("", "?label=team", "?state=queued", "?kind=solve", f"?batch={batch['id']}"):
        assert (len(ann.get(f"/v1/jobs{query}").json()["jobs"]), bob.get(f"/v1/jobs{query}").json()["jobs"]) == (1, [])
    assert [http.get("/v1/stats").json()["queue_depth"] for http in (ann, bob)] == [1, 0]
    assert keyed.client("a-newer-key").post(f"{job}/cancel").json()["state"] == "cancelled"
    assert ['state="cancelled",' in http.get("/metrics").text.replace("} 1", ",") for http in (ann, bob)] == [
        True,
        False,
    ]
    assert not any(minute["cancelled"] for minute in bob.get("/v1/stats").json()["throughput"])
    assert bob.post("/v1/batches", **sending).json()["id"] != batch["id"]


def test_a_key_may_queue_only_so_many(keyed):
    http = keyed.client("q-key")
    first = http.post("/v1/batches", json={"jobs": [QUICK] * 2}).json()["jobs"][0]
    refused = http.post("/v1/batches", json={"jobs": [QUICK] * 2})
    assert (refused.status_code, refused.json()["code"], "Retry-After" in refused.headers) == (
        429,
        "too-many-queued",
        True,
    )
    assert http.post("/v1/batches", json={"jobs": [QUICK] * 4}).status_code == 413
    http.delete(f"/v1/jobs/{first}")
    assert http.post("/v1/batches", json={"jobs": [QUICK] * 2}).status_code == 202


def test_a_key_may_submit_only_so_fast_and_can_still_read(keyed):
    http = keyed.client("r-key")
    replies = [http.post("/v1/problems/inspect", json=QUICK) for _ in range(9)]
    assert [reply.status_code for reply in replies] == [200] * 8 + [429]
    assert 1 <= int(replies[-1].headers["Retry-After"]) <= 60
    assert http.get("/v1/jobs").is_success
