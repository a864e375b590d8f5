"""`irreducibles`: the few solutions of which all others are sums."""

from typing import Annotated, Literal

from pydantic import Field, StrictBool, StrictInt, StrictStr

from services.contracts.base import INTEGER_SCHEMA, Input, Integer, Name, Output, Result
from services.contracts.contract import Contract, Example
from services.contracts.points import check_names
from services.model.errors import InputError, UnsupportedError, quoted
from services.model.problem import Problem

# Entries are already in wire form, because a list may hold millions of them.
WireVectors = list[list[Annotated[StrictInt | StrictStr, Field(union_mode="left_to_right"), INTEGER_SCHEMA]]]


class IrreduciblesOptions(Input):
    counts_only: StrictBool = Field(False, description="Return the counts, and no vectors.")
    aggregate: StrictBool = Field(False, description="Let variables with equal columns count as one, their sum.")
    every_rhs: StrictBool = Field(
        False, description="For congruences alone: the inhomogeneous solutions of every nonzero right-hand side."
    )
    signed: list[Name] = Field(
        [], description="Variables that keep their sign within a sum, as in a Graver basis. Their range must hold 0."
    )
    method: Literal["auto", "subgroups", "knapsack-master", "completion"] = Field(
        "auto",
        description="All give the same vectors. `subgroups` takes congruences alone, one prime at a time, "
        "and `knapsack-master` a single one.",
    )


class IrreducibleCounts(Output):
    homogeneous: Integer = Field(description="How many homogeneous irreducible solutions there are.")
    inhomogeneous: Integer = Field(description="How many inhomogeneous ones. With none, there is no solution.")


class IrreduciblesResult(Result):
    """Every solution is one of `inhomogeneous`, plus some of `homogeneous`, plus whole multiples of `free`."""

    status: Literal["complete", "infeasible", "unknown"] = Field(
        "unknown", description="`infeasible` is complete too, with no inhomogeneous solution."
    )
    proof: Literal["exact"] | None = Field(None, description="The lists rest on an exhaustive exact search.")
    method: str | None = Field(
        None, description="`master-table`, `walk`, `subgroups`, `knapsack-master` or `completion`."
    )
    variables: list[str] = Field([], description="What each place of a vector stands for.")
    classes: list[list[str]] | None = Field(None, description="With `aggregate`, the variables summed in each place.")
    signed: list[str] = Field([], description="The option, repeated.")
    every_rhs: bool = Field(False, description="The option, repeated.")
    counts: IrreducibleCounts | None = Field(None, description="The lengths of the two lists.")
    homogeneous: WireVectors | None = Field(None, description="The Hilbert basis for right-hand sides of zero.")
    inhomogeneous: WireVectors | None = Field(
        None, description="The solutions from which no homogeneous one can be taken. Only zero, if that is the side."
    )
    free: WireVectors | None = Field(None, description="A basis of the moves that are possible in both directions.")
    indecomposable: WireVectors | None = Field(
        None,
        description="For one inequality that zero satisfies: its nonzero solutions that are no sum of two others.",
    )
    estimate: float | None = Field(
        None, description="If the job was refused for its size: the figure that its warning gives."
    )


def _check(problem: Problem, options: IrreduciblesOptions) -> None:
    for name, variable in problem.variables.items():
        if not variable.integer:
            raise UnsupportedError(
                f"irreducible solutions exist only over integers, and {quoted(name)} is continuous", field="problem"
            )
    check_names("variable", options.signed, problem.variables, "options.signed")
    for name in options.signed:
        if not (problem.variables[name].lower or 0) <= 0 <= (problem.variables[name].upper or 0):
            raise InputError(f"the bounds of {quoted(name)} leave out 0", field="options.signed")
    if options.every_rhs and options.method != "auto":
        raise InputError("every_rhs works only with method 'auto'", field="options.method")
    bounded = all(variable.lower is not None or variable.upper is not None for variable in problem.variables.values())
    plain = bounded and not options.signed and all(row.modulus is not None for row in problem.constraints)
    if options.method == "knapsack-master" and len(problem.constraints) != 1:
        raise UnsupportedError("this needs a model of one congruence", field="options.method")
    if not plain and (options.every_rhs or options.method in ("subgroups", "knapsack-master")):
        raise UnsupportedError(
            "this needs a model of congruences alone, in which every variable has a bound and none is signed",
            field="options.every_rhs" if options.every_rhs else "options.method",
        )


def _congruence(residues: list[int], rhs: int, modulus: int) -> dict[str, object]:
    terms = {f"x{place}": residue for place, residue in enumerate(residues, 1)}
    row = {"terms": terms, "op": "=", "rhs": rhs, "modulus": modulus}
    return {"variables": {name: {} for name in terms}, "constraints": [row]}


_MAGIC_SQUARES = [
    [1, 1, 1, -1, -1, -1, 0, 0, 0],
    [1, 1, 1, 0, 0, 0, -1, -1, -1],
    [0, 1, 1, -1, 0, 0, -1, 0, 0],
    [1, 0, 1, 0, -1, 0, 0, -1, 0],
    [1, 1, 0, 0, 0, -1, 0, 0, -1],
    [0, 1, 1, 0, -1, 0, 0, 0, -1],
    [1, 1, 0, 0, -1, 0, -1, 0, 0],
]

CONTRACT = Contract(
    kind="irreducibles",
    summary="List the few solutions of which all others are sums.",
    options=IrreduciblesOptions,
    result=IrreduciblesResult,
    check=_check,
    examples={
        "congruence": Example("3 x1 + 7 x2 + 9 x3 = 22 (mod 4)", _congruence([3, 7, 9], 22, 4)),
        "magic-squares": Example("Five squares that add up to every magic square", {"A": _MAGIC_SQUARES, "b": [0] * 7}),
        "master": Example(
            "Count the master table of modulus 27",
            _congruence(list(range(1, 27)), 0, 27),
            {"counts_only": True, "every_rhs": True},
        ),
    },
)
