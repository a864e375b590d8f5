"""A request made ready to store: checked in full, with its limits granted."""

import base64
import hashlib
import secrets
from dataclasses import dataclass
from typing import Any

from services.contracts.request import read_request
from services.formats.json_text import dumps
from services.jobs.addresses import ADVICE, is_plainly_private
from services.jobs.settings import Settings
from services.model.errors import InputError


@dataclass(frozen=True, slots=True)
class Admission:
    """`fields` are plain JSON values that go on the job. `request` is the text that a worker will read."""

    fields: dict[str, Any]
    request: bytes


def admit(document: object, settings: Settings) -> Admission:
    request = read_request(document)
    envelope = request.envelope
    limits, warnings = settings.grant(envelope.limits)
    fields: dict[str, Any] = {
        "kind": envelope.kind,
        "priority": envelope.priority,
        "limits": limits.model_dump(),
        "labels": envelope.labels,
        "warnings": [*request.warnings, *warnings],
        "digest": hashlib.sha256(dumps(_sorted_head(document)).encode()).hexdigest(),
    }
    if webhook := envelope.webhook:
        if not settings.webhook_allow_private and is_plainly_private(webhook.url):
            raise InputError(f"is a private, loopback or link-local address; {ADVICE}", field="webhook.url")
        given = webhook.secret or settings.webhook_secret
        secret = given or f"whsec_{base64.b64encode(secrets.token_bytes(24)).decode()}"
        fields["webhook"] = {"url": webhook.url, "secret": secret, "show_secret": not given}
    return Admission(fields, dumps(document).encode())


def _sorted_head(document: Any, depth: int = 2) -> Any:
    """The order of a request's fields means nothing. Deeper down, that of the variables does."""
    if depth and isinstance(document, dict):
        return {name: _sorted_head(document[name], depth - 1) for name in sorted(document)}
    return document
