"""`reformulate`: an equivalent model in better variables, and the mapping back."""

from itertools import repeat
from typing import Literal

from pydantic import Field, StrictInt

from services.contracts.base import Input, Integer, Name, Number, Output, Result
from services.contracts.certificates import Certificate
from services.contracts.contract import Contract, Example
from services.contracts.points import check_names, check_start
from services.contracts.problem import AffineForm, OneOrList, ProblemOutput
from services.contracts.sample_models import HIKER
from services.model.errors import InputError, UnsupportedError, quoted
from services.model.numbers import common_denominator
from services.model.problem import Constraint, Problem
from services.structure.tables import require_grid

GROUP_METHODS = ("disaggregated", "aggregated", "advanced", "path", "bounded-path")
MOST_CHOSEN_ROWS = 8


class ReformulateOptions(Input):
    """All but `method` belong to the methods that extend a group relaxation."""

    method: Literal["lattice", "kronecker", "disaggregated", "aggregated", "advanced", "path", "bounded-path"] = Field(
        "lattice",
        description="The last five extend the model's congruences, or `row`, or else a row of the optimal tableau.",
    )
    row: OneOrList[Name] | None = Field(None, description="The row to relax, or several that form one group.")
    modulus: OneOrList[Integer] | None = Field(
        None, description="One for each of `row`. A congruence keeps its own unless a divisor of that is given."
    )
    rounds: StrictInt | None = Field(
        None, ge=0, le=10_000, description="Run the dual scheme: at most so many relaxations, each at the last optimum."
    )
    start: dict[str, Number] | None = Field(
        None, description="A feasible point, whose bounds guide the rounds. Variables left out are zero."
    )
    max_multiplier: StrictInt | None = Field(
        None,
        ge=1,
        le=6,
        description="For `advanced`: the largest multiple of a column that joins its class. Default 2.",
    )

    @property
    def chosen(self) -> list[tuple[str, int | None]]:
        """Each row with its modulus."""
        rows = [] if self.row is None else [self.row] if isinstance(self.row, str) else self.row
        return list(zip(rows, self.modulus if isinstance(self.modulus, list) else repeat(self.modulus), strict=False))


class GroupMember(Output):
    """A nonnegative integer: the steps that a variable or an all-integer row is from one of its sides."""

    variable: str | None = Field(description="The variable, unless it is a row.")
    row: str | None = Field(description="The row, whose step is the greatest common divisor of its coefficients.")
    side: Literal["lower", "upper"] = Field(description="The side from which it counts.")
    upper: Integer | None = Field(description="Its greatest value.")
    residues: list[Integer] = Field(description="Its coefficient in each congruence.")


class GroupClass(Output):
    members: list[int] = Field(description="Places in `members`, counted from 0.")
    multipliers: list[int] = Field(description="The weight of each in the class's sum.")
    link: str = Field(description="The row that ties the sum to the new variables.")


class GroupArc(Output):
    name: str = Field(description="The variable that holds its flow.")
    member: int = Field(description="A place in `members`, counted from 0.")
    node: list[Integer] = Field(description="The element of the group that it leaves.")
    times: Integer = Field(description="How many units of the member it stands for.")


class GroupStrengthening(Output):
    row: str = Field(description="The added inequality.")
    link: int = Field(description="A place in `classes`, counted from 0.")
    function: list[int] = Field(description="The subadditive function, on 0, 1, ... modulo its length, that gives it.")


class GroupRelaxation(Output):
    """Congruences that every feasible point satisfies, and what their extended formulation added."""

    moduli: list[Integer] = Field(description="One for each congruence.")
    rhs: list[Integer] = Field(description="One for each congruence.")
    members: list[GroupMember] = Field(description="The terms with a nonzero residue.")
    held: list[GroupMember] = Field(description="More terms, which can only be zero, such as an equation's slack.")
    replaces: list[str] = Field(description="The model's congruences that the new rows make needless.")
    variables: list[str] = Field(description="All the new variables.")
    rows: list[str] = Field(description="All the new rows.")
    classes: list[GroupClass] = Field(description="The sums of members that the new variables express.")
    inhomogeneous: list[str] = Field(description="The variables of which one is 1, each for an irreducible solution.")
    homogeneous: list[str] = Field(description="Those for homogeneous solutions; in `bounded-path`, for whole cycles.")
    arcs: list[GroupArc] = Field(description="The variables of the two path methods.")
    strengthening: list[GroupStrengthening] = Field(description="The inequalities that `advanced` adds.")
    exclusive: list[str] = Field([], description="The GUB rows, of whose variables at most one is taken.")
    empty: bool = Field(description="It has no solution, and its only row is 0 = 1.")


class GroupRound(Output):
    round: int = Field(description="0 is the model before any relaxation.")
    columns: int = Field(description="The variables of the model after this round.")
    rows: int = Field(description="Its rows.")
    bound: Number | None = Field(description="Its linear bound, rounded to the safe side.")
    bound_approx: float | None = Field(description="The same as a float.")
    modulus: int | None = Field(description="That of this round's relaxation.")
    added: int = Field(description="The variables that this round added, before any earlier ones were removed.")


class KroneckerFactors(Output):
    """X is `particular_solution` plus the sum of lambda_k beta[q]' alpha[p], where (p, q) is the k-th of `order`."""

    cells: list[list[str]] = Field(description="The variable in each row and column of X.")
    alpha: list[list[Integer]] = Field(description="A reduced basis of the x with xA = 0.")
    beta: list[list[Integer]] = Field(description="A reduced basis of the y with By = 0.")
    order: list[tuple[int, int]] = Field(description="Counted from 1.")
    particular_solution: list[list[Integer]] = Field(
        description="One integer X that meets the equations, whatever the bounds."
    )


