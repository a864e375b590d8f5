"""`solve`: the optimum of a model, and how far it is proved."""

from fractions import Fraction
from typing import Annotated, Any, Literal

from pydantic import (
    ConfigDict,
    Discriminator,
    Field,
    PlainSerializer,
    PlainValidator,
    StrictBool,
    StrictStr,
    Tag,
    ValidatorFunctionWrapHandler,
    WithJsonSchema,
    WrapValidator,
)

from services.contracts.base import NUMBER_SCHEMA, Input, Integer, Number, Output, Proof, RequiredProof, Result, Status
from services.contracts.certificates import Certificate, LoweringEvidence
from services.contracts.contract import Contract, Example
from services.contracts.kinds.project import ProjectedCut
from services.contracts.method_details import PrimalImprovement, ScenarioNode, detail
from services.contracts.points import check_names
from services.contracts.problem import ProblemOutput
from services.contracts.sample_models import HIKER, market_split
from services.limits import MAX_SOLUTIONS
from services.model.errors import InputError, UnsupportedError, quoted
from services.model.loosening import MAX_TOLERANCE
from services.model.numbers import point_to_wire
from services.model.problem import Point, Problem

Method = Literal[
    "auto",
    "ortools",
    "lattice",
    "kronecker",
    "enumeration",
    "branch-and-bound",
    "projection",
    "projection-branching",
    "cutting-plane",
    "branch-and-cut",
    "gomory-young",
    "integral-basis",
    "group-augmentation",
    "dynamic-programming",
]


def _count(value: object) -> object:
    if value not in ("all", "count") and not (type(value) is int and 1 <= value <= MAX_SOLUTIONS):
        raise ValueError(f"must be 'count', 'all' or a whole number from 1 to {MAX_SOLUTIONS}")
    return value


SolutionCount = Annotated[
    int | Literal["all", "count"],
    PlainValidator(_count),
    WithJsonSchema(
        {"anyOf": [{"type": "integer", "minimum": 1, "maximum": MAX_SOLUTIONS}, {"const": "all"}, {"const": "count"}]}
    ),
]


Start = Annotated[
    Annotated[dict[str, Number], Tag("<plan>")] | Annotated[StrictStr, Field(max_length=100), Tag("<job>")],
    Discriminator(lambda value: "<job>" if isinstance(value, str) else "<plan>"),
]


class ExactPoints(list[Point]):
    """A solver's own list, which needs no validation and may hold millions of numbers."""


def _unless_exact(points: Any, validate: ValidatorFunctionWrapHandler) -> Any:
    return points if isinstance(points, ExactPoints) else validate(points)


def _on_wire(points: list[dict[str, Fraction]]) -> Any:
    return list(map(point_to_wire, points))


Solutions = Annotated[
    list[dict[str, Number]],
    WrapValidator(_unless_exact),
    PlainSerializer(_on_wire),
    WithJsonSchema({"type": "array", "items": {"type": "object", "additionalProperties": NUMBER_SCHEMA}}),
]


class SolveOptions(Input):
    method: Method = Field("auto", description="`auto` presolves, and runs every method that suits the model.")
    backend: Literal["scip", "highs", "cp-sat"] | None = Field(
        None,
        description="The solver for `ortools`, `lattice` and `kronecker`: SCIP unless given, and HiGHS for the last. "
        "For `auto`, the only one that it may use.",
    )
    start: Start | None = Field(
        None,
        description="A plan to start from, or the id of an earlier job that has one. If it is not feasible with the "
        "variables left out at zero, it is completed or repaired, or else ignored with a warning.",
    )
    gap: Number = Field(Fraction(0), description="Stop once the relative gap is at most this.")
    solutions: SolutionCount | None = Field(
        None, description="List the best N or `all` optimal solutions, or `count` the optimal ones."
    )
    proof: RequiredProof = "numerical"
    duals: StrictBool = Field(False, description="Add `rows` and `reduced_costs`, with the integers fixed.")
    tolerance: Number = Field(
        Fraction(0),
        description="Each row may be missed by this times the size of its side, or times 1 if that is more.",
    )
    conflict: StrictBool | None = Field(
        None,
        description="If the model is infeasible: true spends all the time that is left on making `conflict` minimal, "
        "and false leaves it out. By default it gets a few seconds.",
    )
    repair: StrictBool = Field(False, description="If the model is infeasible, add the least `repair`.")
    log: StrictBool = Field(False, description="Keep what the back ends print, as the artifact `backend.log`.")


class ApproximateSolution(Output):
    """A point that floating-point solvers accept, though the model is exactly infeasible there."""

    solution: dict[str, Number]
    objective: Number | None = None
    objective_approx: float | None = None
    violation: Number
    violation_approx: float | None
    violates: str


