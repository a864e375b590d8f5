import gzip
import json
import random
import zlib
from contextlib import suppress
from fractions import Fraction

import psutil
import pytest

from services.contracts.contract import contracts
from services.formats.json_model import write_named
from services.formats.reader import read_bytes
from tests.support import data, peers, spellings, targets
from tests.support.processes import eventually
from tests.support.requests import HIKER, QUICK, UNBOUNDED_LINE, endless

TEXT = HIKER["text"].encode()


def test_one_upload_solves_markshare1(cluster):
    upload = data.data_file("miplib/markshare1.mps").read_bytes()
    response = cluster.http.post("/v1/jobs?kind=solve&wait=100", content=upload)
    job = response.json()
    assert (response.status_code, job["state"], job["result"]["status"]) == (200, "succeeded", "optimal")
    assert (job["result"]["objective"], job["result"]["method"]) == (1, "enumeration")
    digest = cluster.redis.hget(f"sublattice:blobs:{job['id']}", "result").decode()
    assert json.loads(zlib.decompress(cluster.redis.hget(f"sublattice:blob::{digest}", "data"))) == job["result"]


def test_the_life_of_a_job(cluster):
    response = cluster.http.post("/v1/jobs", json={**QUICK, "labels": {"team": "ops"}})
    location = response.headers["Location"]
    assert (response.status_code, response.json()["state"]) == (202, "queued")
    job = cluster.http.get(f"{location}?wait=60").json()
    assert (job["state"], job["attempt"], job["labels"]) == ("succeeded", 1, {"team": "ops"})
    assert job["limits"] == {"seconds": 300, "memory_mb": 2048, "threads": 1, "workers": 1}
    assert job["created_at"] <= job["started_at"] <= job["finished_at"] < job["expires_at"]
    assert job["result"]["solution"] == {"x1": 3, "x2": 2}
    assert "result" not in cluster.http.get(location).json()
    assert cluster.http.get(f"{location}/result").json() == job["result"]
    assert cluster.http.get(f"{location}/request").json()["problem"] == HIKER
    assert cluster.http.post(f"{location}/cancel").json()["state"] == "succeeded"
    assert cluster.http.delete(location).status_code == 204
    assert cluster.http.get(location).status_code == 404
    assert not cluster.redis.keys(f"*{job['id']}*")


@pytest.mark.parametrize(
    "sending",
    [
        {"json": QUICK},
        {
            "params": {"kind": "solve"},
            "content": TEXT,
            "headers": {"Content-Type": "application/x-www-form-urlencoded"},
        },
        {"params": {"kind": "solve", "method": "lattice", "seconds": "9.5"}, "content": gzip.compress(TEXT)},
        {
            "params": {"kind": "solve"},
            "json": {"A": [[5, 9], [11, 4]], "b": [35, 45], "op": "<=", "c": [2, 3], "sense": "max"},
        },
        {"params": {"kind": "solve"}, "content": TEXT + b"\\ padding\n" * 20_000},
        {"content": gzip.compress(json.dumps(QUICK).encode()), "headers": {"Content-Encoding": "gzip"}},
        {"files": {"file": ("wrong.mps", TEXT)}, "data": {"kind": "solve"}},
        {
            "files": {"file": ("model", gzip.compress(TEXT))},
            "data": {"request": '{"kind": "solve", "options": {"gap": 0}}'},
        },
    ],
)
def test_every_way_of_sending_a_model(cluster, sending):
    response = cluster.http.post("/v1/jobs", **{**sending, "params": {**sending.get("params", {}), "wait": 60}})
    assert response.json()["result"]["objective"] == 12


def test_numbers_never_pass_through_a_float(cluster):
    body = '{"A": [[0.1, 0], [0, 3]], "b": [900719925474099.3, "1/2"], "type": ["integer", "continuous"]}'
    result = cluster.http.post("/v1/jobs?kind=solve&wait=60", content=body).json()["result"]
    assert (result["objective"], result["solution"]) == (0, {"x1": "9007199254740993", "x2": "1/6"})


@pytest.mark.parametrize(
    ("change", "field", "cause"),
    [
        ({"kind": "slove"}, "kind", "did you mean 'solve'"),
        ({"limit": {}}, "limit", "did you mean 'limits'"),
        ({"options": {"method": "magic"}}, "options.method", "'auto'"),
        ({"options": {"start": {"x3": 1}}}, "options.start", "unknown variable 'x3'"),
        ({"options": {"solutions": 0}}, "options.solutions", "'all' or a whole number"),
        ({"limits": {"seconds": True}}, "limits.seconds", "must be a number"),
        ({"problem": {"A": [[1, 2]], "b": [1], "upper": [1, "x"]}}, "problem.upper[1]", "not a number"),
        ({"problem": {"A": [[1, 2], [3]], "b": [1, 2]}}, "problem.A[1]", "first row has 2"),
        ({"problem": {"variables": {"x": {}}, "objective": {"X": 1}}}, "problem.objective.X", "did you mean 'x'"),
        ({"problem": {"variables": {"x": {"lb": 1}}}}, "problem.variables.x.lb", "unknown field"),
        ({"problem": {"format": "lp", "text": "min\n x\nst\n x >="}}, "problem.text", "line 4"),
    ],
)
def test_bad_input_is_refused_by_name(cluster, change, field, cause):
    response = cluster.http.post("/v1/jobs", json={**QUICK, **change})
    assert (response.status_code, response.headers["Content-Type"]) == (422, "application/problem+json")
    assert response.json()["field"] == field
    assert cause in response.json()["detail"]


