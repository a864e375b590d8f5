"""An attempt as its supervisor sees it: what the solver process has sent, and how it ended."""

import json
import time
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from services.contracts.contract import find_contract
from services.contracts.replies import Limits
from services.contracts.stored_result import marked, warned
from services.jobs.leases import StoredAnswer
from services.model.budget import StopReason


@dataclass
class Run:
    """`answer` is the best so far. It is that of an `earlier` attempt until this one has one that is as good.

    A share has `found` in place of an answer.
    """

    kind: str
    warnings: list[str]
    limits: Limits
    earlier: StoredAnswer | None = None
    started: float = field(default_factory=time.monotonic)
    progress: dict[str, Any] = field(default_factory=dict)
    found: bytes = b""
    ending: Literal["answered", "failed", "crashed", "abandoned"] | None = None
    error: dict[str, Any] | None = None
    trace: str | None = None

    def __post_init__(self) -> None:
        self.answer = self.earlier

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started

    def take(self, verb: bytes, head: bytes, *parts: bytes) -> None:
        """Note a message from the solver process."""
        value = json.loads(head)
        if verb == b"progress":
            self.progress = {**self.progress, **value, "elapsed": round(self.elapsed, 3)}
        elif verb in (b"keep", b"done"):
            artifacts = {name.decode(): text for name, text in zip(parts[1::2], parts[2::2], strict=True)}
            self._take_answer(StoredAnswer(parts[0], artifacts=artifacts, **value), is_last=verb == b"done")
        elif verb == b"found":
            self.found, self.ending = parts[0], "answered"
        elif verb == b"stopped":
            self.stop(value)
        else:
            self.ending, self.error, self.trace = "failed", value, parts[0].decode() if parts else None

    def _take_answer(self, answer: StoredAnswer, *, is_last: bool) -> None:
        reason = answer.summary.get("stopped_by")
        is_behind = self.earlier is not None and self.answer is self.earlier and [*answer.merit] < [*self.earlier.merit]
        if not is_behind or (is_last and reason is None):
            self.answer = answer
        if is_last and reason is not None:
            self.stop(reason)
        elif is_last:
            self.ending = "answered"

    def stop(self, reason: StopReason) -> None:
        """End with the best answer so far, or with the kind's empty one."""
        if self.answer is None:
            empty = find_contract(self.kind).result(warnings=self.warnings)
            self.answer = StoredAnswer(
                empty.model_dump_json().encode(), empty.model_dump(mode="json", include={"status"})
            )
        result = marked(self.answer.result, stopped_by=reason)
        if reason != "cancel":
            result = warned(result, self._advice(reason))
        self.answer = replace(self.answer, result=result, summary={**self.answer.summary, "stopped_by": reason})
        self.ending = "answered"

    def _advice(self, reason: StopReason) -> str:
        if reason == "time":
            return f"the time limit of {self.limits.seconds:g} s ended the work; raise limits.seconds to go further"
        if reason == "memory":
            limit = self.limits.memory_mb
            return f"the memory limit of {limit} MB ended the work; raise limits.memory_mb to go further"
        return "a fixed limit on size ended the work, and more time or memory would not help; ask for less"
