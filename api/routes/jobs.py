"""Reading, listing, cancelling and deleting jobs."""

from flask import Blueprint, Response, request

from api.body import number_parameter, numbers_parameter, only_parameters, page_parameters
from api.context import store
from api.errors import RefusalError
from api.offload import perform
from api.replies import find_job, job_text, missing, no_content, reply, result_text, shown, waited_for
from services.contracts.contract import find_contract
from services.contracts.replies import STATES
from services.contracts.upload import Upload
from services.formats.solution_writer import SOLUTION_FILES
from services.jobs.store import index_name
from services.model.errors import InputError, quoted, unknown_name

routes = Blueprint("jobs", __name__)

FILTERS = ("state", "kind", "label", "batch")


@routes.get("/v1/jobs")
def list_jobs() -> Response:
    only_parameters((*FILTERS, "limit", "cursor", "numbers"))
    numbers_parameter()
    for state in request.args.getlist("state"):
        if state not in STATES:
            raise InputError(
                f"{unknown_name('state', state, STATES)} (the states are {', '.join(STATES)})", field="state"
            )
    for kind in request.args.getlist("kind"):
        find_contract(kind)
    indexes = [index_name(name, value) for name in FILTERS for value in request.args.getlist(name)]
    jobs, following = store().page(indexes, *page_parameters())
    return reply({"jobs": list(map(shown, jobs)), "next": following})


@routes.get("/v1/jobs/<job_id>")
def get_job(job_id: str) -> Response:
    numbers_parameter()
    job = waited_for(find_job(job_id), number_parameter("wait", 0, 0))
    return reply(job_text(job, with_result="wait" in request.args))


@routes.get("/v1/jobs/<job_id>/result")
def get_result(job_id: str) -> Response:
    numbers_parameter()
    job = find_job(job_id)
    if (result := result_text(job)) is not None:
        return reply(result)
    if error := job.parsed("error"):
        raise RefusalError(409, "job-failed", f"the job failed: {error['message']}")
    if job.final:
        raise RefusalError(409, "no-result", "the job was cancelled before it had an answer")
    raise RefusalError(409, "no-result", f"the job is {job.state} and has no answer yet", {"Retry-After": "1"})


@routes.get("/v1/jobs/<job_id>/request")
def get_request(job_id: str) -> Response:
    text = store().request(find_job(job_id))
    if text is None:
        raise missing("job", job_id)
    return reply(text)


@routes.get("/v1/jobs/<job_id>/artifacts/<name>")
def get_artifact(job_id: str, name: str) -> Response:
    job = find_job(job_id)
    names = job.parsed("artifacts", [])
    text = store().data(job, f"artifact:{name}") if name in names else None
    if text is None:
        raise RefusalError(
            404, "not-found", f"the job has no artifact {quoted(name)}; it has {', '.join(names) or 'none'}"
        )
    if name in SOLUTION_FILES and not text:
        (text,) = perform("solution", Upload(files={"result": store().result(job) or b"{}"}, fields=[("name", name)]))
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(text, headers=headers, mimetype="text/csv" if name.endswith(".csv") else "text/plain")


@routes.post("/v1/jobs/<job_id>/cancel")
def cancel_job(job_id: str) -> Response:
    job = store().cancel(find_job(job_id))
    if job is None:
        raise missing("job", job_id)
    return reply(job.public())


@routes.delete("/v1/jobs/<job_id>")
def delete_job(job_id: str) -> Response:
    store().delete(find_job(job_id))
    return no_content()
