"""One mixed-integer point of a system, or the knowledge that it has none."""

import math
from collections.abc import Sequence
from dataclasses import replace

from services.exact.integer import rational_kernel, split_by_kernel
from services.model.budget import Budget
from services.projection.polyhedra.simplex import Polyhedron, Row, Value, negated, shifted, unit
from services.projection.polyhedra.substitution import rebased, reduced, without_equations
from services.projection.polyhedra.system import Column, Image, System

_PLAIN_SECONDS = 0.003
_WEIGHT_BITS = 16


def find_point(system: System, budget: Budget, positive: int | None = None) -> list[Value] | None:
    """A value for every column. The real column `positive`, which must be bounded above, ends up above zero.

    Plain branching takes turns with branching on a reduced basis, which ends on unbounded regions too.
    """
    solved = parametrised(system, budget)
    if solved is None or not (relaxation := solved.relaxation(budget)).feasible:
        return None
    seconds = _PLAIN_SECONDS
    shaped = None
    while True:
        with budget.attempt(seconds):
            found = branch(relaxation, solved.integers, None if positive is None else solved.images[positive].form)
            return None if found is None else solved.image_of(found.point())
        shaped = shaped or _shaped(solved, relaxation, budget)
        with budget.attempt(seconds):
            return _thin_first(*shaped, positive, budget)
        seconds *= 4


def parametrised(system: System, budget: Budget) -> System | None:
    """A system without equations whose images are all the columns of this one. None if it is plainly empty."""
    everything = System(
        tuple([Column(name, real, True) for name, real, _ in system.columns]),
        system.rows,
        system.equations,
        [Image(unit(index, system.width)) for index in range(system.width)],
    )
    return without_equations(everything, budget)


def branch(
    root: Polyhedron, columns: Sequence[int], positive: Row | None = None, guide: Row | None = None
) -> Polyhedron | None:
    """Search depth first for a point at which the `columns` are whole, branching on the first that is not.

    The form `positive` has to be above zero there. Each node moves to where the form `guide` is least.
    """
    stack: list[tuple[Polyhedron, tuple[Row, ...]]] = [(root, ())]
    while stack:
        parent, rows = stack.pop()
        root.budget.spend(15)
        node = parent.with_rows(*rows)
        if not node.feasible or (positive is not None and (node.maximum(positive) or 0) <= 0):
            continue
        if guide is not None:
            node.minimum(guide)
        fractional = node.fractional(columns)
        if not fractional:
            return node
        value = node.value(fractional[0])
        sides = [unit(fractional[0], node.width, -1, value // 1), unit(fractional[0], node.width, 1, -(value // 1) - 1)]
        stack += [(node, (side,)) for side in (sides if 2 * (value % 1) > 1 else sides[::-1])]
    return None


def fixing(column: int, width: int, value: int) -> tuple[Row, Row]:
    row = unit(column, width, 1, -value)
    return row, negated(row)


def _shaped(system: System, relaxation: Polyhedron, budget: Budget) -> tuple[System, list[int], list[bool]]:
    """New integer columns, those of them that are bounded (thinnest first), and which rows are bounded."""
    widths = [relaxation.maximum(row) for row in system.rows]
    bounded = [(row, width) for row, width in zip(system.rows, widths, strict=True) if width is not None]
    integers = system.integers
    flags = [width is not None for width in widths]
    if not bounded:
        return system, [], flags
    widest = max(width for _, width in bounded) + 1
    weights = [math.ceil(widest * 2**_WEIGHT_BITS / (width + 1)) for _, width in bounded]
    forms = [tuple(value * weight for value in row) for (row, _), weight in zip(bounded, weights, strict=True)]
    if system.reals:
        mixes = rational_kernel([[row[index] for row, _ in bounded] for index in system.reals], len(bounded))
        forms = [
            tuple(
                sum(factor * row[index] for factor, (row, _) in zip(mix, bounded, strict=True))
                for index in range(system.width + 1)
            )
            for mix in mixes
        ]
    if not forms:
        return system, [], flags
    budget.spend(len(integers) ** 2 * len(forms))
    endless, finite = split_by_kernel([[form[index] for index in integers] for form in forms], len(integers))
    thin = integers[len(endless) :]
    measured = rebased(replace(system, equations=forms), integers, endless + finite)
    return replace(reduced(measured, thin, measured.equations, budget), equations=[]), thin[::-1], flags


def _thin_first(
    system: System, thin: list[int], bounded: list[bool], positive: int | None, budget: Budget
) -> list[Value] | None:
    """Once the bounded columns are whole, a point deep enough inside the unbounded rows can be rounded."""
    form = None if positive is None else system.images[positive].form
    root = system.relaxation(budget)
    found = branch(root, thin, form)
    if found is None:
        return None
    fixed = [row for index in thin for row in fixing(index, system.width, int(found.value(index)))]
    endless = [row for row, flag in zip(system.rows, bounded, strict=True) if not flag]
    depth = 0
    while True:
        deep = root.with_rows(*fixed, *(shifted(row, -depth) for row in endless))
        if form is not None:
            deep.maximum(form)
        rounded = [row for index in system.integers for row in fixing(index, system.width, round(deep.value(index)))]
        if (whole := branch(root.with_rows(*rounded), (), form)) is not None:
            return system.image_of(whole.point())
        depth = 2 * depth or 1
