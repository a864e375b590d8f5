"""The solutions of congruences in nonnegative integers, as a model over a reduced basis of their lattice.

The points that cost at most W form a simplex, which is regular once each variable is measured by its cost. A basis
that is reduced in that measure has small entries however large the moduli are, and the simplex is thinnest along
its last vectors. Branching on those first is Lenstra's idea, as in the reformulation of Aardal, Hurkens and Lenstra.
"""

from collections.abc import Sequence
from fractions import Fraction

from services.backends.reduction import lll
from services.exact.integer import to_matrix, to_rows
from services.exact.rational import from_flint
from services.model.budget import Budget
from services.model.mapping import Affine, Reformulation, substitute
from services.model.problem import FREE_INTEGER, Problem, Terms, Variable
from services.projection.polyhedra.simplex import unit
from services.projection.williams_hooker.forms import Congruence, merged

# Weights match the costs to within one part in this many.
_WEIGHT_PRECISION = 64


def any_solution(congruences: Sequence[Congruence], names: Sequence[str]) -> dict[str, Fraction]:
    """Solve congruences that have a solution, one variable at a time and without search. Few values are not zero."""
    stages, left = [], list(congruences)
    for name in names:
        main, left = merged(left, name, ())
        stages.append((name, main))
    values: dict[str, Fraction] = {}
    for name, main in reversed(stages):
        assert main is not None
        values[name] = Fraction(-main.form.without(name).at(values) % main.modulus // main.form[name])
    return values


def over_reduced_basis(congruences: Sequence[Congruence], costs: Terms, budget: Budget) -> Reformulation:
    """The minimisation of positive costs over congruences that have a solution.

    The new variables run from the shortest basis vector to the longest, and all zeros are a feasible point.
    """
    names, count = list(costs), len(congruences)
    generators = [
        [*(entry.form[name] for entry in congruences), *unit(place, len(names))[:-1]]
        for place, name in enumerate(names)
    ]
    generators += [list(unit(place, count + len(names), entry.modulus)[:-1]) for place, entry in enumerate(congruences)]
    budget.spend(len(generators) ** 3 / 10)
    least = min(costs.values())
    weights = [round(_WEIGHT_PRECISION * cost / least) for cost in costs.values()]
    triangle = [vector[count:] for vector in to_rows(to_matrix(generators).hnf())[count:]]
    reduced = lll(
        [[entry * weight for entry, weight in zip(vector, weights, strict=True)] for vector in triangle], budget
    )
    basis = [[entry // weight for entry, weight in zip(vector, weights, strict=True)] for vector in reduced]
    known = any_solution(congruences, names)
    origin = _near_apex(basis, [int(known[name]) for name in names], weights, budget)
    coordinates = [f"lambda{number}" for number in range(1, len(names) + 1)]
    forms = {
        name: Affine(
            {new: Fraction(vector[place]) for new, vector in zip(coordinates, basis, strict=True) if vector[place]},
            Fraction(origin[place]),
        )
        for place, name in enumerate(names)
    }
    return substitute(
        Problem(dict.fromkeys(names, Variable()), [], costs), forms, dict.fromkeys(coordinates, FREE_INTEGER)
    )


def _near_apex(basis: list[list[int]], point: list[int], weights: list[int], budget: Budget) -> list[int]:
    """A nonnegative point of the coset: round the points of the simplex's axis, further and further out."""
    matrix, top = to_matrix(basis), _WEIGHT_PRECISION * max(weights)
    axis, start = (
        [from_flint(share) for share in matrix.transpose().solve(to_matrix([vector]).transpose()).entries()]
        for vector in ([top // weight for weight in weights], point)
    )
    depth = min(weights)
    while True:
        budget.spend(20 + 5 * len(basis) + len(basis) ** 2 / 10)
        steps = [round(along * depth / top - share) for along, share in zip(axis, start, strict=True)]
        (move,) = to_rows(to_matrix([steps]) * matrix)
        moved = [value + step for value, step in zip(point, move, strict=True)]
        if min(moved) >= 0:
            return moved
        depth += depth // 4
