"""The JSON Schemas of openapi.yaml, generated from the contracts."""

from typing import Any, Literal

from pydantic import BaseModel, create_model
from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from services.contracts import replies
from services.contracts.contract import Contract, contracts
from services.contracts.problem import KroneckerProblem, MatrixProblem, NamedProblem, TextProblem
from services.contracts.request import Envelope
from services.limits import MAX_BATCH

_REPLIES: tuple[type[BaseModel], ...] = (
    replies.Job,
    replies.JobList,
    replies.Batch,
    replies.Stats,
    replies.Inspection,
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
        problem=(contract.problem, ...),
        options=options,
    )


def component_schemas() -> dict[str, Any]:
    """Numbers have one schema in both directions, so results are described in validation mode too."""
    requests = {kind: _request_model(contract) for kind, contract in contracts().items()}
    results = [contract.result for contract in contracts().values()]
    _, document = models_json_schema(
        [(model, "validation") for model in (*requests.values(), *results, *_REPLIES)],
        ref_template="#/components/schemas/{model}",
        schema_generator=_WithoutFieldTitles,
    )
    mapping = {kind: reference(model.__name__)["$ref"] for kind, model in requests.items()}
    schemas = {
        **document["$defs"],
        "Request": {
            "oneOf": [{"$ref": target} for target in mapping.values()],
            "discriminator": {"propertyName": "kind", "mapping": mapping},
        },
        "Problem": {
            "oneOf": [reference(form.__name__) for form in (TextProblem, NamedProblem, MatrixProblem, KroneckerProblem)]
        },
        "Result": {
            "description": "The result of the job's kind.",
            "anyOf": [reference(model.__name__) for model in results],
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
