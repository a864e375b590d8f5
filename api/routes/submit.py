"""The routes that bring a model: a job, a batch, or an inspection. A batch is read here too."""

import json
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from flask import Blueprint, Response, g, request

from api.access import count_towards_rate
from api.body import choice_parameter, number_parameter, numbers_parameter, only_parameters, read_body, read_upload
from api.context import server, store
from api.errors import RefusalError
from api.intake import DEFAULT_NAMES, admissions
from api.offload import perform
from api.replies import find_job, job_text, located, missing, reply, waited_for
from services.contracts.upload import Upload
from services.jobs.store import Receipt, new_batch

routes = Blueprint("submit", __name__)

_log = logging.getLogger(__name__)


@routes.post("/v1/jobs")
def submit_job() -> Response:
    seconds = number_parameter("wait", 0, 0)
    numbers_parameter()
    count_towards_rate()
    receipt = _store(perform("job", read_upload()), as_batch=False)
    job = receipt.first or find_job(receipt.id)
    with _stored_already():
        latest = waited_for(job, seconds)
        answered = latest.final and "wait" in request.args
        return reply(job_text(latest, with_result=answered), 200 if answered else 202, _headers("jobs", receipt))
    return reply(job.public(), 202, _headers("jobs", receipt))


@routes.post("/v1/batches")
def submit_batch() -> Response:
    only_parameters(())
    count_towards_rate()
    receipt = _store(perform("batch", Upload(files={"file": read_body()})), as_batch=True)
    batch = _batch(receipt.id) if receipt.first is None else new_batch(receipt.id, receipt.job_ids)
    return reply(batch, 202, _headers("batches", receipt))


@routes.get("/v1/batches/<batch_id>")
def get_batch(batch_id: str) -> Response:
    return reply(_batch(batch_id))


@routes.get("/v1/batches/<batch_id>/results")
def get_batch_results(batch_id: str) -> Response:
    only_parameters(("format", "numbers", "variable"))
    numbers_parameter()
    accepted = request.accept_mimetypes.best_match(("application/json", "text/csv"))
    form = choice_parameter("format", ("json", "csv")) or ("csv" if accepted == "text/csv" else "json")
    asked = [*request.args.items(multi=True), ("format", form)]
    (table,) = perform("table", Upload(json.dumps(_batch(batch_id)).encode(), fields=asked))
    if form == "json":
        return reply(table)
    return Response(table, headers={"Content-Disposition": 'attachment; filename="results.csv"'}, mimetype="text/csv")


@routes.post("/v1/problems/inspect")
def inspect_problem() -> Response:
    count_towards_rate()
    names = int(number_parameter("names", DEFAULT_NAMES, 0))
    return reply(perform("inspection", replace(read_upload(), fields=[("names", str(names))]))[0])


@routes.post("/v1/tables/inspect")
def inspect_table() -> Response:
    only_parameters(())
    count_towards_rate()
    return reply(perform("preview", read_upload())[0])


@contextmanager
def _stored_already() -> Iterator[None]:
    """Whatever goes wrong now, the caller must learn the id. An error would have it send the job again."""
    try:
        yield
    except Exception as error:
        if isinstance(error, RefusalError) and error.status == 404:
            raise
        _log.warning("could not wait for a stored job: %s", error, extra={"request_id": g.request_id})


def _batch(batch_id: str) -> object:
    batch = store().batch(batch_id)
    if batch is None:
        raise missing("batch", batch_id)
    return batch


def _store(parts: list[bytes], *, as_batch: bool) -> Receipt:
    server().connection.check_version()
    receipt = store().submit(
        admissions(parts),
        server().settings,
        as_batch=as_batch,
        idempotency_key=request.headers.get("Idempotency-Key"),
        request_id=g.request_id,
    )
    if receipt.first is not None:
        _log.info("accepted", extra={"batch_id" if as_batch else "job_id": receipt.id, "request_id": g.request_id})
    return receipt


def _headers(collection: str, receipt: Receipt) -> dict[str, str]:
    return located(collection, receipt.id, is_new=receipt.first is not None)
