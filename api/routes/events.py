"""A job's history as Server-Sent Events."""

import json
from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from flask import Blueprint, Response, g, request
from redis import RedisError

from api.context import server, store
from api.errors import busy
from api.replies import find_job, no_content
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
    # EventSource reconnects until it gets a 204. The client and the dashboard wait for the comment `end` instead.
    if job.final and int(last) >= job.last_event and "text/event-stream" in request.headers.get("Accept", ""):
        return no_content()
    waiters = server().waiters
    if not waiters.take(g.owner):
        raise busy("too many streams are open; poll the job, or try again shortly")
    response = Response(
        _events(store(), job, int(last)), mimetype="text/event-stream", headers={"X-Accel-Buffering": "no"}
    )
    response.call_on_close(partial(waiters.give_back, g.owner))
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
