"""Requests, results and artifacts as Redis holds them: compressed, and named by the digest of their content."""

import hashlib
import json
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from services.jobs.connection import Connection
from services.jobs.record import Record

# Higher levels save a tenth more on model files, at three times the work.
_COMPRESSION = 3


@dataclass(frozen=True, slots=True)
class Blob:
    digest: str
    data: bytes

    @staticmethod
    def of(content: bytes) -> "Blob":
        return Blob(hashlib.sha256(content).hexdigest(), deflate(content))


def deflate(content: bytes) -> bytes:
    return zlib.compress(content, _COMPRESSION)


def inflate(data: bytes) -> bytes:
    return zlib.decompress(data)


class Parcel:
    """The blobs that go with one call of a script. Each is sent once, however many jobs hold it."""

    def __init__(self) -> None:
        self._data: dict[str, bytes] = {}

    def add(self, blobs: Mapping[str, Blob]) -> list[str]:
        """Return their names and digests in turn."""
        self._data.update((blob.digest, blob.data) for blob in blobs.values())
        return [part for name, blob in blobs.items() for part in (name, blob.digest)]

    def arguments(self, head: Mapping[str, Any]) -> list[str | bytes]:
        """Lua rounds the numbers of the head to 14 digits, so any that may be longer must be strings."""
        return [json.dumps({**head, "digests": list(self._data)}), *self._data.values()]


def read_data(connection: Connection, job: Record, names: Sequence[str]) -> dict[str, bytes]:
    """Those of a job's texts that it has, all as they were at one moment."""
    return inflated_texts(connection.run("read", job.id, job.fields["owner"], *names))


def inflated_texts(found: Sequence[Sequence[Any]]) -> dict[str, bytes]:
    """What the scripts' `read_data` returns."""
    return {
        name.decode(): plain if blob is None else inflate(blob)
        for name, blob, plain in found
        if blob is not None or plain is not None
    }
