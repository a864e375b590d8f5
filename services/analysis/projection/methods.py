"""The methods of projection that ask a solver for points, and keep approximations of the set as they go."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction

from services.analysis.projection.linear_hull import LinearHull
from services.model.budget import Budget
from services.model.numbers import ONE
from services.model.problem import Point, Problem
from services.projection.pieces.piece import Piece, tidy_piece
from services.projection.polyhedra.system import Column
from services.relaxation.warm_start import solve_linear

# The hull of a mixed model's relaxation is only a first outer approximation, and gets this many seconds' worth of work.
_OUTLINE_WORK_SECONDS = 0.5


class OracleMethod:
    """The model has no congruences. `witnesses` are points of it that were met on the way."""

    name: str

    def __init__(self, problem: Problem, keep: Sequence[str], changed: Callable[[], None]) -> None:
        self.problem, self.keep, self.changed = problem, keep, changed
        self.columns = [Column(name, not problem.variables[name].integer, True) for name in keep]
        self.relaxation: LinearHull | None = None
        self.witnesses: list[Point] = []
        self.count: int | None = None

    def run(self, budget: Budget) -> list[Piece] | None:
        """The projection, or None if the method turns out not to apply."""
        raise NotImplementedError

    def inner(self, budget: Budget) -> list[Piece]:
        """Pieces that lie inside the projection."""
        raise NotImplementedError

    def outer(self) -> Piece:
        return Piece(() if self.relaxation is None else tuple(self.relaxation.outer))

    def outline(self, budget: Budget) -> None:
        """Approximate the set from outside, and give the kept variables whole bounds, which speed every later solve."""
        self.relaxation = LinearHull(self.problem, self.keep, budget)
        with budget.attempt(_OUTLINE_WORK_SECONDS):
            self.relaxation.complete()
        relaxed = self.problem.relaxed()
        for name in self.keep:
            low, high = (solve_linear(replace(relaxed, objective={name: sign}), budget).value for sign in (ONE, -ONE))
            own = self.problem.variables[name]
            lowers = [end for end in (own.lower, low and Fraction(math.floor(low))) if end is not None]
            uppers = [end for end in (own.upper, high and Fraction(math.ceil(-high))) if end is not None]
            lower, upper = max(lowers, default=None), min(uppers, default=None)
            self.problem = self.problem.with_variables({name: replace(own, lower=lower, upper=upper)})

    def with_integers(self, hull: Piece | None, budget: Budget) -> list[Piece]:
        """A hull as a piece, in which the kept integers are whole. None of its points may then be left."""
        if hull is not None and not all(column.real for column in self.columns):
            hull = tidy_piece(hull, self.columns, budget)
        return [] if hull is None else [hull]


class ByHull(OracleMethod):
    """For a model in which only continuous variables are eliminated."""

    name = "hull"

    def run(self, budget: Budget) -> list[Piece]:
        self.relaxation = LinearHull(self.problem, self.keep, budget)
        pieces = self.with_integers(self.relaxation.complete(self.changed), budget)
        if pieces and all(column.real for column in self.columns):
            self.witnesses.append(self.relaxation.witness())
        return pieces

    def inner(self, budget: Budget) -> list[Piece]:
        return self.with_integers(None if self.relaxation is None else self.relaxation.piece(), budget)