class ReformulateResult(Result):
    """The artifacts `model.lp` and `model.mps` hold the new model."""

    status: Literal["reformulated", "infeasible", "unknown"] = Field(
        "unknown", description="`unknown` means that a limit came first."
    )
    method: str | None = Field(None, description="The method that ran.")
    problem: ProblemOutput | None = Field(None, description="The new model.")
    mapping: dict[str, AffineForm] | None = Field(None, description="Each old variable in terms of the new ones.")
    file_names: dict[str, str] = Field({}, description="The new variables that have another name in the files.")
    kronecker: KroneckerFactors | None = Field(
        None, description="For method `kronecker`, the two bases and their order."
    )
    relaxations: list[GroupRelaxation] = Field([], description="The group relaxations that the new model extends.")
    splits: dict[str, tuple[str, str]] = Field(
        {}, description="For a free x with a residue: a new integer n >= 0, and the new row x + n >= 0."
    )
    rounds: list[GroupRound] = Field([], description="Given where the relaxations were chosen at a linear optimum.")
    ending: str | None = Field(
        None,
        description="Why the rounds ended: `rounds`, `integral`, `no-relaxation`, `infeasible`, `unbounded` (the "
        "relaxation is) or `numerical` (floats cannot solve it).",
    )
    bound: Number | None = Field(None, description="The last round's. No feasible point is better.")
    bound_approx: float | None = Field(None, description="The same as a float.")
    multipliers: dict[str, Number] | None = Field(
        None, description="Weights of the new model's rows that prove `bound`, or infeasibility, as in `cuts`."
    )
    start: dict[str, Number] | None = Field(None, description="The option `start` as a point of the new model.")
    estimate: float | None = Field(None, description="About how many variables it would take, if that was too many.")
    proof: Literal["certificate", "exact"] | None = Field(None, description="What backs the status `infeasible`.")
    certificate: Certificate | None = Field(None, description="Why the equations have no integer solution.")


def _check(problem: Problem, options: ReformulateOptions) -> None:
    if options.method == "kronecker":
        require_grid(problem)
    for name in ("row", "modulus", "rounds", "start", "max_multiplier"):
        allowed = ("advanced",) if name == "max_multiplier" else GROUP_METHODS
        if getattr(options, name) is not None and options.method not in allowed:
            raise InputError(f"is an option of method {' or '.join(map(repr, allowed))}", field=f"options.{name}")
    if options.method in GROUP_METHODS:
        check_start(problem, options.start)
        _check_choice(problem, options)


def _check_choice(problem: Problem, options: ReformulateOptions) -> None:
    rows = {row.name: row for row in problem.constraints}
    if options.row is None:
        if options.modulus is not None:
            raise InputError("is required with modulus", field="options.row")
        for row in problem.constraints:
            if row.modulus is not None and options.rounds is None:
                _check_integers(problem, row, "problem")
        return
    if options.rounds is not None:
        raise InputError("the rounds choose their own rows, so leave out either row or rounds", field="options.rounds")
    count = 1 if isinstance(options.row, str) else len(options.row)
    if not 1 <= count <= MOST_CHOSEN_ROWS:
        raise InputError(f"must name from 1 to {MOST_CHOSEN_ROWS} rows", field="options.row")
    if isinstance(options.modulus, list) and len(options.modulus) != count:
        raise InputError(f"must be one number, or a list of {count}: one for each row", field="options.modulus")
    for name, modulus in options.chosen:
        check_names("row", [name], rows, "options.row")
        _check_integers(problem, row := rows[name], "options.row")
        if not row.terms:
            raise InputError(f"row {quoted(name)} has no variables", field="options.row")
        if modulus is None and row.modulus is None:
            raise InputError(f"is required, since row {quoted(name)} is no congruence", field="options.modulus")
        if modulus is not None and modulus < 2:
            raise InputError("must be at least 2", field="options.modulus")
        if modulus and row.modulus:
            whole = row.modulus * common_denominator([*row.terms.values(), row.rhs, row.modulus])
            if whole % modulus:
                raise InputError(f"must divide {whole}, the modulus of row {quoted(name)}", field="options.modulus")


def _check_integers(problem: Problem, row: Constraint, field: str) -> None:
    for name in row.terms:
        if not problem.variables[name].integer:
            raise UnsupportedError(
                f"a group relaxation needs integers, and row {quoted(row.name)} has the continuous {quoted(name)}",
                field=field,
            )


CONTRACT = Contract(
    kind="reformulate",
    summary="Rewrite a model in variables that any solver finds easier.",
    options=ReformulateOptions,
    result=ReformulateResult,
    check=_check,
    examples={
        "lattice": Example("A hard equality knapsack", {"A": [[12223, 12224, 36674, 61119, 85569]], "b": [89643482]}),
        "kronecker": Example(
            "Three accounts that share four lots",
            {
                "kronecker": {
                    "A": [[1, 16], [1, 57], [1, 23], [1, 66]],
                    "B": [[1, 1, 1]],
                    "C": [[3, 105], [4, 135], [4, 146]],
                    "D": [[3, 2, 4, 2]],
                }
            },
            {"method": "kronecker"},
        ),
        "group": Example("Group relaxations close the hiker's gap", HIKER, {"method": "aggregated", "rounds": 10}),
    },
)
