"""The calls."""

import gzip
import json
import math
import os
import string
import time
import uuid
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, suppress
from pathlib import Path
from typing import Any, Self, TypedDict, Unpack
from urllib.parse import quote

import httpx

from sublattice_client.errors import JobCancelledError, JobFailedError, NotFoundError, WaitTimeoutError
from sublattice_client.numbers import Schema, to_json, with_exact_numbers
from sublattice_client.records import Batch, Event, Job, Result
from sublattice_client.transport import Transport

File = str | bytes | os.PathLike[str]
Problem = File | Mapping[str, Any] | tuple[File, File]
# A job, its result or its id.
Known = Job | Result | str

_LONG_POLL_SECONDS = 25
_SHORTEST_POLL_SECONDS = 0.2
_GZIP_FROM_BYTES = 2**20
_PAGE = 200
_END_OF_EVENTS = ": end"


class Extras(TypedDict, total=False):
    """The optional parts of a request. `seconds`, `memory_mb`, `threads` and `workers` are its limits."""

    seconds: float
    memory_mb: int
    threads: int
    workers: int
    labels: Mapping[str, str]
    priority: int
    webhook: str | Mapping[str, str]
    idempotency_key: str


class Client:
    """`url` and `key` default to SUBLATTICE_URL and SUBLATTICE_API_KEY.

    A server that is down or busy is retried for `retry_seconds`. No retry makes a second job.
    """

    def __init__(self, url: str | None = None, key: str | None = None, *, retry_seconds: float = 60) -> None:
        self._transport = Transport(url, key, retry_seconds)
        self._schemas: dict[str, Schema] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_error: object) -> None:
        self.close()

    def close(self) -> None:
        self._transport.http.close()

    def run(
        self,
        kind: str,
        problem: Problem,
        options: Mapping[str, Any] | None = None,
        *,
        timeout: float | None = None,
        **extras: Unpack[Extras],
    ) -> Result:
        """Submit a job and wait for its result."""
        return self.wait(self.submit(kind, problem, options, **extras), timeout=timeout)

    def solve(
        self,
        problem: Problem,
        options: Mapping[str, Any] | None = None,
        *,
        timeout: float | None = None,
        **extras: Unpack[Extras],
    ) -> Result:
        return self.run("solve", problem, options, timeout=timeout, **extras)

    def submit(
        self, kind: str, problem: Problem, options: Mapping[str, Any] | None = None, **extras: Unpack[Extras]
    ) -> Job:
        """`problem` is a path, a file's text or bytes, a dict, or for `allocate` the lots and the accounts."""
        given: dict[str, Any] = dict(extras)
        headers = _once(given.pop("idempotency_key", None))
        limits = {name: given.pop(name) for name in ("seconds", "memory_mb", "threads", "workers") if name in given}
        request = to_json({"kind": kind, "options": options, "limits": limits, **given})
        files = {"request": request, **_files(problem)}
        return Job.of(self._transport.call("POST", "/v1/jobs", files=files, headers=headers).json())

    def inspect(self, problem: Problem) -> dict[str, Any]:
        """A model's sizes, structure and warnings."""
        found: dict[str, Any] = self._transport.call("POST", "/v1/problems/inspect", files=_files(problem)).json()
        return found

    def job(self, job: Known) -> Job:
        return Job.of(self._transport.call("GET", _path(job)).json())

    def wait(self, job: Known, *, timeout: float | None = None) -> Result:
        """The result once the job has ended. One that a limit stopped has `stopped_by`, and raises nothing."""
        for seconds in _turns(timeout):
            reply = self._transport.call("GET", _path(job), params={"wait": seconds}).json()
            latest = Job.of(reply)
            if latest.state == "failed":
                raise JobFailedError(latest)
            if latest.state == "cancelled":
                raise JobCancelledError(latest, self._exact(latest, reply["result"]) if "result" in reply else None)
            if latest.state == "succeeded":
                return self._exact(latest, reply["result"])
        raise WaitTimeoutError(latest.id)

    def result(self, job: Known) -> Result:
        """The answer as it is now: while the job runs, the best so far."""
        known = job if isinstance(job, Job) else self.job(job)
        return self._exact(known, self._transport.call("GET", f"{_path(job)}/result").json())

    def artifact(self, job: Known, name: str) -> bytes:
        path = _path(job)
        return self._transport.call("GET", f"{path}/artifacts/{quote(name, safe='')}").content

    def events(self, job: Known, *, after: int = 0) -> Iterator[Event]:
        """Every event up to the final state. A broken stream is resumed where it broke."""
        for _turn in _turns(None):
            headers = {"Last-Event-ID": str(after)}
            stream = self._transport.call("GET", f"{_path(job)}/events", stream=True, headers=headers)
            with closing(stream), suppress(httpx.TransportError):
                fields: dict[str, str] = {}
                for line in stream.iter_lines():
                    name, _, value = line.partition(": ")
                    fields[name] = value
                    if line == _END_OF_EVENTS:
                        return
                    if not line and "data" in fields:
                        after = int(fields["id"])
                        yield Event(after, fields["event"], json.loads(fields.pop("data")))

    def cancel(self, job: Known) -> Job:
        return Job.of(self._transport.call("POST", f"{_path(job)}/cancel").json())

    def delete(self, job: Known) -> None:
        """A job that is already gone is no error."""
        with suppress(NotFoundError):
            self._transport.call("DELETE", _path(job))

    def jobs(
        self, *, state: str | None = None, kind: str | None = None, label: str | None = None, batch: str | None = None
    ) -> Iterator[Job]:
        """Newest first, over all pages. `label` is `name` or `name=value`."""
        filters = {"state": state, "kind": kind, "label": label, "batch": batch}
        parameters = {"limit": _PAGE, **{name: value for name, value in filters.items() if value is not None}}
        while True:
            page = self._transport.call("GET", "/v1/jobs", params=parameters).json()
            yield from map(Job.of, page["jobs"])
            if page["next"] is None:
                return
            parameters["cursor"] = page["next"]

    def submit_batch(self, requests: Iterable[Mapping[str, Any]], *, idempotency_key: str | None = None) -> Batch:
        """Whole requests, such as `{"kind": "solve", "problem": {...}}`. All are accepted, or none."""
        body = _packed(to_json({"jobs": list(requests)}))
        return Batch.of(
            self._transport.call("POST", "/v1/batches", content=body, headers=_once(idempotency_key)).json()
        )

    def batch(self, batch: Batch | str) -> Batch:
        return Batch.of(self._transport.call("GET", _path(batch, "batches")).json())

    def wait_batch(self, batch: Batch | str, *, timeout: float | None = None) -> Batch:
        for _ in _turns(timeout):
            if (latest := self.batch(batch)).ended:
                return latest
        raise WaitTimeoutError(latest.id)

    def _exact(self, job: Job, reply: dict[str, Any]) -> Result:
        if job.kind not in self._schemas:
            kinds = self._transport.call("GET", "/v1/kinds").json()["kinds"]
            self._schemas = {entry["kind"]: entry["result"] for entry in kinds}
        schema = self._schemas[job.kind]
        result = Result(with_exact_numbers(reply, schema, schema.get("$defs", {})))
        result.job_id = job.id
        return result


