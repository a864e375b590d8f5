"""One try at delivering a webhook, in the Standard Webhooks format.

The name is resolved once, and the connection goes to an address that passed the guard. So a name that
changes its answer gains nothing. No proxy is used, and no redirect followed.
"""

import base64
import hmac
import http.client
import io
import json
import re
import socket
import ssl
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

from services.jobs.addresses import ADVICE, is_public
from services.jobs.record import Record

TIMEOUT_SECONDS = 15

_CONNECT_SECONDS = 5
_ADDRESSES_TRIED = 2
_STATUS_LINE = re.compile(rb"HTTP/1\.\d (\d{3})\b")
_LONGEST_LINE = 2**13

Resolver = Callable[..., Sequence[Any]]


class PrivateTargetError(Exception):
    """The webhook's host has no address that may be reached."""


@dataclass(frozen=True, slots=True)
class Try:
    """`final` says that another try would be pointless."""

    status: int | None
    error: str | None
    final: bool


def permitted_addresses(host: str, port: int, allow_private: bool, resolve: Resolver) -> list[str]:
    found = list(dict.fromkeys(entry[4][0] for entry in resolve(host, port, type=socket.SOCK_STREAM)))
    permitted = [address for address in found if allow_private or is_public(address)]
    if not permitted:
        raise PrivateTargetError(f"{host} has only private, loopback or link-local addresses; {ADVICE}")
    return permitted


def signed_message(job: Record, now: int) -> tuple[bytes, dict[str, str]]:
    """The body and its headers. Every try has the same body and id, by which a receiver drops repeats."""
    data = {**job.public(), "webhook": None}
    body = json.dumps({"type": f"job.{job.state}", "timestamp": data["finished_at"], "data": data}).encode()
    key = base64.b64decode(job.parsed("webhook")["secret"].removeprefix("whsec_"))
    digest = hmac.digest(key, f"msg_{job.id}.{now}.".encode() + body, "sha256")
    return body, {
        "Content-Type": "application/json",
        "User-Agent": "Sublattice",
        "webhook-id": f"msg_{job.id}",
        "webhook-timestamp": str(now),
        "webhook-signature": f"v1,{base64.b64encode(digest).decode()}",
    }


def deliver(job: Record, *, allow_private: bool, resolve: Resolver = socket.getaddrinfo) -> Try:
    try:
        status = _post(job, allow_private, resolve)
    except PrivateTargetError as error:
        return Try(None, str(error), final=True)
    except (OSError, ValueError, http.client.HTTPException) as error:
        return Try(None, f"{type(error).__name__}: {error}"[:200], final=False)
    if 200 <= status < 300:
        return Try(status, None, final=True)
    cause = "redirects are not followed" if 300 <= status < 400 else f"the receiver answered {status}"
    return Try(status, cause, final=status == http.HTTPStatus.GONE)


def _post(job: Record, allow_private: bool, resolve: Resolver) -> int:
    url = urlsplit(job.parsed("webhook")["url"])
    host, port = url.hostname or "", url.port or (443 if url.scheme == "https" else 80)
    addresses = permitted_addresses(host, port, allow_private, resolve)
    body, headers = signed_message(job, int(time.time()))
    with _connect(addresses[:_ADDRESSES_TRIED], port) as plain, plain.dup() as handle:
        # A socket's own timeout starts again with each byte, so a slow receiver could hold it for ever.
        deadline = threading.Timer(TIMEOUT_SECONDS, _cut, [handle])
        deadline.start()
        try:
            plain.settimeout(TIMEOUT_SECONDS)
            with closing(http.client.HTTPConnection(host, port)) as connection:
                secure = url.scheme == "https"
                connection.sock = (
                    ssl.create_default_context().wrap_socket(plain, server_hostname=host) if secure else plain
                )
                path = (url.path or "/") + (f"?{url.query}" if url.query else "")
                connection.request("POST", path, body, {**headers, "Host": url.netloc})
                with connection.sock.makefile("rb") as reply:
                    return _final_status(reply)
        finally:
            deadline.cancel()


def _final_status(reply: io.BufferedIOBase) -> int:
    """http.client would take an interim reply, such as 103 Early Hints, for the final one."""
    while line := _STATUS_LINE.match(reply.readline(_LONGEST_LINE)):
        if int(line[1]) >= 200:
            return int(line[1])
        http.client.parse_headers(reply)
    raise ConnectionError("the receiver gave no HTTP reply in time")


def _connect(addresses: Sequence[str], port: int) -> socket.socket:
    for address in addresses[:-1]:
        with suppress(OSError):
            return socket.create_connection((address, port), _CONNECT_SECONDS)
    return socket.create_connection((addresses[-1], port), _CONNECT_SECONDS)


def _cut(connection: socket.socket) -> None:
    with suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)
