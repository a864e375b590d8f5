"""What the back ends print during a job, for a caller who asks for it.

Back ends take turns on threads, or run side by side in forked processes. So there is one log for the process, in a
file without a name that all of them append to, and each line begins with its source.
"""

import fcntl
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

# The log goes with every answer that a job hands over. A longer one loses its middle.
_KEPT_BYTES = 2**19
# A job that prints more than this writes no more, which spares the disk.
_MOST_BYTES = 2**26

_open_logs: list["Log"] = []


class Log:
    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor

    def write(self, source: str, text: str) -> None:
        if os.fstat(self._descriptor).st_size < _MOST_BYTES:
            lines = (f"{source:<10} | {line.rstrip()}\n" for line in text.splitlines() if line.strip())
            os.write(self._descriptor, "".join(lines).encode())

    def text(self) -> str:
        size, half = os.fstat(self._descriptor).st_size, _KEPT_BYTES // 2
        if size <= _KEPT_BYTES:
            return os.pread(self._descriptor, size, 0).decode(errors="replace")
        head = os.pread(self._descriptor, half, 0).rpartition(b"\n")[0]
        tail = os.pread(self._descriptor, half, size - half).partition(b"\n")[2]
        gap = b"\n[%d bytes left out]\n" % (size - len(head) - len(tail))
        return (head + gap + tail).decode(errors="replace")


def current_log() -> Log | None:
    return _open_logs[-1] if _open_logs else None


@contextmanager
def logged() -> Iterator[Log]:
    """Within this block, back ends are not silent."""
    with tempfile.TemporaryFile() as file:
        fcntl.fcntl(file, fcntl.F_SETFL, os.O_APPEND)
        _open_logs.append(Log(file.fileno()))
        try:
            yield _open_logs[-1]
        finally:
            _open_logs.pop()


class Relay:
    """For a solver that can only write to a `path`. `pass_on` moves the lines that it has finished to the log."""

    def __init__(self, log: Log, source: str) -> None:
        self._log, self._source, self._position = log, source, 0
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        self.path = f"/dev/fd/{self._file.fileno()}"

    def pass_on(self) -> None:
        descriptor = self._file.fileno()
        news = os.pread(descriptor, os.fstat(descriptor).st_size - self._position, self._position)
        lines = news[: news.rfind(b"\n") + 1]
        self._position += len(lines)
        self._log.write(self._source, lines.decode(errors="replace"))

    def close(self) -> None:
        self.pass_on()
        self._file.close()
