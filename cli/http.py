"""Calls to a server through the client, with its errors turned into the command's."""

from typing import Any
from urllib.parse import quote

import httpx
from sublattice_client.errors import ApiError, SublatticeError, UnavailableError
from sublattice_client.transport import Transport

from cli.exits import BAD_INPUT, FAILED, NO_RESULT, UNAVAILABLE, CommandError

_EXIT_OF_ERROR = {"job-failed": FAILED, "no-result": NO_RESULT, "foreign-reply": UNAVAILABLE}


def job_path(job_id: str) -> str:
    return f"/v1/jobs/{quote(job_id, safe='')}"


class Remote:
    """A command does not retry: whoever runs it sees the failure at once, and decides."""

    def __init__(self, url: str | None, key: str | None) -> None:
        try:
            self._transport = Transport(url, key, retry_seconds=0)
        except httpx.InvalidURL as error:
            raise CommandError(f"cannot reach {url}: {error}", UNAVAILABLE) from None

    def call(self, method: str, path: str, **arguments: Any) -> httpx.Response:
        try:
            return self._transport.call(method, path, **arguments)
        except ApiError as error:
            code = UNAVAILABLE if error.status >= 500 else _EXIT_OF_ERROR.get(error.code, BAD_INPUT)
            raise CommandError(str(error), code) from None
        except UnavailableError as error:
            cause = error.__cause__ or error
            if isinstance(cause, ApiError):
                raise CommandError(str(cause), UNAVAILABLE) from None
            message = f"cannot reach {self._transport.url}: {cause}; is 'sublattice serve' running?"
            raise CommandError(message, UNAVAILABLE) from None
        except SublatticeError as error:
            raise CommandError(str(error), BAD_INPUT) from None
