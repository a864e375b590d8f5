"""Jobs as workers see them. Every write names its attempt, and is refused once that is not the running one."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from services.jobs.connection import PREFIX, Connection
from services.jobs.record import Record

LeaseState = Literal["held", "cancel", "lost"]

_WORKER_LOST = {"code": "worker-lost", "message": "the job's worker died or froze on its third and last try"}


@dataclass(frozen=True, slots=True)
class StoredAnswer:
    """A result as JSON text, with its headline fields and its files."""

    result: bytes
    summary: dict[str, Any] = field(default_factory=dict)
    artifacts: Mapping[str, bytes] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Sweep:
    lapsed: list[str]
    wake_ups: int
    webhooks_due: int


class Leases:
    def __init__(self, connection: Connection, seconds: float) -> None:
        self.connection, self.milliseconds = connection, round(seconds * 1000)

    def claim(self, worker: str) -> tuple[Record, bytes] | None:
        """The next job and its request."""
        reply = self.connection.run("claim", self.milliseconds, worker)
        return None if reply is None else (Record.of(reply[0]), reply[1])

    def renew(
        self, job: Record, progress: Mapping[str, Any] | None = None, answer: StoredAnswer | None = None
    ) -> LeaseState:
        reply = self.connection.run("renew", job.id, job.attempt, self.milliseconds, *_news(progress, answer, None))
        lease: LeaseState = reply.decode()
        return lease

    def finish(
        self,
        job: Record,
        state: str,
        progress: Mapping[str, Any] | None,
        answer: StoredAnswer | None,
        error: Mapping[str, Any] | None = None,
    ) -> bool:
        """Safe to repeat. False if the job was no longer this attempt's."""
        return bool(self.connection.run("finish", job.id, job.attempt, state, *_news(progress, answer, error)))

    def release(self, job: Record, error: Mapping[str, Any] | None = None) -> int:
        """Put a job back, at the cost of a try if there was an error. Returns how many wake-ups to send."""
        return int(self.connection.run("release", job.id, job.attempt, _error_text(error) if error else ""))

    def sweep(self, worker: str, slots: int, *, take_back: bool) -> Sweep:
        error = _error_text(_WORKER_LOST) if take_back else ""
        lapsed, wake_ups, due = self.connection.run("reap", f"{worker}:{slots}", self.milliseconds, error)
        return Sweep([job_id.decode() for job_id in lapsed], wake_ups, due)

    def sign_off(self, worker: str, slots: int) -> None:
        self.connection.redis.zrem(f"{PREFIX}workers", f"{worker}:{slots}")


def _error_text(error: Mapping[str, Any]) -> str:
    return json.dumps({"field": None, "line": None, **error})


def _news(
    progress: Mapping[str, Any] | None, answer: StoredAnswer | None, error: Mapping[str, Any] | None
) -> list[Any]:
    fields = {"error": _error_text(error)} if error else {}
    data = {}
    if answer is not None:
        fields |= {"summary": json.dumps(answer.summary), "artifacts": json.dumps(list(answer.artifacts))}
        data = {"result": answer.result, **{f"artifact:{name}": text for name, text in answer.artifacts.items()}}
    pairs = [part for pair in (*fields.items(), *data.items()) for part in pair]
    return [json.dumps(progress) if progress else "", len(fields), *pairs]
