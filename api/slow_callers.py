"""Keeping slow callers from holding gunicorn's threads.

Its threaded worker waits for a caller without limit, whether for headers, for a body, or to take a reply. Here every
such wait is charged to the request, which earns time by the bytes that it moves. While many threads wait at once,
the allowance is far smaller, so a flood of stalled connections drains in a moment and a working upload goes on.
"""

import errno
import select
import socket
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, BinaryIO, TypeVar

from flask import request
from gunicorn.workers.gthread import ThreadWorker

Moved = TypeVar("Moved")

# The least rate at which a caller must send or take bytes, once `stall_seconds` are used up.
_BYTES_PER_SECOND = 4_000
# From so many waiting threads on, a caller gets only this much time and must keep to this rate.
_CROWD = 48
_CROWDED_SECONDS, _CROWDED_BYTES_PER_SECOND = 0.25, 100_000
_LOOK_SECONDS = 0.1
# A connection that is being closed is drained for this long, so that its caller can still read the reply.
_LINGER_SECONDS = 2.0
_CHUNK_BYTES = 2**18

_waiting: set[int] = set()


class _PacedSocket(socket.socket):
    stall_seconds = 0.0
    _waited = _queued = 0.0
    _moved = 0
    is_overdue = False

    def begin_request(self, queued: float = 0.0) -> None:
        """While a request was `queued` for a thread, its caller could have sent it."""
        self._waited, self._moved, self._queued = 0.0, 0, queued

    def recv(self, size: int, flags: int = 0, /) -> bytes:
        if self.is_overdue:
            raise TimeoutError(errno.ECONNRESET, "the caller is too slow")  # gunicorn logs no error for this number
        data = self._patiently(select.POLLIN, lambda: socket.socket.recv(self, size, flags | socket.MSG_DONTWAIT))
        self._moved += len(data)
        return data

    def sendall(self, data: Any, flags: int = 0, /) -> None:
        left, self._queued = memoryview(data), 0.0  # the caller may have waited to be told to go on
        while left:
            sent = self._patiently(select.POLLOUT, lambda: self.send(left, flags | socket.MSG_DONTWAIT))  # noqa: B023
            self._moved, left = self._moved + sent, left[sent:]

    def sendfile(self, file: BinaryIO, offset: int = 0, count: int | None = None) -> int:  # type: ignore[override]
        file.seek(offset)
        self.sendall(data := file.read(-1 if count is None else count))
        return len(data)

    def linger(self) -> None:
        """gunicorn would do this on its main thread, where it holds up every other connection."""
        self.begin_request()
        self.stall_seconds, deadline = _LINGER_SECONDS, time.monotonic() + _LINGER_SECONDS
        with suppress(OSError):
            self.shutdown(socket.SHUT_WR)
            while self.recv(_CHUNK_BYTES) and time.monotonic() < deadline:
                pass
        self.is_overdue = True

    def settimeout(self, _seconds: float | None, /) -> None:
        """The allowance takes the place of any timeout."""

    def _patiently(self, event: int, move: Callable[[], Moved]) -> Moved:
        stalled = 0.0
        while True:
            with suppress(BlockingIOError):
                return move()
            is_crowded = len(_waiting) >= _CROWD
            spare, rate = (
                (_CROWDED_SECONDS, _CROWDED_BYTES_PER_SECOND) if is_crowded else (self.stall_seconds, _BYTES_PER_SECOND)
            )
            waited = self._waited + is_crowded * min(self._queued, 2 * _CROWDED_SECONDS)
            # Bytes that went into the system's buffers long ago excuse no stall.
            if waited > spare + self._moved / rate or stalled > (4 * spare if is_crowded else spare):
                self.is_overdue = True
                raise TimeoutError(errno.ECONNRESET, "the caller is too slow")
            started, watcher = time.monotonic(), select.poll()
            watcher.register(self, event)
            _waiting.add(id(self))
            try:
                watcher.poll(1000 * _LOOK_SECONDS)
            finally:
                _waiting.discard(id(self))
            stalled += (waited := time.monotonic() - started)
            self._waited += waited


class ImpatientWorker(ThreadWorker):  # type: ignore[misc]
    def enqueue_req(self, connection: Any) -> None:
        connection.queued_at = time.monotonic()
        super().enqueue_req(connection)

    def handle(self, connection: Any) -> Any:
        if not isinstance(connection.sock, _PacedSocket):
            connection.sock = _PacedSocket(fileno=connection.sock.detach())
            connection.sock.stall_seconds, connection.data_ready = self.app.settings.stall_seconds, True
        connection.sock.begin_request(time.monotonic() - connection.queued_at)
        if (keeps_alive := super().handle(connection)) and not connection.sock.is_overdue:
            return keeps_alive
        connection.sock.linger()
        return False


def caller_is_there() -> bool:
    """Whether the connection of the present request is still open."""
    if (connection := request.environ.get("gunicorn.socket")) is None:
        return True
    try:
        return bool(socket.socket.recv(connection, 1, socket.MSG_PEEK | socket.MSG_DONTWAIT))
    except OSError as error:
        return isinstance(error, BlockingIOError)
