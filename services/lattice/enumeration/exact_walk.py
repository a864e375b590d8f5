"""Enumeration with exact linear programs in place of floating-point tests.

A node costs thousands of times more than in the compiled walk, but each y ranges over exactly the
values that the linear relaxation allows, and no rounding limits the size of the numbers. That wins
where a few variables have wide ranges, as in equality knapsacks.
"""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from flint import fmpq

from services.exact.integer import transposed
from services.exact.simplex import optimise
from services.exact.tableau import OBJECTIVE, Tableau
from services.lattice.enumeration.box import Box, Integers
from services.model.budget import Budget
from services.model.problem import Constraint, Problem, Variable


def walk_exactly(box: Box, budget: Budget) -> Iterator[Integers]:
    """Every lattice vector in the box. Yields at each node, so that the caller can give up."""
    names = [str(level) for level in range(len(box.basis))]
    columns = transposed(box.basis, len(box.target))
    rows = [
        Constraint.between(
            str(index),
            {name: Fraction(entry) for name, entry in zip(names, column, strict=True) if entry},
            Fraction(-limit - start),
            Fraction(limit - start),
        )
        for index, (column, start, limit) in enumerate(zip(columns, box.target, box.limits, strict=True))
    ]
    root = Tableau(Problem(dict.fromkeys(names, Variable(False, None, None)), rows))
    stack = [(root, _values(root, len(names) - 1, budget))]
    choices = [0] * len(names)
    while stack:
        tableau, values = stack[-1]
        level = len(names) - len(stack)
        if (choice := next(values, None)) is None:
            stack.pop()
            continue
        choices[level] = choice
        budget.spend(len(columns) * 5)
        if level == 0:
            yield box.vectors(np.array([choices], dtype=object))
        else:
            child = tableau.copy()
            child.set_bounds(level, fmpq(choice), fmpq(choice))
            stack.append((child, _values(child, level - 1, budget)))
            yield box.vectors(np.empty(0))


def _values(tableau: Tableau, level: int, budget: Budget) -> Iterator[int]:
    """The integers that y[level] can take in the relaxation, from the middle outwards."""
    ends = []
    for sign in (1, -1):
        tableau.set_objective({tableau.names[level]: Fraction(sign)})
        budget.spend(len(tableau.rows) * 6)
        if optimise(tableau, budget).status != "optimal":
            return
        ends.append(sign * int(tableau.values[OBJECTIVE].ceil()))
    lowest, highest = ends
    middle = (lowest + highest) // 2
    for step in range(highest - lowest + 1):
        yield middle + (step + 1) // 2 if step % 2 else middle - step // 2
