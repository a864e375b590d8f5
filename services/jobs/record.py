"""A job as Redis holds it, and as callers see it."""

import json
import secrets
import time
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from services.contracts.headline import headline
from services.contracts.replies import FINAL_STATES, Limits

FORMAT_VERSION = 2


class NewerFormatError(Exception):
    """A record was written by a later version than this one."""


def new_ids(count: int) -> list[str]:
    """Ids that cannot be guessed, and that sort in the order of their making."""
    now = time.time_ns() // 1000
    return [f"{now + offset:014x}{secrets.token_hex(9)}" for offset in range(count)]


def timestamp(milliseconds: int | str | None) -> str | None:
    if milliseconds is None:
        return None
    return datetime.fromtimestamp(int(milliseconds) / 1000, UTC).isoformat(timespec="milliseconds")[:-6] + "Z"


@dataclass(frozen=True, slots=True)
class Record:
    """The fields of the job's hash. Those with structure are JSON, which Lua never reads."""

    fields: Mapping[str, str]

    @staticmethod
    def of(reply: Mapping[bytes, bytes] | list[bytes]) -> "Record":
        pairs = zip(reply[::2], reply[1::2], strict=True) if isinstance(reply, list) else reply.items()
        record = Record({name.decode(): value.decode() for name, value in pairs})
        if int(record.fields["format"]) > FORMAT_VERSION:
            raise NewerFormatError(f"job {record.id} was stored by a later version of Sublattice; upgrade this one")
        return record

    @property
    def id(self) -> str:
        return self.fields["id"]

    @property
    def state(self) -> str:
        return self.fields["state"]

    @property
    def final(self) -> bool:
        return self.state in FINAL_STATES

    @property
    def attempt(self) -> int:
        return int(self.fields["attempt"])

    @property
    def last_event(self) -> int:
        return int(self.fields["events"])

    @property
    def limits(self) -> Limits:
        return Limits.model_validate_json(self.fields["limits"])

    def parsed(self, name: str, default: Any = None) -> Any:
        return json.loads(self.fields[name]) if name in self.fields else default

    def public(self) -> dict[str, Any]:
        """The job in the shape of `services.contracts.replies.Job`."""
        fields, summary = self.fields, self.parsed("summary", {})
        if webhook := self.parsed("webhook"):
            webhook = {
                "url": webhook["url"],
                "state": fields.get("webhook_state", "waiting"),
                "secret": webhook["secret"] if webhook["show_secret"] else None,
                "deliveries": self.parsed("deliveries", []),
            }
        return {
            "id": self.id,
            "kind": fields["kind"],
            "state": self.state,
            **{name: timestamp(fields.get(name)) for name in ("created_at", "started_at", "finished_at", "expires_at")},
            "attempt": self.attempt,
            "priority": int(fields["priority"]),
            "limits": {"workers": 1, **self.parsed("limits", {})},
            "labels": self.parsed("labels"),
            "batch": fields.get("batch"),
            "warnings": self.parsed("warnings"),
            "headline": headline(self.state, summary, was_started=self.attempt > 0),
            "progress": self.parsed("progress", {}),
            "shares": {"running": int(fields.get("helpers", 0)), "done": int(fields.get("shares_done", 0))},
            "summary": {name: value for name, value in summary.items() if name != "sentence"},
            "error": self.parsed("error"),
            "artifacts": self.parsed("artifacts", []),
            "webhook": webhook,
        }
