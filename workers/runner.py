"""One slot of a worker: take jobs from the queue, and keep Redis told while each runs."""

import logging
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from redis import RedisError

from services.contracts.replies import Limits
from services.jobs.leases import Leases, StoredAnswer
from services.jobs.record import Record
from workers.solver_process import Order, Run, SolverProcess

_RETRY_SECONDS = 0.25
# News is stored at most once in this share of the time run so far, so a long job has a short history.
_NEWS_SHARE = 0.02
_LONGEST_SILENCE_SECONDS = 10.0
_ANSWER_BYTES_PER_SECOND = 2**20

_log = logging.getLogger(__name__)


class Runner:
    def __init__(self, leases: Leases, name: str, stopping: Callable[[], bool]) -> None:
        self.leases, self.name, self.stopping = leases, name, stopping
        self.process = SolverProcess()

    def drain(self) -> None:
        with suppress(RedisError):  # the reaper wakes us again when Redis is back
            while not self.stopping() and (claimed := self.leases.claim(self.name)):
                self._run(*claimed)

    def _run(self, job: Record, request: bytes) -> None:
        context = {
            "job_id": job.id,
            "request_id": job.fields["request_id"],
            "kind": job.fields["kind"],
            "attempt": job.attempt,
        }
        run = Run(job.fields["kind"], job.parsed("warnings"))
        reporter = _Reporter(self.leases, job, self.stopping)
        try:
            self.process.run(run, request, Limits.model_validate_json(job.fields["limits"]), reporter.watch)
        except (SystemExit, KeyboardInterrupt):
            self.leases.release(job)
            raise
        while True:
            try:
                outcome = self._hand_in(job, run, reporter.unsent_progress(run))
                break
            except RedisError:
                if self.stopping():
                    raise
                time.sleep(_RETRY_SECONDS)
        level = logging.ERROR if run.trace or run.ending == "crashed" else logging.INFO
        details = {"error": run.error, "traceback": run.trace} if run.error else {}
        _log.log(level, "job %s", outcome, extra={**context, "seconds": round(run.elapsed, 3), **details})

    def _hand_in(self, job: Record, run: Run, progress: dict[str, Any] | None) -> str:
        if run.ending in ("crashed", "abandoned"):
            self.leases.renew(job, progress, run.answer)
            self.leases.release(job, run.error)
            return "crashed" if run.error else "given up"
        cancelled = run.answer is not None and run.answer.summary.get("stopped_by") == "cancel"
        state = "failed" if run.error else "cancelled" if cancelled else "succeeded"
        return state if self.leases.finish(job, state, progress, run.answer, run.error) else "no longer ours"


class _Reporter:
    """Renews the lease, and passes on progress and better answers at a modest rate."""

    def __init__(self, leases: Leases, job: Record, stopping: Callable[[], bool]) -> None:
        self.leases, self.job, self.stopping = leases, job, stopping
        self._progress: dict[str, Any] | None = None
        self._answer: StoredAnswer | None = None
        self._next_progress = self._next_answer = 0.0

    def unsent_progress(self, run: Run) -> dict[str, Any] | None:
        return None if run.progress is self._progress else run.progress

    def watch(self, run: Run) -> Order:
        if self.stopping():
            return "abandon"
        now = run.elapsed
        progress = self.unsent_progress(run) if now >= self._next_progress else None
        answer = run.answer if run.answer is not self._answer and now >= self._next_answer else None
        try:
            lease = self.leases.renew(self.job, progress, answer)
        except RedisError:
            return "continue"  # if the lease is gone when Redis is back, we will hear of it then
        if progress:
            self._progress, self._next_progress = progress, now + min(now * _NEWS_SHARE, _LONGEST_SILENCE_SECONDS)
        if answer is not None:
            size = len(answer.result) + sum(map(len, answer.artifacts.values()))
            self._answer, self._next_answer = answer, now + size / _ANSWER_BYTES_PER_SECOND
        return "abandon" if lease == "lost" else "cancel" if lease == "cancel" else "continue"
