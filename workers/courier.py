"""The process that delivers webhooks. A worker starts it when one is due, and it leaves when idle.

It needs threads, which a worker must not have, since it forks. What is due is kept in Redis, so a
delivery survives any restart, and may then arrive twice.
"""

import json
import logging
import os
import random
import signal
import subprocess
import sys
import time
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress

from redis import RedisError

from services.jobs.connection import Connection
from services.jobs.logs import configure_logging
from services.jobs.record import Record, timestamp
from services.jobs.settings import Settings, load_settings
from services.lifetime import die_with
from workers.delivery import TIMEOUT_SECONDS, deliver

_TRIES = 10
_BACKOFF_GROWTH = 3
_AT_ONCE = 32
_LEASE_MILLISECONDS = 2000 * TIMEOUT_SECONDS
_POLL_SECONDS = 0.1
_IDLE_SECONDS = 60

_log = logging.getLogger("workers.courier")


class Courier:
    """A worker's handle on the process."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None

    def summon(self) -> None:
        if self._process is None or self._process.poll() is not None:
            command = [sys.executable, "-P", "-m", "workers.courier", str(os.getpid())]
            self._process = subprocess.Popen(command, stdin=subprocess.DEVNULL)

    def dismiss(self) -> None:
        if self._process is not None:
            self._process.kill()
            self._process.wait()


def _try_once(connection: Connection, settings: Settings, job: Record) -> None:
    started = timestamp(time.time_ns() // 10**6)
    outcome = deliver(job, allow_private=settings.webhook_allow_private)
    deliveries = [*job.parsed("deliveries", []), {"at": started, "status": outcome.status, "error": outcome.error}]
    state = (
        "delivered" if outcome.error is None else "failed" if outcome.final or len(deliveries) >= _TRIES else "pending"
    )
    delay = settings.webhook_backoff_seconds * _BACKOFF_GROWTH ** (len(deliveries) - 1) * random.uniform(1, 1.2)
    context = {"job_id": job.id, "request_id": job.fields["request_id"], "error": outcome.error}
    _log.info("webhook %s", state, extra=context)
    with suppress(RedisError):  # it comes due again
        connection.run("note_delivery", job.id, json.dumps(deliveries), state, round(delay * 1000))


def _serve(settings: Settings) -> None:
    connection = Connection(settings.redis_url or "")
    under_way: list[Future[None]] = []
    busy = time.monotonic()
    with ThreadPoolExecutor(_AT_ONCE) as threads:
        while under_way or time.monotonic() < busy + _IDLE_SECONDS:
            due = []
            with suppress(RedisError):
                due = connection.run("take_webhooks", _LEASE_MILLISECONDS, _AT_ONCE - len(under_way))
            under_way += [threads.submit(_try_once, connection, settings, Record.of(job)) for job in due]
            busy = time.monotonic() if due else busy
            time.sleep(_POLL_SECONDS)
            for ended in [future for future in under_way if future.done()]:
                under_way.remove(ended)
                if ended.exception():
                    _log.error("a delivery failed", exc_info=ended.exception())


if __name__ == "__main__":
    die_with(int(sys.argv[1]))
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    configure_logging(load_settings().log_level)
    _serve(load_settings())
