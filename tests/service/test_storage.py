"""What is stored, its limit, its migration, its repair and its backup."""

import json
import random
import shutil
from pathlib import Path

import pytest

from cli.exits import CommandError
from cli.private_redis import find_redis
from cli.torn_tail import mend_tail
from services.jobs import admission
from services.jobs.admission import Readings, admit
from services.jobs.connection import Connection, OldRedisError
from services.jobs.migration import migrate_job, unmigrated
from services.jobs.settings import Settings, load_settings
from services.jobs.store import JobStore
from tests.support.processes import Cluster, eventually, kill, sublattice
from tests.support.requests import QUICK

FORMAT_1 = Path(__file__).parents[1] / "compatibility" / "format-1"


def large(seed):
    generator = random.Random(seed)
    terms = " + ".join(f"{generator.randrange(10**9)} x{index}" for index in range(2500))
    return {"kind": "solve", "problem": {"text": f"min\n {terms}\nst\n c: x1 + x2 >= 1\nend\n"}}


@pytest.fixture(scope="module")
def small():
    with Cluster(workers=0, max_storage_mb=1.5) as running:
        yield running


def used(cluster):
    return cluster.http.get("/v1/stats").json()["storage"]["used"]


def test_one_model_is_stored_and_read_once(small, monkeypatch):
    first = small.submit(large(0))
    alone, readings = used(small), []
    batch = small.http.post(
        "/v1/batches", json={"jobs": [{**large(0), "labels": {"n": str(n)}} for n in range(20)]}
    ).json()
    assert used(small) - alone < 20 * 6000 and len(small.redis.keys("sublattice:blob:*")) == 2 + 21
    monkeypatch.setattr(admission, "read_changed", readings.append)
    admit(large(0), Settings(), Readings(JobStore(Connection(small.redis_url), "")))
    assert readings == []
    small.http.delete(f"/v1/jobs/{first}")
    assert small.http.get(f"/v1/jobs/{batch['jobs'][3]}/request").json() == {**large(0), "labels": {"n": "3"}}
    for job_id in batch["jobs"]:
        small.http.delete(f"/v1/jobs/{job_id}")
    assert (used(small), small.redis.keys("sublattice:blob*")) == (0, [])


def test_at_the_limit_submissions_are_refused_while_reads_and_deletes_go_on(small):
    ids = []
    while (reply := small.http.post("/v1/jobs", json=large(len(ids)))).is_success:
        ids.append(reply.json()["id"])
    assert (reply.status_code, reply.json()["code"]) == (507, "storage-full")
    assert "SUBLATTICE_MAX_STORAGE_MB" in reply.json()["detail"]
    assert 1.3 * 2**20 < used(small) <= 1.5 * 2**20
    assert f"sublattice_storage_used_bytes {used(small)}" in small.http.get("/metrics").text
    assert small.http.get(f"/v1/jobs/{ids[0]}/request").json() == large(0)
    for job_id in ids:
        assert small.http.delete(f"/v1/jobs/{job_id}").status_code == 204
    small.submit(large(len(ids)))


def test_a_backup_taken_while_the_server_runs_is_a_data_folder(small, tmp_path):
    job_id = small.submit(QUICK)
    assert sublattice("backup", tmp_path / "copy", redis_url=small.redis_url).returncode == 0
    assert "not empty" in sublattice("backup", tmp_path / "copy", redis_url=small.redis_url).stderr
    small.http.delete(f"/v1/jobs/{job_id}")
    with Cluster(workers=0, data=tmp_path / "copy") as restored:
        assert restored.http.get(f"/v1/jobs/{job_id}/request").json() == QUICK


@pytest.mark.parametrize(
    "tail", [b"*3\r\n$4\r\nHSET\r\n$9\r\nsubl", b"\0" * 4096, b"*1\r\n$5\r\nMULTI\r\n*2\r\n$3\r\nDE\0\0\0"]
)
def test_a_torn_tail_is_cut_off_and_a_copy_kept(tmp_path, tail):
    shutil.copytree(FORMAT_1 / "data", tmp_path, dirs_exist_ok=True)
    last, sound = tmp_path / "appendonlydir/appendonly.aof.2.incr.aof", b"*3\r\n$3\r\nSET\r\n$1\r\na\r\n$1\r\nb\r\n"
    last.write_bytes(sound + tail)
    assert f"cut {len(tail)} bytes" in mend_tail(tmp_path, find_redis())
    assert (last.read_bytes(), next(tmp_path.glob("*.torn-*")).read_bytes()) == (sound, sound + tail)
    assert mend_tail(tmp_path, find_redis()) is None
    last.write_bytes(damaged := sound + b"\0" * 9 + sound)
    with pytest.raises(CommandError, match=r"-check-aof --fix .*appendonly\.aof\.manifest"):
        mend_tail(tmp_path, find_redis())
    assert last.read_bytes() == damaged


def test_a_migration_that_is_interrupted_loses_nothing():
    kept, cluster = json.loads((FORMAT_1 / "expected.json").read_text())["replies"], Cluster(data=FORMAT_1 / "data")
    try:
        cluster.start_redis()
        connection = Connection(cluster.redis_url)
        store, ids = JobStore(connection, ""), unmigrated(connection)
        assert all(migrate_job(connection, job_id) for job_id in ids[::2])
        kill(cluster.redis_process)
        cluster.start_redis()
        connection.redis.close()
        for _ in range(2):
            for job_id in ids:
                for part, read in (("request", store.request), ("result", store.result)):
                    before = kept.get(f"/v1/jobs/{job_id}/{part}")
                    assert before is None or read(store.get(job_id)).decode() + "\n" == before
            cluster.start_api() if unmigrated(connection) else None
            eventually(lambda: not unmigrated(connection))
        assert len(ids) > 10 and used(cluster) > 4000 * len(ids)
    finally:
        cluster.__exit__(None)


def test_an_old_redis_is_named(small, monkeypatch):
    connection = Connection(small.redis_url)
    monkeypatch.setattr(connection.redis, "info", lambda _section: {"redis_version": "6.0.16"})
    with pytest.raises(OldRedisError, match=r"6\.0\.16 is too old"):
        connection.check_version()


def test_the_port_that_kubernetes_sets_is_ignored():
    assert load_settings({"SUBLATTICE_PORT": "tcp://10.0.0.7:80"}).port == 8000
