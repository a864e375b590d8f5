"""The OpenAPI 3.1 document. `make openapi` writes it to openapi.yaml."""

import json
import sys
from functools import cache
from importlib.metadata import version
from typing import Any

import yaml

from api.body import DEFAULT_PAGE, LARGEST_PAGE
from api.intake import DEFAULT_NAMES
from api.replies import MAX_WAIT_SECONDS
from api.schemas import component_schemas, reference
from services.contracts.contract import contracts
from services.contracts.replies import STATES

_ERRORS = {
    400: "The body is not well-formed.",
    401: "The server has API keys, and none of them was sent.",
    403: "The server has no API keys, and the Host or Origin is foreign.",
    404: "There is no such thing, or it belongs to another key.",
    408: "The body stalled, or came too slowly.",
    409: "There is no result to give, or a later version stored this.",
    413: "The input is past a limit.",
    415: "The Content-Encoding is not supported.",
    422: "The input cannot be accepted. `field` or `line` says where.",
    429: "The key has too many queued jobs, or submits too fast. See Retry-After.",
    503: "Redis is down or full, or the server is busy. See Retry-After.",
    507: "The server stores as much as it may. Delete some jobs or problems.",
}
_OF_UPLOADS = (400, 408, 413, 415, 422, 429)
_TEXT = {"type": "string"}
_FILE = {"type": "string", "format": "binary"}


def _parameter(name: str, place: str, description: str, schema: dict[str, Any] = _TEXT) -> dict[str, Any]:
    return {"name": name, "in": place, "required": place == "path", "description": description, "schema": schema}


def _json(description: str, schema: str) -> dict[str, Any]:
    return {"description": description, "content": {"application/json": {"schema": reference(schema)}}}


def _text(description: str, *media_types: str) -> dict[str, Any]:
    return {"description": description, "content": {media_type: {"schema": _TEXT} for media_type in media_types}}


def _operation(
    name: str, summary: str, replies: dict[int, Any], errors: tuple[int, ...] = (), *, keyed: bool = True, **more: Any
) -> dict[str, Any]:
    codes = sorted({*errors, 403, *((401, 503) if keyed else ())})
    responses = {**replies, **{code: {"$ref": f"#/components/responses/Error{code}"} for code in codes}}
    return {
        "operationId": name,
        "summary": summary,
        **({} if keyed else {"security": []}),
        **more,
        "responses": {str(code): response for code, response in responses.items()},
    }


def _upload(schema: dict[str, Any], examples: dict[str, Any], **parts: Any) -> dict[str, Any]:
    form = {"type": "object", "properties": {"file": _FILE, **parts}}
    content = {
        "application/json": {"schema": schema, "examples": examples},
        "multipart/form-data": {"schema": form},
        "application/octet-stream": {"schema": _FILE},
    }
    return {"required": True, "description": "Any of these may be gzipped.", "content": content}


def _submitting() -> dict[str, Any]:
    examples: dict[str, Any] = {
        f"{kind}-{name}": {"summary": example.title, "value": example.request(kind)}
        for kind, contract in contracts().items()
        for name, example in contract.examples.items()
    }
    first = next(iter(examples.values()))["value"]
    kind = {"type": "string", "enum": list(contracts())}
    once = _parameter("Idempotency-Key", "header", "A repeat with this key gets the same id and stores nothing.")
    location = {"headers": {"Location": {"description": "Where to poll.", "schema": _TEXT}}}
    request = {"type": "string", "description": "The JSON request without its problem.", "examples": ["{}"]}
    names = {"type": "integer", "minimum": 0, "default": DEFAULT_NAMES}
    tables = dict.fromkeys(("lots", "accounts", "items", "totals"), _FILE)
    return {
        "job": _operation(
            "submitJob",
            "Submit a job",
            {
                200: _json("With `wait`: the job ended in time.", "JobWithResult"),
                202: _json("Stored.", "Job") | location,
            },
            (*_OF_UPLOADS, 404, 507),
            description="Any other query parameter or form field sets a limit (`seconds=60`), a label "
            "(`label=team=ops`), `priority`, `webhook`, or one of the kind's options (`method=lattice`).",
            parameters=[_wait(), _numbers(), _parameter("kind", "query", "What to do with a raw file.", kind), once],
            requestBody=_upload(reference("Request"), examples, kind=kind, request=request, **tables),
        ),
        "batch": _operation(
            "submitBatch",
            "Submit many jobs, all or none",
            {202: _json("All are stored.", "Batch") | location},
            (*_OF_UPLOADS, 507),
            parameters=[once],
            requestBody={
                "required": True,
                "content": {"application/json": {"schema": reference("BatchRequest"), "example": {"jobs": [first]}}},
            },
        ),
        "problem": _operation(
            "storeProblem",
            "Store a problem, for jobs to refer to",
            {201: _json('Stored. A request\'s `problem` may now be `{"ref": ID}`.', "StoredProblem") | location},
            (*_OF_UPLOADS, 507),
            parameters=[_parameter("kind", "query", "For tables, the kind of job that reads them.", kind), once],
            requestBody=_upload(
                {"anyOf": [reference("AnyProblem"), reference("Request")]},
                {"model": {"value": first["problem"]}},
                kind=kind,
                **tables,
            ),
        ),
        "inspection": _operation(
            "inspectProblem",
            "Read a model without running it",
            {200: _json("Its sizes, structure and warnings.", "Inspection")},
            _OF_UPLOADS,
            parameters=[_parameter("names", "query", "How many variables and rows to name.", names)],
            requestBody=_upload(
                {"anyOf": [reference("Problem"), reference("Request")]}, {"model": {"value": first["problem"]}}
            ),
        ),
        "preview": _operation(
            "inspectTable",
            "Show the headings and first rows of a CSV file or workbook",
            {200: _json("Each table in it.", "TablePreview")},
            _OF_UPLOADS,
            requestBody={
                "required": True,
                "content": {
                    "multipart/form-data": {"schema": {"type": "object", "properties": {"file": _FILE}}},
                    "application/octet-stream": {"schema": _FILE},
                },
            },
        ),
    }


