"""The JSON Schemas of openapi.yaml, generated from the contracts."""

from collections.abc import Mapping
from typing import Any, Literal

from pydantic import BaseModel, create_model
from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from services.contracts import replies
from services.contracts.changes import ChangedProblem, ProblemReference
from services.contracts.contract import Contract, contracts
from services.contracts.problem import KroneckerProblem, MatrixProblem, NamedProblem, TextProblem
from services.contracts.request import Envelope
from services.limits import MAX_BATCH

_REPLIES: tuple[type[BaseModel], ...] = (
    replies.Job,
    replies.JobList,
    replies.Batch,
    replies.BatchTable,
    replies.StoredProblem,
    replies.StoredProblemList,
    replies.Stats,
    replies.Inspection,
    replies.TablePreview,
    replies.KindList,
    replies.Health,
    replies.ProblemDetails,
)


class _WithoutFieldTitles(GenerateJsonSchema):
    def field_title_should_be_set(self, _schema: object) -> bool:
        return False


def reference(name: str) -> dict[str, str]:
    return {"$ref": f"#/components/schemas/{name}"}


def _request_model(contract: Contract) -> type[BaseModel]:
    kind: Any = Literal[contract.kind]
    required = any(option.is_required() for option in contract.options.model_fields.values())
    options: Any = (contract.options, ...) if required else (contract.options | None, None)
    return create_model(
        f"{contract.kind.title().replace('-', '')}Request",
        __base__=Envelope,
        __doc__=contract.summary,
        kind=(kind, ...),
        problem=(
            contract.problem | ProblemReference | ChangedProblem
            if contract.takes_models
            else contract.problem | ProblemReference,
            ...,
        ),
        options=options,
    )


def _told_apart(models: Mapping[str, type[BaseModel]], tag: str) -> dict[str, Any]:
    mapping = {kind: reference(model.__name__)["$ref"] for kind, model in models.items()}
    return {
        "oneOf": [{"$ref": target} for target in mapping.values()],
        "discriminator": {"propertyName": tag, "mapping": mapping},
    }


def _tag(result: dict[str, Any], kind: str) -> None:
    """Some generators ignore a discriminator and try each choice in turn, so only one may fit."""
    result["properties"]["result_kind"] = {"type": "string", "enum": [kind], "description": "The kind of its job."}
    result["required"] = [*result.get("required", ()), "result_kind"]


def component_schemas() -> dict[str, Any]:
    """Numbers have one schema in both directions, so results are described in validation mode too."""
    requests = {kind: _request_model(contract) for kind, contract in contracts().items()}
    results = {kind: contract.result for kind, contract in contracts().items()}
    _, document = models_json_schema(
        [(model, "validation") for model in (*requests.values(), *results.values(), *_REPLIES)],
        ref_template="#/components/schemas/{model}",
        schema_generator=_WithoutFieldTitles,
    )
    for kind, model in results.items():
        _tag(document["$defs"][model.__name__], kind)
    forms = (TextProblem, NamedProblem, MatrixProblem, KroneckerProblem, ProblemReference, ChangedProblem)
    any_problem = {
        choice["$ref"]: choice
        for model in requests.values()
        for choice in document["$defs"][model.__name__]["properties"]["problem"]["anyOf"]
        if "$ref" in choice
    }
    schemas = {
        **document["$defs"],
        "Request": _told_apart(requests, "kind"),
        "Problem": {"oneOf": [reference(form.__name__) for form in forms]},
        "Result": {"description": "The result of the job's kind.", **_told_apart(results, "result_kind")},
        "AnyProblem": {"description": "The problem of a job of any kind.", "anyOf": list(any_problem.values())},
        "StoredProblemWithText": {
            "allOf": [
                reference("StoredProblem"),
                {"type": "object", "required": ["problem"], "properties": {"problem": reference("AnyProblem")}},
            ]
        },
        "JobWithResult": {
            "allOf": [reference("Job"), {"type": "object", "properties": {"result": reference("Result")}}]
        },
        "BatchRequest": {
            "type": "object",
            "required": ["jobs"],
            "additionalProperties": False,
            "properties": {
                "jobs": {"type": "array", "minItems": 1, "maxItems": MAX_BATCH, "items": reference("Request")}
            },
        },
    }
    return dict(sorted(schemas.items()))
