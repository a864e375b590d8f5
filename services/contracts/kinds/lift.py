"""`lift`: extend an inequality that holds with some variables fixed to the whole set."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from services.contracts.base import Input, Name, Number, Output, Result
from services.contracts.certificates import TreeCertificate
from services.contracts.contract import Contract, Example
from services.contracts.points import check_names
from services.contracts.problem import AffineForm, ConstraintEntry, ConstraintOutput
from services.model.check import violations
from services.model.errors import InputError, quoted
from services.model.problem import Problem

LARGEST_BLOCK = 6

LiftBlock = Annotated[
    list[Name],
    Field(min_length=1, max_length=LARGEST_BLOCK),
    BeforeValidator(lambda value: [value] if isinstance(value, str) else value, json_schema_input_type=list[str] | str),
]


class LiftOptions(Input):
    inequality: ConstraintEntry = Field(description="A row with `<=` or `>=` that holds at the fixed values.")
    fixed: dict[str, Number] = Field(min_length=1, description="The variables that are fixed, and their values.")
    order: list[LiftBlock] | None = Field(
        None,
        min_length=1,
        description="The variables to lift, each a name or a block of names. Those left out stay fixed. By default "
        "all, in the order of `fixed`, with a continuous variable and the integer that bounds it as one block.",
    )
    method: Literal["sequential", "simultaneous"] = Field(
        "sequential", description="`simultaneous` lifts every block from one superadditive function."
    )


class LiftPiece(Output):
    """The line `intercept + slope * u`, from `from` to `to` inclusive. null means no end."""

    start: Number | None = Field(alias="from", description="The least u.")
    end: Number | None = Field(alias="to", description="The greatest u.")
    slope: Number = Field(description="The change of the value for each unit of u.")
    intercept: Number = Field(description="The line's value where u is 0.")


class LiftFunction(Output):
    """The least slack of the starting inequality when the lifted variables use u of the linking rows.

    Where pieces meet, the lower value holds. Where there is no piece, the set has no point.
    """

    argument: AffineForm = Field(description="u in terms of the lifted variables.")
    rows: list[str] = Field(description="The rows that link the lifted variables to the others.")
    pieces: list[LiftPiece] = Field(description="In order of u.")
    assumed_bounds: dict[str, tuple[Number, Number]] = Field(
        {}, description="Bounds that the set implies, which stood in for missing ones."
    )
    domain: Literal["nonnegative", "nonpositive", "all"] | None = Field(
        None, description="The values of u that the blocks can take, on which superadditivity is decided."
    )
    superadditive: bool | None = Field(None, description="null where it could not be decided.")
    not_superadditive_at: tuple[Number, Number] | None = Field(
        None, description="u and v at which the function's values sum to more than its value at u + v."
    )
    superadditive_lower_bound: list[LiftPiece] | None = Field(
        None, description="A superadditive function that is nowhere above it."
    )


class LiftCell(Output):
    constraints: list[ConstraintOutput] = Field(description="On the arguments.")
    value: AffineForm = Field(description="The function there, in terms of the arguments.")


class LiftJointFunction(Output):
    """The same function where it has several arguments. Where pieces meet, the lowest value holds."""

    arguments: dict[str, AffineForm] = Field(description="Each in terms of the lifted variables.")
    integer: list[str] = Field(description="The arguments that take whole values only.")
    pieces: list[LiftCell] = Field(description="They cover the arguments' ranges, wherever the set has a point.")


class LiftStep(Output):
    """The left side gained each coefficient times the variable's distance above its fixed value."""

    block: list[str] = Field(description="The variables lifted in this step.")
    coefficients: dict[str, Number] = Field(description="The choice that was followed.")
    extreme: list[dict[str, Number]] = Field(description="Every extreme choice of coefficients at this step.")
    function_after: list[LiftPiece] | None = Field(None, description="The lifting function for the next block.")


class LiftedInequality(Output):
    name: str = Field(description="A name for it as a row.")
    terms: dict[str, Number] = Field(description="The left side.")
    op: Literal["<="] = Field("<=", description="Always the same.")
    rhs: Number = Field(description="The right side.")
    steps: list[LiftStep] = Field(description="One for each block, in order.")
    facet: bool | None = Field(None, description="null where the set is too large to decide.")
    tight_points: list[dict[str, Number]] | None = Field(
        None, description="Affinely independent points of the set that span the inequality's face."
    )
    certificate: TreeCertificate | None = Field(None, description="A tree that minimises its slack over the set.")


