"""Stored problems as their owner sees them. They hold the same blobs as the jobs that use them."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from services.jobs.blobs import Blob, Parcel
from services.jobs.connection import Connection
from services.jobs.record import FORMAT_VERSION, NewerFormatError, new_ids, timestamp
from services.jobs.settings import Settings

_NO_TEXT = Blob("", b"")


@dataclass(frozen=True, slots=True)
class ProblemRecord:
    """`text` is the problem as JSON. In a list of problems it is empty."""

    fields: Mapping[str, str]
    text: Blob

    @staticmethod
    def of(pairs: list[bytes], text: Blob = _NO_TEXT) -> "ProblemRecord":
        fields = {name.decode(): value.decode() for name, value in zip(pairs[::2], pairs[1::2], strict=True)}
        if int(fields["format"]) > FORMAT_VERSION:
            raise NewerFormatError(
                f"problem {fields['id']} was stored by a later version of Sublattice; upgrade this one"
            )
        return ProblemRecord(fields, text)

    @property
    def size(self) -> int:
        return int(self.fields["size"])

    @property
    def is_model(self) -> bool:
        return "kind" not in self.fields

    def public(self) -> dict[str, Any]:
        """In the shape of `services.contracts.replies.StoredProblem`."""
        return {
            "id": self.fields["id"],
            "kind": self.fields.get("kind"),
            **{name: timestamp(self.fields[name]) for name in ("created_at", "expires_at")},
            "bytes": self.size,
            "warnings": json.loads(self.fields["warnings"]),
        }


class ProblemStore:
    def __init__(self, connection: Connection, owner: str) -> None:
        """`owner` is quoted, as in the keys."""
        self.connection, self.owner = connection, owner

    def add(self, fields: Mapping[str, Any], blobs: Mapping[str, Blob], settings: Settings, claim: str) -> list[Any]:
        """The script's reply. `claim` is the Redis key of the request's Idempotency-Key, or is empty."""
        parcel, given = (
            Parcel(),
            {**fields, "format": FORMAT_VERSION, "retention": round(settings.retention_days * 86_400_000)},
        )
        head = {
            "id": new_ids(1)[0],
            "owner": self.owner,
            "claim": claim,
            "digest": f"problem {blobs['problem'].digest}",
            "max_storage": str(settings.max_storage_bytes),
            "fields": [str(part) for pair in given.items() for part in pair],
            "blobs": parcel.add(blobs),
        }
        reply: list[Any] = self.connection.run("store_problem", *parcel.arguments(head))
        return reply

    def get(self, problem_id: str, *, renew: bool = False) -> ProblemRecord | None:
        """With its text. To `renew` it is to begin its time of retention again."""
        reply = self.connection.run("read_problem", problem_id, self.owner, int(renew))
        return None if reply is None else ProblemRecord.of(reply[0], Blob(reply[1].decode(), reply[2]))

    def delete(self, problem_id: str) -> bool:
        return bool(self.connection.run("delete_problem", problem_id, self.owner))

    def page(self, before: int | None, limit: int) -> tuple[list[ProblemRecord], str | None]:
        """Newest first, and the cursor for more."""
        found, cursor = self.connection.run("list_problems", self.owner, "+inf" if before is None else before, limit)
        return list(map(ProblemRecord.of, found)), cursor.decode() or None
