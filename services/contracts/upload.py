"""From what a caller sends (JSON, files, and `name=value` pairs) to one request document."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from services.contracts.base import Input
from services.contracts.contract import Contract, find_contract
from services.contracts.request import RequestedLimits
from services.contracts.tables import problem_from_files
from services.formats.isl_reader import looks_like_isl
from services.formats.json_text import loads
from services.formats.table import blaming
from services.formats.text import decode, is_workbook, unpack
from services.model.errors import InputError, MalformedJsonError, quoted


@dataclass(frozen=True)
class Upload:
    """`request` is JSON. A JSON `file` is a problem, or a whole request. `fields` override both."""

    request: bytes | None = None
    files: Mapping[str, bytes] = field(default_factory=dict)
    fields: Sequence[tuple[str, str]] = ()


def looks_like_json(text: str) -> bool:
    return text[:4096].lstrip("\ufeff \t\r\n").startswith(("{", "[")) and not looks_like_isl(text)


def assemble(upload: Upload) -> Any:
    document = {} if upload.request is None else loads(decode(upload.request))
    if not isinstance(document, dict):
        return document
    files = dict(upload.files)
    if files and "problem" in document:
        raise InputError("the problem was given twice, as a file and in the request", field="problem")
    if list(files) == ["file"]:
        with blaming("file"):
            files["file"] = unpack(files["file"])
            text = "" if is_workbook(files["file"]) else decode(files["file"])
        if looks_like_json(text):
            inner, files = loads(text), {}
            whole = isinstance(inner, dict) and inner.keys() & {"kind", "problem"}
            document = {**inner, **document} if whole else {**document, "problem": inner}
    document.update((name, value) for name, value in upload.fields if name == "kind")
    if "kind" not in document:
        cause = "this is no JSON request, so " if files else ""
        raise InputError(
            f"{cause}say what to do with the problem, as in ?kind=solve or 'sublattice run solve'", field="kind"
        )
    contract = find_contract(document["kind"])
    for name, value in upload.fields:
        if name != "kind":
            _set_field(document, contract, name, value)
    if files:
        document["problem"] = problem_from_files(contract, files, document.get("options"))
    return document


def _set_field(document: dict[str, Any], contract: Contract, name: str, text: str) -> None:
    """A field is a limit, a label, the priority, the webhook, or else one of the kind's options."""
    if name == "webhook":
        document[name] = text
    elif name == "priority":
        document[name] = _literal(text)
    elif name == "label":
        label, _, value = text.partition("=")
        _section(document, "labels")[label] = value
    elif name in RequestedLimits.model_fields:
        _section(document, "limits")[name] = _literal(text)
    else:
        _section(document, "options")[name] = _option(text, _option_shapes(contract.options).get(name, []))


def _section(document: dict[str, Any], name: str) -> dict[str, Any]:
    if document.get(name) is None:
        document[name] = {}
    section = document[name]
    if not isinstance(section, dict):
        raise InputError("must be a JSON object", field=name)
    return section


@cache
def _option_shapes(options: type[Input]) -> dict[str, list[dict[str, Any]]]:
    return {
        name: shape.get("anyOf") or shape.get("oneOf") or [shape]
        for name, shape in options.model_json_schema()["properties"].items()
    }


def _option(text: str, shapes: list[dict[str, Any]]) -> Any:
    """JSON, or a plain word. A list may also be written as in `keep=x,y`, and an object as in `weights=a=1,b=2`."""
    if text.lstrip().startswith(("{", "[")):
        try:
            return loads(text)
        except MalformedJsonError as error:
            raise InputError(f"{quoted(text)} is {error.message}", field="options") from None
    types = [shape.get("type") for shape in shapes]
    if types == ["object"] and "=" in text:
        return {name.strip(): value.strip() for name, _, value in (pair.partition("=") for pair in text.split(","))}
    if types == ["integer", "array"] and "," not in text:
        return _literal(text)
    for shape in shapes:
        if shape.get("type") == "array":
            return [_option(item.strip(), [shape.get("items", {})]) for item in text.split(",") if item.strip()]
    return text if any(shape.get("type") == "string" for shape in shapes) else _literal(text)


def _literal(text: str) -> Any:
    with suppress(MalformedJsonError):
        return loads(text)
    return text
