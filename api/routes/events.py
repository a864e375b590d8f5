"""A job's history as Server-Sent Events."""

import json
from collections.abc import Iterator
from contextlib import suppress

from flask import Blueprint, Response, request
from redis import RedisError

from api.context import server, store
from api.errors import busy
from api.replies import find_job
from services.jobs.record import Record
from services.jobs.store import JobStore
from services.model.errors import InputError

routes = Blueprint("events", __name__)

# A write is also the only way to learn that the reader has gone.
_KEEP_ALIVE_SECONDS = 2.0


@routes.get("/v1/jobs/<job_id>/events")
def stream_events(job_id: str) -> Response:
    job = find_job(job_id)
    last = request.headers.get("Last-Event-ID", "").strip() or "0"
    if not (last.isascii() and last.isdigit() and len(last) < 16):
        raise InputError("must be the id of an earlier event", field="Last-Event-ID")
    waiters = server().waiters
    if not waiters.acquire(blocking=False):
        raise busy("too many streams are open; poll the job, or try again shortly")
    response = Response(
        _events(store(), job, int(last)), mimetype="text/event-stream", headers={"X-Accel-Buffering": "no"}
    )
    response.call_on_close(waiters.release)
    return response


def _events(jobs: JobStore, job: Record, after: int) -> Iterator[str]:
    latest: Record | None = job
    after = min(after, job.last_event)
    yield ": open\n\n"
    with suppress(RedisError):  # the reader resumes from its last id
        while latest is not None and not (latest.final and after >= latest.last_event):
            events = jobs.events(job, after, _KEEP_ALIVE_SECONDS)
            yield (
                "".join(
                    f"id: {event.number}\nevent: {event.name}\ndata: {json.dumps(event.data)}\n\n" for event in events
                )
                or ": waiting\n\n"
            )
            after = events[-1].number if events else after
            latest = jobs.get(job.id)
        yield ": end\n\n"