@pytest.mark.parametrize(
    ("query", "body", "status", "cause"),
    [
        ("", b'{"kind": ', 400, "invalid JSON"),
        ("", b"", 422, "empty"),
        ("", TEXT, 422, "?kind=solve"),
        ("?kind=solve", TEXT.replace(b"\n", b""), 422, "--data-binary"),
        ("?kind=solve&metod=auto", TEXT, 422, "did you mean 'method'"),
        ("?kind=solve&wait=soon", TEXT, 422, "wait"),
        ("?kind=solve", b"\\ padding\n" * 20_000 + b"min\n x +\n", 422, "line 20002"),
    ],
    ids=range(7),
)
def test_bad_uploads(cluster, query, body, status, cause):
    response = cluster.http.post(f"/v1/jobs{query}", content=body)
    assert response.status_code == status
    assert cause in response.json()["detail"]


@pytest.mark.parametrize("kind", contracts())
def test_every_example_runs_to_its_end(cluster, kind):
    for example in contracts()[kind].examples.values():
        result = cluster.result(example.request(kind))
        assert result["stopped_by"] is None
        assert result.get("status") != "unknown"
        contracts()[kind].result.model_validate(result)


def test_a_reformulated_model_solves_in_another_solver(cluster, tmp_path):
    problem = {"A": [[3, 7, 9]], "b": [22], "c": [1, 1, 1], "sense": "max", "constant": 10}
    job = cluster.job(cluster.submit({"kind": "reformulate", "problem": problem}), wait=60)
    assert set(job["result"]["mapping"]) == {"x1", "x2", "x3"}
    assert cluster.result({"kind": "solve", "problem": job["result"]["problem"]})["objective"] == 16
    for name in ("model.lp", "model.mps"):
        (tmp_path / name).write_bytes(cluster.http.get(f"/v1/jobs/{job['id']}/artifacts/{name}").content)
        assert peers.scip_optimum(tmp_path / name) == pytest.approx(16)
    assert cluster.http.get(f"/v1/jobs/{job['id']}/artifacts/other").status_code == 404


def test_equations_without_a_solution_give_a_certificate(cluster):
    result = cluster.result({"kind": "reformulate", "problem": {"A": [[6, 10]], "b": [7]}})
    assert (result["status"], result["certificate"]["multipliers"]) == ("infeasible", {"c1": "1/2"})


def test_a_method_that_cannot_take_the_model_fails_the_job(cluster):
    request = {"kind": "solve", "problem": UNBOUNDED_LINE, "options": {"method": "enumeration"}}
    job = cluster.job(cluster.submit(request), wait=60)
    assert (job["state"], job["attempt"], job["error"]["code"]) == ("failed", 1, "unsupported")
    assert cluster.http.get(f"/v1/jobs/{job['id']}/result").status_code == 409


def test_cancel_keeps_the_best_answer(cluster):
    path = f"/v1/jobs/{cluster.submit(endless())}"
    so_far = eventually(lambda: (result := cluster.http.get(f"{path}/result").json()).get("solution") and result)
    assert so_far["partial"]
    assert cluster.http.post(f"{path}/cancel").json()["state"] == "cancelled"
    result = cluster.http.get(f"{path}/result").json()
    assert (result["status"], result["stopped_by"], result["partial"]) == ("feasible", "cancel", False)
    assert result["objective"] <= so_far["objective"]


def test_cancel_stops_a_solver_that_does_not_listen(cluster):
    job_id = cluster.submit(endless())
    eventually(lambda: cluster.job(job_id)["progress"].get("objective"))
    solvers = cluster.solvers(cluster.workers[0])
    frozen = max(solvers, key=lambda solver: solver.cpu_percent(0.1))
    frozen.suspend()
    assert cluster.http.post(f"/v1/jobs/{job_id}/cancel").json()["state"] == "cancelled"
    eventually(lambda: not frozen.is_running(), seconds=20)
    assert cluster.http.get(f"/v1/jobs/{job_id}/result").json()["status"] == "feasible"


