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
from typing import Any, Literal, Self, TypedDict, Unpack
from urllib.parse import quote

import httpx

from sublattice_client.errors import JobCancelledError, JobFailedError, NotFoundError, WaitTimeoutError
from sublattice_client.numbers import Schema, exact_number, to_json, with_floats, with_numbers
from sublattice_client.records import Batch, Event, Job, Result, StoredProblem
from sublattice_client.transport import Transport

File = str | bytes | os.PathLike[str]
Problem = File | Mapping[str, Any] | tuple[File, File] | StoredProblem
# A job, its result or its id.
Known = Job | Result | str

_LONG_POLL_SECONDS = 25
_SHORTEST_POLL_SECONDS = 0.2
_GZIP_FROM_BYTES = 2**20
_PAGE = 200
_END_OF_EVENTS = ": end"
_PACKED_ALREADY = (b"\x1f\x8b", b"PK", b"BZh", b"\xfd7zXZ")
# The columns of a batch's table that hold numbers, by what comes before the dot in their names.
_NUMBER_COLUMNS = ("objective", "bound", "gap", "rhs", "lower", "upper", "solution")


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
    With `numbers="float"`, results have floats in place of fractions.
    """

    def __init__(
        self,
        url: str | None = None,
        key: str | None = None,
        *,
        retry_seconds: float = 60,
        numbers: Literal["exact", "float"] = "exact",
    ) -> None:
        if numbers not in ("exact", "float"):
            raise ValueError(f"numbers must be 'exact' or 'float', not {numbers!r}")
        self._wants_floats = numbers == "float"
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
        """`problem` is a path, a file's text or bytes, a dict, a stored problem, or a pair of files.

        A pair is the lots and the accounts for `allocate`, and the items and the totals for `reconcile`.
        """
        given: dict[str, Any] = dict(extras)
        headers = _once(given.pop("idempotency_key", None))
        limits = {name: given.pop(name) for name in ("seconds", "memory_mb", "threads", "workers") if name in given}
        request = to_json({"kind": kind, "options": options, "limits": limits, **given})
        files = {"request": request, **_files(problem, (options or {}).get("kind") if kind == "verify" else kind)}
        return Job.of(self._transport.call("POST", "/v1/jobs", files=files, headers=headers).json())

    def inspect(self, problem: Problem) -> dict[str, Any]:
        """A model's sizes, structure and warnings."""
        found: dict[str, Any] = self._transport.call("POST", "/v1/problems/inspect", files=_files(problem)).json()
        return found

    def store_problem(
        self,
        problem: Problem,
        *,
        kind: str | None = None,
        options: Mapping[str, Any] | None = None,
        idempotency_key: str | None = None,
    ) -> StoredProblem:
        """Upload a problem once, for many jobs. Tables need the `kind` that reads them, and may need `options`."""
        if options and kind is None:
            raise ValueError("options say how to read tables, and need the kind; a model's options go with each job")
        files = _files(problem, kind) | ({"request": to_json({"kind": kind, "options": options})} if kind else {})
        reply = self._transport.call("POST", "/v1/problems", files=files, headers=_once(idempotency_key))
        return StoredProblem.of(reply.json())

    def problem(self, problem: StoredProblem | str) -> StoredProblem:
        return StoredProblem.of(self._transport.call("GET", _path(problem, "problems")).json())

    def problems(self) -> Iterator[StoredProblem]:
        """Newest first, over all pages."""
        return map(StoredProblem.of, self._pages("problems", {}))

    def delete_problem(self, problem: StoredProblem | str) -> None:
        """Its jobs keep what they need of it. One that is already gone is no error."""
        with suppress(NotFoundError):
            self._transport.call("DELETE", _path(problem, "problems"))

    def stats(self) -> dict[str, Any]:
        """Counts of jobs, workers and storage."""
        found: dict[str, Any] = self._transport.call("GET", "/v1/stats").json()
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
        yield from map(Job.of, self._pages("jobs", filters))

    def submit_batch(self, requests: Iterable[Mapping[str, Any]], *, idempotency_key: str | None = None) -> Batch:
        """Whole requests, such as `{"kind": "solve", "problem": {...}}`. All are accepted, or none."""
        body = _packed(to_json({"jobs": list(map(_with_reference, requests))}))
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

    def batch_table(self, batch: Batch | str, *, variables: Iterable[str] | bool = ()) -> list[dict[str, Any]]:
        """A row for each job as it is now, with the values of these `variables`, or of all if that is True."""
        rows = [
            {
                name: exact_number(cell) if name.partition(".")[0] in _NUMBER_COLUMNS else cell
                for name, cell in row.items()
            }
            for row in self._table(batch, variables, "json").json()["rows"]
        ]
        return list(map(with_floats, rows)) if self._wants_floats else rows

    def batch_csv(self, batch: Batch | str, *, variables: Iterable[str] | bool = ()) -> bytes:
        """The same table as a file for a spreadsheet."""
        return self._table(batch, variables, "csv").content

    def _table(self, batch: Batch | str, variables: Iterable[str] | bool, form: str) -> httpx.Response:
        names = (
            [variables]
            if isinstance(variables, str)
            else ["*"] * variables
            if isinstance(variables, bool)
            else variables
        )
        parameters = {"format": form, "variable": list(names)}
        return self._transport.call("GET", f"{_path(batch, 'batches')}/results", params=parameters)

    def _pages(self, collection: str, filters: Mapping[str, str | None]) -> Iterator[dict[str, Any]]:
        parameters = {"limit": _PAGE, **{name: value for name, value in filters.items() if value is not None}}
        while True:
            page = self._transport.call("GET", f"/v1/{collection}", params=parameters).json()
            yield from page[collection]
            if page["next"] is None:
                return
            parameters["cursor"] = page["next"]

    def _exact(self, job: Job, reply: dict[str, Any]) -> Result:
        if job.kind not in self._schemas:
            kinds = self._transport.call("GET", "/v1/kinds").json()["kinds"]
            self._schemas = {entry["kind"]: entry["result"] for entry in kinds}
        result = Result(with_numbers(reply, self._schemas[job.kind]))
        result.job_id = job.id
        return result.as_floats() if self._wants_floats else result


def _path(entry: Known | Batch | StoredProblem, collection: str = "jobs") -> str:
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


def _with_reference(request: Mapping[str, Any]) -> Mapping[str, Any]:
    problem = request.get("problem") if isinstance(request, Mapping) else None
    return {**request, "problem": problem.changed()} if isinstance(problem, StoredProblem) else request


def _files(problem: Problem, kind: str | None = None) -> dict[str, bytes]:
    if isinstance(problem, tuple):
        names = ("items", "totals") if kind == "reconcile" else ("lots", "accounts")
        return {name: _content(file) for name, file in zip(names, problem, strict=True)}
    if isinstance(problem, StoredProblem):
        problem = problem.changed()
    return {"file": _packed(to_json(problem)) if isinstance(problem, Mapping) else _content(problem)}


def _content(file: File) -> bytes:
    """A string is a file's text if it has several lines or is JSON, and otherwise a path."""
    if isinstance(file, str) and ("\n" in file or file.lstrip().startswith("{")):
        return _packed(file.encode())
    return _packed(file if isinstance(file, bytes) else Path(file).read_bytes())


def _packed(data: bytes) -> bytes:
    return data if len(data) < _GZIP_FROM_BYTES or data.startswith(_PACKED_ALREADY) else gzip.compress(data, 1, mtime=0)
