"""Results as other programs take them: in floats, as files, and through a generated client."""

import io
import json
import re
from fractions import Fraction

import pandas as pd
import pyscipopt
import pytest
import yaml
from jsonschema import Draft202012Validator
from sublattice_client import Client

from api.openapi import openapi_text
from services.backends.log import logged
from services.contracts.contract import contracts
from services.contracts.stored_result import with_kind
from tests.support.data import ROOT
from tests.support.requests import endless

NAMES = {"1/2": "1/3", "7": 2**70, '=a "b", é': "0.1"}
FIXED = {
    "objective": {"1/2": 1},
    "variables": {name: {"type": "continuous", "lower": value, "upper": value} for name, value in NAMES.items()},
}


def leaves(value, path=""):
    if isinstance(value, dict | list):
        for name, member in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(member, f"{path}/{name}")
    else:
        yield path, value


@pytest.mark.parametrize("kind", contracts())
def test_a_result_fits_one_kind_alone_and_has_floats_for_all_its_fractions(cluster, kind):
    components = yaml.load(openapi_text(), getattr(yaml, "CSafeLoader", yaml.SafeLoader))["components"]
    any_result = Draft202012Validator({"$ref": "#/components/schemas/Result", "components": components})
    job = cluster.job(cluster.submit(next(iter(contracts()[kind].examples.values())).request(kind)), wait=60)
    exact, floats = job["result"], cluster.http.get(f"/v1/jobs/{job['id']}/result?numbers=float").json()
    any_result.validate(exact)
    any_result.validate(floats)
    assert components["schemas"]["Result"]["discriminator"]["mapping"][exact["result_kind"]].endswith(
        f"/{contracts()[kind].result.__name__}"
    )
    for (path, before), (_, after) in zip(leaves(exact), leaves(floats), strict=True):
        if isinstance(after, float) or re.fullmatch(r"-?\d+/\d+", str(before)):
            assert after == float(Fraction(before)), path
        else:
            assert after == before, path


def test_a_result_of_the_first_release_gets_its_kind():
    tagged = with_kind(b'{"partial":false}', "cuts")
    assert (json.loads(tagged), with_kind(tagged, "cuts")) == ({"partial": False, "result_kind": "cuts"}, tagged)


def test_floats_on_every_route_and_names_stay_names(cluster):
    request = {"kind": "solve", "problem": FIXED, "labels": {"test": "floats"}}
    job = cluster.http.post("/v1/jobs?wait=60&numbers=float", json=request).json()
    assert job["result"]["solution"] == {name: float(Fraction(value)) for name, value in NAMES.items()}
    assert cluster.http.get(f"/v1/jobs/{job['id']}?wait=0&numbers=float").json() == job
    (listed,) = cluster.http.get("/v1/jobs?label=test=floats&numbers=float").json()["jobs"]
    assert listed["summary"]["objective"] == job["summary"]["objective"] == 1 / 3
    assert cluster.http.post("/v1/jobs?numbers=flaot", json=request).json()["field"] == "numbers"
    huge = {"kind": "solve", "problem": {"variables": {"x": {"lower": "1e400", "upper": "1e400"}}}}
    assert cluster.http.post("/v1/jobs?wait=60&numbers=float", json=huge).json()["result"]["solution"] == {
        "x": str(10**400)
    }


def test_json_and_pandas_accept_the_clients_floats(cluster):
    with Client(cluster.url) as exact, Client(cluster.url, numbers="float") as rounded:
        result = exact.solve(FIXED, {"duals": True})
        floats = rounded.result(result)
    assert (floats, floats.job_id, result.objective) == (result.as_floats(), result.job_id, Fraction(1, 3))
    assert json.loads(json.dumps(floats))["objective"] == 1 / 3
    assert pd.Series(floats.solution).dtype == pd.DataFrame([floats])["objective"].dtype == float


def test_the_solution_as_files(cluster, tmp_path):
    with Client(cluster.url) as client:
        sheet = pd.read_csv(io.BytesIO(client.artifact(client.solve(FIXED), "solution.csv")))
        assert list(sheet["variable"]) == ["1/2", "7", '\'=a "b", é']
        assert list(sheet["value"]) == pytest.approx([float(Fraction(value)) for value in NAMES.values()])
        result = client.solve(ROOT / "examples/fixed-charge.lp")
        (tmp_path / "plan.sol").write_bytes(client.artifact(result, "solution.sol"))
        assert client.job(client.solve({"A": [[2]], "b": [1]})).artifacts == []
    scip = pyscipopt.Model()
    scip.readProblem(str(ROOT / "examples/fixed-charge.lp"))
    plan = scip.readSolFile(str(tmp_path / "plan.sol"))
    assert scip.checkSol(plan) and scip.getSolObjVal(plan) == pytest.approx(float(result.objective))


@pytest.mark.parametrize(("backend", "title"), [("scip", "SCIP"), ("highs", "HiGHS"), ("cp-sat", "CP-SAT")])
def test_the_log_of_a_back_end_that_a_limit_stops(cluster, backend, title):
    request = endless(seconds=0.3)
    request["options"] |= {"backend": backend, "log": True}
    job = cluster.job(cluster.submit(request), wait=60)
    lines = cluster.http.get(f"/v1/jobs/{job['id']}/artifacts/backend.log").text.splitlines()
    assert {line.split()[0] for line in lines} == {title, "Sublattice"}
    assert sum(line.startswith(title) for line in lines) > 5


def test_a_long_log_keeps_both_ends():
    with logged() as log:
        log.write("SCIP", "\n".join(map(str, range(100_000))))
        lines = log.text().splitlines()
    assert (lines[0].split()[-1], lines[-1].split()[-1]) == ("0", "99999")
    assert len(lines) < 50_000 and sum("left out" in line for line in lines) == 1
