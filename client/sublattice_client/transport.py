"""HTTP with retries. Every call is safe to repeat, since each submission carries an Idempotency-Key."""

import ipaddress
import os
import random
import time
from typing import Any

import httpx

from sublattice_client.errors import (
    ApiError,
    AuthenticationError,
    InvalidRequestError,
    NoResultError,
    NotFoundError,
    SublatticeError,
    UnavailableError,
)

_RETRIED = (429, 502, 503, 504)
_ERRORS: dict[int, type[ApiError]] = {
    **dict.fromkeys((400, 413, 415, 422), InvalidRequestError),
    401: AuthenticationError,
    404: NotFoundError,
    409: NoResultError,
}
_TIMEOUT = httpx.Timeout(330, connect=5)
_FIRST_PAUSE_SECONDS = 0.1
_LONGEST_PAUSE_SECONDS = 5.0


class Transport:
    def __init__(self, url: str | None, key: str | None, retry_seconds: float) -> None:
        url = url or os.environ.get("SUBLATTICE_URL") or "http://127.0.0.1:8000"
        key = key or os.environ.get("SUBLATTICE_API_KEY")
        self.url, self.retry_seconds = url, retry_seconds
        headers = {b"Authorization": f"Bearer {key.strip()}".encode()} if key else {}
        self.http = httpx.Client(base_url=url, headers=headers, timeout=_TIMEOUT, trust_env=not _is_local(url))

    def call(self, method: str, path: str, *, stream: bool = False, **arguments: Any) -> httpx.Response:
        """A streamed response is the caller's to close."""
        pause, deadline = _FIRST_PAUSE_SECONDS, None
        while True:
            asked = 0.0
            try:
                response = self.http.send(self.http.build_request(method, path, **arguments), stream=stream)
                if response.is_success:
                    return response
                response.read()
            except httpx.UnsupportedProtocol:
                raise UnavailableError(f"{self.url!r} is no http or https URL") from None
            except httpx.LocalProtocolError:
                raise SublatticeError("the key holds a character that HTTP cannot carry") from None
            except httpx.TransportError as error:
                cause: Exception = error
            else:
                cause = self._error(response)
                if response.status_code not in _RETRIED:
                    raise cause
                asked = float(text) if (text := response.headers.get("Retry-After", "")).isdigit() else 0.0
            deadline = deadline or time.monotonic() + self.retry_seconds
            wait = max(asked, pause * random.uniform(0.5, 1))
            if time.monotonic() + wait > deadline:
                raise UnavailableError(f"{self.url} is unavailable: {cause}") from cause
            time.sleep(wait)
            pause = min(2 * pause, _LONGEST_PAUSE_SECONDS)

    def _error(self, response: httpx.Response) -> ApiError:
        status = response.status_code
        if response.headers.get("Content-Type") != "application/problem+json":
            return ApiError(
                status, {"code": "foreign-reply", "detail": f"{self.url} answered {status}, not as Sublattice does"}
            )
        return _ERRORS.get(status, ApiError)(status, response.json())


def _is_local(url: str) -> bool:
    """A proxy from the environment is of no use for these."""
    host = httpx.URL(url).host
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
