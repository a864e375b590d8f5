"""What a Celery worker does besides its tasks: it loads the engines, says that it lives, and hands its work back."""

import mmap
import os
import secrets
import socket
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from celery import bootsteps
from celery.worker import consumer
from redis import RedisError

from services.contracts.contract import contracts
from services.jobs.connection import Connection, OldRedisError
from services.jobs.leases import Leases, Staffing
from services.jobs.settings import Settings
from services.model.errors import unknown_name
from workers.reaper import Reaper

if TYPE_CHECKING:
    from workers.runner import Runner

_SWEEP_SECONDS = 1.0


class Shift:
    """One worker from its start to its end. Its pool's processes are forked with a copy."""

    def __init__(self, settings: Settings, redis_url: str) -> None:
        self.name = f"{socket.gethostname()}-{os.getpid()}-{secrets.token_hex(2)}"
        self._leases = Leases(Connection(redis_url), settings.lease_seconds)
        self._stopping = mmap.mmap(-1, 1)  # shared with the pool's processes
        self._runner: Runner | None = None
        self.reaper: Reaper

    def begin(self, sender: Any, **_details: object) -> None:
        """The engines are loaded only now, since `celery inspect` and Flower need none of them."""
        from workers.preload import preload

        kinds = list(sender.app.amqp.queues.consume_from)
        for kind in set(kinds) - contracts().keys():
            raise SystemExit(f"sublattice: each queue is named for a kind: {unknown_name('kind', kind, contracts())}")
        if "prefork" not in str(sender.pool_cls) or sender.options.get("autoscale"):
            raise SystemExit("sublattice: a worker needs Celery's prefork pool, of a fixed size")
        try:
            with suppress(RedisError):
                self._leases.connection.check_version()
        except OldRedisError as error:
            raise SystemExit(f"sublattice: {error}") from None
        os.chdir("/")  # the courier must not import from the current folder
        self.reaper = Reaper(self._leases, Staffing(self.name, kinds, sender.concurrency))
        preload()

    def runner(self) -> "Runner":
        from workers.runner import Runner

        self._runner = self._runner or Runner(self._leases, self.reaper.worker, lambda: self._stopping[0] == 1)
        return self._runner

    def stop(self, **_details: object) -> None:
        self._stopping[0] = 1
        self.reaper.is_leaving = True

    def end(self, **_details: object) -> None:
        self.reaper.sign_off()


class _Sweeping(bootsteps.StartStopStep):  # type: ignore[misc]
    """A step of the consumer, which stops and starts again with each new connection to Redis."""

    requires = ("celery.worker.consumer.tasks:Tasks",)
    entry: Any = None

    def start(self, parent: Any) -> None:
        parent.app.shift.reaper.sweep()
        self.entry = parent.timer.call_repeatedly(_SWEEP_SECONDS, parent.app.shift.reaper.sweep)

    def stop(self, parent: Any) -> None:
        parent.app.shift.reaper.be_patient()
        if self.entry is not None:
            self.entry.cancel()


class Consumer(consumer.Consumer):  # type: ignore[misc]
    """Workers need not talk to each other, however they were started."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        options["app"].steps["consumer"].add(_Sweeping)
        super().__init__(*arguments, **{**options, "without_gossip": True, "without_mingle": True})
