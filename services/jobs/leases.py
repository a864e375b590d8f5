"""Jobs and shares as workers see them. Every write names its attempt, and is refused unless that one runs."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from services.jobs.blobs import Blob, Parcel, inflated_texts, read_data
from services.jobs.connection import Connection
from services.jobs.freezing import build
from services.jobs.record import Record

LeaseState = Literal["held", "cancel", "lost"]
ShareEnding = Literal["done", "failed", "abandoned"]

_WORKER_LOST = {"code": "worker-lost", "message": "the job's worker died or froze on its third and last try"}


@dataclass(frozen=True, slots=True)
class StoredAnswer:
    """A result as JSON text, with its headline fields and its files. `services.handlers.Outcome` explains the rest."""

    result: bytes
    summary: dict[str, Any] = field(default_factory=dict)
    artifacts: Mapping[str, bytes] = field(default_factory=dict)
    merit: Sequence[float] = ()
    notes: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class News:
    """What a running job has to store, and how much of its time it has used."""

    seconds_used: float
    progress: Mapping[str, Any] | None = None
    answer: StoredAnswer | None = None


@dataclass(frozen=True, slots=True)
class Staffing:
    """A worker: its name, the kinds that it takes, and how many tasks it runs at once."""

    name: str
    kinds: Sequence[str]
    slots: int

    @property
    def pool(self) -> str:
        return ",".join(sorted(self.kinds))

    @property
    def entry(self) -> str:
        return f"{self.name} {self.pool}:{self.slots}"


@dataclass(frozen=True, slots=True)
class ShareClaim:
    """`plan` is None if the worker has it already. It, the `share` and the `news` are frozen and compressed."""

    job: Record
    name: str
    attempt: str
    plan: bytes | None
    share: bytes
    news: bytes


@dataclass(frozen=True, slots=True)
class Sweep:
    lapsed: list[str]
    webhooks_due: bool


class Leases:
    def __init__(self, connection: Connection, seconds: float) -> None:
        self.connection, self.milliseconds = connection, round(seconds * 1000)

    def claim(self, job_id: str, worker: Staffing) -> tuple[Record, dict[str, bytes]] | None:
        """The job, and the texts of its request."""
        reply = self.connection.run("claim", job_id, self.milliseconds, worker.name, worker.pool, build())
        return None if reply is None else (Record.of(reply[0]), inflated_texts(reply[1]))

    def answer(self, job: Record) -> StoredAnswer | None:
        """That of an earlier attempt."""
        if "summary" not in job.fields:
            return None
        names = job.parsed("artifacts", [])
        texts = read_data(self.connection, job, ["result", *(f"artifact:{name}" for name in names)])
        if "result" not in texts:
            return None
        artifacts = {name: texts[f"artifact:{name}"] for name in names}
        return StoredAnswer(texts["result"], job.parsed("summary"), artifacts, *job.parsed("standing", []))

    def renew(self, job: Record, news: News) -> LeaseState:
        lease: LeaseState = self.connection.run("renew", *_arguments(job, news, lease=self.milliseconds)).decode()
        return lease

    def finish(self, job: Record, state: str, news: News, error: Mapping[str, Any] | None = None) -> bool:
        """Safe to repeat. False if the job was no longer this attempt's."""
        return bool(self.connection.run("finish", *_arguments(job, news, error, state=state)))

    def release(self, job: Record, error: Mapping[str, Any] | None = None) -> None:
        """Put a job back, at the cost of a try if there was an error."""
        self.connection.run("release", job.id, job.attempt, _error_text(error) if error else "")

    def claim_share(self, job_id: str, name: str, worker: Staffing, known_plan: str) -> ShareClaim | None:
        reply = self.connection.run("claim_share", job_id, name, self.milliseconds, worker.pool, known_plan)
        return None if reply is None else ShareClaim(Record.of(reply[1]), name, reply[0].decode(), *reply[2:])

    def renew_share(self, claim: ShareClaim, *, gives_way: bool) -> bool:
        """Return whether it is still this attempt's."""
        arguments = claim.job.id, claim.name, claim.attempt, self.milliseconds, int(gives_way)
        return bool(self.connection.run("renew_share", *arguments) == b"held")

    def finish_share(self, claim: ShareClaim, ending: ShareEnding, found: bytes = b"") -> None:
        self.connection.run("finish_share", claim.job.id, claim.name, claim.attempt, ending, found)

    def sweep(self, worker: Staffing, *, take_back: bool) -> Sweep:
        error = _error_text(_WORKER_LOST) if take_back else ""
        lapsed, due = self.connection.run("reap", worker.entry, self.milliseconds, error)
        return Sweep([task.decode() for task in lapsed], bool(due))

    def sign_off(self, worker: Staffing) -> None:
        self.connection.run("sign_off", worker.entry)


def _error_text(error: Mapping[str, Any]) -> str:
    return json.dumps({"field": None, "line": None, **error})


def _arguments(job: Record, news: News, error: Mapping[str, Any] | None = None, **more: object) -> list[str | bytes]:
    fields, texts, parcel = {"error": _error_text(error)} if error else {}, {}, Parcel()
    if (answer := news.answer) is not None:
        values = {"summary": answer.summary, "artifacts": [*answer.artifacts], "standing": [answer.merit, answer.notes]}
        fields |= {name: json.dumps(value) for name, value in values.items()}
        texts = {"result": answer.result, **{f"artifact:{name}": text for name, text in answer.artifacts.items()}}
    head = {
        "id": job.id,
        "attempt": str(job.attempt),
        "seconds_used": f"{news.seconds_used:.3f}",
        "progress": json.dumps(news.progress) if news.progress else "",
        "fields": [part for pair in fields.items() for part in pair],
        "blobs": parcel.add({name: Blob.of(text) for name, text in texts.items()}),
    }
    return parcel.arguments(head | more)
