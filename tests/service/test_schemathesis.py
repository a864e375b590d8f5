"""Requests made from openapi.yaml give no 5xx, and no reply that breaks it."""

import os
import subprocess
import sys
import time
from pathlib import Path

import yaml
from jsonschema import Draft202012Validator

from services.contracts.contract import contracts
from tests.support.data import ROOT
from tests.support.processes import Cluster

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"


def test_schemathesis_finds_nothing(tmp_path):
    """There is no worker, so no made-up webhook is ever called. The next test covers results."""
    with Cluster(workers=0) as cluster:
        command = [
            *(Path(sys.executable).with_name("schemathesis"), "run", f"{cluster.url}/openapi.yaml"),
            *("--checks", CHECKS, "--phases", "examples,fuzzing", "--seed", os.environ.get("SEED", "1")),
            *("--max-examples", os.environ.get("EXAMPLES", "12"), "--suppress-health-check", "all"),
        ]
        with (tmp_path / "report").open("w") as report:
            run = subprocess.Popen(command, cwd=tmp_path, env={**os.environ, "no_proxy": "*"}, stdout=report)
        while run.poll() is None:  # a long poll or a stream ends only with its job
            for job in cluster.http.get("/v1/jobs?state=queued").json()["jobs"]:
                cluster.http.post(f"/v1/jobs/{job['id']}/cancel")
            time.sleep(0.1)
        assert run.returncode == 0, (tmp_path / "report").read_text()[-6000:]
        assert "Traceback" not in cluster.log


def test_every_examples_job_fits_the_schema_of_its_kind(cluster):
    components = yaml.safe_load((ROOT / "openapi.yaml").read_text())["components"]
    for kind, contract in contracts().items():
        for example in contract.examples.values():
            job = cluster.job(cluster.submit(example.request(kind)), wait=60)
            for name, value in (
                ("Request", example.request(kind)),
                ("Job", job),
                (contract.result.__name__, job["result"]),
            ):
                Draft202012Validator({"$ref": f"#/components/schemas/{name}", "components": components}).validate(value)
