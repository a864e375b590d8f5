"""A request made ready to store: checked in full, with its limits granted."""

import base64
import hashlib
import secrets
from dataclasses import dataclass
from typing import Any, Protocol

from services.contracts.problem import read_problem
from services.contracts.request import read_request
from services.formats.builder import Reading
from services.formats.json_text import dumps
from services.jobs.addresses import ADVICE, is_plainly_private
from services.jobs.blobs import Blob, deflate, inflate
from services.jobs.freezing import build, freeze, thaw
from services.jobs.request_text import split_request
from services.jobs.settings import Settings
from services.model.errors import InputError

# A problem of fewer bytes is read again sooner than it is fetched.
_LEAST_KEPT_BYTES = 16_000


@dataclass(frozen=True, slots=True)
class Admission:
    """`fields` are plain JSON values that go on the job. `blobs` are what a worker will read, by name."""

    fields: dict[str, Any]
    blobs: dict[str, Blob]


class Holdings(Protocol):
    """What the caller has stored, to which a request may refer."""

    def blob(self, digest: str) -> bytes | None: ...

    def solution_of(self, job_id: str) -> dict[str, Any]: ...


class Readings:
    """Reads each large problem once."""

    def __init__(self, holdings: Holdings) -> None:
        self.holdings = holdings
        self._last: tuple[Blob, Reading] | None = None

    def read(self, problem: object, text: Blob) -> tuple[Blob, Reading]:
        digest = hashlib.sha256(f"{build()} {text.digest}".encode()).hexdigest()
        if self._last is None or self._last[0].digest != digest:
            if (data := self.holdings.blob(digest)) is not None:
                self._last = Blob(digest, data), thaw(inflate(data))
            else:
                reading = read_problem(problem)
                self._last = Blob(digest, deflate(freeze(reading))), reading
        return self._last


def admit(document: object, settings: Settings, readings: Readings | None = None) -> Admission:
    texts = split_request(document)
    blobs = {name: Blob.of(text) for name, text in texts.items()}

    def read(problem: object) -> Reading:
        if readings is None or len(texts["problem"]) < _LEAST_KEPT_BYTES:
            return read_problem(problem)
        blobs["reading"], reading = readings.read(problem, blobs["problem"])
        return reading

    request = read_request(document, read)
    envelope = request.envelope
    limits, warnings = settings.grant(envelope.limits)
    if isinstance(job_id := getattr(request.options, "start", None), str) and isinstance(document, dict):
        if readings is None:
            raise InputError("names a job, which needs a server; give the plan itself", field="options.start")
        # The job keeps the plan itself, and so does not depend on the earlier one.
        plan = readings.holdings.solution_of(job_id)
        start = {name: value for name, value in plan.items() if name in request.problem.variables}
        if len(start) < len(plan):
            warnings.append(f"{len(plan) - len(start)} variables of the start are not in this model, and were left out")
        resolved = {**document, "problem": None, "options": {**document["options"], "start": start}}
        blobs["envelope"] = Blob.of(split_request(resolved)["envelope"])
    if limits.workers > 1 and not request.contract.resumes:
        limits.workers = 1
        warnings += [f"a {envelope.kind} job runs on one worker"] * (envelope.limits.workers is not None)
    fields: dict[str, Any] = {
        "kind": envelope.kind,
        "priority": envelope.priority,
        "limits": limits.model_dump(),
        "labels": envelope.labels,
        "warnings": [*request.warnings, *warnings],
        "digest": hashlib.sha256(dumps(_sorted_head(document)).encode()).hexdigest(),
    }
    if "reading" in blobs:
        fields["read_by"] = build()
    if webhook := envelope.webhook:
        if not settings.webhook_allow_private and is_plainly_private(webhook.url):
            raise InputError(f"is a private, loopback or link-local address; {ADVICE}", field="webhook.url")
        given = webhook.secret or settings.webhook_secret
        secret = given or f"whsec_{base64.b64encode(secrets.token_bytes(24)).decode()}"
        fields["webhook"] = {"url": webhook.url, "secret": secret, "show_secret": not given}
    return Admission(fields, blobs)


def _sorted_head(document: Any, depth: int = 2) -> Any:
    """The order of a request's fields means nothing. Deeper down, that of the variables does."""
    if depth and isinstance(document, dict):
        return {name: _sorted_head(document[name], depth - 1) for name in sorted(document)}
    return document
