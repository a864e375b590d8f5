"""The process in which engines run, seen from outside: it can always be measured and killed.

Solvers written in C ignore Python's signals and hold its lock, so no limit can rely on their help. The
process is forked with the libraries loaded, and kept from one job to the next.
"""

import json
import mmap
import os
import re
import select
import signal
import socket
import tempfile
import time
import traceback
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any, Literal, NoReturn

import psutil

from services.contracts.replies import Limits
from services.jobs.connection import Connection
from services.jobs.frames import pack, unpack
from services.jobs.record import Record
from services.lifetime import die_with
from services.model.budget import StopReason
from workers import solver_child
from workers.run import Run

Order = Literal["continue", "cancel", "abandon"]

_TICK_SECONDS = 0.05
_CANCEL_GRACE_SECONDS = 0.4
_TIME_GRACE_SECONDS = 1.0
_TIME_GRACE_SHARE = 0.02
# A process that ends a job this much larger than it began is replaced.
_LEFTOVER_BYTES = 150 * 2**20
# So much of a crashed process's output is read, and so much of it is kept once the routine lines are gone.
_OUTPUT_BYTES, _LAST_WORDS_LENGTH = 2**16, 400
_ROUTINE_LINE = re.compile(r"\[\w*event\w*\.cc?:\d+\] ERROR|Error <-?\d+> in function call|^\W*$")


