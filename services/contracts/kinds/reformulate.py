"""`reformulate`: an equivalent model in better variables, and the mapping back."""

from typing import Literal

from pydantic import Field

from services.contracts.base import Input, Integer, Output, Result
from services.contracts.certificates import Certificate
from services.contracts.contract import Contract, Example
from services.contracts.problem import AffineForm, ProblemOutput
from services.model.grid import require_grid
from services.model.problem import Problem


class ReformulateOptions(Input):
    method: Literal["lattice", "kronecker"] = "lattice"


class KroneckerFactors(Output):
    """X is `particular_solution` plus the sum of lambda_k beta[q]' alpha[p], where (p, q) is the k-th of `order`."""

    cells: list[list[str]] = Field(description="The variable in each row and column of X.")
    alpha: list[list[Integer]] = Field(description="A reduced basis of the x with xA = 0.")
    beta: list[list[Integer]] = Field(description="A reduced basis of the y with By = 0.")
    order: list[tuple[int, int]] = Field(description="Counted from 1.")
    particular_solution: list[list[Integer]]


class ReformulateResult(Result):
    """The artifacts `model.lp` and `model.mps` hold the new model."""

    status: Literal["reformulated", "infeasible", "unknown"] = "unknown"
    method: str | None = None
    problem: ProblemOutput | None = None
    mapping: dict[str, AffineForm] | None = Field(None, description="Each old variable in terms of the new ones.")
    file_names: dict[str, str] = Field({}, description="The new variables that have another name in the files.")
    kronecker: KroneckerFactors | None = None
    proof: Literal["certificate"] | None = None
    certificate: Certificate | None = Field(None, description="Why the equations have no integer solution.")


def _check(problem: Problem, options: ReformulateOptions) -> None:
    if options.method == "kronecker":
        require_grid(problem)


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
    },
)
