"""What every schema is built from: exact numbers, strict input, and the fields common to all results."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from fractions import Fraction
from typing import Annotated, Any, Literal, TypeVar

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
    StrictStr,
    TypeAdapter,
    ValidationError,
    WithJsonSchema,
    computed_field,
)
from pydantic_core import ErrorDetails
from typing_extensions import TypeAliasType

from services.model.budget import StopReason
from services.model.errors import InputError, quoted, unknown_name
from services.model.numbers import to_number, to_wire

NUMBER_SCHEMA = {
    "type": ["number", "string"],
    "description": "An exact number. In: a JSON number, or a string such as '23/3', '0.1' or '1e30'. "
    "Out: an integer when whole and below 2^53 in size, otherwise 'p' or 'p/q'.",
}
INTEGER_SCHEMA = WithJsonSchema(
    {"type": ["integer", "string"], "description": "A whole number; a string from 2^53 on."}
)


def _whole(value: object) -> int:
    number = to_number(value)
    if number.denominator != 1:
        raise ValueError(f"must be a whole number, not {quoted(str(value))}")
    return number.numerator


Number = TypeAliasType(
    "Number", Annotated[Fraction, PlainValidator(to_number), PlainSerializer(to_wire), WithJsonSchema(NUMBER_SCHEMA)]
)
Integer = TypeAliasType(
    "Integer",
    Annotated[
        int,
        PlainValidator(_whole),
        PlainSerializer(to_wire),
        INTEGER_SCHEMA,
    ],
)
Name = Annotated[StrictStr, Field(min_length=1, max_length=1000)]
Status = Literal["optimal", "feasible", "infeasible", "unbounded", "unknown"]
Proof = Literal["certificate", "exact", "numerical"]
RequiredProof = Annotated[
    Proof,
    Field(
        description="The least that must back a claim of optimal, infeasible or unbounded. Short of it the status is "
        "`feasible` or `unknown`, with a bound that is itself proved."
    ),
]


class Input(BaseModel):
    """Part of a request. Unknown fields are refused."""

    model_config = ConfigDict(extra="forbid", frozen=True)


class Output(BaseModel):
    """Part of a reply. It can be built from an engine's dataclass with the same fields."""

    model_config = ConfigDict(from_attributes=True, populate_by_name=True, serialize_by_alias=True)


class Result(Output):
    """A job's answer. With only `stopped_by` given, it must be the answer of a job that found nothing."""

    # `services.contracts.stored_result` relies on these three coming first.
    partial: bool = Field(False, description="True while the job may still improve on this answer.")
    stopped_by: StopReason | None = Field(None, description="The limit that ended the work early, if one did.")
    warnings: list[str] = []

    @computed_field  # type: ignore[prop-decorator]
    @property
    def result_kind(self) -> str:
        """The kind of the job, after which the module of its result is named. `verify` has another use for `kind`."""
        return type(self).__module__.rpartition(".")[2].replace("_", "-")


def wire_value(value: object) -> Any:
    """Nested dataclasses, mappings, sequences and exact numbers as plain JSON values."""
    if isinstance(value, Fraction | int) and not isinstance(value, bool):
        return to_wire(value)
    if is_dataclass(value):
        return {entry.name: wire_value(getattr(value, entry.name)) for entry in fields(value)}
    if isinstance(value, Mapping):
        return {str(key): wire_value(member) for key, member in value.items()}
    return [wire_value(member) for member in value] if isinstance(value, list | tuple) else value


Shape = TypeVar("Shape")


def validated(shape: TypeAdapter[Shape], value: object, field: str) -> Shape:
    """Check a value, and name the first fault by its path below `field`."""
    try:
        return shape.validate_python(value)
    except ValidationError as error:
        faults = error.errors(include_url=False)
        # A misspelt field is also a missing one, and the misspelling is the cause.
        fault = next((fault for fault in faults if fault["type"] == "extra_forbidden"), faults[0])
        raise InputError(_message(fault, shape), field=_path(field, fault) or None) from None


def _path(field: str, fault: ErrorDetails) -> str:
    for step in fault["loc"]:
        if isinstance(step, int):
            field += f"[{step}]"
        elif not step.startswith(("<", "[key]")):  # the tags of unions, and pydantic's mark for a key
            field += f".{step[:200]}" if field else step[:200]
    return field


def _message(fault: ErrorDetails, shape: TypeAdapter[Any]) -> str:
    if fault["type"] == "extra_forbidden":
        schema = shape.json_schema()
        known = {name for part in (schema, *schema.get("$defs", {}).values()) for name in part.get("properties", ())}
        return unknown_name("field", str(fault["loc"][-1]), sorted(known - {fault["loc"][-1]}))
    if fault["type"] == "missing":
        return "is required"
    if fault["type"] in ("model_type", "dict_type", "model_attributes_type"):
        return "must be a JSON object"
    if fault["type"] == "int_type":
        return "must be a whole number, written without quotes, point or exponent"
    message = fault["msg"].removeprefix("Value error, ").replace("Input should", "must").replace(" valid ", " ")
    if fault["type"] == "literal_error" and isinstance(fault["input"], str):
        message += f", not {quoted(fault['input'])}"
    return message[0].lower() + message[1:]
