"""The Celery worker. Its one task drains the queue, and its timer runs the reaper."""

import mmap
import os
import secrets
import socket
from functools import cache, partial
from typing import Any

from celery import bootsteps, signals

from services.jobs.connection import Connection
from services.jobs.dispatch import WAKE_TASK, celery_app, wake
from services.jobs.leases import Leases
from services.jobs.logs import configure_logging
from services.jobs.settings import Settings
from workers.preload import preload
from workers.reaper import Reaper
from workers.runner import Runner

_SWEEP_SECONDS = 1.0


def run_worker(settings: Settings, redis_url: str) -> int:
    """Work until SIGTERM or SIGINT, and then hand running jobs back."""
    configure_logging(settings.log_level)
    preload()
    app = celery_app(redis_url, settings.lease_seconds)
    leases = Leases(Connection(redis_url), settings.lease_seconds)
    name = f"{socket.gethostname()}-{os.getpid()}-{secrets.token_hex(2)}"
    reaper = Reaper(leases, name, settings.workers, partial(wake, app))
    stopping = mmap.mmap(-1, 1)  # shared with the pool's processes

    @cache
    def runner() -> Runner:
        return Runner(leases, name, lambda: stopping[0] == 1)

    def drain() -> None:
        runner().drain()

    def on_shutting_down(**_details: object) -> None:
        stopping[0] = 1

    app.task(name=WAKE_TASK)(drain)
    app.steps["consumer"].add(_sweeping(reaper))
    signals.setup_logging.connect(lambda **_details: None, weak=False)  # ours stays as it is
    signals.worker_shutting_down.connect(on_shutting_down)
    worker = app.Worker(
        hostname=name,
        pool="prefork",
        concurrency=settings.workers,
        quiet=True,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    try:
        worker.start()
    finally:
        reaper.sign_off()
    return int(worker.exitcode or 0)


def _sweeping(reaper: Reaper) -> type:
    """A step of Celery's consumer, which stops and starts again with each new connection to Redis."""

    class Sweeping(bootsteps.StartStopStep):  # type: ignore[misc]
        requires = ("celery.worker.consumer.tasks:Tasks",)
        entry: Any = None

        def start(self, consumer: Any) -> None:
            reaper.sweep()
            self.entry = consumer.timer.call_repeatedly(_SWEEP_SECONDS, reaper.sweep)

        def stop(self, _consumer: Any) -> None:
            reaper.be_patient()
            if self.entry is not None:
                self.entry.cancel()

    return Sweeping
