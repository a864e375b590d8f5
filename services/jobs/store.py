"""Jobs as their owner sees them. Another owner's job does not exist."""

import hashlib
import json
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any
from urllib.parse import quote

from services.contracts.replies import FINAL_STATES, STATES
from services.contracts.stored_result import marked
from services.jobs.admission import Admission
from services.jobs.blobs import Parcel, read_data
from services.jobs.connection import PREFIX, Connection
from services.jobs.problems import ProblemRecord, ProblemStore
from services.jobs.record import FORMAT_VERSION, Record, new_ids, timestamp
from services.jobs.request_text import joined_request
from services.jobs.settings import Settings
from services.model.errors import InputError, TooLargeError, quoted

# An owner's queue is ordered by priority, and then by when each job would end if it started on arrival and used
# its whole time limit. So a job with a short limit passes long ones, and none waits for ever.
_RANK_PER_PRIORITY = 10**13
_LONGEST_BLOCK_SECONDS = 2.0
_CANCEL_SECONDS = 0.9
# A job that fails through no fault of its input still shows the best answer that it reached.
_FAULTS = ("crashed", "worker-lost", "internal-error")


class QueueFullError(Exception):
    """The owner has as many queued jobs as it may."""


class StorageFullError(Exception):
    """The jobs would take more than the server may store."""


class KeyReusedError(InputError):
    """An Idempotency-Key came back with another request."""

    code = "idempotency-key-reused"


@dataclass(frozen=True, slots=True)
class Receipt:
    """The id of the job or batch. A repeat stored nothing, and has no `first` job."""

    id: str
    first: Record | None = None
    job_ids: Sequence[str] = ()


@dataclass(frozen=True, slots=True)
class Event:
    number: int
    name: str
    data: dict[str, Any]


def index_name(what: str, value: str) -> str:
    return f"{what}:{quote(value, safe='')}"


class JobStore:
    def __init__(self, connection: Connection, owner: str) -> None:
        self.connection, self.redis, self.owner = connection, connection.redis, quote(owner, safe="")
        self.problems = ProblemStore(connection, self.owner)

    def submit(
        self,
        admissions: Sequence[Admission],
        settings: Settings,
        *,
        as_batch: bool = False,
        idempotency_key: str | None = None,
        request_id: str = "",
    ) -> Receipt:
        max_queued = settings.max_queued if settings.api_keys else 0
        if len(admissions) > max_queued > 0:
            raise TooLargeError(f"this batch can never fit: at most {max_queued} jobs may be queued for one key")
        batch, parcel, jobs = new_ids(1)[0] if as_batch else "", Parcel(), []
        retention = round(settings.retention_days * 86_400_000)
        shared = {"format": FORMAT_VERSION, "retention": retention, "request_id": request_id}
        for job_id, admission in zip(new_ids(len(admissions)), admissions, strict=True):
            given = admission.fields
            fields = [str(part) for pair in {**shared, **_stored_fields(given, batch)}.items() for part in pair]
            offset = round(given["limits"]["seconds"] * 1000) - given["priority"] * _RANK_PER_PRIORITY
            entry = {"id": job_id, "kind": given["kind"], "offset": str(offset), "bytes": sum(map(len, fields))}
            jobs.append({**entry, "fields": fields, "blobs": parcel.add(admission.blobs)})
        head = {
            "owner": self.owner,
            "batch": batch,
            "claim": self._claim(idempotency_key),
            "digest": _digest([str(as_batch), *(admission.fields["digest"] for admission in admissions)]),
            "max_queued": max_queued,
            "max_storage": str(settings.max_storage_bytes),
            "jobs": jobs,
        }
        outcome, *rest = self.connection.run("submit", *parcel.arguments(head))
        _raise_if_refused(outcome, rest, settings)
        if outcome == b"full":
            raise QueueFullError(f"at most {max_queued} jobs may be queued for one key")
        if outcome == b"repeat":
            return Receipt(rest[0].decode())
        return Receipt(rest[0].decode(), Record.of(rest[1]), [str(job["id"]) for job in jobs])

    def store_problem(
        self, admission: Admission, settings: Settings, idempotency_key: str | None = None
    ) -> tuple[ProblemRecord, bool]:
        """The problem, and whether it is new. A repeat stores nothing."""
        outcome, *rest = self.problems.add(admission.fields, admission.blobs, settings, self._claim(idempotency_key))
        _raise_if_refused(outcome, rest, settings)
        return ProblemRecord.of(rest[0]), outcome == b"stored"

    def _claim(self, idempotency_key: str | None) -> str:
        return f"{PREFIX}idempotency:{self.owner}:{_digest([idempotency_key])}" if idempotency_key else ""

    def get(self, job_id: str) -> Record | None:
        return self._own(self.redis.hgetall(f"{PREFIX}job:{job_id}"))

    def _own(self, reply: dict[bytes, bytes]) -> Record | None:
        return Record.of(reply) if reply.get(b"owner") == self.owner.encode() else None

    def wait(self, job: Record, seconds: float, is_wanted: Callable[[], bool] = lambda: True) -> Record | None:
        """The job once it has ended, the time is up, or it is no longer wanted. None if it was deleted meanwhile."""
        deadline = time.monotonic() + seconds
        latest: Record | None = job
        while latest is not None and not latest.final and (left := deadline - time.monotonic()) > 0 and is_wanted():
            with self.redis.pipeline(transaction=False) as both:  # Redis reads the job once the wait is over
                both.xread({f"{PREFIX}events:{job.id}": f"{latest.last_event}-0"}, count=1, block=_blocking(left))
                both.hgetall(f"{PREFIX}job:{job.id}")
                latest = self._own(both.execute()[1])
        return self.get(job.id) if latest is job and not job.final else latest

    def events(self, job: Record, after: int, seconds: float) -> list[Event]:
        """The next events. This may return none well before `seconds` have passed."""
        streams = self.redis.xread({f"{PREFIX}events:{job.id}": f"{after}-0"}, count=500, block=_blocking(seconds))
        return [
            Event(
                int(key.partition(b"-")[0]),
                entry[b"event"].decode(),
                {**json.loads(entry[b"data"]), "at": timestamp(entry[b"at"])},
            )
            for _, entries in streams or ()
            for key, entry in entries
        ]

    def data(self, job: Record, name: str) -> bytes | None:
        """The `result`, or an `artifact:NAME`."""
        return read_data(self.connection, job, [name]).get(name)

    def request(self, job: Record) -> bytes | None:
        texts = read_data(self.connection, job, ["request", "envelope", "problem"])
        return joined_request(texts) if texts else None

    def blob(self, digest: str) -> bytes | None:
        found: bytes | None = self.redis.hget(f"{PREFIX}blob:{self.owner}:{digest}", "data")
        return found

    def result(self, job: Record) -> bytes | None:
        if job.state == "failed" and job.parsed("error")["code"] not in _FAULTS:
            return None
        result = self.data(job, "result")
        if result is None or job.state == "succeeded":
            return result
        return marked(result, stopped_by="cancel") if job.state == "cancelled" else marked(result, partial=True)

    def solution_of(self, job_id: str) -> dict[str, Any]:
        """The best plan that a job has now, as JSON values."""
        if (job := self.get(job_id)) is None:
            raise InputError(
                f"there is no job {quoted(job_id)}; it may have been deleted, or expired", field="options.start"
            )
        solution: dict[str, Any] | None = json.loads(self.result(job) or "{}").get("solution")
        if solution is None:
            raise InputError(f"job {job_id} is {job.state}, and has no solution to start from", field="options.start")
        return solution

    def cancel(self, job: Record) -> Record | None:
        """Give the worker a moment to hand in its best answer, and otherwise end the job without it."""
        self.connection.run("cancel", job.id, "ask")
        self.wait(job, _CANCEL_SECONDS)
        self.connection.run("cancel", job.id, "force")
        return self.get(job.id)

    def delete(self, job: Record) -> None:
        self.connection.run("delete", job.id)

    def page(self, indexes: Sequence[str], before: int | None, limit: int) -> tuple[list[Record], str | None]:
        """The jobs that are in all of the indexes, newest first, and the cursor for more."""
        start = "+inf" if before is None else before
        jobs, cursor = self.connection.run("list", self.owner, start, limit, *(indexes or ["all"]))
        return [Record.of(job) for job in jobs], cursor.decode() or None

    def batch(self, batch_id: str) -> dict[str, Any] | None:
        """In the shape of `services.contracts.replies.Batch`."""
        with self.redis.pipeline(transaction=False) as both:  # a full Redis refuses any transaction
            both.hgetall(f"{PREFIX}batch:{batch_id}")
            both.zrange(f"{PREFIX}index:{self.owner}:{index_name('batch', batch_id)}", 0, -1)
            fields, members = both.execute()
        if not members:
            return None
        counts = {state: int(fields.get(state.encode(), 0)) for state in STATES}
        if sum(counts[state] for state in FINAL_STATES) == sum(counts.values()) > 0:
            state = next(state for state in ("failed", "cancelled", "succeeded") if counts[state])
        else:
            state = "queued" if counts["queued"] == len(members) else "running"
        jobs = [member.decode() for member in members]
        return {"id": batch_id, "state": state, "total": len(jobs), "counts": counts, "jobs": jobs}


