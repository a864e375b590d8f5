"""Reading what callers send. Each task turns an upload into byte strings, so it can run in any process."""

import json
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from itertools import islice

from services.contracts.problem import read_problem
from services.contracts.replies import Inspection, PresolveReport
from services.contracts.upload import Upload, assemble
from services.formats.json_text import loads
from services.formats.text import decode
from services.jobs.admission import Admission, Readings, admit
from services.jobs.blobs import Blob
from services.jobs.settings import Settings
from services.limits import MAX_BATCH
from services.model.errors import InputError, TooLargeError
from services.structure.delicacy import delicacy
from services.structure.inspection import inspect_presolved
from services.structure.summary import describe

_NAMES_SHOWN = 200


@dataclass(frozen=True)
class Intake:
    """What reading needs to know: the server's settings, and the problems that the caller has sent before."""

    settings: Settings
    readings: Readings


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


def _inspection(upload: Upload, _intake: Intake) -> list[bytes]:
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


TASKS: dict[str, Callable[[Upload, Intake], list[bytes]]] = {"job": _job, "batch": _batch, "inspection": _inspection}
