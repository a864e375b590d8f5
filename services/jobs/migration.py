"""From stored format 1 to format 2, one job at a time.

A job of format 1 can be read and run as it is, and each is turned in one atomic step. So this may be interrupted,
repeated, and run by several processes at once, while the server works.
"""

import logging
import time
from contextlib import suppress

from redis import RedisError

from services.formats.json_text import loads
from services.jobs.blobs import Blob, Parcel
from services.jobs.connection import PREFIX, Connection
from services.jobs.request_text import joined_request, split_request
from services.jobs.settings import Settings
from services.model.errors import InputError

_RETRY_SECONDS = 1.0

_log = logging.getLogger(__name__)


def prepare_store(connection: Connection, settings: Settings) -> None:
    """Tell the store its limit, and migrate it. This waits for as long as Redis is away."""
    while True:
        with suppress(RedisError):
            if count := sum(migrate_job(connection, job_id) for job_id in unmigrated(connection)):
                _log.info("migrated %d jobs to stored format 2", count)
            connection.redis.delete(f"{PREFIX}wake")
            connection.redis.hset(f"{PREFIX}storage", "limit", settings.max_storage_bytes)
            return
        time.sleep(_RETRY_SECONDS)


def unmigrated(connection: Connection) -> list[str]:
    return [name.decode().rpartition(":")[2] for name in connection.redis.scan_iter(f"{PREFIX}data:*", count=1000)]


def migrate_job(connection: Connection, job_id: str) -> bool:
    texts = {name.decode(): text for name, text in connection.redis.hgetall(f"{PREFIX}data:{job_id}").items()}
    with suppress(KeyError, InputError):
        if joined_request(split := split_request(loads(texts["request"].decode()))) == texts["request"]:
            texts = {name: text for name, text in texts.items() if name != "request"} | split
    parcel = Parcel()
    blobs = parcel.add({name: Blob.of(text) for name, text in texts.items()})
    return bool(connection.run("migrate", *parcel.arguments({"id": job_id, "blobs": blobs})))
