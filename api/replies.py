"""JSON replies. Results are passed on as the text that was stored."""

import json
from collections.abc import Mapping

from flask import Response, g

from api.context import server, store
from api.errors import RefusalError
from api.slow_callers import caller_is_there
from services.jobs.record import Record
from services.model.errors import quoted

MAX_WAIT_SECONDS = 300


def reply(body: object, status: int = 200, headers: Mapping[str, str] | None = None) -> Response:
    text = body if isinstance(body, bytes) else json.dumps(body).encode()
    return Response(text + b"\n", status, headers, mimetype="application/json")


def no_content() -> Response:
    response = Response(status=204)
    del response.headers["Content-Type"]
    return response


def missing(what: str, name: str) -> RefusalError:
    return RefusalError(404, "not-found", f"there is no {what} {quoted(name)}; it may have been deleted, or expired")


def find_job(job_id: str) -> Record:
    job = store().get(job_id)
    if job is None:
        raise missing("job", job_id)
    return job


def waited_for(job: Record, seconds: float) -> Record:
    """With too many callers waiting already, a long poll is answered like a plain one."""
    waiters = server().waiters
    if job.final or not seconds or not waiters.take(g.owner):
        return job
    try:
        latest = store().wait(job, min(seconds, MAX_WAIT_SECONDS), caller_is_there)
    finally:
        waiters.give_back(g.owner)
    if latest is None:
        raise missing("job", job.id)
    return latest


def job_text(job: Record, *, with_result: bool) -> bytes:
    text = json.dumps(job.public()).encode()
    result = store().result(job) if with_result and job.final else None
    return text if result is None else b'%s, "result": %s}' % (text[:-1], result)
