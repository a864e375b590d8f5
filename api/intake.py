"""Reading what callers send, and rewriting what they fetch.

Each task turns an upload into byte strings, so it can run in any process.
"""

import json
import math
import sys
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from itertools import islice

from api.floats import in_floats
from api.preview import preview
from api.table import Table
from services.contracts.changes import read_changed
from services.contracts.problem_upload import assemble_problem
from services.contracts.replies import Inspection, PresolveReport
from services.contracts.upload import Upload, assemble
from services.formats.json_text import loads
from services.formats.solution_writer import files_of_result
from services.formats.text import decode
from services.jobs.admission import Admission, Readings, admit, admit_problem
from services.jobs.blobs import Blob
from services.jobs.settings import Settings
from services.jobs.store import JobStore
from services.limits import MAX_BATCH
from services.model.conditions import condition_counts, without_conditions
from services.model.errors import InputError, TooLargeError
from services.structure.delicacy import delicacy
from services.structure.inspection import inspect_presolved
from services.structure.summary import describe

DEFAULT_NAMES = 200


class HeavyWorkError(Exception):
    """A small request has turned out to need much of what is stored."""


class Intake:
    """What a task needs to know: the server's settings, and what the caller has stored."""

    def __init__(self, settings: Settings, jobs: JobStore, most_stored_bytes: float = math.inf) -> None:
        self.settings, self.jobs, self._bytes_left = settings, jobs, most_stored_bytes
        self.readings = Readings(jobs, self.spend)

    def spend(self, stored_bytes: int) -> None:
        self._bytes_left -= stored_bytes
        if self._bytes_left < 0:
            raise HeavyWorkError


def admissions(parts: Sequence[bytes]) -> list[Admission]:
    """What the tasks `job` and `batch` gave: JSON for each admission, and then the data of their blobs."""
    entries = json.loads(parts[0])
    digests = dict.fromkeys(digest for _, named in entries for digest in named.values())
    blobs = {digest: Blob(digest, data) for digest, data in zip(digests, parts[1:], strict=True)}
    return [Admission(fields, {name: blobs[digest] for name, digest in named.items()}) for fields, named in entries]


def _as_parts(admitted: Sequence[Admission]) -> list[bytes]:
    entries = [(one.fields, {name: blob.digest for name, blob in one.blobs.items()}) for one in admitted]
    data = {blob.digest: blob.data for one in admitted for blob in one.blobs.values()}
    return [json.dumps(entries).encode(), *data.values()]


def _job(upload: Upload, intake: Intake) -> list[bytes]:
    return _as_parts([admit(assemble(upload), intake.settings, intake.readings)])


def _batch(upload: Upload, intake: Intake) -> list[bytes]:
    document = loads(decode(upload.files["file"]))
    requests = document["jobs"] if isinstance(document, dict) and document.keys() == {"jobs"} else document
    if not isinstance(requests, list) or not requests:
        raise InputError('a batch is {"jobs": [...]}, with at least one request and no other field', field="jobs")
    if len(requests) > MAX_BATCH:
        raise TooLargeError(f"a batch may have at most {MAX_BATCH} jobs, and this has {len(requests)}", field="jobs")
    admitted = []
    for index, entry in enumerate(requests):
        try:
            admitted.append(admit(entry, intake.settings, intake.readings))
        except InputError as error:
            error.field = f"jobs[{index}].{error.field}" if error.field else f"jobs[{index}]"
            error.message = error.message if error.line is None else f"{error.message} (in {error.field})"
            raise
    return _as_parts(admitted)


def _problem(upload: Upload, intake: Intake) -> list[bytes]:
    return _as_parts([admit_problem(assemble_problem(upload), intake.readings)])


def _floats(upload: Upload, _intake: Intake) -> list[bytes]:
    return [in_floats(dict(upload.fields)["kind"], upload.files["result"])]


def _solution(upload: Upload, _intake: Intake) -> list[bytes]:
    return [files_of_result(json.loads(upload.files["result"]))[dict(upload.fields)["name"]].encode()]


def _table(upload: Upload, intake: Intake) -> list[bytes]:
    """The upload's request is the batch, and its fields are the query."""
    batch, asked = json.loads(upload.request or b""), dict(upload.fields)
    table = Table(intake.jobs, [value for name, value in upload.fields if name == "variable"], intake.spend)
    table.fill(batch["jobs"])
    if asked["format"] == "csv":
        return [table.as_csv(asked.get("numbers"))]
    return [table.as_json({"id": batch["id"], "state": batch["state"]}, asked.get("numbers"))]


def _inspection(upload: Upload, intake: Intake) -> list[bytes]:
    document = assemble(replace(upload, fields=[("kind", "solve")]))
    if not isinstance(document, dict) or "problem" not in document:
        raise InputError("is required", field="problem")
    reading = read_changed(intake.readings.in_full(document["problem"]))
    problem, names = without_conditions(reading.problem), min(int(dict(upload.fields)["names"]), sys.maxsize)
    found = inspect_presolved(problem)
    inspection = Inspection(
        **asdict(describe(problem)),
        format=reading.format,
        conditions=condition_counts(reading.problem),
        name=problem.name,
        sense=problem.sense,
        has_objective=bool(problem.objective),
        badly_scaled=bool(delicacy(problem) if found is None else found.delicacy),
        narrow_rows=0 if found is None else found.narrow_rows,
        presolve=None if found is None else PresolveReport(**asdict(found)),
        variable_names=list(islice(problem.variables, names)),
        row_names=[row.name for row in problem.constraints[:names]],
        warnings=reading.warnings,
    )
    return [inspection.model_dump_json().encode()]


def _preview(upload: Upload, _intake: Intake) -> list[bytes]:
    if upload.files.keys() != {"file"}:
        raise InputError("send one table, as 'file' or as the whole body", field="file")
    return [preview(upload.files["file"]).model_dump_json().encode()]


# The upload of these is a stored result.
RESULT_TASKS = {"floats": _floats, "solution": _solution}
TASKS: dict[str, Callable[[Upload, Intake], list[bytes]]] = {
    "job": _job,
    "batch": _batch,
    "problem": _problem,
    "inspection": _inspection,
    "preview": _preview,
    **RESULT_TASKS,
    "table": _table,
}
