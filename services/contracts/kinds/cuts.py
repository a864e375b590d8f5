"""`cuts`: valid inequalities that strengthen a model for any solver, each with its derivation."""

from fractions import Fraction
from typing import Literal

from pydantic import Field, StrictInt

from services.contracts.base import Input, Integer, Number, Output, Result
from services.contracts.contract import Contract, Example
from services.contracts.points import check_names
from services.contracts.problem import AffineForm, ConstraintOutput
from services.contracts.sample_models import HIKER
from services.model.errors import InputError
from services.model.problem import Problem

CutFamily = Literal[
    "tightening",
    "implied-bound",
    "clique",
    "lifted-cover",
    "reverse-cover",
    "continuous-knapsack",
    "inflow",
    "outflow",
    "flow-cover",
    "lifted-flow-cover",
    "reverse-flow-cover",
    "integer-flow-cover",
    "lifted-integer-flow-cover",
    "reverse-integer-flow-cover",
    "mir",
    "zero-half",
    "chvatal-gomory",
    "gomory",
    "lift-and-project",
    "reduce-and-split",
    "corner",
    "congruence",
]


class CutsOptions(Input):
    families: list[CutFamily] | None = Field(None, min_length=1, description="All but `corner`, unless given.")
    rank: StrictInt = Field(1, ge=1, le=10, description="The highest rank of the congruence cuts.")
    rounds: StrictInt | None = Field(
        None,
        ge=0,
        le=10_000,
        description="At most so many. By default, until progress stalls or a set effort is spent.",
    )
    point: dict[str, Number] | None = Field(
        None, description="Separate this point instead of running rounds. Variables left out are zero."
    )


class CutCase(Output):
    """The binary `variable` is at `value`, and no earlier case holds. The last case has no variable."""

    variable: str | None = Field(None, description="The binary that is tried.")
    value: Integer = Field(0, description="Its value in this case.")
    rows: list[str] = Field([], description="The rows to propagate, in order.")


class CutDerivation(Output):
    """How to derive the cut from the model and from inequalities with lower numbers. See docs/cuts.md.

    The rules `probing` and `bound` use `cases`. The others weigh rows, measure every variable and row from one of
    its bounds, and apply a function to the coefficients. `scale` times the outcome implies the cut.
    """

    rule: Literal["rounding", "chvatal", "corner", "cover", "integer-cover", "knapsack", "probing", "bound"] = Field(
        description="The kind of step."
    )
    text: str = Field("", description="The derivation in one line.")
    multipliers: dict[str, Number] = Field({}, description="The weight of each row in the sum.")
    upper: list[str] = Field([], description="Variables with two bounds that are measured from the upper one.")
    upper_rows: list[str] = Field([], description="Likewise for rows with two sides.")
    whole_rows: list[str] = Field([], description="Rows whose slack is counted in whole steps.")
    divisor: Number | None = Field(None, description="For the two rounding rules, what the sum is divided by.")
    pivot: str | None = Field(None, description="For `integer-cover`, the integer that the cover only partly uses.")
    weights: dict[str, Integer] = Field({}, description="For `knapsack`, the left side over the measured variables.")
    limit: Integer | None = Field(None, description="For `knapsack`, the right side.")
    function: list[Integer] = Field([], description="For `corner`, a subadditive function at 0, 1/n, 2/n and so on.")
    scale: Number = Field(Fraction(1), description="The positive factor between the outcome and the cut.")
    cases: list[CutCase] = Field(
        [], description="For `probing` and `bound`: in each, the bounds conflict or imply the cut."
    )
    with_quotients: AffineForm | None = Field(
        None, description="The cut as `form <= 0` before the quotients of congruences were substituted out."
    )


class DerivedCut(Output):
    """The row `terms <= rhs`, which every feasible point satisfies."""

    name: str = Field(description="Its name as a row of the stronger model.")
    terms: dict[str, Number] = Field(description="The left side.")
    op: Literal["<="] = Field("<=", description="Always the same.")
    rhs: Number = Field(description="The right side.")
    family: CutFamily = Field(description="The separator that found it.")
    number: int = Field(description="Its place in the order of derivation, over `cuts` and `lemmas` together.")
    round: int = Field(description="The round in which it was found.")
    source_rows: list[str] = Field(description="The rows and earlier cuts that its derivation uses.")
    violation: Number = Field(
        description="Left side less right side: exactly at `point`, or else to six digits at the floating-point "
        "optimum of its round, for information only."
    )
    derivation: CutDerivation = Field(description="The steps, which `verify` replays.")


class ScenarioPart(Output):
    row: str | None = Field(description="null stands for the bound of `variable`.")
    weight: Number = Field(description="A positive one takes the lower side.")


