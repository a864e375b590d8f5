"""`project`: the values that some variables can take, whatever the others are."""

from typing import Literal

from pydantic import Field, StrictBool

from services.contracts.base import Input, Integer, Name, Number, Output, Result
from services.contracts.contract import Contract, Example
from services.contracts.points import check_distinct, check_names
from services.contracts.problem import ConstraintOutput, ProblemOutput
from services.model.errors import InputError, quoted
from services.model.problem import Problem

_MOST_POINTS = 10_000


class ProjectOptions(Input):
    keep: list[Name] | None = Field(
        None,
        description="The variables to keep. With none, the answer says if the model is feasible. It may be left out "
        "only for a set in isl's notation, whose parameters and tuple are then kept.",
    )
    method: Literal["auto", "elimination", "hull", "cover", "scan"] = Field(
        "auto", description="How the pieces are found. All give the same set."
    )
    count: StrictBool = Field(False, description="Count the points of the projection. The kept must be integers.")
    form: Literal["pieces", "auxiliary"] = Field(
        "pieces", description="A union of systems in the kept variables, or one model with bounded auxiliaries."
    )
    points: list[dict[str, Number]] = Field(
        [], max_length=_MOST_POINTS, description="Values of all the kept variables, to test for membership."
    )
    trace: StrictBool = Field(False, description="List the steps.")
    cuts: StrictBool = Field(False, description="List the congruence cuts that the elimination derives.")
    order: list[Name] = Field([], description="Variables to eliminate first, for `auxiliary` and `cuts`.")
    textbook: StrictBool = Field(
        False, description="For `auxiliary` and `cuts`: correct every lower bound, and neither round nor prune."
    )


class ProjectedPiece(Output):
    constraints: list[ConstraintOutput] = Field(
        description="Inequalities, equations and congruences in the kept variables, bounds included. Integer "
        "variables stay integers. No constraints means every point."
    )
    witness: dict[str, Number] | None = Field(None, description="A point of the whole model that lies in this piece.")


class ProjectedPoint(Output):
    point: dict[str, Number]
    belongs: bool | None = Field(None, description="null if a limit came first.")
    witness: dict[str, Number] | None = Field(None, description="The point with values for the other variables.")


class CorrectionDomain(Output):
    """The auxiliary takes the one value from 0 to just under `below` that meets its congruence."""

    auxiliary: str
    below: Number
    integer: bool


class ProjectedCut(Output):
    inequality: ConstraintOutput
    rank: int
    eliminates: str
    congruence: ConstraintOutput | None = Field(description="null if this cut needed no correction of its own.")
    domain: CorrectionDomain | None
    text: str


class ProjectionStep(Output):
    action: str
    variable: str | None = Field(description="The variable eliminated, if the step is about one of the model's.")
    remaining: int = Field(description="The variables still to go.")
    rows: int
    text: str | None = Field(description="The system, unless it is long.")


class ProjectedFacet(Output):
    constraint: str = Field(description="Its name in the piece.")
    side: Literal["lower", "upper"]
    multipliers: dict[str, Number] = Field(
        description="Weights of the model's rows that bound its terms from below, or for `upper`, their negation."
    )


class PolytopeCertificate(Output):
    type: Literal["polytope"] = "polytope"
    witnesses: list[dict[str, Number]] = Field(description="For each vertex a point of the model, without its zeros.")
    facets: list[ProjectedFacet]


class ProjectResult(Result):
    """The set is the union of `pieces` if that is not null, and otherwise the kept values of `problem`."""

    status: Literal["projected", "infeasible", "unknown"] = Field(
        "unknown", description="`infeasible` if the set was found empty, and `unknown` if a limit came first."
    )
    keep: list[str] = []
    integer: list[str] = Field([], description="The kept variables that are integers.")
    form: Literal["pieces", "auxiliary"] | None = None
    pieces: list[ProjectedPiece] | None = Field(None, description="They may overlap. None of them is empty.")
    method: Literal["elimination", "hull", "cover", "scan"] | None = Field(None, description="The one that ended.")
    vertices: list[dict[str, Number]] | None = Field(
        None, description="For a bounded projection of a linear program. Those of a polygon go round it anticlockwise."
    )
    certificate: PolytopeCertificate | None = Field(None, description="That the piece and `vertices` are the set.")
    count: Integer | None = Field(None, description="If it was asked for, and the set is finite.")
    inner: list[ProjectedPiece] | None = Field(
        None, description="After a limit, an approximation from inside: every point of these belongs."
    )
    outer: ProjectedPiece | None = Field(
        None, description="After a limit, an approximation from outside: no point beyond this belongs."
    )
    problem: ProblemOutput | None = Field(
        None, description="The auxiliary form or, after a limit, the exact projection so far. It has no objective."
    )
    auxiliaries: list[str] = Field([], description="The bounded variables that `problem` adds.")
    remaining: list[str] = Field([], description="The variables of `problem` that a limit left uneliminated.")
    text: str = ""
    latex: str = ""
    isl: str | None = Field(None, description="The set in isl's notation, unless it mixes integers and reals.")
    largest_missing: Integer | None = Field(None, description="If one integer is kept and takes all larger values.")
    points: list[ProjectedPoint] = []
    cuts: list[ProjectedCut] | None = None
    trace: list[ProjectionStep] | None = None
    proof: Literal["exact"] | None = None


