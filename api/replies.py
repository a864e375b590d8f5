"""JSON replies. Results are passed on as the text that was stored, unless floats are asked for."""

import json
from collections.abc import Mapping
from typing import Any

from flask import Response, g, request

from api.body import numbers_parameter
from api.context import server, store
from api.errors import RefusalError
from api.floats import as_float
from api.offload import perform
from api.slow_callers import caller_is_there
from services.contracts.stored_result import with_kind
from services.contracts.upload import Upload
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


def located(collection: str, name: str, *, is_new: bool) -> dict[str, str]:
    """The headers of a reply to a request that stores something."""
    location = {"Location": f"{request.script_root}/v1/{collection}/{name}"}
    return location if is_new else {**location, "Idempotency-Replayed": "true"}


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


def shown(job: Record) -> dict[str, Any]:
    fields = job.public()
    if numbers_parameter() == "float" and "objective" in fields["summary"]:
        fields["summary"]["objective"] = as_float(fields["summary"]["objective"])
    return fields


def result_text(job: Record) -> bytes | None:
    if (result := store().result(job)) is None:
        return None
    result = with_kind(result, kind := job.fields["kind"])
    if numbers_parameter() != "float":
        return result
    return perform("floats", Upload(files={"result": result}, fields=[("kind", kind)]))[0]


def job_text(job: Record, *, with_result: bool) -> bytes:
    text = json.dumps(shown(job)).encode()
    result = result_text(job) if with_result and job.final else None
    return text if result is None else b'%s, "result": %s}' % (text[:-1], result)
