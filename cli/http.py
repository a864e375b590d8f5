"""Calls to a server, with its errors turned into the command's."""

import os
from typing import Any
from urllib.parse import quote

import httpx

from cli.exits import BAD_INPUT, FAILED, NO_RESULT, UNAVAILABLE, CommandError

_DEFAULT_URL = "http://127.0.0.1:8000"
_TIMEOUT = httpx.Timeout(330, connect=5)
_EXIT_OF_ERROR = {"job-failed": FAILED, "no-result": NO_RESULT}


def job_path(job_id: str) -> str:
    return f"/v1/jobs/{quote(job_id, safe='')}"


class Remote:
    def __init__(self, url: str | None, key: str | None) -> None:
        self.url = url or os.environ.get("SUBLATTICE_URL") or _DEFAULT_URL
        key = key or os.environ.get("SUBLATTICE_API_KEY")
        local = any(f"//{host}" in self.url for host in ("127.0.0.1", "localhost", "[::1]"))
        headers = {"Authorization": f"Bearer {key}".encode()} if key else {}
        self._client = httpx.Client(headers=httpx.Headers(list(headers.items())), timeout=_TIMEOUT, trust_env=not local)  # type: ignore[arg-type]

    def call(self, method: str, path: str, **arguments: Any) -> httpx.Response:
        try:
            response = self._client.request(method, self.url.rstrip("/") + path, **arguments)
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            raise CommandError(
                f"cannot reach {self.url}: {error}; is 'sublattice serve' running?", UNAVAILABLE
            ) from None
        if response.is_success:
            return response
        if response.headers.get("Content-Type") != "application/problem+json":
            raise CommandError(f"{self.url} answered {response.status_code}, and not as Sublattice does", UNAVAILABLE)
        problem = response.json()
        busy = response.status_code == 429 or response.is_server_error
        raise CommandError(problem["detail"], UNAVAILABLE if busy else _EXIT_OF_ERROR.get(problem["code"], BAD_INPUT))