def _wait() -> dict[str, Any]:
    meaning = f"Wait up to this many seconds, at most {MAX_WAIT_SECONDS}, and add `result` to a job that has ended."
    return _parameter("wait", "query", meaning, {"type": "number", "minimum": 0})


def _numbers() -> dict[str, Any]:
    meaning = "With `float`, every exact number comes as the nearest JSON float. One beyond their range stays a string."
    return _parameter("numbers", "query", meaning, {"type": "string", "enum": ["exact", "float"]})


def _paging() -> list[dict[str, Any]]:
    page = {"type": "integer", "minimum": 1, "default": DEFAULT_PAGE}
    return [
        _parameter("limit", "query", f"The size of a page, at most {LARGEST_PAGE}.", page),
        _parameter("cursor", "query", "The `next` of the page before."),
    ]


def _batch_results(batch: dict[str, Any]) -> dict[str, Any]:
    table = _json("A row for each job.", "BatchTable")
    table["content"]["text/csv"] = {"schema": _TEXT}
    meaning = "Add this variable's values. In a name, `*` stands for any text. May be repeated."
    parameters = [
        batch,
        _parameter("format", "query", "By default, as `Accept` says.", {"type": "string", "enum": ["json", "csv"]}),
        _parameter("variable", "query", meaning, {"type": "array", "items": _TEXT}),
        _numbers(),
    ]
    return _operation(
        "getBatchResults", "A batch's results as one table", {200: table}, (404, 413, 422), parameters=parameters
    )


def _stored_problems(storing: dict[str, Any]) -> dict[str, Any]:
    problem = [_parameter("id", "path", "The problem's id.")]
    page, found = _json("A page.", "StoredProblemList"), _json("The problem.", "StoredProblemWithText")
    gone = {"description": "Removed. Its jobs keep what they need."}
    return {
        "/v1/problems": {
            "post": storing,
            "get": _operation(
                "listProblems", "List stored problems, newest first", {200: page}, (422,), parameters=_paging()
            ),
        },
        "/v1/problems/{id}": {
            "get": _operation("getProblem", "A stored problem", {200: found}, (404, 409), parameters=problem),
            "delete": _operation("deleteProblem", "Remove a stored problem", {204: gone}, (404,), parameters=problem),
        },
    }


def _listing() -> dict[str, Any]:
    parameters = [
        _parameter("state", "query", "Only jobs in this state.", {"type": "string", "enum": list(STATES)}),
        _parameter("kind", "query", "Only jobs of this kind.", {"type": "string", "enum": list(contracts())}),
        _parameter("label", "query", "Only jobs with this label: `name=value`, or `name` alone. May be repeated."),
        _parameter("batch", "query", "Only the jobs of this batch."),
        *_paging(),
        _numbers(),
    ]
    return _operation(
        "listJobs", "List jobs, newest first", {200: _json("A page.", "JobList")}, (422,), parameters=parameters
    )


