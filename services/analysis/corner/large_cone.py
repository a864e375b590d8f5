"""The cone of a model that is too large for a tableau: its sides, and the cone as a model in the same variables."""

from dataclasses import replace
from fractions import Fraction

from services.analysis.corner.cone import Kind, Side
from services.exact.linear_program import LinearSolution
from services.model.numbers import ONE, ZERO, common_denominator
from services.model.problem import Constraint, Problem, Terms, Variable, evaluate, reduced_costs


def sides_at(problem: Problem, optimum: LinearSolution) -> list[Side]:
    """The nonbasic rows and variables of a minimisation's optimal basis."""
    assert optimum.basis is not None
    rows, sides = [row for row in problem.constraints if row.modulus is None], list[Side]()
    reduced = reduced_costs(problem, optimum.multipliers)

    def add(row: str | None, variable: str | None, source: Constraint | Variable, terms: Terms, cost: Fraction) -> None:
        value = evaluate(terms, optimum.point)
        kind: Kind = "upper" if value == source.upper else "lower" if value == source.lower else "free"
        kind = "equal" if source.lower == source.upper == value else kind
        scale = common_denominator(terms.values()) * (-1 if kind == "upper" else 1)
        scaled, integer = (
            {name: scale * one for name, one in terms.items()},
            all(problem.variables[name].integer for name in terms),
        )
        sides.append(
            Side(f"u{len(sides) + 1}", row, variable, kind, scale, scaled, scale * value, cost / scale, integer)
        )

    for row, place in zip(rows, optimum.basis.rows, strict=True):
        if place != "basic":
            add(row.name, None, row, row.terms, optimum.multipliers.get(row.name, ZERO))
    for (name, variable), place in zip(problem.variables.items(), optimum.basis.variables, strict=True):
        if place != "basic":
            add(None, name, variable, {name: ONE}, reduced[name])
    return sides


def cone_model(problem: Problem, sides: list[Side]) -> Problem:
    """A free side is held to one direction, which loses no value: the cone repeats along it."""
    variables = {name: Variable(variable.integer, None, None) for name, variable in problem.variables.items()}
    rows = [row for row in problem.constraints if row.modulus is not None]
    for side in sides:
        if side.variable is None:
            rows.append(Constraint(side.row or "", side.terms, "=" if side.kind == "equal" else ">=", side.rhs))
        else:
            ends = (
                side.rhs / side.scale if side.kind != "upper" else None,
                side.rhs / side.scale if side.kind in ("upper", "equal") else None,
            )
            variables[side.variable] = Variable(variables[side.variable].integer, *ends)
    return replace(problem, variables=variables, constraints=rows)
