"""Which values can some variables take, whatever the others are?

Elimination suits small systems, and is the only method for many kept variables. The others ask a solver for points,
and suit a few kept variables of a large model. Where both apply, they take turns until one has the answer.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from services.analysis.projection.hull_cover import ByCover
from services.analysis.projection.integer_scan import ByScan
from services.analysis.projection.linear_hull import LinearHull
from services.analysis.projection.methods import ByHull, OracleMethod
from services.analysis.projection.oracle import point_within
from services.formats.portable import split_ranges
from services.model.budget import Budget, Progress, Stopped
from services.model.mapping import without_congruences
from services.model.numbers import ONE
from services.model.pacing import Pacer
from services.model.problem import Constraint, Point, Problem
from services.projection.answer import ListedPiece, Membership, Projection, ProjectOptions
from services.projection.by_elimination import Elimination
from services.projection.pieces.counting import count_points
from services.projection.pieces.line import as_progression, largest_missing, window_of
from services.projection.pieces.piece import Piece
from services.projection.pieces.union import NoFiniteUnionError
from services.projection.polyhedra.simplex import unit
from services.projection.polyhedra.system import Column
from services.solve.scheduling.task import first_to_end

# A hull can have the number of its vertices to the power of half its dimension as facets.
_MOST_KEPT_BY_ORACLE = 6
# Up to so many kept variables of a linear program, the hull has no rival. Its work then goes with its size.
_MOST_KEPT_BY_HULL_ALONE = 3
# Seconds' worth of work: for elimination before any rival starts, and for a hull that is wanted only for its vertices.
_OPENING_WORK_SECONDS, _VERTICES_WORK_SECONDS = 0.15, 2.0
# With more variables to remove than this, elimination seldom ends first, and its share of the work falls to the least.
_FEW_ELIMINATED, _LEAST_SHARE = 10, 0.15
_MOST_WITNESSES = 20
_WITNESS_WORK_SECONDS = {"elimination": 0.02, "solver": 0.2}
_EARLY_POINT_SECONDS = 0.2
# The clock's time for putting an inner approximation into words, which may come after the job's limit.
_DESCRIBING_SECONDS = 0.5
_METHODS = {method.name: method for method in (ByHull, ByCover, ByScan)}


def project(
    problem: Problem,
    options: ProjectOptions,
    budget: Budget | None = None,
    progress: Progress[Projection] | None = None,
) -> Projection:
    """A limit gives the exact projection so far and two approximations, with `stopped_by`, and never an exception."""
    run = _Run(problem.without_objective(), options, budget or Budget(), progress)
    try:
        run.finish()
    except Stopped as stop:
        run.answer.stopped_by = stop.reason
    return run.so_far()


class _Run:
    def __init__(
        self, problem: Problem, options: ProjectOptions, budget: Budget, progress: Progress[Projection] | None
    ) -> None:
        self.problem, self.options, self.budget, self.progress = problem, options, budget, progress
        self.keep = list(options.keep)
        self.columns = [Column(name, not problem.variables[name].integer, True) for name in self.keep]
        self.answer = Projection(self.keep, points=[Membership(point) for point in options.points])
        self.answer.trace = [] if options.trace else None
        self.elimination = Elimination(problem, options, self.answer, self._changed, (progress or Progress()).report)
        self.rival: OracleMethod | None = None
        self._inner: list[Piece] = []
        self._pacer = Pacer()

    def finish(self) -> None:
        self._pacer.now(self._publish)
        self._test_points(None, _EARLY_POINT_SECONDS)
        pieces = None
        try:
            if self.options.form == "pieces" and (pieces := self._pieces()) is not None:
                self._present(pieces)
            if self.options.cuts or pieces is None:
                self.elimination.auxiliary(self.budget)
        except RecursionError:
            self.answer.stopped_by = "size"
        except Stopped as stop:
            if stop.reason != "size":
                raise
            self.answer.stopped_by = "size"
        self._test_points(pieces, math.inf)
        if self.options.count and pieces is not None and self.answer.count is None:
            self._pacer.now(self._publish)
            self.answer.count = count_points(pieces, self.columns, self.budget)
            self.answer.warnings += ["the set is infinite, so it has no count"] * (self.answer.count is None)

    def so_far(self) -> Projection:
        answer = replace(self.answer)
        if answer.form is None and self.elimination.is_whole:
            answer.form, answer.method, answer.pieces = "pieces", "elimination", self._listed(self.elimination.found)
        if answer.form is None:
            answer.problem, answer.auxiliaries = self.elimination.so_far()
            others = {*self.keep, *answer.auxiliaries}
            answer.remaining = [name for name in answer.problem.variables if name not in others]
            answer.inner, answer.outer = self._inner_so_far(), self._outer_so_far(answer.problem)
        return answer

    def _pieces(self) -> list[Piece] | None:
        """None if there is no finite union."""
        try:
            if (found := self._by_best_method()) is None:
                raise Stopped("size")
        except NoFiniteUnionError:
            self.answer.warnings.append(
                "an unbounded integer lies between bounds that move with a kept continuous variable, so no "
                "finite union of pieces was found, and there need be none; the answer is in the auxiliary form"
            )
            return None
        self.answer.method, pieces = found
        return pieces

    def _by_best_method(self) -> tuple[str, list[Piece]] | None:
        method, budget = self.options.method, self.budget
        if method == "elimination" or (method == "auto" and len(self.keep) > _MOST_KEPT_BY_ORACLE):
            return self._by_elimination(budget)
        is_linear = not without_congruences(self.problem).integers
        if method != "auto" or (is_linear and len(self.keep) <= _MOST_KEPT_BY_HULL_ALONE and not self.options.trace):
            return self._by_oracle(budget)
        found = None
        with budget.attempt(_OPENING_WORK_SECONDS):
            found = self._by_elimination(budget)
        share = min(1.0, (_FEW_ELIMINATED / max(len(self.problem.variables) - len(self.keep), 1)) ** 2)
        rivals = [(self._by_oracle, 1.0), (self._by_elimination, max(share, _LEAST_SHARE))]
        found = found or first_to_end(rivals, budget)
        if is_linear and found is not None and found[0] == "elimination":
            with budget.attempt(_VERTICES_WORK_SECONDS):
                found = self._by_oracle(budget)
        return found

    def _by_elimination(self, budget: Budget) -> tuple[str, list[Piece]] | None:
        try:
            return "elimination", self.elimination.pieces(budget)
        except RecursionError:
            return None
        except Stopped as stop:
            if stop.reason != "size":
                raise
        return None

    def _by_oracle(self, budget: Budget) -> tuple[str, list[Piece]] | None:
        problem, names = without_congruences(self.problem), [self.options.method]
        if names == ["auto"] and set(problem.integers) <= set(self.keep):
            names = ["hull"]
        elif names == ["auto"]:
            names = ["cover"] if any(column.real for column in self.columns) or not self.keep else ["scan", "cover"]
        for name in names:
            self.rival = _METHODS[name](problem, self.keep, self._changed)
            (self.progress or Progress()).report(stage=name)
            try:
                if (pieces := self.rival.run(budget)) is not None:
                    return name, pieces
            except Stopped as stop:
                if stop.reason != "size":
                    raise
        return None

    def _present(self, pieces: list[Piece]) -> None:
        answer, listed = self.answer, self._listed(pieces)
        answer.form, answer.pieces = "pieces", listed
        winner = None if answer.method == "elimination" else self.rival
        if winner is not None and self.options.count:
            answer.count = winner.count
        if isinstance(winner, ByHull) and winner.relaxation is not None and winner.witnesses:
            self._add_vertices(winner.relaxation, listed[0].constraints)
        is_line = [column.real for column in self.columns] == [False]
        if is_line and pieces and (window := window_of([*map(as_progression, pieces)], self.budget)):
            answer.largest_missing = largest_missing(window)
        if len(pieces) > _MOST_WITNESSES:
            self._pacer.now(self._publish)
        if len(pieces) == 1 and winner is not None and winner.witnesses:
            point = next(iter(winner.witnesses))
            listed[0] = replace(listed[0], witness={name: point[name] for name in self.problem.variables})
            return
        for number, piece in enumerate(pieces[:_MOST_WITNESSES]):
            with self.budget.attempt(_WITNESS_WORK_SECONDS["elimination" if winner is None else "solver"]):
                listed[number] = replace(listed[number], witness=self._point_in(piece))

    def _add_vertices(self, linear: LinearHull, rows: Sequence[Constraint]) -> None:
        if linear.hull.is_bounded:
            vertices = linear.vertices()
            self.answer.vertices = [
                {name: Fraction(value, one[-1]) for name, value in zip(self.keep, one, strict=False)}
                for one in vertices
            ]
            self.answer.certificate = linear.certificate(vertices, rows)
            if self.answer.certificate is None:
                self.answer.warnings.append("the certificate is left out, since it would be too large")

    def _point_in(self, piece: Piece) -> Point | None:
        met = () if self.rival is None else self.rival.witnesses
        point = next((one for one in met if piece.contains([one[name] for name in self.keep])), None)
        if point is None and self.answer.method == "elimination":
            return self.elimination.point_in(piece, self.budget)
        point = point or point_within(self.problem, piece.constraints(self.keep), self.budget)
        return point and {name: point[name] for name in self.problem.variables}

    def _test_points(self, pieces: Sequence[Piece] | None, seconds: float) -> None:
        points = self.answer.points
        with self.budget.attempt(seconds):
            for number, entry in enumerate(points):
                if entry.belongs is None:
                    values = [entry.point[name] for name in self.keep]
                    witness = None
                    if pieces is None or any(piece.contains(values) for piece in pieces):
                        witness = self._point_in(_only(values))
                    points[number] = Membership(entry.point, witness is not None, witness)

    def _inner_so_far(self) -> list[ListedPiece]:
        if self.rival is not None:
            with suppress(Stopped):
                self._inner = self.rival.inner(Budget(_DESCRIBING_SECONDS))
        return self._listed([*self._inner, *self.elimination.found])

    def _outer_so_far(self, reached: Problem) -> ListedPiece:
        """What the model reached says of the kept variables alone, and what the rival has shown."""
        kept = set(self.keep)
        rows = [row for row in reached.constraints if row.terms.keys() <= kept]
        for name in self.keep:
            if (one := self.problem.variables[name]).lower is not None or one.upper is not None:
                rows.append(Constraint.between(name, {name: ONE}, one.lower, one.upper))
        rows += [] if self.rival is None else self.rival.outer().constraints(self.keep)
        return ListedPiece([replace(side, name=f"c{number}") for number, side in enumerate(split_ranges(rows), 1)])

    def _listed(self, pieces: Sequence[Piece]) -> list[ListedPiece]:
        return [ListedPiece(piece.constraints(self.keep)) for piece in pieces]

    def _changed(self) -> None:
        self._pacer.when_due(self._publish)

    def _publish(self) -> None:
        if self.progress is not None:
            self.progress.keep(self.so_far())


def _only(values: Sequence[Fraction]) -> Piece:
    width = len(values)
    return Piece(
        equations=tuple(unit(index, width, value.denominator, -value.numerator) for index, value in enumerate(values))
    )