def _path(entry: Known | Batch, collection: str = "jobs") -> str:
    name = entry if isinstance(entry, str) else entry.job_id if isinstance(entry, Result) else entry.id
    return f"/v1/{collection}/{quote(name, safe='')}"


def _once(key: str | None) -> dict[str, str]:
    return {"Idempotency-Key": quote(key, safe=string.punctuation.replace("%", "")) if key else str(uuid.uuid4())}


def _turns(timeout: float | None) -> Iterator[float]:
    """How long each poll may wait. There is at least one, and they never come in a rush."""
    deadline = time.monotonic() + (math.inf if timeout is None else timeout)
    while True:
        started = time.monotonic()
        yield max(0.0, min(_LONG_POLL_SECONDS, deadline - started))
        if time.monotonic() >= deadline:
            return
        time.sleep(max(0.0, min(started + _SHORTEST_POLL_SECONDS, deadline) - time.monotonic()))


def _files(problem: Problem) -> dict[str, bytes]:
    if isinstance(problem, tuple):
        return {name: _content(file) for name, file in zip(("lots", "accounts"), problem, strict=True)}
    return {"file": _packed(to_json(problem)) if isinstance(problem, Mapping) else _content(problem)}


def _content(file: File) -> bytes:
    """A string is a file's text if it has several lines or is JSON, and otherwise a path."""
    if isinstance(file, str) and ("\n" in file or file.lstrip().startswith("{")):
        return _packed(file.encode())
    return _packed(file if isinstance(file, bytes) else Path(file).read_bytes())


def _packed(data: bytes) -> bytes:
    return data if len(data) < _GZIP_FROM_BYTES or data.startswith(b"\x1f\x8b") else gzip.compress(data, 1, mtime=0)
