"""Changes of coordinates that keep the set of kept values: solving equations, and reducing the basis."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import gcd
from operator import mul

from services.exact.integer import to_matrix, to_rows
from services.model.budget import Budget
from services.projection.polyhedra.simplex import Row
from services.projection.polyhedra.system import Image, System, normalised


def without_equations(system: System, budget: Budget) -> System | None:
    """A normalised system with one column fewer for each equation. None if it is plainly empty.

    A real variable is solved for. Among integers, Euclid's algorithm on the columns leaves one unwanted
    variable in the equation. The kept ones then determine it, so it can count as one of them, and a
    second round among those leaves a coefficient of 1. Their images now range over a sublattice.
    """
    current = normalised(system)
    while current is not None and current.equations:
        budget.spend(10 + (len(current.rows) + len(current.equations) + len(current.images)) * (3 + current.width / 3))
        current = _solve_one(current)
        if current is not None and not current.equations:
            current = normalised(current)
    return current


def _solve_one(system: System) -> System | None:
    *others, equation = system.equations
    divisor = gcd(*equation) or 1
    equation = tuple([value // divisor for value in equation])
    if not any(equation[:-1]):
        return None if equation[-1] else replace(system, equations=others)
    if system.is_whole(equation) and gcd(*equation[:-1]) > 1:
        return None
    system = replace(system, equations=[*others, equation])
    reals = [index for index in system.reals if equation[index]]
    if unwanted_reals := [index for index in reals if not system.columns[index].kept]:
        return _substituted(system, min(unwanted_reals, key=lambda index: _uses(system, index)))
    system, last = gathered(system, system.unwanted)
    if last is not None:
        if not reals and abs(system.equations[-1][last]) == 1:
            return _substituted(system, last)
        columns = list(system.columns)
        columns[last] = columns[last]._replace(kept=True)
        system = replace(system, columns=tuple(columns))
    if reals:
        return _substituted(system, reals[-1])
    system, last = gathered(system, system.kept)
    assert last is not None
    return _substituted(system, last)


def _uses(system: System, index: int) -> int:
    return sum(1 for row in (*system.rows, *system.equations) if row[index])


def gathered(system: System, among: Sequence[int]) -> tuple[System, int | None]:
    """Change the integer columns `among` until at most one is left in the last equation, and name it."""
    while True:
        equation = system.equations[-1]
        present = [index for index in among if equation[index]]
        if len(present) < 2:
            return system, present[0] if present else None
        pivot = min(reversed(present), key=lambda index: abs(equation[index]))
        quotients = [0] * len(equation)
        for index in present:
            if index != pivot:
                quotients[index] = (2 * equation[index] + equation[pivot]) // (2 * equation[pivot])
        system = _mapped(system, _shear(pivot, quotients), [pivot])


def _shear(pivot: int, quotients: Sequence[int]) -> Callable[[Row], Row]:
    def change(row: Row) -> Row:
        factor = row[pivot]
        return tuple([value - factor * step for value, step in zip(row, quotients, strict=True)]) if factor else row

    return change


def _mapped(system: System, change: Callable[[Row], Row], renamed: Sequence[int]) -> System:
    return System(
        tuple(column._replace(name="") if index in renamed else column for index, column in enumerate(system.columns)),
        [change(row) for row in system.rows],
        [change(row) for row in system.equations],
        [Image(change(form), denominator) for form, denominator in system.images],
    )


def _substituted(system: System, index: int) -> System:
    *others, equation = system.equations
    size, sign = abs(equation[index]), 1 if equation[index] > 0 else -1

    def change(row: Row) -> Row:
        if factor := row[index] * sign:
            row = tuple([value * size - factor * step for value, step in zip(row, equation, strict=True)])
        return row[:index] + row[index + 1 :]

    return System(
        system.columns[:index] + system.columns[index + 1 :],
        [change(row) for row in system.rows],
        [change(row) for row in others],
        [
            Image(change(form), denominator * size if form[index] else denominator)
            for form, denominator in system.images
        ],
    )


def rebased(system: System, among: Sequence[int], basis: Sequence[Sequence[int]]) -> System:
    """Let each integer column `among` stand for a vector of a unimodular basis of those columns."""

    def change(row: Row) -> Row:
        old, new = [row[index] for index in among], list(row)
        for index, vector in zip(among, basis, strict=True):
            new[index] = sum(map(mul, old, vector))
        return tuple(new)

    return _mapped(system, change, among)


def reduced(system: System, among: Sequence[int], measures: Sequence[Row], budget: Budget) -> System:
    """Rebase some integer columns so that their coefficients in `measures` are small (LLL), the smallest first."""
    if len(among) < 2 or not measures:
        return system
    budget.spend(50 + len(among) ** 2 * len(measures))
    vectors = [[row[index] for row in measures] for index in among]
    return rebased(system, among, to_rows(to_matrix(vectors).lll(True)[1]))
