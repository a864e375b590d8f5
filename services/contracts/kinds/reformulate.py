"""`reformulate`: an equivalent model in better variables, and the mapping back."""

from typing import Literal

from pydantic import Field

from services.contracts.base import Input, Result
from services.contracts.certificates import Certificate
from services.contracts.contract import Contract, Example
from services.contracts.problem import AffineForm, ProblemOutput


class ReformulateOptions(Input):
    method: Literal["lattice"] = "lattice"


class ReformulateResult(Result):
    """The artifacts `model.lp` and `model.mps` hold the new model."""

    status: Literal["reformulated", "infeasible", "unknown"] = "unknown"
    method: str | None = None
    problem: ProblemOutput | None = None
    mapping: dict[str, AffineForm] | None = Field(None, description="Each old variable in terms of the new ones.")
    file_names: dict[str, str] = Field({}, description="The new variables that have another name in the files.")
    proof: Literal["certificate"] | None = None
    certificate: Certificate | None = Field(None, description="Why the equations have no integer solution.")


CONTRACT = Contract(
    kind="reformulate",
    summary="Rewrite a model in variables that any solver finds easier.",
    options=ReformulateOptions,
    result=ReformulateResult,
    examples={
        "lattice": Example("A hard equality knapsack", {"A": [[12223, 12224, 36674, 61119, 85569]], "b": [89643482]}),
    },
)