class LiftObstacle(Output):
    """No coefficients for `block` extend `inequality` to all of `points` and `rays` of the set."""

    inequality: ConstraintOutput = Field(description="The inequality as far as it was lifted.")
    block: list[str] = Field(description="The variables that cannot be lifted into it.")
    rays: list[dict[str, Number]] = Field([], description="Directions in which the set is endless.")
    at_least: Number | None = Field(None, description="For one variable, what its smaller values demand.")
    at_most: Number | None = Field(None, description="For one variable, what its larger values demand.")


class LiftResult(Result):
    status: Literal["lifted", "impossible", "invalid", "empty", "unknown"] = Field(
        "unknown", description="`invalid`: the inequality fails at the fixed values. `empty`: no point has them."
    )
    method: str | None = Field(None, description="The method that gave the inequalities.")
    proof: Literal["exact"] | None = Field(None, description="The status rests on exact searches.")
    inequality: ConstraintOutput | None = Field(None, description="The starting inequality.")
    fixed: dict[str, Number] = Field({}, description="The option, repeated.")
    order: list[list[str]] = Field([], description="The blocks, in the order of lifting.")
    still_fixed: dict[str, Number] = Field({}, description="The inequalities hold only at these values.")
    inequalities: list[LiftedInequality] = Field([], description="One for each run of extreme choices.")
    lifting_function: LiftFunction | None = Field(
        None, description="That of the starting inequality, where it has one argument."
    )
    joint_function: LiftJointFunction | None = Field(None, description="Given where `lifting_function` cannot be.")
    dimension: int | None = Field(None, description="That of the set.")
    points: list[dict[str, Number]] = Field([], description="The points that show `invalid` or `impossible`.")
    obstacle: LiftObstacle | None = Field(None, description="For `impossible`, where the lifting failed.")


def _check(problem: Problem, options: LiftOptions) -> None:
    if options.inequality["op"] == "=" or options.inequality.get("modulus") is not None:
        raise InputError("only an inequality can be lifted, so it must be '<=' or '>='", field="options.inequality.op")
    check_names("variable", options.inequality["terms"], problem.variables, "options.inequality.terms")
    check_names("variable", options.fixed, problem.variables, "options.fixed")
    if violation := next(
        violations(Problem({name: problem.variables[name] for name in options.fixed}), options.fixed), None
    ):
        raise InputError(f"a fixed value {violation}", field="options.fixed")
    names = [name for block in options.order or () for name in block]
    check_names("variable", names, problem.variables, "options.order")
    seen = set()
    for name in names:
        if name not in options.fixed or name in seen:
            fault = "is listed twice" if name in seen else "is not in fixed, so there is no value to lift it from"
            raise InputError(f"{quoted(name)} {fault}", field="options.order")
        seen.add(name)


_KNAPSACK = {"A": [[11, 6, 6, 5, 5, 4, 1]], "b": [19], "op": "<=", "upper": 1}
_FLOW = {
    "format": "lp",
    "text": "Minimize\n 0 s\nSubject To\n node: 5 y1 + 5 y2 + 5 y3 + x4 - x5 - s <= 4\n open4: x4 - 6 y4 <= 0\n"
    " open5: x5 - 8 y5 <= 0\nBinaries\n y1 y2 y3 y4 y5\nEnd\n",
}

CONTRACT = Contract(
    kind="lift",
    summary="Extend an inequality that holds with some variables fixed to the whole set.",
    options=LiftOptions,
    result=LiftResult,
    check=_check,
    examples={
        "cover": Example(
            "A knapsack cover, lifted to a facet",
            _KNAPSACK,
            {
                "inequality": {"terms": {"x3": 1, "x4": 1, "x5": 1, "x6": 1}, "op": "<=", "rhs": 3},
                "fixed": {"x1": 0, "x2": 0, "x7": 0},
            },
        ),
        "flow": Example(
            "Two arcs of a flow set, lifted at once",
            _FLOW,
            {
                "inequality": {"terms": {"y1": 3, "y2": 3, "y3": 3, "s": -1}, "op": "<=", "rhs": 6},
                "fixed": {"x4": 0, "y4": 0, "x5": 8, "y5": 1},
                "method": "simultaneous",
            },
        ),
        "impossible": Example(
            "Two points that no coefficient satisfies",
            {"A": [[12, -7], [5, 4]], "b": [35, 25], "op": "<="},
            {"inequality": {"terms": {"x2": 1}, "op": "<=", "rhs": 3}, "fixed": {"x1": 2}},
        ),
    },
)
