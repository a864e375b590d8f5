"""Stored problems, to which jobs refer."""

import json

from flask import Blueprint, Response, request

from api.access import count_towards_rate
from api.body import only_parameters, page_parameters, read_upload
from api.context import server, store
from api.intake import admissions
from api.offload import perform
from api.replies import located, missing, no_content, reply
from services.jobs.blobs import inflate

routes = Blueprint("problems", __name__)


@routes.post("/v1/problems")
def store_problem() -> Response:
    count_towards_rate()
    (admission,) = admissions(perform("problem", read_upload()))
    problem, is_new = store().store_problem(admission, server().settings, request.headers.get("Idempotency-Key"))
    return reply(problem.public(), 201, located("problems", problem.fields["id"], is_new=is_new))


@routes.get("/v1/problems")
def list_problems() -> Response:
    only_parameters(("limit", "cursor"))
    problems, following = store().problems.page(*page_parameters())
    return reply({"problems": [problem.public() for problem in problems], "next": following})


@routes.get("/v1/problems/<problem_id>")
def get_problem(problem_id: str) -> Response:
    problem = store().problems.get(problem_id)
    if problem is None:
        raise missing("problem", problem_id)
    return reply(b'%s, "problem": %s}' % (json.dumps(problem.public()).encode()[:-1], inflate(problem.text.data)))


@routes.delete("/v1/problems/<problem_id>")
def delete_problem(problem_id: str) -> Response:
    if not store().problems.delete(problem_id):
        raise missing("problem", problem_id)
    return no_content()
