"""What every worker does once a second, so that no job depends on any one message or process."""

import logging
from contextlib import suppress

from redis import RedisError

from services.jobs.leases import Leases, Staffing
from workers.courier import Courier

# After Redis was away, live workers get this many sweeps to renew their leases.
_PATIENCE = 3

_log = logging.getLogger(__name__)


class Reaper:
    def __init__(self, leases: Leases, worker: Staffing) -> None:
        self.leases, self.worker = leases, worker
        self.is_leaving = False
        self._patience = 0
        self._courier = Courier()

    def sweep(self) -> None:
        if self.is_leaving:
            return
        try:
            found = self.leases.sweep(self.worker, take_back=not self._patience)
        except RedisError as error:
            if self._patience != _PATIENCE:
                _log.warning("Redis is unavailable: %s", error)
            self.be_patient()
            return
        self._patience = max(0, self._patience - 1)
        for task in found.lapsed:
            job_id, _, share = task.partition("/")
            _log.warning(
                "took back a %s whose worker fell silent", "share" if share else "job", extra={"job_id": job_id}
            )
        if found.webhooks_due:
            self._courier.summon()

    def be_patient(self) -> None:
        self._patience = _PATIENCE

    def sign_off(self) -> None:
        self._courier.dismiss()
        with suppress(RedisError):
            self.leases.sign_off(self.worker)
