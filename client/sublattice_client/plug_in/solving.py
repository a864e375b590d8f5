"""One call of a library's `solve`: a job, and another with a tolerance if rounded data leaves no exact solution."""

import os
import threading
import time
from collections.abc import Mapping
from concurrent.futures import Future
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

from sublattice_client.client import Client
from sublattice_client.errors import JobCancelledError, SublatticeError, UnavailableError
from sublattice_client.plug_in.answer import Answer
from sublattice_client.plug_in.model import LinearModel
from sublattice_client.plug_in.settings import Settings, warn
from sublattice_client.records import Job, Result

# An optimum uses all the room that it is given, so these come before the full tolerance. They are enough for what
# floating-point arithmetic leaves in small numbers, and in large ones.
_FINEST_TOLERANCE, _FINE_TOLERANCE = 1e-12, 1e-9
# A server that has answered is retried for much longer. One that never has is more likely not to be running.
_FIRST_CONTACT_SECONDS = 3
_LEAST_SECONDS = 0.01
_PRINT_SECONDS = 1.0
# The server says this of every model with integers, and it was not the user who asked for duals.
_ON_DUALS = "the duals and reduced costs are those with the integers fixed"
_LOG = "backend.log"
_SHOWN = ("stage", "method", "objective", "bound", "nodes")
_NO_ANSWER = {"status": "unknown", "stopped_by": "cancel", "warnings": []} | dict.fromkeys(
    ("objective", "bound", "gap", "proof", "solution", "certificate")
)


def is_available(settings: Settings) -> bool:
    try:
        with Client(settings.url, settings.key, retry_seconds=0) as client:
            client.stats()
    except SublatticeError:
        return False
    return True


def solve(model: LinearModel, settings: Settings, *, duals: bool) -> Answer:
    run = _Run(model, settings, duals)
    result = run.job(0 if settings.exact_first else settings.tolerance)
    if settings.exact_first and result["status"] == "infeasible" and settings.tolerance and model.may_be_rounded:
        result = _within_tolerance(run) or result
    answer = Answer(model, settings, result, run.elapsed)
    if answer.rests_on_rounding:
        warn(
            "the optimum depends on the last digits of the data, as when rounding makes redundant equations "
            "independent; to allow for rounding as other solvers do, set the option exact_first to False"
        )
    if answer.ending == "stopped" and (result["stopped_by"] != "time" or "seconds" not in settings.extras):
        warn("; ".join([answer.message, *result["warnings"][-1:]]))
    if settings.verbose:
        shown = (f"warning: {warning}" for warning in result["warnings"] if not warning.startswith(_ON_DUALS))
        print(*shown, answer.message, sep="\n", flush=True)
    return answer


def _within_tolerance(run: "_Run") -> Result | None:
    """The result with the least tolerance that gives a solution. A model that has none costs two more jobs."""
    most = run.settings.tolerance
    result = run.job(min(_FINEST_TOLERANCE, most))
    if result["status"] == "infeasible" and most > _FINEST_TOLERANCE:
        result = run.job(most)
        if result["solution"] is not None and result["stopped_by"] is None and most > _FINE_TOLERANCE:
            finer = run.job(_FINE_TOLERANCE)
            result = finer if finer["solution"] is not None and finer["stopped_by"] is None else result
    if result["solution"] is not None:
        warn(
            "the model is infeasible in exact arithmetic, as rounded data often makes it, so it was solved with a "
            f"tolerance of {float(result['tolerance']):g} on its rows; set the option tolerance to 0 to forbid that"
        )
        return result
    if result["status"] != "infeasible":
        warn("the model is infeasible in exact arithmetic, and a limit came before a tolerance was tried in full")
    return None


@lru_cache(maxsize=8)
def _client(url: str | None, key: str | None, _process: int) -> Client:
    """Kept for the next solve, but never shared with a forked process."""
    with Client(url, key, retry_seconds=_FIRST_CONTACT_SECONDS) as first:
        try:
            first.stats()
        except UnavailableError as error:
            raise UnavailableError(f"{error}; start one with `sublattice serve`, or set SUBLATTICE_URL") from None
    return Client(url, key)


class _Run:
    def __init__(self, model: LinearModel, settings: Settings, duals: bool) -> None:
        self.model, self.settings = model, settings
        url, key = (
            settings.url or os.environ.get("SUBLATTICE_URL"),
            settings.key or os.environ.get("SUBLATTICE_API_KEY"),
        )
        self.client = _client(url, key, os.getpid())
        self.options = {"conflict": False, **settings.options, "duals": duals, "start": model.start or None}
        if settings.log_path is not None:
            Path(settings.log_path).write_bytes(b"")
            self.options["log"] = True
        self._started = time.monotonic()

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._started

    def job(self, tolerance: float) -> Result:
        """Whatever ends the wait, Ctrl-C above all, ends the job too."""
        extras, options = dict(self.settings.extras), {**self.options, "tolerance": tolerance}
        if tolerance and self.settings.exact_first:
            options |= {"conflict": False, "repair": False}
            if "seconds" in extras:
                extras["seconds"] = max(float(extras["seconds"]) - self.elapsed, _LEAST_SECONDS)
        submission: Future[Job] = Future()
        document = self.model.document(for_tolerance=bool(tolerance))
        sender = threading.Thread(target=self._submit, args=(submission, document, options, extras), daemon=True)
        try:
            sender.start()
            return self._result(submission.result())
        except SublatticeError:
            raise
        except BaseException:
            with suppress(Exception):
                if not submission.cancel():
                    self.client.cancel(submission.result())
            raise

    def _submit(self, submission: Future[Job], problem: Any, options: Any, extras: Any) -> None:
        """On a thread that Ctrl-C does not reach, since a job whose id we never learn could not be cancelled."""
        if submission.set_running_or_notify_cancel():
            try:
                submission.set_result(self.client.submit("solve", problem, options, **extras))
            except Exception as error:
                submission.set_exception(error)

    def _result(self, job: Job) -> Result:
        if self.settings.verbose or self.settings.absolute_gap:
            self._follow(job)
        try:
            result = self.client.wait(job)
        except JobCancelledError as cancelled:
            result = cancelled.result or Result(_NO_ANSWER)
            result.job_id = job.id
        if self.settings.log_path is not None and _LOG in self.client.job(job).artifacts:
            with Path(self.settings.log_path).open("ab") as log:
                log.write(self.client.artifact(job, _LOG))
        if not self.settings.keep_jobs:
            self.client.delete(job)
        return result

    def _follow(self, job: Job) -> None:
        """Print progress, and stop the job at the absolute gap, of which the server knows nothing."""
        verbose, next_line = self.settings.verbose, self.elapsed + _PRINT_SECONDS
        if verbose:
            print(
                f"Sublattice job {job.id}: {len(self.model.names)} variables, {len(self.model.rows)} rows", flush=True
            )
        for event in self.client.events(job):
            if verbose and self.elapsed >= next_line and (line := _figures(event.data)):
                print(f"{self.elapsed:8.1f} s  {line}", flush=True)
                next_line = self.elapsed + _PRINT_SECONDS
            objective, bound = event.data.get("objective"), event.data.get("bound")
            if objective is not None and bound is not None and 0 < abs(objective - bound) <= self.settings.absolute_gap:
                self.client.cancel(job)
                return


def _figures(progress: Mapping[str, Any]) -> str:
    shown = {name: value for name in _SHOWN if (value := progress.get(name)) is not None}
    return "  ".join(f"{name} {value:{'.10g' * isinstance(value, float)}}" for name, value in shown.items())