def new_batch(batch_id: str, job_ids: Sequence[str]) -> dict[str, Any]:
    """The same for a batch that has just been stored."""
    counts = {state: len(job_ids) * (state == "queued") for state in STATES}
    return {"id": batch_id, "state": "queued", "total": len(job_ids), "counts": counts, "jobs": job_ids}


def _blocking(seconds: float) -> int | None:
    return max(1, round(1000 * min(seconds, _LONGEST_BLOCK_SECONDS))) if seconds > 0 else None


def _raise_if_refused(outcome: bytes, details: Sequence[bytes], settings: Settings) -> None:
    if outcome == b"no room":
        used, needed = (f"{int(count) / 2**20:.3g} MB" for count in details)
        raise StorageFullError(
            f"this needs {needed}, and jobs and problems already take {used} of the {settings.max_storage_mb:g} MB "
            "that the server may store; delete some, wait until they expire, or raise SUBLATTICE_MAX_STORAGE_MB"
        )
    if outcome == b"conflict":
        raise KeyReusedError("this key was already used for a different request", field="Idempotency-Key")


def _digest(parts: Iterable[str]) -> str:
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()


def _stored_fields(given: dict[str, Any], batch: str) -> dict[str, Any]:
    fields: dict[str, Any] = {
        name: json.dumps(given[name]) for name in ("limits", "labels", "warnings", "webhook") if name in given
    }
    fields |= {"kind": given["kind"], "priority": given["priority"], "indexes": " ".join(_indexes(given, batch))}
    if "read_by" in given:
        fields["read_by"] = given["read_by"]
    if given["limits"]["workers"] > 1:
        fields["workers"] = given["limits"]["workers"]
    return {**fields, "batch": batch} if batch else fields


def _indexes(given: dict[str, Any], batch: str) -> Iterator[str]:
    yield from ("all", index_name("kind", given["kind"]))
    for name, value in given["labels"].items():
        yield from (index_name("label", name), index_name("label", f"{name}={value}"))
    if batch:
        yield index_name("batch", batch)