class SolverProcess:
    """With a `connection`, the jobs that it runs have a crew."""

    def __init__(self, connection: Connection | None = None) -> None:
        self._connection = connection
        self._cancel = mmap.mmap(-1, 1)
        self._output = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        self._child: psutil.Process | None = None
        self._channel: socket.socket
        self._idle_bytes, self._next_weighing = 0, 0.0
        self._may_have_helpers = False

    def run_job(
        self, run: Run, texts: Mapping[str, bytes], watch: Callable[[Run], Order], job: Record | None = None
    ) -> None:
        """Run a job until `run.ending` is set. `watch` is asked what to do many times a second."""
        head: dict[str, Any] = {"job": job and [job.id, job.attempt]}
        if run.earlier is not None:
            texts, head["notes"] = {**texts, "earlier": run.earlier.result}, run.earlier.notes
        self._run(run, {**head, "texts": list(texts)}, list(texts.values()), watch)

    def run_share(self, run: Run, plan: bytes, share: bytes, news: bytes, watch: Callable[[Run], Order]) -> None:
        self._run(run, {}, [plan, share, news], watch)

    def _run(self, run: Run, head: dict[str, Any], parts: Sequence[bytes], watch: Callable[[Run], Order]) -> None:
        try:
            self._hand_over(run, head, parts)
            self._supervise(run, run.limits, watch)
        except ConnectionError:
            self._crashed(run)
        except BaseException:
            self.close()
            raise
        if time.monotonic() >= self._next_weighing:  # not after each of many tiny jobs
            self._next_weighing = time.monotonic() + _TICK_SECONDS
            if self._growth() > _LEFTOVER_BYTES:
                self.close()

    def close(self) -> int:
        """Kill the process, if there is one, with the helpers in its group. Return its wait status."""
        if self._child is None:
            return 0
        child, self._child = self._child, None
        with suppress(ProcessLookupError, PermissionError):  # it has not made its group yet, or all in it are dead
            os.killpg(child.pid, signal.SIGKILL)
        os.kill(child.pid, signal.SIGKILL)
        self._channel.close()
        return os.waitpid(child.pid, 0)[1]

    def _hand_over(self, run: Run, head: dict[str, Any], parts: Sequence[bytes]) -> None:
        if self._child is not None and select.select([self._channel], [], [], 0)[0]:
            self.close()  # it died while idle, which must not cost the next job a try
        if self._child is None:
            self._fork()
        self._cancel[0] = 0
        self._may_have_helpers = run.limits.threads > 1
        self._output.seek(0)
        self._output.truncate()
        head = {**head, **run.limits.model_dump(), "elapsed": run.elapsed}
        self._channel.sendall(pack([json.dumps(head).encode(), *parts]))

    def _supervise(self, run: Run, limits: Limits, watch: Callable[[Run], Order]) -> None:
        buffer = bytearray()
        deadline = limits.seconds * (1 + _TIME_GRACE_SHARE) + _TIME_GRACE_SECONDS
        reason: StopReason = "time"
        next_tick = run.elapsed + _TICK_SECONDS
        while True:
            if select.select([self._channel], [], [], max(0.0, next_tick - run.elapsed))[0]:
                received = self._channel.recv(solver_child.RECEIVE_BYTES)
                if not received:
                    raise ConnectionError
                buffer += received
                while run.ending is None and (message := unpack(buffer)) is not None:
                    run.take(*message)
            if run.ending is not None:
                return
            if run.elapsed < next_tick:
                continue
            order = watch(run)
            next_tick = run.elapsed + _TICK_SECONDS
            if order == "cancel" and reason != "cancel":
                self._cancel[0] = 1
                deadline, reason = min(deadline, run.elapsed + _CANCEL_GRACE_SECONDS), "cancel"
            if order == "abandon":
                run.ending = "abandoned"
            elif self._growth() > limits.memory_mb * 2**20:
                run.stop("memory")
            elif run.elapsed >= deadline:
                run.stop(reason)
            if run.ending is not None:
                self.close()
                return

    def _growth(self) -> int:
        """Resident memory beyond that of the loaded libraries. Address space would say little: solvers map far more.

        A helper shares most of its pages with the solver process, so only those that are its own are added.
        """
        total = 0
        with suppress(psutil.Error):
            if self._child is not None:
                total = max(int(self._child.memory_info().rss) - self._idle_bytes, 0)
                for helper in self._child.children(recursive=True) if self._may_have_helpers else ():
                    with suppress(psutil.Error):
                        total += helper.memory_full_info().uss
        return total

    def _crashed(self, run: Run) -> None:
        code = os.waitstatus_to_exitcode(self.close())
        self._output.seek(max(0, self._output.tell() - _OUTPUT_BYTES))
        lines = self._output.read().decode(errors="replace").splitlines()
        words = " ".join(line for line in lines if not _ROUTINE_LINE.search(line)).split()
        last_words = " ".join(words)[-_LAST_WORDS_LENGTH:]
        cause = f"was ended by {signal.Signals(-code).name}" if code < 0 else f"exited with status {code}"
        run.ending = "crashed"
        run.error = {
            "code": "crashed",
            "message": f"the solver process {cause}{f': {last_words}' if last_words else ''}",
        }

    def _fork(self) -> None:
        self._channel, theirs = socket.socketpair()
        self._idle_bytes = psutil.Process().memory_info().rss
        parent = os.getpid()
        if (pid := os.fork()) == 0:
            self._be_child(parent, theirs)
        theirs.close()
        self._child = psutil.Process(pid)

    def _be_child(self, parent: int, channel: socket.socket) -> NoReturn:
        status = 1
        try:
            die_with(parent)
            os.setpgid(0, 0)  # Ctrl-C is for the supervisor, which decides what becomes of the job
            self._channel.close()
            signal.set_wakeup_fd(-1)
            signal.signal(signal.SIGTERM, signal.SIG_IGN)
            os.environ["CYSIGNALS_CRASH_QUIET"] = "1"  # it would start a debugger, and bury the solver's message
            for crash in (signal.SIGSEGV, signal.SIGBUS):
                signal.signal(crash, signal.SIG_DFL)
            for stream in (1, 2):
                os.dup2(self._output.fileno(), stream)
            os.nice(5)  # status polls come before solving
            solver_child.serve(channel, lambda: self._cancel[0] == 1, self._connection)
            status = 0
        except BaseException:
            os.write(2, traceback.format_exc().encode())
        finally:
            os._exit(status)