def test_cancel_covers_the_helpers_of_a_job_with_several_threads(cluster):
    def helpers():
        return [helper for solver in cluster.solvers(cluster.workers[0]) for helper in solver.children()]

    text = data.data_file("miplib/noswot.mps").read_text()
    job_id = cluster.submit({"kind": "solve", "problem": {"format": "mps", "text": text}, "limits": {"threads": 2}})
    running = eventually(
        lambda: cluster.job(job_id)["progress"].get("objective") and len(found := helpers()) > 1 and found
    )
    for process in (running[0], running[0].parent()):
        process.suspend()
    assert cluster.http.post(f"/v1/jobs/{job_id}/cancel").json()["state"] == "cancelled"
    eventually(lambda: not any(is_alive(helper) for helper in running), seconds=20)
    assert cluster.http.get(f"/v1/jobs/{job_id}/result").json()["status"] == "feasible"


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def test_a_time_limit_is_a_success_with_the_best_answer(cluster):
    result = cluster.result(endless(seconds=1.5))
    assert (result["status"], result["stopped_by"]) == ("feasible", "time")


def test_a_cancel_keeps_the_best_point_of_highs_and_a_gap_ends_with_its_bound(cluster):
    request = {**endless(), "options": {"method": "ortools", "backend": "highs"}}
    job_id = cluster.submit(request)
    eventually(lambda: (cluster.job(job_id).get("progress") or {}).get("objective") is not None)
    assert cluster.http.post(f"/v1/jobs/{job_id}/cancel").is_success
    result = cluster.job(job_id, wait=60)["result"]
    assert (result["status"], result["stopped_by"], result["backend"]) == ("feasible", "cancel", "highs")
    request["problem"] = {**request["problem"], "constant": 10**5}
    result = cluster.result({**request, "options": {**request["options"], "gap": "0.01"}})
    assert (result["status"], result["stopped_by"]) == ("feasible", None)
    assert 0.99 * result["objective"] <= Fraction(result["bound"]) < result["objective"]


def test_a_proof_is_an_artifact_that_verify_takes_back(cluster):
    job = cluster.job(cluster.submit({**QUICK, "options": {"proof": "certificate"}}), wait=60)
    proof = cluster.http.get(f"/v1/jobs/{job['id']}/artifacts/proof.vipr").content
    files = {"file": ("hiker.lp", TEXT), "result": ("proof.vipr.gz", gzip.compress(proof))}
    result = cluster.http.post("/v1/jobs?kind=verify&wait=60", files=files).json()["result"]
    assert (result["status"], result["checked"][0]) == ("verified", "the optimum is 12")


def test_a_memory_limit_ends_the_job_and_not_the_worker(cluster):
    assert cluster.result(endless(memory_mb=1))["stopped_by"] == "memory"
    assert cluster.result(QUICK)["objective"] == 12


def test_a_limit_above_the_cap_is_lowered_with_a_warning(cluster):
    job = cluster.job(cluster.submit({**QUICK, "limits": {"seconds": 10**8}}))
    assert job["limits"]["seconds"] == 86_400
    assert "cap" in job["warnings"][0]


def test_listing_filters_and_pages(cluster):
    ids = [cluster.submit({**QUICK, "labels": {"suite": "paging", "odd": str(index % 2)}}) for index in range(7)]
    cluster.job(ids[-1], wait=60)
    seen, cursor = [], {}
    while cursor is not None:
        page = cluster.http.get(
            "/v1/jobs", params={"label": "suite=paging", "kind": "solve", "limit": 3, **cursor}
        ).json()
        seen.append([job["id"] for job in page["jobs"]])
        cursor = page["next"] and {"cursor": page["next"]}
    assert seen == [ids[:3:-1], ids[3:0:-1], ids[:1]]
    odd = cluster.http.get("/v1/jobs?label=suite=paging&label=odd=1").json()
    assert [job["id"] for job in odd["jobs"]] == ids[5::-2]
    assert cluster.http.get("/v1/jobs?label=suite&state=failed").json() == {"jobs": [], "next": None}
    assert cluster.http.get("/v1/jobs?state=done").status_code == 422


def test_inspect(cluster):
    found = cluster.http.post("/v1/problems/inspect", content=TEXT).json()
    assert (found["format"], found["sense"], found["rows"], found["integers"], found["nonzeros"]) == (
        "lp",
        "max",
        2,
        2,
        4,
    )
    assert cluster.http.post("/v1/problems/inspect", json={"problem": HIKER}).json() == found


def test_the_example_is_seen_through_and_solved_however_its_rows_are_written(cluster):
    example = read_bytes((data.ROOT / "examples/market-split.lp").read_bytes()).problem
    written = spellings.paired(targets.beside_two_reals(targets.goal_slacks(example)), random.Random(0))
    problem = write_named(written)
    found = cluster.http.post("/v1/problems/inspect", json={"problem": problem}).json()["presolve"]
    assert (found["reductions"]["parallel_rows"], found["blocks"], found["deviations"]) == (6, 2, 6)
    result = cluster.result({"kind": "solve", "problem": problem})
    assert (result["status"], result["objective"], result["method"]) == ("optimal", 0, "enumeration")
