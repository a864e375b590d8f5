"""Linear programs solved exactly, with the evidence for each kind of answer."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from services.exact.rational import from_flint
from services.exact.simplex import Ending, optimise
from services.exact.sparse import solve_square
from services.exact.tableau import AT_LOWER, AT_UPPER, OBJECTIVE, Tableau
from services.model.budget import Budget
from services.model.numbers import ZERO
from services.model.problem import Problem

Place = Literal["basic", "lower", "upper"]


@dataclass(frozen=True, slots=True)
class Basis:
    """Where each variable and each row's activity is, in the model's order."""

    variables: list[Place]
    rows: list[Place]


@dataclass(frozen=True, slots=True)
class LinearSolution:
    """`multipliers` weigh the rows, a positive one taking the lower side and a negative one the upper.

    When optimal they are the dual values of the model as a minimisation. When infeasible, the weighted
    sum of the rows cannot be met within the variables' bounds (Farkas); there are none if two bounds of
    one variable or row cross. When unbounded, `point` is feasible and `ray` leads on from it.
    """

    status: Literal["optimal", "infeasible", "unbounded"]
    value: Fraction | None = None
    point: dict[str, Fraction] = field(default_factory=dict)
    multipliers: dict[str, Fraction] = field(default_factory=dict)
    ray: dict[str, Fraction] = field(default_factory=dict)
    basis: Basis | None = None


def has_crossed_bounds(problem: Problem) -> bool:
    spans = [*(variable.width for variable in problem.variables.values()), *(row.span for row in problem.constraints)]
    return any(span is not None and span < 0 for span in spans)


def solve_relaxation(problem: Problem, budget: Budget, basis: Basis | None = None) -> LinearSolution:
    """Solve the linear relaxation, from a basis if one is known. Congruences are ignored."""
    if has_crossed_bounds(problem):
        return LinearSolution("infeasible")
    tableau = Tableau(problem.minimising())
    if basis is not None:
        load_basis(tableau, basis, budget)
    return read_solution(problem, tableau, optimise(tableau, budget))


def read_solution(problem: Problem, tableau: Tableau, ending: Ending) -> LinearSolution:
    """What a finished tableau says about the model from which it was built."""
    if ending.status == "unbounded":
        ray = {
            tableau.names[basic]: Fraction(ending.direction * row[ending.column], tableau.denominators[basic])
            for basic, row in tableau.rows.items()
            if 0 <= basic < len(tableau.names) and ending.column in row
        }
        if ending.column < len(tableau.names):
            ray[tableau.names[ending.column]] = Fraction(ending.direction)
        return LinearSolution("unbounded", point=tableau.point(), ray=ray)
    first = len(tableau.names)
    named = {
        problem.constraints[column - first].name: value for column, value in row_multipliers(tableau, ending).items()
    }
    if ending.status == "infeasible":
        return LinearSolution("infeasible", multipliers=named)
    value = problem.constant + problem.sign * from_flint(tableau.values[OBJECTIVE])
    return LinearSolution("optimal", value, tableau.point(), named)


def row_multipliers(tableau: Tableau, ending: Ending) -> dict[int, Fraction]:
    """The dual values or Farkas multipliers, by the column of each row's activity."""
    return multipliers_in(tableau.rows[ending.column], tableau.denominators[ending.column], ending, len(tableau.names))


def multipliers_in(row: dict[int, int], denominator: int, ending: Ending, first: int) -> dict[int, Fraction]:
    """The same from the tableau row that an ending names. Columns from `first` on are those of rows."""
    sign = -ending.direction if ending.status == "infeasible" else 1
    multipliers = {column: Fraction(sign * entry, denominator) for column, entry in row.items() if column >= first}
    if ending.column >= first:
        multipliers[ending.column] = Fraction(-sign)
    return multipliers


def load_basis(tableau: Tableau, basis: Basis, budget: Budget) -> None:
    """Pivot to a basis, or as near to it as its rank allows."""
    places = [*basis.variables, *basis.rows]
    leaving = [basic for basic in tableau.rows if basic >= 0 and places[basic] != "basic"]
    for basic in sorted(leaving, key=lambda basic: len(tableau.rows[basic])):
        entering = next((column for column in tableau.rows[basic] if places[column] == "basic"), None)
        if entering is not None:
            tableau.pivot(basic, entering, AT_UPPER if places[basic] == "upper" else AT_LOWER, budget)
    for column in list(tableau.rests):
        tableau.rest(column, AT_UPPER if places[column] == "upper" else AT_LOWER)


def basic_point(problem: Problem, basis: Basis, budget: Budget) -> dict[str, Fraction] | None:
    """The exact vertex of a basis, which need not be feasible. None if the basis is singular."""

    def resting(place: Place, lower: Fraction | None, upper: Fraction | None) -> Fraction:
        sides = (upper, lower) if place == "upper" else (lower, upper)
        return next((side for side in sides if side is not None), ZERO)

    nonbasic = {
        name: resting(place, variable.lower, variable.upper)
        for (name, variable), place in zip(problem.variables.items(), basis.variables, strict=True)
        if place != "basic"
    }
    equations = []
    for row, place in zip(problem.constraints, basis.rows, strict=True):
        if place != "basic":
            known = sum(value * nonbasic[name] for name, value in row.terms.items() if nonbasic.get(name))
            unknown = {name: value for name, value in row.terms.items() if name not in nonbasic}
            equations.append((unknown, resting(place, row.lower, row.upper) - known))
    solved = solve_square(equations, budget)
    if solved is None or len(solved) + len(nonbasic) != len(problem.variables):
        return None
    return {**nonbasic, **solved}
