"""The crew of a job on a server: its helpers and checkpoints are in Redis, and fenced by its attempt.

While Redis is away nothing is lent, heard or stored, and the lead goes on with the shares that it has.
"""

import hashlib
import json
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from redis import RedisError

from services.jobs.blobs import deflate, inflate
from services.jobs.connection import PREFIX, Connection
from services.jobs.freezing import ForeignDataError, freeze, thaw
from services.model.crew import Crew

# All checkpoints of one attempt together. A search whose state is larger keeps its last one that fitted.
_MOST_CHECKPOINT_BYTES = 64 * 2**20


@dataclass
class _Sent:
    """What the store is known to have of one plan, and the shares that it may forget."""

    has_plan: bool = False
    news: tuple[object] | None = None
    shares: set[str] = field(default_factory=set)
    seen: list[str] = field(default_factory=list)


class StoredCrew(Crew):
    def __init__(
        self, connection: Connection, job_id: str, attempt: int, size: int, earlier: Mapping[str, Any] | None
    ) -> None:
        self.size, self.earlier = size, earlier
        self._connection, self._id, self._attempt = connection, job_id, str(attempt)
        self._checkpoints = f"{PREFIX}checkpoints:{job_id}"
        self._sent: dict[str, _Sent] = {}
        self._sizes: dict[str, int] = {}
        self._left: set[bytes] = set()
        if attempt > 1:
            with suppress(RedisError):
                self._left = set(connection.redis.hkeys(self._checkpoints))

    def recall(self, subject: object) -> Any:
        if self._left and (name := _name(subject)).encode() in self._left:
            with suppress(RedisError, ForeignDataError):
                if (data := self._connection.redis.hget(self._checkpoints, name)) is not None:
                    return thaw(inflate(data))
        return None

    def checkpoint(self, subject: object, state: Callable[[], object]) -> None:
        name, data = _name(subject), deflate(freeze(state()))
        if sum({**self._sizes, name: len(data)}.values()) <= _MOST_CHECKPOINT_BYTES:
            with suppress(RedisError):
                self._connection.run("checkpoint", self._id, self._attempt, name, data)
                self._sizes[name] = len(data)

    def exchange(
        self, name: str, plan: object, news: object, lent: Mapping[str, object], *, takes_back: bool
    ) -> dict[str, list[Any] | None]:
        sent = self._sent.setdefault(name, _Sent())
        new = [share for share in lent if share not in sent.shares]
        head = {"id": self._id, "attempt": self._attempt, "plan": name, "takes_back": takes_back}
        try:
            reply = self._connection.run(
                "exchange",
                json.dumps({**head, "lent": list(lent), "new": new, "seen": sent.seen}),
                b"" if sent.has_plan else deflate(freeze(plan)),
                b"" if sent.news is not None and sent.news[0] is news else deflate(freeze(news)),
                *(deflate(freeze(lent[share])) for share in new),
            )
        except RedisError:
            return {}
        back = {share.decode(): None if found is None else thaw(inflate(found)) for share, found in reply or ()}
        self._sent[name] = _Sent(True, (news,), set(lent), list(back))
        return back

    def withdraw(self, name: str) -> None:
        if self._sent.pop(name, None) is not None:
            with suppress(RedisError):  # its shares then run for nothing, and go when the job ends
                self._connection.run("withdraw_plan", self._id, self._attempt, name)


def _name(subject: object) -> str:
    return hashlib.sha256(repr(subject).encode()).hexdigest()
