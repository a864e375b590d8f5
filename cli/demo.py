"""The examples that `serve --demo` submits."""

import time
from collections.abc import Callable

from cli.exits import CommandError
from cli.http import Remote
from services.contracts.contract import contracts

_PATIENCE_SECONDS = 180


def run_demo(url: str, key: str | None, stopping: Callable[[], bool]) -> None:
    """All of `solve`'s examples, and the first of each other kind."""
    remote = Remote(url, key)
    deadline = time.monotonic() + _PATIENCE_SECONDS
    print("Running a few examples. The first start also compiles the engines: up to half a minute.", flush=True)
    for kind, contract in contracts().items():
        for example in list(contract.examples.values())[: None if kind == "solve" else 1]:
            try:
                job = remote.call(
                    "POST", "/v1/jobs", json={**example.request(kind), "labels": {"demo": example.title}}
                ).json()
                while "result" not in job and not job["error"] and job["state"] != "cancelled":
                    if stopping() or time.monotonic() > deadline:
                        return
                    job = remote.call("GET", f"/v1/jobs/{job['id']}", params={"wait": 0.5}).json()
                answer = job["headline"]
            except CommandError as error:
                answer = str(error)
            print(f"  {kind}: {example.title}\n    {answer}", flush=True)
