"""What a release offered, and what users stored with it, must keep working."""

import json
from pathlib import Path

import pytest

from services.jobs.record import FORMAT_VERSION
from tests.compatibility.surface import demands, surface
from tests.support.processes import Cluster
from tests.support.requests import QUICK, endless

HERE = Path(__file__).parent


def test_no_route_field_flag_setting_or_client_call_has_gone():
    recorded, present = set((HERE / "surface.txt").read_text().splitlines()), surface() | demands()
    demanded = {name: set(fields) for _, name, *fields in map(str.split, demands())}

    def is_eased(line):
        """A request may come to need fewer of its fields."""
        word, name, *fields = line.split()
        return word == "requires" and name in demanded and demanded[name] <= set(fields)

    assert sorted(line for line in recorded - present if not is_eased(line)) == []
    assert sorted(present - recorded) == [], "run `python -m tests.compatibility.record surface`"


def holds(now, before):
    """Objects may have gained fields."""
    if isinstance(before, dict):
        return isinstance(now, dict) and all(name in now and holds(now[name], value) for name, value in before.items())
    if isinstance(before, list):
        return isinstance(now, list) and len(now) == len(before) and all(map(holds, now, before))
    return now == before


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_stored_data_folder_opens_whole(version):
    kept = json.loads((HERE / f"format-{version}/expected.json").read_text())
    with Cluster(data=HERE / f"format-{version}/data") as cluster:
        for path, before in kept["replies"].items():
            now = cluster.http.get(path)
            assert holds(now.json(), json.loads(before)) if before.startswith("{") else now.text == before, path
        assert cluster.http.post("/v1/batches", **kept["sending"]).json()["id"] == kept["batch"]
        assert [cluster.job(job_id, wait=60)["state"] for job_id in kept["unfinished"]] == ["succeeded"] * 2


def test_a_record_from_a_later_version_is_refused_and_left_alone(cluster):
    job_id = cluster.job(cluster.submit(QUICK), wait=60)["id"]
    cluster.redis.hset(f"sublattice:job:{job_id}", "format", FORMAT_VERSION + 1)
    assert cluster.http.get(f"/v1/jobs/{job_id}").json()["code"] == "newer-format"
    cluster.redis.hset(f"sublattice:job:{job_id}", "format", FORMAT_VERSION)
    assert cluster.job(job_id, wait=0)["result"]["objective"] == 12


def test_a_queued_job_of_a_later_version_is_neither_run_nor_listed(cluster):
    blockers = [cluster.submit(endless()) for _ in range(2)]
    for blocker in blockers:
        cluster.running(blocker)
    later = cluster.submit(QUICK)
    cluster.redis.hset(f"sublattice:job:{later}", "format", FORMAT_VERSION + 1)
    before = cluster.redis.hgetall(f"sublattice:job:{later}")
    for blocker in blockers:
        cluster.http.delete(f"/v1/jobs/{blocker}")
    assert cluster.result(QUICK)["objective"] == 12
    assert later not in [job["id"] for job in cluster.http.get("/v1/jobs").json()["jobs"]]
    assert cluster.redis.hgetall(f"sublattice:job:{later}") == before
    cluster.redis.hset(f"sublattice:job:{later}", "format", FORMAT_VERSION)
    assert cluster.job(later, wait=60)["state"] == "succeeded"
