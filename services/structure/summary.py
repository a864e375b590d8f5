"""How large a model is."""

from dataclasses import dataclass

from services.model.problem import Problem


@dataclass(frozen=True, slots=True)
class Sizes:
    rows: int
    columns: int
    integers: int
    binaries: int
    continuous: int
    nonzeros: int
    equations: int
    congruences: int
    unbounded_integers: int


def describe(problem: Problem) -> Sizes:
    integers = [variable for variable in problem.variables.values() if variable.integer]
    return Sizes(
        rows=len(problem.constraints),
        columns=len(problem.variables),
        integers=len(integers),
        binaries=sum(variable.binary for variable in integers),
        continuous=len(problem.variables) - len(integers),
        nonzeros=problem.nonzeros,
        equations=sum(row.equation for row in problem.constraints),
        congruences=sum(row.modulus is not None for row in problem.constraints),
        unbounded_integers=sum(variable.width is None for variable in integers),
    )
