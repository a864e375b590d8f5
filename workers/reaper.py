"""What every worker does once a second, so that no job depends on any one message or process."""

import logging
from collections.abc import Callable
from contextlib import suppress

from redis import RedisError

from services.jobs.leases import Leases
from workers.courier import Courier

# After Redis was away, live workers get this many sweeps to renew their leases.
_PATIENCE = 3

_log = logging.getLogger(__name__)


class Reaper:
    def __init__(self, leases: Leases, name: str, slots: int, wake: Callable[[int], None]) -> None:
        self.leases, self.name, self.slots, self.wake = leases, name, slots, wake
        self._patience = 0
        self._courier = Courier()

    def sweep(self) -> None:
        try:
            found = self.leases.sweep(self.name, self.slots, take_back=not self._patience)
        except RedisError as error:
            if self._patience != _PATIENCE:
                _log.warning("Redis is unavailable: %s", error)
            self.be_patient()
            return
        self._patience = max(0, self._patience - 1)
        for job_id in found.lapsed:
            _log.warning("took back a job whose worker fell silent", extra={"job_id": job_id})
        self.wake(found.wake_ups)
        if found.webhooks_due:
            self._courier.summon()

    def be_patient(self) -> None:
        self._patience = _PATIENCE

    def sign_off(self) -> None:
        self._courier.dismiss()
        with suppress(RedisError):
            self.leases.sign_off(self.name, self.slots)
