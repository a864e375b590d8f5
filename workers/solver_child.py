"""The inside of the solver process: run a job's handler or one share of a job, and send back what it finds."""

import json
import math
import socket
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from typing import Any

from services.contracts.base import Result
from services.contracts.changes import read_changed
from services.contracts.kinds.solve import SolveResult
from services.contracts.request import Request, read_request
from services.contracts.sentences import sentence
from services.formats.json_text import loads
from services.formats.solution_writer import SOLUTION_FILES, solution_files
from services.handlers import Outcome, find_handler
from services.jobs.blobs import deflate, inflate
from services.jobs.connection import Connection
from services.jobs.crew import StoredCrew
from services.jobs.frames import pack, unpack
from services.jobs.freezing import freeze, thaw
from services.jobs.request_text import joined_request
from services.limits import MAX_RESULT_BYTES
from services.model.budget import Budget, Progress, Stopped
from services.model.errors import InputError
from services.model.numbers import approximate

RECEIVE_BYTES = 2**20

_SUMMARY = {"status", "objective", "objective_approx", "proof", "method", "valid", "stopped_by"}
_LONGEST_SUMMARY_VALUE = 200
# A share that finds more than this is left to the lead, which can stop as soon as it has enough.
_MOST_FOUND_BYTES = 64 * 2**20
# News is held back for so much processor time. A job that ends sooner then wakes its supervisor only once.
_OPENING_SECONDS = 0.01


def serve(channel: socket.socket, cancelled: Callable[[], bool], connection: Connection | None) -> None:
    """Run jobs and shares until the supervisor closes the channel."""
    buffer = bytearray()
    while received := channel.recv(RECEIVE_BYTES):
        buffer += received
        while (message := unpack(buffer)) is not None:
            head = json.loads(message[0])
            budget = Budget(head["seconds"], head["threads"], cancelled, time.monotonic() - head["elapsed"])
            _Attempt(channel, budget, connection).run(head, message[1:])


@lru_cache(maxsize=1)
def _plan(data: bytes) -> Any:
    """A plan keeps what it has prepared from one share to the next."""
    return thaw(inflate(data))


class _Attempt:
    def __init__(self, channel: socket.socket, budget: Budget, connection: Connection | None) -> None:
        self.channel, self.budget, self.connection = channel, budget, connection
        self.request: Request
        self._seconds_by_method: dict[str, float] = {}
        self._sending = threading.Lock()
        self._figures: dict[str, object] = {}
        self._kept: Outcome | None = None
        # With more threads, forked helpers would each inherit what is held.
        self._holds_until = time.process_time() + _OPENING_SECONDS if budget.threads == 1 else None
        self._earliest_end = time.monotonic() + _OPENING_SECONDS
        self._cancelled, budget.cancelled = budget.cancelled, self._is_cancelled

    def _run_job(self, head: dict[str, Any], texts: dict[str, bytes]) -> None:
        read = (lambda _: thaw(texts["reading"])) if "reading" in texts else read_changed
        request = self.request = read_request(loads(joined_request(texts).decode()), read)
        if self.connection is not None and request.contract.resumes:
            earlier = {**json.loads(texts["earlier"]), "notes": head["notes"]} if "earlier" in texts else None
            job_id, attempt = head["job"]
            self.budget.crew = StoredCrew(self.connection, job_id, attempt, head["workers"], earlier)
        handler, progress = find_handler(request.contract.kind), Progress(self.report, self.keep)
        try:
            outcome = handler(request.problem, request.options, self.budget, progress)
            self._kept = None
        finally:
            self._pass_on(at_once=True)
        self._send_outcome(b"done", outcome)

    def _run_share(self, plan: bytes, share: bytes, news: bytes) -> None:
        found = freeze(list(_plan(plan).run(thaw(inflate(share)), thaw(inflate(news)), self.budget)))
        if len(found) > _MOST_FOUND_BYTES:
            raise Stopped("size")
        self._send(b"found", None, deflate(found))

    def run(self, head: dict[str, Any], parts: list[bytes]) -> None:
        try:
            if "texts" in head:
                self._run_job(head, dict(zip(head["texts"], parts, strict=True)))
            else:
                self._run_share(*parts)
        except Stopped as stop:
            self._send(b"stopped", stop.reason)
        except MemoryError:
            self._send(b"stopped", "memory")
        except InputError as error:
            self._send(b"failed", error.details())
        except Exception as error:
            message = f"a fault in Sublattice ended the job ({type(error).__name__}: {str(error)[:300]})"
            self._send(b"failed", {"code": "internal-error", "message": message}, traceback.format_exc().encode())

    def report(self, *, turn: tuple[str, float] | None = None, **figures: object) -> None:
        """A scheduler reports each `turn` that it has given, as a method and its seconds."""
        if turn is not None:
            self._seconds_by_method[turn[0]] = self._seconds_by_method.get(turn[0], 0.0) + turn[1]
            figures["seconds_by_method"] = {name: round(total, 4) for name, total in self._seconds_by_method.items()}
        self._figures |= figures
        self._pass_on()

    def keep(self, outcome: Outcome) -> None:
        self._kept = outcome
        self._pass_on()

    def _is_cancelled(self) -> bool:
        """Engines ask this all the time, so it is also where the opening is seen to end."""
        if self._holds_until is not None:
            self._pass_on()
        return self._cancelled()

    def _is_past_opening(self) -> bool:
        """The clock is asked first, since processor time costs a call of the system."""
        if self._holds_until is None:
            return True
        return time.monotonic() >= self._earliest_end and time.process_time() >= self._holds_until

    def _pass_on(self, *, at_once: bool = False) -> None:
        if at_once or self._is_past_opening():
            figures, kept, self._figures, self._kept, self._holds_until = self._figures, self._kept, {}, None, None
            if figures:
                self._send(b"progress", {name: _figure(value) for name, value in figures.items()})
            if kept is not None:
                with suppress(Stopped):  # one that is too large is not kept
                    self._send_outcome(b"keep", kept)

    def _send_outcome(self, verb: bytes, outcome: Outcome) -> None:
        result = outcome.result.model_copy(update={"warnings": [*self.request.warnings, *outcome.result.warnings]})
        parts = [result.model_dump_json().encode()]
        parts += [
            part.encode() for artifact in {**self._plan_files(result), **outcome.artifacts}.items() for part in artifact
        ]
        if sum(map(len, parts)) > MAX_RESULT_BYTES:
            raise Stopped("size")
        chief = result.model_dump(mode="json", include=_SUMMARY)
        summary = {name: value for name, value in chief.items() if len(str(value)) <= _LONGEST_SUMMARY_VALUE}
        summary["sentence"] = sentence(result, self.request)
        merit = [self.budget.work] if outcome.merit is None else outcome.merit
        self._send(verb, {"summary": summary, "merit": merit, "notes": outcome.notes}, *parts)

    def _plan_files(self, result: Result) -> dict[str, str]:
        """A server stores them empty, and writes them from the result when asked. They would treble a plan's size."""
        if not isinstance(result, SolveResult) or result.solution is None:
            return {}
        if self.connection is None:
            return solution_files(result.solution, result.objective)
        return dict.fromkeys(SOLUTION_FILES, "")

    def _send(self, verb: bytes, head: Any, *parts: bytes) -> None:
        with self._sending:
            self.channel.sendall(pack([verb, json.dumps(head).encode(), *parts]))


def _figure(value: object) -> object:
    if isinstance(value, Fraction):
        return approximate(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value
