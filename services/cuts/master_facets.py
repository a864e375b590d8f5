"""The facets of the master corner polyhedron of a small cyclic group.

They are the extreme ones among the functions that are nonnegative, subadditive and complementary: (4.12) and
(4.13) in Louveaux, "Exploring Structure and Reformulations in Different Integer Programming Algorithms", after
Gomory.
"""

import itertools
from functools import cache

from services.exact.double_description import Generators
from services.model.budget import Budget


@cache
def master_facets(modulus: int, rhs: int) -> list[tuple[int, ...]]:
    """Each as its values on 0, 1, ..., in coprime integers.

    >>> master_facets(3, 2)
    [(0, 1, 2)]
    """

    def excess(first: int, second: int) -> list[int]:
        total = (first + second) % modulus
        return [(element == first) + (element == second) - (element == total) for element in range(modulus)]

    functions = Generators(modulus, Budget())
    for element in range(modulus):
        equation = excess(element, (rhs - element) % modulus)
        functions.add(equation)
        functions.add([-entry for entry in equation])
    for pair in itertools.combinations_with_replacement(range(1, modulus), 2):
        functions.add(excess(*pair))
    return sorted(functions.rays)
