"""One slot of a worker: run an attempt at a job or at a share, and keep Redis told meanwhile."""

import logging
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from redis import RedisError

from services.contracts.contract import find_contract
from services.jobs.leases import Leases, News, ShareClaim, ShareEnding, Staffing, StoredAnswer
from services.jobs.record import Record
from workers.run import Run
from workers.solver_process import Order, SolverProcess

Reply = TypeVar("Reply")

_RETRY_SECONDS = 0.25
# News is stored at most once in this share of the time run so far, so a long job has a short history.
_NEWS_SHARE = 0.02
_LONGEST_SILENCE_SECONDS = 10.0
_ANSWER_BYTES_PER_SECOND = 2**20
# Most shares end within this time. One that has not gives its slot to a job that waits, and loses its work.
_GIVES_WAY_SECONDS = 4.0

_log = logging.getLogger(__name__)


class Runner:
    def __init__(self, leases: Leases, worker: Staffing, stopping: Callable[[], bool]) -> None:
        self.leases, self.worker, self.stopping = leases, worker, stopping
        self.process = SolverProcess(leases.connection)
        self._plan = "", b""

    def attempt(self, job_id: str) -> None:
        with suppress(RedisError):  # the store offers the job again
            if not self.stopping() and (claimed := self.leases.claim(job_id, self.worker)) is not None:
                self._run(*claimed)

    def help_with(self, job_id: str, share: str) -> None:
        with suppress(RedisError):
            claim = None if self.stopping() else self.leases.claim_share(job_id, share, self.worker, self._plan[0])
            if claim is not None:
                self._run_share(claim)

    def _run(self, job: Record, texts: dict[str, bytes]) -> None:
        kind = job.fields["kind"]
        earlier = self._patiently(lambda: self.leases.answer(job))
        run = Run(kind, job.parsed("warnings"), job.limits, earlier=earlier)
        if find_contract(kind).resumes:
            run.started -= float(job.fields.get("seconds_used", 0))
            run.progress = job.parsed("progress", {})
        reporter = _Reporter(self.leases, job, run, self.stopping)
        try:
            self.process.run_job(run, texts, reporter.watch, job)
        except (SystemExit, KeyboardInterrupt):
            self.leases.release(job)
            raise
        outcome = self._patiently(lambda: self._hand_in(job, run, reporter.last_news()))
        self._note(f"job {outcome}", job, run, logging.INFO)

    def _hand_in(self, job: Record, run: Run, news: News) -> str:
        if run.ending in ("crashed", "abandoned"):
            self.leases.renew(job, news)
            self.leases.release(job, run.error)
            return "crashed" if run.error else "given up"
        cancelled = run.answer is not None and run.answer.summary.get("stopped_by") == "cancel"
        state = "failed" if run.error else "cancelled" if cancelled else "succeeded"
        return state if self.leases.finish(job, state, news, run.error) else "no longer ours"

    def _run_share(self, claim: ShareClaim) -> None:
        """A share that fails here goes back to the lead, where the same fault would be the job's own."""

        def watch(run: Run) -> Order:
            with suppress(RedisError):
                if self.stopping() or not self.leases.renew_share(claim, gives_way=run.elapsed > _GIVES_WAY_SECONDS):
                    return "abandon"
            return "continue"

        if claim.plan is not None:
            self._plan = claim.name.partition("-")[0], claim.plan
        run = Run(claim.job.fields["kind"], [], claim.job.limits)
        self.process.run_share(run, self._plan[1], claim.share, claim.news, watch)
        ending: ShareEnding = "done" if run.found else "abandoned" if run.ending == "abandoned" else "failed"
        self._patiently(lambda: self.leases.finish_share(claim, ending, run.found))
        self._note(f"share {ending}", claim.job, run, logging.WARNING if ending == "failed" else logging.DEBUG)

    def _patiently(self, call: Callable[[], Reply]) -> Reply:
        while True:
            try:
                return call()
            except RedisError:
                if self.stopping():
                    raise
                time.sleep(_RETRY_SECONDS)

    def _note(self, message: str, job: Record, run: Run, level: int) -> None:
        context = {
            "job_id": job.id,
            "request_id": job.fields["request_id"],
            "kind": run.kind,
            "attempt": job.attempt,
            "seconds": round(run.elapsed, 3),
            **({"error": run.error, "traceback": run.trace} if run.error else {}),
        }
        _log.log(logging.ERROR if run.trace or run.ending == "crashed" else level, message, extra=context)


class _Reporter:
    """Renews the lease, and passes on progress and better answers at a modest rate."""

    def __init__(self, leases: Leases, job: Record, run: Run, stopping: Callable[[], bool]) -> None:
        self.leases, self.job, self.run, self.stopping = leases, job, run, stopping
        self._progress: dict[str, Any] = run.progress
        self._answer: StoredAnswer | None = run.answer
        self._next_progress = self._next_answer = 0.0

    def last_news(self) -> News:
        run = self.run
        progress = None if run.progress is self._progress else run.progress
        return News(run.elapsed, progress, None if run.answer is self._answer else run.answer)

    def watch(self, run: Run) -> Order:
        if self.stopping():
            return "abandon"
        now, unsent = run.elapsed, self.last_news()
        progress = unsent.progress if now >= self._next_progress else None
        answer = unsent.answer if now >= self._next_answer else None
        try:
            lease = self.leases.renew(self.job, News(now, progress, answer))
        except RedisError:
            return "continue"  # if the lease is gone when Redis is back, we will hear of it then
        if progress:
            self._progress, self._next_progress = run.progress, now + min(now * _NEWS_SHARE, _LONGEST_SILENCE_SECONDS)
        if answer is not None:
            size = len(answer.result) + sum(map(len, answer.artifacts.values()))
            self._answer, self._next_answer = answer, now + size / _ANSWER_BYTES_PER_SECOND
        return "abandon" if lease == "lost" else "cancel" if lease == "cancel" else "continue"
