"""The inside of the solver process: read a request, run its handler, and send back what it finds."""

import json
import math
import socket
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from typing import Any

from services.contracts.request import read_request
from services.formats.json_text import loads
from services.handlers import Outcome, find_handler
from services.jobs.frames import pack, unpack
from services.limits import MAX_RESULT_BYTES
from services.model.budget import Budget, Progress, Stopped
from services.model.errors import InputError
from services.model.numbers import approximate

RECEIVE_BYTES = 2**20

_SUMMARY = {"status", "objective", "objective_approx", "proof", "method", "valid", "stopped_by"}
_LONGEST_SUMMARY_VALUE = 200


def serve(channel: socket.socket, cancelled: Callable[[], bool]) -> None:
    """Run jobs until the supervisor closes the channel."""
    buffer = bytearray()
    while received := channel.recv(RECEIVE_BYTES):
        buffer += received
        while (message := unpack(buffer)) is not None:
            head = json.loads(message[0])
            budget = Budget(head["seconds"], head["threads"], cancelled)
            _Job(channel).run(message[1], budget)


class _Job:
    def __init__(self, channel: socket.socket) -> None:
        self.channel = channel
        self.warnings: list[str] = []
        self._sending = threading.Lock()

    def run(self, text: bytes, budget: Budget) -> None:
        try:
            request = read_request(loads(text.decode()))
            self.warnings = request.warnings
            handler = find_handler(request.contract.kind)
            self._send_outcome(
                b"done", handler(request.problem, request.options, budget, Progress(self.report, self.keep))
            )
        except Stopped as stop:
            self._send(b"stopped", stop.reason)
        except MemoryError:
            self._send(b"stopped", "memory")
        except InputError as error:
            self._send(b"failed", error.details())
        except Exception as error:
            message = f"a fault in Sublattice ended the job ({type(error).__name__}: {str(error)[:300]})"
            self._send(b"failed", {"code": "internal-error", "message": message}, traceback.format_exc().encode())

    def report(self, **figures: object) -> None:
        self._send(b"progress", {name: _figure(value) for name, value in figures.items()})

    def keep(self, outcome: Outcome) -> None:
        with suppress(Stopped):  # one that is too large is not kept
            self._send_outcome(b"keep", outcome)

    def _send_outcome(self, verb: bytes, outcome: Outcome) -> None:
        result = outcome.result.model_copy(update={"warnings": [*self.warnings, *outcome.result.warnings]})
        parts = [result.model_dump_json().encode()]
        parts += [part.encode() for artifact in outcome.artifacts.items() for part in artifact]
        if sum(map(len, parts)) > MAX_RESULT_BYTES:
            raise Stopped("size")
        headline = result.model_dump(mode="json", include=_SUMMARY)
        self._send(
            verb, {name: value for name, value in headline.items() if len(str(value)) <= _LONGEST_SUMMARY_VALUE}, *parts
        )

    def _send(self, verb: bytes, head: Any, *parts: bytes) -> None:
        with self._sending:
            self.channel.sendall(pack([verb, json.dumps(head).encode(), *parts]))


def _figure(value: object) -> object:
    if isinstance(value, Fraction):
        return approximate(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value
