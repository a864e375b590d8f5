"""A request made ready to store: checked in full, with its limits granted."""

import base64
import hashlib
import secrets
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

from services.contracts.changes import is_reference, read_changed, referred_id, with_base
from services.contracts.contract import find_contract
from services.contracts.problem_upload import check_tables
from services.contracts.request import read_request
from services.formats.builder import Reading
from services.formats.json_text import dumps, loads
from services.jobs.addresses import ADVICE, is_plainly_private
from services.jobs.blobs import Blob, deflate, inflate
from services.jobs.freezing import build, freeze, thaw
from services.jobs.problems import ProblemRecord, ProblemStore
from services.jobs.request_text import split_request
from services.jobs.settings import Settings
from services.model.errors import InputError, quoted

# A problem of fewer bytes is read again sooner than it is fetched.
_LEAST_KEPT_BYTES = 16_000
# A batch that goes back and forth between more models than this loads them again, and takes less memory.
_RECENT_READINGS = 4
# Loading a model that was read before takes as long as so many changes to it. Reading it takes so many loads.
_CHANGES_PER_READING, _READING_COST = 50, 16


@dataclass(frozen=True, slots=True)
class Admission:
    """`fields` are plain JSON values that go on the job. `blobs` are what a worker will read, by name."""

    fields: dict[str, Any]
    blobs: dict[str, Blob]


class Holdings(Protocol):
    """What the caller has stored, to which a request may refer."""

    problems: ProblemStore

    def blob(self, digest: str) -> bytes | None: ...

    def solution_of(self, job_id: str) -> dict[str, Any]: ...


class Readings:
    """Reads each large problem once, and fetches each stored one once.

    `spend` hears of the work on stored problems before it is done, in bytes, and may raise.
    """

    def __init__(self, holdings: Holdings, spend: Callable[[int], None] = lambda _bytes: None) -> None:
        self.holdings, self._spend = holdings, spend
        self._stored: dict[str, ProblemRecord] = {}
        self._recent: dict[str, tuple[Blob, Reading]] = {}

    def read(self, problem: Callable[[], object], text: Blob, stored_bytes: int = 0) -> tuple[Blob, Reading]:
        digest = hashlib.sha256(f"{build()} {text.digest}".encode()).hexdigest()
        self._spend(stored_bytes // _CHANGES_PER_READING)
        if digest not in self._recent:
            self._spend(stored_bytes)
            if len(self._recent) == _RECENT_READINGS:
                del self._recent[next(iter(self._recent))]
            if (data := self.holdings.blob(digest)) is not None:
                self._recent[digest] = Blob(digest, data), thaw(inflate(data))
            else:
                self._spend(stored_bytes * _READING_COST)
                reading = read_changed(problem())
                self._recent[digest] = Blob(digest, deflate(freeze(reading))), reading
        return self._recent[digest]

    def stored(self, reference: dict[str, Any]) -> ProblemRecord:
        if (name := referred_id(reference)) not in self._stored:
            if (found := self.holdings.problems.get(name, renew=True)) is None:
                message = f"there is no stored problem {quoted(name)}; it may have been deleted, or expired"
                raise InputError(message, field="problem.ref")
            self._stored[name] = found
        if reference.get("changes") and not self._stored[name].is_model:
            raise InputError("only a model takes changes, and this problem is made of tables", field="problem.changes")
        return self._stored[name]

    def in_full(self, problem: object) -> object:
        """The problem, or what it refers to."""
        if not is_reference(problem):
            return problem
        stored = self.stored(problem)
        self._spend(stored.size * _READING_COST)
        return with_base(problem, _parsed(stored.text))


def admit_problem(document: dict[str, Any], readings: Readings) -> Admission:
    """The `problem` of a request, to be stored by itself."""
    contract, problem = find_contract(document["kind"]), readings.in_full(document["problem"])
    text = dumps(problem).encode()
    blobs, fields = {"problem": Blob.of(text)}, dict[str, Any](size=len(text))
    if contract.takes_models:
        kept, reading = readings.read(lambda: problem, blobs["problem"])
        blobs |= {"reading": kept} if len(text) >= _LEAST_KEPT_BYTES else {}
        return Admission({**fields, "warnings": dumps(reading.warnings)}, blobs)
    warnings = check_tables(contract, {**document, "problem": problem})
    return Admission({**fields, "kind": contract.kind, "warnings": dumps(warnings)}, blobs)


def admit(given: object, settings: Settings, readings: Readings | None = None) -> Admission:
    document, stored = _resolved(given, readings)
    texts = split_request(document)
    blobs = {name: Blob.of(text) for name, text in texts.items()}
    is_large = (len(texts["problem"]) if stored is None else stored.size) >= _LEAST_KEPT_BYTES
    if stored is not None:
        blobs["problem"] = stored.text

    def read(problem: object) -> Reading:
        if readings is None or (stored is None and not is_large):
            return read_changed(problem)
        if stored is None:
            kept, reading = readings.read(lambda: problem, blobs["problem"])
        else:
            kept, reading = readings.read(lambda: _parsed(stored.text), stored.text, stored.size)
        blobs.update({"reading": kept} if is_large else {})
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
        resolved = {**document, "options": {**document["options"], "start": start}}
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
        "digest": hashlib.sha256(dumps(_sorted_head(given)).encode()).hexdigest(),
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


def _resolved(document: object, readings: Readings | None) -> tuple[object, ProblemRecord | None]:
    """The request without its reference, and the stored problem. A model's text is left out: it has been read."""
    if not isinstance(document, dict) or not is_reference(reference := document.get("problem")):
        return document, None
    if readings is None:
        referred_id(reference)
        raise InputError("names a stored problem, which needs a server; give the problem itself", field="problem.ref")
    stored, contract = readings.stored(reference), find_contract(document.get("kind"))
    if not (contract.takes_models if stored.is_model else contract.read):
        held = "a model" if stored.is_model else f"the tables of the kind {stored.fields['kind']!r}"
        raise InputError(f"holds {held}, which the kind {contract.kind!r} does not take", field="problem.ref")
    if contract.read is not None:
        return {**document, "problem": readings.in_full(reference)}, None
    return {**document, "problem": with_base(reference, None)}, stored


def _parsed(text: Blob) -> object:
    return loads(inflate(text.data).decode())


def _sorted_head(document: Any, depth: int = 2) -> Any:
    """The order of a request's fields means nothing. Deeper down, that of the variables does."""
    if depth and isinstance(document, dict):
        return {name: _sorted_head(document[name], depth - 1) for name in sorted(document)}
    return document