def kept_variables(problem: Problem, options: ProjectOptions) -> list[str]:
    if options.keep is not None:
        return options.keep
    if problem.space is None:
        raise InputError("is required", field="options.keep")
    return problem.space.names


def _check_method(problem: Problem, options: ProjectOptions, keep: list[str]) -> None:
    real = next((name for name in keep if not problem.variables[name].integer), None)
    for field, is_given in (("count", options.count), ("method", options.method not in ("auto", "elimination"))):
        if is_given and options.form != "pieces":
            raise InputError("applies only with form 'pieces'", field=f"options.{field}")
    if real is not None and (options.count or options.method == "scan"):
        field = "options.count" if options.count else "options.method"
        raise InputError(f"needs integers, and the kept variable {quoted(real)} is continuous", field=field)
    if options.method == "scan" and not keep:
        raise InputError("needs a kept variable", field="options.method")
    if options.method == "hull" and (
        set(problem.integers) - set(keep) or any(row.modulus for row in problem.constraints)
    ):
        raise InputError(
            "eliminates only continuous variables, and takes no congruence; try 'cover'", field="options.method"
        )


def _check(problem: Problem, options: ProjectOptions) -> None:
    keep = kept_variables(problem, options)
    for field, names in (("options.keep", keep), ("options.order", options.order)):
        check_names("variable", names, problem.variables, field)
        check_distinct(names, field)
    _check_method(problem, options, keep)
    kept = set(keep)
    if both := [name for name in options.order if name in kept]:
        raise InputError(f"{quoted(both[0])} is kept, so it is not eliminated", field="options.order")
    if (options.order or options.textbook) and options.form == "pieces" and not options.cuts:
        field = "options.order" if options.order else "options.textbook"
        raise InputError("applies only with form 'auxiliary' or with cuts", field=field)
    for number, point in enumerate(options.points):
        check_names("kept variable", point, kept, f"options.points[{number}]")
        if missing := [name for name in keep if name not in point]:
            raise InputError(f"has no value for {quoted(missing[0])}", field=f"options.points[{number}]")


def _free(*names: str) -> dict[str, dict[str, None]]:
    return {name: {"lower": None} for name in names}


CONTRACT = Contract(
    kind="project",
    summary="Find the values that some variables can take, whatever the others are.",
    options=ProjectOptions,
    result=ProjectResult,
    check=_check,
    examples={
        "boxes": Example(
            "Which totals can boxes of 6, 9 and 20 make?",
            {
                "variables": {"t": {}, "a": {}, "b": {}, "c": {}},
                "constraints": [{"terms": {"t": -1, "a": 6, "b": 9, "c": 20}, "op": "=", "rhs": 0}],
            },
            {"keep": ["t"], "points": [{"t": 43}, {"t": 44}]},
        ),
        "holes": Example(
            "A shadow with holes that the linear relaxation misses",
            {
                "variables": {"n": {"upper": 12}, "x": {"upper": 6}, **_free("r")},
                "constraints": [
                    {"terms": {"r": 5, "x": -5, "n": -1}, "op": "<=", "rhs": 0},
                    {"terms": {"r": 40, "n": -19}, "op": ">=", "rhs": 1},
                ],
            },
            {"keep": ["n", "x"], "points": [{"n": 3, "x": 1}]},
        ),
        "auxiliary": Example(
            "The auxiliary form, with its congruence cuts",
            {"A": [[2, 1], [-5, -2], [-1, 1]], "b": [13, -30, 5], "op": ">=", "lower": None},
            {"keep": ["x2"], "form": "auxiliary", "textbook": True, "cuts": True, "trace": True},
        ),
    },
)
