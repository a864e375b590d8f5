"""Reading what callers send. Each task turns an upload into byte strings, so it can run in any process."""

import json
from collections.abc import Callable
from dataclasses import asdict, replace
from itertools import islice

from services.contracts.problem import read_problem
from services.contracts.replies import Inspection, PresolveReport
from services.contracts.upload import Upload, assemble
from services.formats.json_text import loads
from services.formats.text import decode
from services.jobs.admission import admit
from services.jobs.settings import Settings
from services.limits import MAX_BATCH
from services.model.errors import InputError, TooLargeError
from services.structure.delicacy import delicacy
from services.structure.inspection import inspect_presolved
from services.structure.summary import describe

_NAMES_SHOWN = 200


def _job(upload: Upload, settings: Settings) -> list[bytes]:
    return _admitted(assemble(upload), settings)


def _admitted(document: object, settings: Settings) -> list[bytes]:
    admission = admit(document, settings)
    return [json.dumps(admission.fields).encode(), admission.request]


def _batch(upload: Upload, settings: Settings) -> list[bytes]:
    document = loads(decode(upload.files["file"]))
    requests = document["jobs"] if isinstance(document, dict) and document.keys() == {"jobs"} else document
    if not isinstance(requests, list) or not requests:
        raise InputError('a batch is {"jobs": [...]}, with at least one request and no other field', field="jobs")
    if len(requests) > MAX_BATCH:
        raise TooLargeError(f"a batch may have at most {MAX_BATCH} jobs, and this has {len(requests)}", field="jobs")
    parts = []
    for index, entry in enumerate(requests):
        try:
            parts += _admitted(entry, settings)
        except InputError as error:
            error.field = f"jobs[{index}].{error.field}" if error.field else f"jobs[{index}]"
            error.message = error.message if error.line is None else f"{error.message} (in {error.field})"
            raise
    return parts


def _inspection(upload: Upload, _settings: Settings) -> list[bytes]:
    document = assemble(replace(upload, fields=[("kind", "solve")]))
    if not isinstance(document, dict) or "problem" not in document:
        raise InputError("is required", field="problem")
    reading = read_problem(document["problem"])
    problem = reading.problem
    found = inspect_presolved(problem)
    inspection = Inspection(
        **asdict(describe(problem)),
        format=reading.format,
        name=problem.name,
        sense=problem.sense,
        has_objective=bool(problem.objective),
        badly_scaled=bool(delicacy(problem) if found is None else found.delicacy),
        narrow_rows=0 if found is None else found.narrow_rows,
        presolve=None if found is None else PresolveReport(**asdict(found)),
        variable_names=list(islice(problem.variables, _NAMES_SHOWN)),
        row_names=[row.name for row in problem.constraints[:_NAMES_SHOWN]],
        warnings=reading.warnings,
    )
    return [inspection.model_dump_json().encode()]


TASKS: dict[str, Callable[[Upload, Settings], list[bytes]]] = {"job": _job, "batch": _batch, "inspection": _inspection}