class RowFigures(Output):
    activity: Number = Field(description="The value of the row's left side.")
    slack: Number = Field(description="Its distance from the nearest side.")
    dual: Number = Field(description="The rate at which the objective changes with the right-hand side.")


class Repair(Output):
    """The least total change of right-hand sides that makes the model feasible."""

    changes: dict[str, Number] = Field(description="What to add to the right-hand side of each row that changes.")
    total: Number = Field(description="The sum of their sizes.")
    bound: Number | None = Field(description="No smaller total will do.")
    proof: Proof | None = Field(description="What backs the claim that `total` is the least. null if it may not be.")
    solution: dict[str, Number] = Field(description="The best plan found for the model with these changes.")
    objective: Number


class SolveResult(Result):
    """Some methods add counts of their own, such as `nodes`. The artifacts `solution.csv` and `.sol` hold the plan."""

    model_config = ConfigDict(extra="allow")

    status: Status = "unknown"
    objective: Number | None = None
    objective_approx: float | None = None
    bound: Number | None = None
    gap: Number | None = None
    proof: Proof | None = None
    method: str | None = Field(
        None, description="The method asked for. For `auto`, the one that proved the answer, or else found its point."
    )
    backend: Literal["scip", "highs", "cp-sat"] | None = Field(None, description="The solver that it used, if any.")
    reason: str = Field("", description="How that method came to win.")
    solution: dict[str, Number] | None = None
    solutions: Solutions | None = None
    complete: bool | None = Field(None, description="Whether `solutions` holds all that were asked for.")
    more: bool | None = Field(None, description="Whether the best N leave any solution out. Null if that is unknown.")
    count: Integer | None = Field(None, description="How many solutions `all` would list.")
    conflict: list[str] | None = Field(None, description="Rows that cannot hold together within the variables' bounds.")
    conflict_minimal: bool | None = Field(
        None, description="Whether any fewer of them can. If false, a limit came first."
    )
    conflict_bounds: dict[str, list[Literal["lower", "upper"]]] | None = Field(
        None, description="The bounds that take part. The rows cannot hold within these alone."
    )
    conflict_proof: Proof | None = Field(None, description="What backs the claim that they cannot hold together.")
    conflict_witnesses: dict[str, dict[str, Number]] | None = Field(
        None, description="For each row of `conflict`, values that satisfy its other rows."
    )
    approximate_solution: ApproximateSolution | None = None
    certificate: Certificate | None = None
    tolerance: Number | None = detail("As asked. Every claim is then about the rows widened by it.")
    rows: dict[str, RowFigures] | None = detail("With `duals`: each row at the plan, with the integers fixed.")
    reduced_costs: dict[str, Number] | None = detail(
        "With `duals`: each variable's cost, less its rows at their duals."
    )
    repair: Repair | None = detail("With `repair`, if the model is infeasible.")
    lowering: LoweringEvidence | None = detail("For a model with conditions: the rows of which `certificate` speaks.")
    tree: ScenarioNode | None = detail("The first nodes of a projection method's tree.")
    congruence_cuts: list[ProjectedCut] | None = detail("The first cuts of method `projection`.")
    projected: ProblemOutput | None = detail("The model that method `projection` leaves, with the same optimum.")
    start_objective: Number | None = detail("Where a primal method began.")
    improvements: list[PrimalImprovement] | None = detail("The steps of a primal method.")


def _check(problem: Problem, options: SolveOptions) -> None:
    if not 0 <= options.gap <= 1:
        raise InputError("must be a share between 0 and 1, such as 0.01 for 1%", field="options.gap")
    if not 0 <= options.tolerance <= MAX_TOLERANCE:
        raise InputError("must be a share between 0 and 0.1, such as 1e-6", field="options.tolerance")
    if isinstance(options.start, dict):
        check_names("variable", options.start, problem.variables, "options.start")
    if options.proof == "certificate" and options.solutions is not None:
        raise UnsupportedError(
            "no certificate covers a list or a count of solutions; ask for 'exact'", field="options.proof"
        )
    if options.method in ("gomory-young", "integral-basis", "group-augmentation"):
        for name, variable in problem.variables.items():
            if not variable.integer:
                raise UnsupportedError(
                    f"method {options.method!r} needs an all-integer model, and {quoted(name)} is continuous",
                    field="options.method",
                )


CONTRACT = Contract(
    kind="solve",
    summary="Find the optimum, or prove that there is none.",
    options=SolveOptions,
    result=SolveResult,
    check=_check,
    resumes=True,
    examples={
        "hiker": Example("A knapsack with two limits", HIKER),
        "market-split": Example("A market split that stalls branching solvers", market_split(rows=6, seed=1)),
        "coins": Example("Every way to pay 22 with 3, 7 and 9", {"A": [[3, 7, 9]], "b": [22]}, {"solutions": "all"}),
    },
)
