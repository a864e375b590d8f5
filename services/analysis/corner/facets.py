"""The facets of the corner polyhedron: the convex hull of the corrections that make a cone's variables whole.

See Louveaux, "Exploring Structure and Reformulations in Different Integer Programming Algorithms", 1.2.7, after
Gomory. Its vertices are among the irreducible solutions of the group problem, and every correction may grow without
end. So its facets are the extreme ones among the nonnegative forms that are at least 1 on each such solution.
"""

from dataclasses import dataclass
from fractions import Fraction

from services.analysis.corner.cone import Cone
from services.analysis.corner.corrections import group_congruences, target_of
from services.analysis.corner.smith import smith_form
from services.exact.double_description import Generators
from services.groups.irreducibles.congruences import Congruences
from services.groups.irreducibles.searches import search_group
from services.groups.irreducibles.sizes import TooManyError
from services.model.budget import Budget, Progress
from services.model.numbers import common_divisor
from services.model.problem import Constraint, Terms, combine, evaluate

# Each irreducible solution is tested against every facet so far.
_MOST_IRREDUCIBLES = 200_000


class NoFacetsError(Exception):
    """Says why they cannot be given."""


@dataclass(frozen=True, slots=True)
class Facet:
    """`corrections` times their values are at least `at_least`. `constraint` says the same in the model's variables."""

    corrections: Terms
    at_least: Fraction
    constraint: Constraint


def corner_facets(cone: Cone, budget: Budget) -> list[Facet]:
    """Those other than the cone's own sides. The cone must have a point."""
    congruences = group_congruences(cone)
    if not all(entry.form.is_whole(cone.reals) for entry in congruences):
        raise NoFacetsError("some corrections are real, so they form no finite group")
    sides = {side.name: side for side in cone.sides if side.kind != "equal"}
    smith = smith_form(congruences, sides, (), budget)
    if not any(target := target_of(smith) or ()):
        return []
    column_of = {name: tuple(entry.form[name] % entry.modulus for entry in smith.cyclic) for name in sides}
    if any(any(column_of[name]) for name, side in sides.items() if side.kind == "free"):
        raise NoFacetsError("a variable without bounds takes part in the group")
    columns = [column for column in dict.fromkeys(column_of.values()) if any(column)]
    group = Congruences(columns, tuple(target), tuple(entry.modulus for entry in smith.cyclic), [None] * len(columns))
    facets = []
    for number, (*factors, side) in enumerate(group_facets(group, budget), 1):
        by_column = dict(zip(columns, factors, strict=True))
        weights = {name: Fraction(by_column[column]) for name, column in column_of.items() if by_column.get(column)}
        at_least = side + evaluate(weights, {name: sides[name].least for name in weights})
        terms = combine((weight, sides[name].terms) for name, weight in weights.items())
        rhs = at_least + evaluate(weights, {name: sides[name].rhs for name in weights})
        row = Constraint(f"facet{number}", terms, ">=", rhs)
        facets.append(Facet(weights, at_least, row.scaled(1 / common_divisor(terms.values()))))
    return facets


def group_facets(group: Congruences, budget: Budget) -> list[tuple[int, ...]]:
    """Each as its factors, and then the positive value that their sum must reach."""
    try:
        solutions = search_group(group, budget, Progress(), most=_MOST_IRREDUCIBLES).collect().inhomogeneous
    except TooManyError as error:
        raise NoFacetsError(str(error)) from None
    width = len(group.columns) + 1
    valid = Generators(width, budget)
    for axis in range(width - 1):
        valid.add([int(axis == other) for other in range(width)])
    for solution in sorted(solutions.tolist(), key=lambda one: (sum(map(bool, one)), sum(one))):
        valid.add([*solution, -1])
    return sorted(ray for ray in valid.rays if ray[-1] > 0)