class ScenarioCut(Output):
    """A row that holds only at the feasible points that satisfy `scenario`. It is never added to the model."""

    name: str = Field("", description="By which a cut of the next rank has it among its parts.")
    rank: int = Field(1, description="One more than the highest rank among its parts. The model's rows have 0.")
    terms: dict[str, Number] = Field(description="The left side.")
    op: Literal[">="] = Field(">=", description="Always the same.")
    rhs: Number = Field(description="The right side.")
    family: Literal["congruence"] = Field("congruence", description="Always the same.")
    scenario: list[ConstraintOutput] = Field(description="The congruences under which it holds.")
    source_rows: list[str] = Field(description="The rows among its parts.")
    variable: str = Field(description="The integer whose coefficient gives the modulus.")
    parts: list[ScenarioPart] = Field(description="The cut is their sum, made stronger by `correction`.")
    correction: Number = Field(description="In the scenario, the slack of the first part modulo `period`.")
    period: Number = Field(description="The step between the values that this slack can take.")
    violation: Number = Field(description="At `point`, or else near the first optimum, for information only.")
    text: str = Field(description="The cut and its scenario in one line.")


class CutRound(Output):
    round: int = Field(description="Counted from 1.")
    added: int = Field(description="How many cuts joined the relaxation.")
    bound: Number | None = Field(description="The best bound proved by the end of this round.")
    bound_approx: float | None = Field(description="The same as a float.")


class CutsResult(Result):
    """The artifacts `model.lp` and `model.mps` hold the model with `cuts` added.

    Multipliers speak of the model as a minimisation. A positive one takes a row's lower side.
    """

    status: Literal["strengthened", "unchanged", "infeasible", "unknown"] = Field(
        "unknown", description="`unchanged` means that no cut was kept."
    )
    ending: str | None = Field(
        None,
        description="Why the rounds ended: `integral`, `no-cuts`, `stalled`, `rounds`, `effort`, `infeasible`, "
        "`unbounded` (the relaxation is) or `numerical` (floats cannot solve it).",
    )
    lp_bound: Number | None = Field(None, description="The bound of the linear relaxation before any cut.")
    lp_bound_approx: float | None = Field(None, description="The same as a float.")
    bound: Number | None = Field(None, description="No feasible point is better than this.")
    bound_approx: float | None = Field(None, description="The same as a float.")
    proof: Literal["certificate"] | None = Field(None, description="Given where `multipliers` prove the bound.")
    rounds: list[CutRound] = Field([], description="The bound after each round.")
    families: dict[str, int] = Field({}, description="How many of `cuts` each family gave.")
    cuts: list[DerivedCut] = Field([], description="The rows that the stronger model gains.")
    lemmas: list[DerivedCut] = Field([], description="Valid inequalities that only serve to derive others.")
    scenario_cuts: list[ScenarioCut] = Field([], description="Congruence cuts, each valid in its scenario only.")
    lp_multipliers: dict[str, Number] | None = Field(None, description="The weights of rows that prove `lp_bound`.")
    multipliers: dict[str, Number] | None = Field(None, description="Those that prove `bound`, or infeasibility.")
    point: dict[str, Number] | None = Field(None, description="The point that was given.")
    file_names: dict[str, str] = Field({}, description="The variables that have another name in the files.")


def _check(problem: Problem, options: CutsOptions) -> None:
    if options.point is not None:
        check_names("variable", options.point, problem.variables, "options.point")
        if options.rounds is not None:
            raise InputError(
                "a given point is separated once, so leave out either rounds or point", field="options.rounds"
            )
        if any(abs(value) > 10**15 for value in options.point.values()):
            raise InputError("values beyond 1e15 are too large to search for cuts at", field="options.point")


_FIXED_CHARGE = {
    "format": "lp",
    "text": "Minimize\n cost: 2 x1 + 3 x2 + x3 + 2 x4 + 30 y1 + 12 y2 + 45 y3 + 20 y4\nSubject To\n"
    " demand: x1 + x2 + x3 + x4 >= 17\n open1: x1 - 10 y1 <= 0\n open2: x2 - 6 y2 <= 0\n"
    " open3: x3 - 14 y3 <= 0\n open4: x4 - 8 y4 <= 0\nBinaries\n y1 y2 y3 y4\nEnd\n",
}

CONTRACT = Contract(
    kind="cuts",
    summary="Strengthen a model with cuts that are valid in exact arithmetic.",
    options=CutsOptions,
    result=CutsResult,
    check=_check,
    examples={
        "fixed-charge": Example("Flow covers for four plants with fixed costs", _FIXED_CHARGE),
        "hiker": Example("Chvatal-Gomory cuts, round by round", HIKER, {"families": ["chvatal-gomory"]}),
        "point": Example("Cut off one fractional point", HIKER, {"point": {"x1": "5/2", "x2": "5/2"}}),
    },
)
