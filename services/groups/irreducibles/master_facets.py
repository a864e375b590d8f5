"""The facets of the master corner polyhedron of a small cyclic group.

They are the extreme ones among the functions that are nonnegative, subadditive and complementary: (4.12) and
(4.13) in Louveaux, "Exploring Structure and Reformulations in Different Integer Programming Algorithms", after
Gomory. The cone of those has so few dimensions that we try every choice of tight inequalities.
"""

import itertools
from functools import cache

from services.exact.integer import dot, rational_kernel


@cache
def master_facets(modulus: int, rhs: int) -> list[tuple[int, ...]]:
    """Each as its values on 0, 1, ..., in coprime integers.

    >>> master_facets(3, 2)
    [(0, 1, 2)]
    """

    def excess(first: int, second: int) -> list[int]:
        total = (first + second) % modulus
        return [(element == first) + (element == second) - (element == total) for element in range(modulus)]

    equations = [excess(element, (rhs - element) % modulus) for element in range(modulus)]
    inequalities = [excess(*pair) for pair in itertools.combinations_with_replacement(range(1, modulus), 2)]
    facets = set()
    for tight in itertools.combinations(inequalities, len(rational_kernel(equations, modulus)) - 1):
        ray, *others = rational_kernel([*equations, *tight], modulus)
        ray = ray if ray[rhs] > 0 else [-value for value in ray]
        if not others and all(dot(row, ray) >= 0 for row in inequalities):
            facets.add(tuple(ray))
    return sorted(facets)
