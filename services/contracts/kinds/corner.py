"""`corner`: the optimum over the cone of the constraints that are tight at the linear optimum."""

from typing import Literal

from pydantic import Field, StrictBool

from services.contracts.base import Input, Integer, Name, Number, Output, RequiredProof, Result, Status
from services.contracts.contract import Contract, Example
from services.contracts.points import check_distinct, check_names
from services.contracts.problem import ConstraintOutput
from services.model.problem import Problem


class CornerOptions(Input):
    order: list[Name] = Field([], description="Rows to put first in the normal form, which fixes its permutation T.")
    proof: RequiredProof = "numerical"
    method: Literal["auto", "normal-form"] = Field(
        "auto", description="`normal-form` solves the cone by its Modified Hermite Normal Form, if it has one."
    )
    facets: StrictBool = Field(False, description="List the facets of the corner polyhedron.")


class CornerCorrection(Output):
    """One side of the cone, written as `terms = rhs + correction`: a row or bound of the model times `scale`."""

    name: str = Field(description="The correction's symbol: u1, u2 and so on. Its right-hand side is b1, b2, ...")
    row: str | None = Field(description="The row that is tight, if it is one.")
    variable: str | None = Field(description="The variable that is at a bound, if it is one.")
    side: Literal["lower", "upper", "equal", "free"] = Field(
        description="The correction is at least 0, or is 0 for `equal`. A `free` variable rests at 0 with no bound."
    )
    scale: Integer = Field(description="It clears fractions, and is negative for an upper side.")
    terms: dict[str, Number] = Field(description="The scaled left side.")
    rhs: Number = Field(description="The scaled right-hand side.")
    cost: Number = Field(description="What one unit of the correction adds to the objective.")
    integer: bool = Field(description="Whether `rhs + correction` has to be an integer.")
    below: Number | None = Field(
        description="Its domain: some optimum has every correction from 0 to just under this. null without a `group`."
    )
    value: Number | None = Field(None, description="The correction at `solution`.")


class CornerGroup(Output):
    order: Integer = Field(description="The number of elements: the determinant of the basis, in an integer model.")
    factors: list[Integer] = Field(description="It is the sum of cyclic groups of these orders; each divides the next.")


class CornerNormalForm(Output):
    """The Modified Hermite Normal Form of the cone's `A x >= b`, as a minimisation of `c x`."""

    variables: list[str] = Field(description="The columns of A, and the rows of E.")
    order: list[str] = Field(description="The corrections of the rows of TAE.")
    T: list[list[Integer]] = Field(description="The permutation of the rows, which are those of `corrections`.")
    E: list[list[Integer]] = Field(description="The unimodular change of variables, x = E x'.")
    TAE: list[list[Integer]] = Field(description="Positive on the diagonal, negative just right of it, zero beyond.")
    Tb: list[Number] = Field(description="The right-hand sides in that order.")
    costs: list[Number] = Field(description="cE: positive in its first entry, and zero in the rest.")
    domains: list[Integer] = Field(description="In that order, how many values each correction needs.")
    reduced: bool = Field(description="Whether each entry left of the diagonal is also above minus the diagonal.")


class CornerClass(Output):
    residues: list[Integer] = Field(description="Those of the formula's congruences' left sides with no corrections.")
    corrections: dict[str, Number] | None = Field(description="The best that are not 0, or null if none fit.")
    cost: Number | None = Field(description="What they add to the objective.")


class CornerFormula(Output):
    """The optimum and solution of the cone for any right-hand sides b1, b2, ... of `corrections`."""

    solution: dict[str, dict[str, Number]] = Field(
        description="Each variable is the sum, over the corrections listed, of this factor times `rhs + correction`."
    )
    congruences: list[ConstraintOutput] = Field(description="A correction's name stands for `rhs + correction`.")
    classes: list[CornerClass] | None = Field(description="For a small group: the best corrections for every whole b.")
    text: str = Field(description="The objective, the congruences, the domains and the solution.")
    latex: str = Field(description="The same, typeset.")


class CornerFacet(Output):
    """The sum of these multiples of the corrections is at least `at_least`, at every point of the cone."""

    corrections: dict[str, Number] = Field(description="The factors that are not 0.")
    at_least: Number = Field(description="The right side.")
    constraint: ConstraintOutput = Field(description="The same in the model's variables, as a cut.")


class CornerResult(Result):
    """`status`, `objective` and `solution` are those of the cone, which is the model itself if `is_cone`."""

    status: Status = Field("unknown", description="If the cone is infeasible, so is the model.")
    objective: Number | None = Field(None, description="The value of `solution`.")
    bound: Number | None = Field(None, description="No point of the model is better. At `optimal`, it is `objective`.")
    solution: dict[str, Number] | None = Field(
        None, description="The cone's best point. It breaks the model's other constraints unless `solves_original`."
    )
    solves_original: bool = Field(False, description="Whether `solution` is an optimum of the whole model.")
    violated: list[str] = Field([], description="The first of the model's conditions that `solution` breaks.")
    lp_bound: Number | None = Field(None, description="The optimum of the linear relaxation.")
    lp_solution: dict[str, Number] | None = Field(None, description="The apex of the cone.")
    is_cone: bool = Field(False, description="Whether the cone has all of the model's constraints.")
    proof: Literal["exact", "numerical"] | None = Field(None, description="What backs `status`.")
    method: Literal["shortest-path", "lattice", "mixed-integer", "normal-form"] | None = Field(
        None, description="How the corrections were found."
    )
    group: CornerGroup | None = Field(None, description="The group that the integer corrections generate.")
    corrections: list[CornerCorrection] = Field([], description="The sides of the cone.")
    congruences: list[ConstraintOutput] = Field(
        [], description="On the corrections. Together with `integer`, they say that the integer variables are whole."
    )
    normal_form: CornerNormalForm | None = Field(None, description="For an integer cone with positive dual values.")
    normal_form_omitted: str | None = Field(None, description="Why `normal_form` is null, if it is.")
    facets: list[CornerFacet] | None = Field(
        None, description="With the cone's sides, they bound the hull of its points."
    )
    formula: CornerFormula | None = Field(None, description="null, with a warning, if it would be too long.")


def _check(problem: Problem, options: CornerOptions) -> None:
    check_names("row", options.order, dict.fromkeys(row.name for row in problem.constraints), "options.order")
    check_distinct(options.order, "options.order")


CONTRACT = Contract(
    kind="corner",
    summary="Solve a model over the cone at its linear optimum, as a formula of the right-hand side.",
    options=CornerOptions,
    result=CornerResult,
    check=_check,
    examples={
        "cone": Example(
            "An integer program over a cone, with its normal form",
            {
                "A": [[8, -12, -2], [4, -1, -2], [-12, 4, 6]],
                "b": [3, 2, 13],
                "op": ">=",
                "c": [-1, 1, 1],
                "lower": None,
            },
            {"order": ["c3", "c2", "c1"]},
        ),
        "hiker": Example(
            "Gomory's group relaxation solves a knapsack",
            {"A": [[5, 9], [11, 4], [1, 1]], "b": [35, 45, 5], "op": "<=", "c": [2, 3], "sense": "max"},
        ),
        "coins": Example(
            "The fewest coins for a huge sum, by a group of order 99,991",
            {"A": [[99991, 70001, 31337, 1009, 17]], "b": [123456789012], "c": [1, 1, 1, 1, 1]},
        ),
    },
)