def _paths() -> dict[str, Any]:
    submitting = _submitting()
    job = [_parameter("id", "path", "The job's id.")]
    batch = _parameter("id", "path", "The batch's id.")

    def on_job(name: str, summary: str, found: dict[str, Any], *errors: int, more: Any = ()) -> dict[str, Any]:
        status = 200 if "content" in found else 204
        return _operation(name, summary, {status: found}, (404, *errors), parameters=[*job, *more])

    def plain(name: str, summary: str, found: dict[str, Any], *errors: int, keyed: bool = True) -> dict[str, Any]:
        return {"get": _operation(name, summary, {200: found}, errors, keyed=keyed)}

    resume = _parameter("Last-Event-ID", "header", "Start after this event.")
    stream = {
        "description": "Events `state` and `progress`, until the final state.",
        "content": {"text/event-stream": {}},
    }
    file = _text("The file.", "text/plain", "text/csv")
    as_sent = {
        "description": "The request as JSON, with its file as text.",
        "content": {"application/json": {"schema": {"type": "object"}}},
    }
    return {
        "/v1/jobs": {"post": submitting["job"], "get": _listing()},
        "/v1/jobs/{id}": {
            "get": on_job("getJob", "Poll a job", _json("The job.", "JobWithResult"), 422, more=[_wait(), _numbers()]),
            "delete": on_job("deleteJob", "Stop and remove a job", {"description": "Removed."}),
        },
        "/v1/jobs/{id}/result": {
            "get": on_job(
                "getResult",
                "The answer, or the best so far",
                _json("The result.", "Result"),
                409,
                422,
                more=[_numbers()],
            )
        },
        "/v1/jobs/{id}/request": {"get": on_job("getRequest", "The job's input", as_sent)},
        "/v1/jobs/{id}/artifacts/{name}": {
            "get": on_job(
                "getArtifact",
                "A file that the job made",
                file,
                more=[_parameter("name", "path", "One of its `artifacts`.")],
            )
        },
        "/v1/jobs/{id}/events": {
            "get": _operation(
                "streamEvents",
                "Follow a job",
                {200: stream, 204: {"description": "To `Accept: text/event-stream`: the job has no more events."}},
                (404, 422),
                parameters=[*job, resume],
            )
        },
        "/v1/jobs/{id}/cancel": {
            "post": on_job(
                "cancelJob", "Stop a job and keep its best answer", _json("The job, in a final state.", "Job")
            )
        },
        "/v1/batches": {"post": submitting["batch"]},
        "/v1/batches/{id}": {
            "get": _operation(
                "getBatch",
                "Poll a batch",
                {200: _json("The batch.", "Batch")},
                (404,),
                parameters=[batch],
            )
        },
        "/v1/batches/{id}/results": {"get": _batch_results(batch)},
        **_stored_problems(submitting["problem"]),
        "/v1/problems/inspect": {"post": submitting["inspection"]},
        "/v1/tables/inspect": {"post": submitting["preview"]},
        "/v1/kinds": plain(
            "listKinds", "The job kinds, with their options and examples", _json("The kinds.", "KindList")
        ),
        "/v1/stats": plain("getStats", "Counts of jobs and workers", _json("The counts.", "Stats")),
        "/metrics": plain("getMetrics", "Prometheus metrics", _text("The text format.", "text/plain")),
        "/healthz": plain("getHealth", "Whether the API runs", _json("It does.", "Health"), keyed=False),
        "/readyz": plain(
            "getReadiness", "Whether a job would be stored", _json("It would.", "Health"), 503, keyed=False
        ),
    }


@cache
def openapi_text() -> str:
    problem = {"application/problem+json": {"schema": reference("ProblemDetails")}}
    document = {
        "openapi": "3.1.0",
        "info": {
            "title": "Sublattice",
            "version": version("sublattice"),
            "description": "Integer programming as jobs. Numbers are exact, and a result says how far it is proved.",
        },
        "servers": [{"url": "."}],
        "security": [{"key": []}, {}],
        "paths": _paths(),
        "components": {
            "securitySchemes": {"key": {"type": "http", "scheme": "bearer"}},
            "responses": {f"Error{code}": {"description": text, "content": problem} for code, text in _ERRORS.items()},
            "schemas": component_schemas(),
        },
    }
    unshared = json.loads(json.dumps(document))  # YAML would write a shared object as an alias
    body = yaml.safe_dump(unshared, sort_keys=False, default_flow_style=None, width=120, allow_unicode=True)
    return f"# Generated from the contracts by `make openapi`.\n{body}"


if __name__ == "__main__":
    sys.stdout.write(openapi_text())
