"""The routes that bring a model: a job, a batch, or an inspection."""

import json
import logging

from flask import Blueprint, Response, g, request

from api.access import count_towards_rate
from api.body import number_parameter, only_parameters, read_body, read_upload
from api.context import server, store
from api.offload import perform
from api.replies import find_job, job_text, missing, reply, waited_for
from services.contracts.upload import Upload
from services.jobs.admission import Admission
from services.jobs.dispatch import wake
from services.jobs.store import Receipt

routes = Blueprint("submit", __name__)

_log = logging.getLogger(__name__)


@routes.post("/v1/jobs")
def submit_job() -> Response:
    seconds = number_parameter("wait", 0, 0)
    count_towards_rate()
    receipt = _store(perform("job", read_upload(), server().settings), as_batch=False)
    job = waited_for(receipt.first or find_job(receipt.id), seconds)
    answered = job.final and "wait" in request.args
    return reply(job_text(job, with_result=answered), 200 if answered else 202, _headers("jobs", receipt))


@routes.post("/v1/batches")
def submit_batch() -> Response:
    only_parameters(())
    count_towards_rate()
    receipt = _store(perform("batch", Upload(files={"file": read_body()}), server().settings), as_batch=True)
    return reply(_batch(receipt.id), 202, _headers("batches", receipt))


@routes.get("/v1/batches/<batch_id>")
def get_batch(batch_id: str) -> Response:
    return reply(_batch(batch_id))


@routes.post("/v1/problems/inspect")
def inspect_problem() -> Response:
    count_towards_rate()
    return reply(perform("inspection", read_upload(), server().settings)[0])


def _batch(batch_id: str) -> object:
    batch = store().batch(batch_id)
    if batch is None:
        raise missing("batch", batch_id)
    return batch


def _store(parts: list[bytes], *, as_batch: bool) -> Receipt:
    settings = server().settings
    receipt = store().submit(
        [Admission(json.loads(fields), text) for fields, text in zip(parts[::2], parts[1::2], strict=True)],
        retention_days=settings.retention_days,
        as_batch=as_batch,
        idempotency_key=request.headers.get("Idempotency-Key"),
        max_queued=settings.max_queued if settings.api_keys else 0,
        request_id=g.request_id,
    )
    wake(server().celery, receipt.wake_ups)
    if receipt.first is not None:
        _log.info("accepted", extra={"batch_id" if as_batch else "job_id": receipt.id, "request_id": g.request_id})
    return receipt


def _headers(collection: str, receipt: Receipt) -> dict[str, str]:
    location = {"Location": f"/v1/{collection}/{receipt.id}"}
    return location if receipt.first else {**location, "Idempotency-Replayed": "true"}
