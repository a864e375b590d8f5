"""What a caller sends to be stored: a problem in any form that a job takes, which need not say for which kind."""

from dataclasses import replace
from functools import cache
from typing import Any

from pydantic import TypeAdapter, ValidationError

from services.contracts.base import validated
from services.contracts.contract import Contract, contracts, find_contract
from services.contracts.upload import Upload, assemble
from services.model.errors import InputError, unknown_name


def assemble_problem(upload: Upload) -> dict[str, Any]:
    """A request with a `kind` and a `problem`. A single file is taken for a model unless the kind is given.

    Tables may come with the options that say how to read them.
    """
    kind = dict(upload.fields).get("kind")
    is_model = kind is None or find_contract(kind).takes_models
    for name, _ in upload.fields:
        if name != "kind" and is_model:
            message = f"{unknown_name('parameter', name, ['kind'])}; options and limits go with each job"
            raise InputError(message, field=name[:200])
    try:
        document = assemble(upload)
    except InputError as error:
        if error.field != "kind" or upload.fields:
            raise
        document = _without_kind(upload)
    if not isinstance(document, dict) or "problem" not in document:
        raise InputError("is required", field="problem")
    return document


def check_tables(contract: Contract, document: dict[str, Any]) -> list[str]:
    """Read a problem that is no model, and return the warnings.

    How tables are read may depend on each job's options. So only a request that has options is held to more than
    the shape of its problem.
    """
    validated(_shape(contract.kind), document["problem"], "problem")
    try:
        options = validated(TypeAdapter(contract.options), document.get("options") or {}, "options")
        return [] if contract.read is None else contract.read(document["problem"], options)[1]
    except InputError as error:
        if document.get("options"):
            raise
        return [] if (error.field or "").startswith("options") else [f"a job with default options is refused: {error}"]


def _without_kind(upload: Upload) -> Any:
    others = [kind for kind, contract in contracts().items() if not contract.takes_models]
    faults = []
    for kind in ["solve"] if "file" in upload.files or not upload.files else others:
        try:
            document = assemble(replace(upload, fields=[("kind", kind)]))
        except InputError as error:
            faults.append(error)
            continue
        fitting = (other for other in others if _fits(other, document.get("problem")))
        return {**document, "kind": next(fitting, kind)}
    unclear = InputError("is required for these files, as in ?kind=allocate", field="kind")
    raise faults[0] if len(faults) == 1 else next((fault for fault in faults if fault.line is not None), unclear)


def _fits(kind: str, problem: object) -> bool:
    try:
        _shape(kind).validate_python(problem)
    except ValidationError:
        return False
    return True


@cache
def _shape(kind: str) -> TypeAdapter[Any]:
    return TypeAdapter(find_contract(kind).problem)
