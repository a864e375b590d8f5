"""The forms of a model in a request, and the form in which results return one."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Annotated, Any, Literal, NotRequired, TypeVar

from pydantic import BeforeValidator, ConfigDict, Discriminator, StrictStr, Tag, TypeAdapter, with_config
from typing_extensions import TypedDict

from services.contracts.base import Name, Number, Output, validated
from services.formats.builder import Reading, check_size
from services.formats.json_model import write_constraint, write_named
from services.formats.reader import read_document
from services.model.conditions import described
from services.model.errors import UnsupportedError
from services.model.problem import Constraint, Operator, Problem, Sense

_CLOSED = ConfigDict(extra="forbid")
Item = TypeVar("Item")
OneOrList = Annotated[
    Annotated[Item, Tag("<one>")] | Annotated[list[Item], Tag("<list>")],
    Discriminator(lambda value: "<list>" if isinstance(value, list) else "<one>"),
]
VariableType = Literal["integer", "binary", "continuous", "semicontinuous", "semi-integer"]


@with_config(_CLOSED)
class TextProblem(TypedDict):
    """An MPS or CPLEX LP file, or a set in isl's notation. Its content decides the format."""

    format: NotRequired[Literal["lp", "mps", "isl"]]
    text: StrictStr


@with_config(_CLOSED)
class VariableEntry(TypedDict, total=False):
    """An integer from 0 upwards, unless it says otherwise. null means no bound.

    A semicontinuous or semi-integer variable is zero, or else within its bounds.
    """

    type: VariableType
    lower: Number | None
    upper: Number | None


@with_config(_CLOSED)
class ConstraintEntry(TypedDict):
    """A row. With `modulus` it is a congruence."""

    name: NotRequired[Name | None]
    terms: dict[str, Number]
    op: Operator
    rhs: Number
    modulus: NotRequired[Number | None]


@with_config(_CLOSED)
class SwitchEntry(TypedDict):
    """The row has to hold only where this binary variable has this value, which is 1 unless given."""

    variable: StrictStr
    value: NotRequired[Literal[0, 1]]


_Switched = TypedDict("_Switched", {"if": NotRequired[SwitchEntry | None]})


@with_config(_CLOSED)
class RowEntry(ConstraintEntry, _Switched):
    """A row. With `modulus` it is a congruence, and with `if` an indicator constraint."""


@with_config(_CLOSED)
class OrderedSetEntry(TypedDict):
    """At most one (`type` 1) of the variables is nonzero, or at most two (2) that are neighbours by `weights`."""

    name: NotRequired[Name | None]
    type: Literal[1, 2]
    weights: dict[str, Number]


@with_config(_CLOSED)
class NamedProblem(TypedDict):
    """Variables and rows by name. With no objective the question is feasibility."""

    name: NotRequired[StrictStr]
    sense: NotRequired[Sense]
    objective: NotRequired[dict[str, Number] | None]
    constant: NotRequired[Number]
    variables: dict[Name, VariableEntry]
    constraints: NotRequired[list[RowEntry]]
    sos: NotRequired[list[OrderedSetEntry]]


@with_config(_CLOSED)
class MatrixProblem(TypedDict):
    """`A x op b`, over variables x1..xn and rows c1..cm."""

    A: list[list[Number]]
    b: list[Number]
    op: NotRequired[OneOrList[Operator]]
    c: NotRequired[list[Number] | None]
    lower: NotRequired[OneOrList[Number | None]]
    upper: NotRequired[OneOrList[Number | None]]
    type: NotRequired[OneOrList[VariableType]]
    sense: NotRequired[Sense]
    constant: NotRequired[Number]


@with_config(_CLOSED)
class MatrixEquations(TypedDict):
    A: list[list[Number]]
    B: list[list[Number]]
    C: list[list[Number]]
    D: list[list[Number]]


@with_config(_CLOSED)
class KroneckerProblem(TypedDict):
    """XA = C and BX = D, over nonnegative integers x1_1, x1_2, ... by row and column of X."""

    kronecker: MatrixEquations


AnyProblem = TextProblem | NamedProblem | MatrixProblem | KroneckerProblem

_TEXT = TypeAdapter(TextProblem)
_NAMED = TypeAdapter(NamedProblem)
_MATRIX = TypeAdapter(MatrixProblem)
_KRONECKER = TypeAdapter(KroneckerProblem)


def read_problem(document: object) -> Reading:
    """Check the shape of a request's `problem`, and read it."""
    keys = document.keys() if isinstance(document, Mapping) else set()
    shape: TypeAdapter[Any] = _TEXT if keys & {"text", "format"} else _MATRIX if keys & {"A", "b"} else _NAMED
    if isinstance(document, Mapping):
        _refuse_other_classes(document)
        _refuse_if_too_large(document)
    return read_document(validated(_KRONECKER if "kronecker" in keys else shape, document, "problem"))


def _refuse_other_classes(document: Mapping[str, Any]) -> None:
    for key, value in document.items():
        word = key.lower()
        is_quadratic = word == "q" or word.startswith("quad")
        if (
            is_quadratic
            or word == "objectives"
            or (word == "objective" and isinstance(value, list) and len(value) > 1 and isinstance(value[0], Mapping))
        ):
            feature = "quadratic terms" if is_quadratic else "multiple objectives"
            raise UnsupportedError(
                f"{feature} are not supported; only linear and mixed-integer linear models are",
                field=f"problem.{key[:200]}",
            )


def check_conditions(kind: str, problem: object) -> None:
    """Refuse a model whose conditions this kind of job would not honour."""
    if kind != "solve" and isinstance(problem, Problem) and problem.conditions:
        raise UnsupportedError(
            f"the model has {described(problem.conditions[0])}, and of the kinds of job only solve and verify take "
            "SOS, indicator and semicontinuous constraints; write it with a binary variable and rows",
            field="problem",
        )


def _refuse_if_too_large(document: Mapping[str, Any]) -> None:
    """Counting is many times quicker than checking. Whatever has the wrong shape is left to that."""
    with suppress(TypeError, LookupError, AttributeError):
        if "A" in document:
            matrix = document["A"]
            check_size(len(matrix[0]), len(matrix), sum(len(row) - row.count(0) - row.count("0") for row in matrix))
        else:
            rows = document.get("constraints") or ()
            check_size(len(document["variables"]), len(rows), sum(len(row["terms"]) for row in rows))


ProblemOutput = Annotated[
    NamedProblem, BeforeValidator(lambda value: write_named(value) if isinstance(value, Problem) else value)
]
ConstraintOutput = Annotated[
    ConstraintEntry, BeforeValidator(lambda value: write_constraint(value) if isinstance(value, Constraint) else value)
]


class AffineForm(Output):
    terms: dict[str, Number]
    constant: Number
