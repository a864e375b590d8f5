"""Every error as RFC 9457 `application/problem+json`."""

import json
import logging
from collections.abc import Mapping
from http import HTTPStatus

from flask import Flask, Response, g, request
from redis import RedisError
from werkzeug.exceptions import HTTPException

from services.jobs.connection import OldRedisError
from services.jobs.record import NewerFormatError
from services.jobs.store import QueueFullError, StorageFullError
from services.model.errors import InputError

_STATUS_OF_INPUT = {"malformed-json": 400, "too-large": 413}
_RETRY = {"Retry-After": "2"}

_log = logging.getLogger(__name__)


class RefusalError(Exception):
    """A reply other than success, for a cause outside the request's content."""

    def __init__(self, status: int, code: str, detail: str, headers: Mapping[str, str] | None = None) -> None:
        super().__init__(detail)
        self.status, self.code, self.headers = status, code, headers


def busy(detail: str) -> RefusalError:
    return RefusalError(503, "busy", detail, _RETRY)


def problem(status: int, code: str, detail: str, headers: Mapping[str, str] | None = None, **place: object) -> Response:
    body = {
        "type": f"urn:sublattice:error:{code}",
        "title": HTTPStatus(status).phrase,
        "status": status,
        "detail": detail,
        "code": code,
        **{name: value for name, value in place.items() if value is not None},
        "request_id": g.get("request_id", ""),
    }
    return Response(json.dumps(body) + "\n", status, headers, mimetype="application/problem+json")


def handle_errors(app: Flask) -> None:
    app.register_error_handler(Exception, _reply_to)


def _reply_to(error: Exception) -> Response:
    match error:
        case InputError():
            status = _STATUS_OF_INPUT.get(error.code, 422)
            return problem(status, error.code, str(error), field=error.field, line=error.line)
        case RefusalError():
            return problem(error.status, error.code, str(error), error.headers)
        case QueueFullError():
            return problem(429, "too-many-queued", str(error), _RETRY)
        case StorageFullError():
            return problem(507, "storage-full", str(error))
        case OldRedisError():
            return problem(503, "store-unavailable", str(error), _RETRY)
        case NewerFormatError():
            return problem(409, "newer-format", str(error))
        case RedisError():
            _log.warning("Redis refused a request: %s", error, extra={"request_id": g.get("request_id")})
            cause = "is full" if "maxmemory" in str(error) else "cannot be reached or written to"
            return problem(503, "store-unavailable", f"the job store {cause}; try again shortly", _RETRY)
        case HTTPException(code=int(status)):
            headers = {name: value for name, value in error.get_headers() if name == "Allow"}
            detail = f"there is no route {request.path[:200]}; see /docs" if status == 404 else str(error.description)
            return problem(status, error.name.lower().replace(" ", "-"), detail, headers)
    _log.error("a request failed", exc_info=error, extra={"request_id": g.get("request_id")})
    return problem(500, "internal-error", "a fault in Sublattice; the server's log has it under this request_id")
