"""The values of a few bounded integers, among many variables that are eliminated.

Most values are shown possible by small moves from a point that is known. The solver is asked only about the rest. It
first settles the integer hull, one facet at a time, and then each run of values inside it that is still in doubt.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from services.analysis.projection.methods import OracleMethod
from services.analysis.projection.oracle import point_within
from services.analysis.projection.spreading_points import Flood
from services.model.budget import Budget
from services.model.numbers import ONE
from services.model.problem import Constraint, Problem
from services.projection.pieces.piece import Piece, as_piece, tidy_piece
from services.projection.pieces.propagation import Points
from services.projection.pieces.scanning import Scan, box_points
from services.projection.pieces.union import describe
from services.projection.polyhedra.hull import Generator, Hull
from services.projection.polyhedra.simplex import Row, negated
from services.projection.polyhedra.substitution import without_equations
from services.projection.polyhedra.system import from_problem

# Each cell of the box takes a few dozen bytes while the set is described.
_MOST_CELLS = 2_000_000


class ByScan(OracleMethod):
    """Cells are counted from `origin`, the least corner of the box."""

    name = "scan"

    def __init__(self, problem: Problem, keep: Sequence[str], changed: Callable[[], None]) -> None:
        super().__init__(problem, keep, changed)
        self.origin: list[int] = []
        self.inside: Points = np.zeros([0] * len(keep), bool)
        self._lattice = Piece()
        self._valid: list[Row] = []

    def run(self, budget: Budget) -> list[Piece] | None:
        self.outline(budget)
        if not self._find_box():
            return None
        flood = Flood(self.problem, self.keep, self.inside, budget)
        hull = Hull(len(self.keep), budget)
        hull.complete(lambda form, _near: self._beyond(form, flood))
        frame = [*hull.rows, *hull.equations, *map(negated, hull.equations)]
        if not hull.is_empty:
            self._find_lattice(budget)
            self._settle(self._cells_of(frame) & ~self.inside, flood)
        self.count = int(self.inside.sum())
        return self._described(frame, budget)

    def inner(self, budget: Budget) -> list[Piece]:
        hull = Hull(len(self.keep), budget)
        hull.complete(lambda form, _near: self._known_beyond(form))
        return self._described([*hull.rows, *hull.equations, *map(negated, hull.equations)], budget)

    def outer(self) -> Piece:
        return super().outer().meeting(self._in_values(Piece(tuple(self._valid)).meeting(self._lattice), -1))

    def _find_box(self) -> bool:
        ends = []
        for one in map(self.problem.variables.__getitem__, self.keep):
            if one.lower is None or one.upper is None:
                return False
            ends.append((math.ceil(one.lower), max(math.floor(one.upper) - math.ceil(one.lower) + 1, 0)))
        if math.prod(size for _, size in ends) > _MOST_CELLS:
            return False
        self.origin, self.inside = [low for low, _ in ends], np.zeros([size for _, size in ends], bool)
        return True

    def _find_lattice(self, budget: Budget) -> None:
        """The congruences that the model's equations alone put on the cells."""
        variables = {name: replace(one, lower=None, upper=None) for name, one in self.problem.variables.items()}
        equations = Problem(variables, [row for row in self.problem.constraints if row.equation])
        solved = without_equations(from_problem(equations, self.keep), budget)
        assert solved is not None
        self._lattice = self._in_values(as_piece(solved.on_columns(solved.kept), [False] * len(self.keep)), 1)

    def _in_values(self, piece: Piece, sign: int) -> Piece:
        """A piece of cells as one of values if the sign is -1, and the other way if it is 1."""
        return piece.translated([sign * start for start in self.origin])

    def _known_beyond(self, form: Row) -> Generator | None:
        members = np.argwhere(self.inside)
        heights = _heights(members, form)
        return (*members[heights.argmin()].tolist(), 1) if len(members) and heights.min() < 0 else None

    def _beyond(self, form: Row, flood: Flood) -> Generator | None:
        flood.budget.spend(50 + self.inside.size / 30)
        if self._known_beyond(form) is None:
            (row,) = self._in_values(Piece((form,)), -1).rows
            terms = {name: Fraction(value) for name, value in zip(self.keep, row, strict=False) if value}
            if not self._ask([Constraint("", terms, "<=", Fraction(-row[-1] - 1))], flood, terms):
                self._valid.append(form)
        return self._known_beyond(form)

    def _ask(self, rows: Sequence[Constraint], flood: Flood, least: dict[str, Fraction] | None = None) -> bool:
        point = point_within(self.problem, rows, flood.budget, least)
        if point is not None:
            self.witnesses.append(point)
            flood.spread(point, [int(point[name]) - start for name, start in zip(self.keep, self.origin, strict=True)])
            self.changed()
        return point is not None

    def _settle(self, doubtful: Points, flood: Flood) -> None:
        """Ask about the largest box that can be grown from the first cell in doubt without meeting a member."""
        while (doubtful := doubtful & ~self.inside).any():
            flood.budget.spend(50 + doubtful.size / 300)
            box = [slice(start, start + 1) for start in map(int, np.unravel_index(doubtful.argmax(), doubtful.shape))]
            for axis in reversed(range(len(box))):
                across = tuple(other for other in range(len(box)) if other != axis)
                ahead = (*box[:axis], slice(box[axis].start, None), *box[axis + 1 :])
                free = int(np.append(self.inside[ahead].any(axis=across), True).argmax())
                last = int(np.flatnonzero(np.asarray(doubtful[ahead].any(axis=across))[:free])[-1])
                box[axis] = slice(box[axis].start, box[axis].start + last + 1)
            rows = [
                Constraint.between("", {name: ONE}, Fraction(start + part.start), Fraction(start + part.stop - 1))
                for name, start, part in zip(self.keep, self.origin, box, strict=True)
            ]
            if not self._ask(rows, flood):
                doubtful[tuple(box)] = False

    def _cells_of(self, frame: Sequence[Row]) -> Points:
        """The cells of the lattice at which some rows hold."""
        cells = box_points([(0, size - 1) for size in self.inside.shape])
        for row in frame:
            cells = cells[_heights(cells, row) >= 0]
        for form, modulus in self._lattice.residues:
            cells = cells[_heights(cells, form).astype(object) % modulus == 0]
        marked = np.zeros_like(self.inside)
        marked[tuple(cells.T)] = True
        return marked

    def _described(self, frame: list[Row], budget: Budget) -> list[Piece]:
        if not self.inside.any():
            return []
        found = Scan(np.argwhere(self.inside), np.argwhere(self._cells_of(frame) & ~self.inside), frame, frame)
        pieces = (self._in_values(piece.meeting(self._lattice), -1) for piece in describe(found, budget))
        return [*filter(None, (tidy_piece(piece, self.columns, budget) for piece in pieces))]


def _heights(cells: Points, form: Row) -> Points:
    kind = np.int64 if sum(map(abs, form)) * _MOST_CELLS < 2**62 else object
    heights: Points = cells @ np.array(form[:-1], kind) + form[-1]
    return heights
