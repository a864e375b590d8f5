"""A job request, read and checked in full."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any
from urllib.parse import urlsplit

from pydantic import AfterValidator, BeforeValidator, Field, StrictInt, StrictStr, TypeAdapter

from services.contracts.base import Input, validated
from services.contracts.changes import read_changed
from services.contracts.contract import Contract, find_contract
from services.contracts.problem import check_conditions
from services.formats.builder import Reading
from services.model.errors import InputError
from services.model.numbers import approximate, to_number

MAX_LABELS = 32
MAX_PRIORITY = 100

_SECRET = re.compile(r"(whsec_)?(?:[A-Za-z0-9+/]{4}){6,}(?:[A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?")

Seconds = Annotated[float, Field(gt=0), BeforeValidator(lambda value: approximate(min(to_number(value), 10**9)))]
Count = Annotated[StrictInt, Field(gt=0)]
LabelName = Annotated[StrictStr, Field(min_length=1, max_length=100, pattern=r"^[^=]+$")]
Labels = Annotated[dict[LabelName, Annotated[StrictStr, Field(max_length=500)]], Field(max_length=MAX_LABELS)]


class RequestedLimits(Input):
    """What is left out takes the server's default. What is above the server's cap is lowered to it."""

    seconds: Seconds | None = None
    memory_mb: Count | None = None
    threads: Count | None = None
    workers: Count | None = Field(None, description="How many worker slots the job may use at once.")


def _web_address(url: str) -> str:
    parts = urlsplit(url)
    if parts.scheme not in ("http", "https") or not parts.hostname or parts.port == 0:
        raise ValueError("must be an http or https URL")
    if parts.username is not None or not url.isascii() or not url.isprintable() or " " in url:
        raise ValueError("must hold no user name, password, space or character beyond ASCII")
    return url


def checked_secret(secret: str) -> str:
    if not _SECRET.fullmatch(secret):
        raise ValueError("must be 'whsec_' followed by at least 18 bytes in base64")
    return secret


class Webhook(Input):
    """Where to report the job's end. A plain string is the URL."""

    url: Annotated[StrictStr, Field(max_length=2000), AfterValidator(_web_address)]
    secret: Annotated[StrictStr, Field(max_length=200), AfterValidator(checked_secret)] | None = None


class Envelope(Input):
    """The fields that every request has, whatever its kind."""

    kind: StrictStr
    problem: Any
    options: Any = None
    limits: RequestedLimits = RequestedLimits()
    labels: Labels = {}
    priority: StrictInt = Field(0, ge=-MAX_PRIORITY, le=MAX_PRIORITY, description="Higher runs first.")
    webhook: Annotated[
        Webhook | None,
        BeforeValidator(
            lambda value: {"url": value} if isinstance(value, str) else value,
            json_schema_input_type=Webhook | str | None,
        ),
    ] = None


@dataclass(frozen=True)
class Request:
    """`problem` and `options` are what the kind's handler takes."""

    contract: Contract
    envelope: Envelope
    problem: Any
    options: Any
    warnings: list[str]


_ENVELOPE = TypeAdapter(Envelope)


@cache
def _adapter(options: type[Input]) -> TypeAdapter[Input]:
    return TypeAdapter(options)


def read_request(document: object, read: Callable[[object], Reading] = read_changed) -> Request:
    """`read` reads the problem of a kind that takes a model, without its changes. It may know that one already."""
    if not isinstance(document, dict):
        raise InputError('a request is a JSON object such as {"kind": "solve", "problem": {...}}')
    envelope = validated(_ENVELOPE, document, "")
    contract = find_contract(envelope.kind)
    options = validated(_adapter(contract.options), {} if envelope.options is None else envelope.options, "options")
    if contract.read is None:
        reading = read_changed(envelope.problem, read)
        problem, warnings = reading.problem, reading.warnings
    else:
        problem, warnings = contract.read(envelope.problem, options)
    check_conditions(contract.kind, problem)
    contract.check(problem, options)
    return Request(contract, envelope, problem, options, warnings)
