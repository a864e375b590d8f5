"""The irreducible solutions of a model, in its own variables.

Each variable is measured from a bound, and those with equal columns are searched as one. A second bound
only removes the vectors that pass it, as in the Integral Basis Method: it is not a row of the cone.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

import numpy as np

from services.groups.irreducibles.completion import Range
from services.groups.irreducibles.congruences import SAFE_SIZE, Congruences, Irreducibles, Vectors, in_order, largest
from services.groups.irreducibles.disaggregation import Classes
from services.groups.irreducibles.knapsack_master import by_knapsack_master
from services.groups.irreducibles.minimal import minimal
from services.groups.irreducibles.searches import IntegerRow, Searched, search_group, search_row, search_system
from services.groups.irreducibles.sizes import TooManyError, most_vectors
from services.groups.irreducibles.subgroups import by_subgroups
from services.model.budget import Budget, Progress
from services.model.numbers import common_divisor
from services.model.problem import Constraint, Problem, Variable
from services.model.rounding import rounded_variable

_MOST_COMPARED = 20_000
_LARGEST_MATRIX = 1_000_000


@dataclass(frozen=True, slots=True)
class Question:
    counts_only: bool = False
    aggregate: bool = False
    every_rhs: bool = False
    signed: Collection[str] = ()
    method: Literal["auto", "subgroups", "knapsack-master", "completion"] = "auto"


@dataclass(frozen=True, slots=True)
class IrreducibleSolutions:
    """`classes` are the variables summed in each place of a vector."""

    method: str
    classes: list[list[str]]
    counts: tuple[int, int]
    vectors: Irreducibles | None = None
    lines: Vectors | None = None
    indecomposable: Vectors | None = None


@dataclass(frozen=True, slots=True)
class _Axis:
    """The variable is `origin + direction * z`. Without `limits`, z is free."""

    origin: int
    direction: int
    limits: Range | None

    @property
    def upper(self) -> int | None:
        return None if self.limits is None else self.limits.upper


class AggregateInsteadError(TooManyError):
    """The vectors are too many, but those of the aggregated form are only `aggregated`."""

    def __init__(self, count: int, most: int, aggregated: int) -> None:
        super().__init__(count, "irreducible solutions", f"{most:,}", about="exactly")
        self.aggregated = aggregated


def find_irreducibles(
    problem: Problem, question: Question, budget: Budget, progress: Progress[None]
) -> IrreducibleSolutions:
    """All variables must be integers. Raises `TooManyError` before it starts on too large an answer."""
    names = list(problem.variables)
    axes = [_axis(rounded_variable(variable), name in question.signed) for name, variable in problem.variables.items()]
    if any((axis.upper or 0) < 0 for axis in axes):
        nothing = np.zeros((0, len(names)), np.int32)
        vectors = None if question.counts_only else Irreducibles(nothing, nothing)
        return IrreducibleSolutions(
            "walk", [[name] for name in names], (0, 0), vectors, None if vectors is None else nothing
        )
    if (size := len(names) * len(problem.constraints)) > _LARGEST_MATRIX:
        raise TooManyError(size, "entries in the dense matrix", f"{_LARGEST_MATRIX:,}", about="exactly")
    budget.spend(len(names) * len(problem.constraints) / 2)
    rows = [row for given in problem.constraints for row in _whole_rows(given, names, axes)]
    keys = [
        (axis.direction, *(row.entries[place] for row in rows)) if axis.limits and axis.limits.lower == 0 else place
        for place, axis in enumerate(axes)
    ]
    classes = Classes.by_column(keys, [axis.upper for axis in axes])
    searched = _search(rows, axes, classes, question, budget, progress)
    groups = classes.members if question.aggregate else [[place] for place in range(len(names))]
    named = [[names[place] for place in places] for places in groups]
    sharing = Classes([[index] for index in range(len(groups))], classes.upper) if question.aggregate else classes
    if question.counts_only:
        counts = (0, 0)
        for part in searched.slices:
            more = sharing.count(part.homogeneous, budget), sharing.count(part.inhomogeneous, budget)
            counts = (counts[0] + more[0], counts[1] + more[1])
            progress.report(stage="counting", vectors=min(sum(counts), SAFE_SIZE))
        return IrreducibleSolutions(searched.method, named, counts)
    sums = searched.collect()
    counts = sharing.count(sums.homogeneous, budget), sharing.count(sums.inhomogeneous, budget)
    if sum(counts) > most_vectors(len(groups)):
        raise AggregateInsteadError(
            sum(counts), most_vectors(len(groups)), len(sums.homogeneous) + len(sums.inhomogeneous)
        )
    progress.report(stage="listing", vectors=sum(counts))
    directions = [axes[places[0]].direction for places in groups]
    origins = [sum(axes[place].origin for place in places) for places in groups]

    def restored(vectors: Vectors, offsets: Sequence[int] = ()) -> Vectors:
        return _placed(sharing.share(vectors, budget), directions, offsets)

    lines = np.zeros((0, len(classes.members)), np.int32) if searched.lines is None else searched.lines
    indecomposable = None
    if _is_one_inequality(rows, axes) and len(sums.homogeneous) + len(sums.inhomogeneous) <= _MOST_COMPARED:
        entries = [rows[0].entries[places[0]] for places in classes.members]
        indecomposable = restored(indecomposables(sums, entries, rows[0].rhs, budget))
    vectors = Irreducibles(restored(sums.homogeneous), restored(sums.inhomogeneous, origins))
    return IrreducibleSolutions(searched.method, named, counts, vectors, _spread(lines, sharing), indecomposable)


def indecomposables(found: Irreducibles, entries: Sequence[int], rhs: int, budget: Budget) -> Vectors:
    """The nonzero solutions of `entries . z <= rhs`, with `rhs >= 0`, that are no sum of two nonzero solutions.

    Each is irreducible. Among the parts of any other solution, one of these leaves a solution when taken away.
    """
    candidates = np.concatenate([found.homogeneous, found.inhomogeneous])
    return minimal(candidates[(candidates != 0).any(axis=1)], budget, entries, rhs)


def _axis(variable: Variable, signed: bool) -> _Axis:
    lower, upper = (None if side is None else int(side) for side in (variable.lower, variable.upper))
    if signed:
        return _Axis(0, 1, Range(lower, upper))
    if lower is not None:
        return _Axis(lower, 1, Range(0, None if upper is None else upper - lower))
    return _Axis(0, 1, None) if upper is None else _Axis(upper, -1, Range())


def _whole_rows(row: Constraint, names: list[str], axes: list[_Axis]) -> list[IntegerRow]:
    """The row over z in coprime integers. A range gives two."""
    values = [row.terms.get(name, 0) * axis.direction for name, axis in zip(names, axes, strict=True)]
    offset = sum(row.terms.get(name, 0) * axis.origin for name, axis in zip(names, axes, strict=True) if axis.origin)
    if row.op == "=":
        unit = common_divisor([*row.terms.values(), row.rhs, row.modulus or Fraction(0)]) or Fraction(1)
        entries, rhs = [int(value / unit) for value in values], int((row.rhs - offset) / unit)
        if row.modulus is None:
            return [IntegerRow(entries, "=", rhs)]
        modulus = int(row.modulus / unit)
        return [IntegerRow([entry % modulus for entry in entries], "=", rhs % modulus, modulus)]
    unit = common_divisor(row.terms.values()) or Fraction(1)
    return [
        IntegerRow([int(sign * value / unit) for value in values], "<=", math.floor(sign * (side - offset) / unit))
        for sign, side in ((1, row.upper), (-1, row.lower))
        if side is not None
    ]


def _search(
    rows: list[IntegerRow],
    axes: list[_Axis],
    classes: Classes,
    question: Question,
    budget: Budget,
    progress: Progress[None],
) -> Searched:
    firsts, upper = [places[0] for places in classes.members], classes.upper
    rows = [IntegerRow([row.entries[place] for place in firsts], row.op, row.rhs, row.modulus) for row in rows]
    most = None if question.counts_only else most_vectors(len(firsts))
    if question.method != "completion" and all(axis.limits and axis.limits.lower == 0 for axis in axes):
        if all(row.modulus for row in rows):
            columns = [tuple(row.entries[index] for row in rows) for index in range(len(firsts))]
            moduli = tuple(row.modulus or 1 for row in rows)
            group = Congruences(columns, tuple(row.rhs for row in rows), moduli, upper)
            if question.method == "subgroups":
                return Searched("subgroups", [by_subgroups(group, budget, progress)])
            if question.method == "knapsack-master":
                return Searched("knapsack-master", [by_knapsack_master(group, budget)])
            return search_group(group, budget, progress, most=most, every_rhs=question.every_rhs)
        if len(rows) == 1:
            return search_row(rows[0], upper, budget, progress, most=most)
    limits = [axes[place].limits for place in firsts]
    ranges = [one and Range(one.lower, bound) for one, bound in zip(limits, upper, strict=True)]
    return search_system(rows, ranges, budget, progress)


def _is_one_inequality(rows: list[IntegerRow], axes: list[_Axis]) -> bool:
    from_zero = all(axis.origin == 0 and axis.limits and axis.limits.lower == 0 for axis in axes)
    return from_zero and len(rows) == 1 and rows[0].op == "<=" and rows[0].rhs >= 0


def _placed(vectors: Vectors, directions: list[int], origins: Sequence[int]) -> Vectors:
    if any(origins) or -1 in directions:
        kind = np.int64 if largest(vectors) + max(map(abs, origins), default=0) < SAFE_SIZE else object
        vectors = vectors.astype(kind) * np.array(directions, kind) + np.array(origins or 0, kind)
    return in_order(vectors)


def _spread(lines: Vectors, classes: Classes) -> Vectors:
    """Lines move free variables only, and each of those is a class of its own."""
    spread = np.zeros((len(lines), len(classes.bounds)), lines.dtype)
    spread[:, [places[0] for places in classes.members]] = lines
    return spread
