"""Group problems as models, and their irreducible solutions by the definition."""

import itertools
from fractions import Fraction

from services.model.problem import Constraint, Problem, Variable


def congruences(rows, rhs, moduli, upper=None):
    names = [f"x{place}" for place in range(1, len(rows[0]) + 1)]
    bounds = upper or [None] * len(names)
    return Problem(
        {name: Variable(upper=None if top is None else Fraction(top)) for name, top in zip(names, bounds, strict=True)},
        [
            Constraint(
                f"c{number}",
                {name: Fraction(entry) for name, entry in zip(names, row, strict=True) if entry},
                "=",
                Fraction(side),
                Fraction(modulus),
            )
            for number, (row, side, modulus) in enumerate(zip(rows, rhs, moduli, strict=True), 1)
        ],
    )


def master(*moduli):
    elements = list(itertools.product(*map(range, moduli)))[1:]
    return congruences(list(zip(*elements, strict=True)), [0] * len(moduli), moduli)


def random_group(generator, *, bounded):
    """Rows, right sides, moduli and bounds, in a group of at most 12 elements."""
    moduli = generator.choice([[2], [4], [5], [6], [7], [9], [12], [2, 2], [2, 4], [3, 2], [3, 3]])
    width = generator.randint(1, 4 if bounded else 3)
    rows = [[generator.randint(-9, 9) for _ in range(width)] for _ in moduli]
    upper = [generator.choice([0, 1, 1, 2, 3, 7]) if bounded else None for _ in range(width)]
    return rows, [generator.randint(0, 11) for _ in moduli], moduli, upper


def solutions(rows, rhs, moduli, upper):
    """All within the bounds. No irreducible one has an entry above 12, which stands in for a missing bound."""
    return [
        vector
        for vector in itertools.product(*(range(13 if bound is None else bound + 1) for bound in upper))
        if all(
            (sum(a * x for a, x in zip(row, vector, strict=True)) - side) % modulus == 0
            for row, side, modulus in zip(rows, rhs, moduli, strict=True)
        )
    ]


def least(vectors):
    kept = []
    for vector in sorted(vectors, key=sum):
        if not any(all(a <= b for a, b in zip(other, vector, strict=True)) for other in kept):
            kept.append(vector)
    return sorted(map(list, kept))
