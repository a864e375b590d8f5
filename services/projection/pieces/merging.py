"""Making a union of pieces short without changing its points."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from services.model.budget import Budget
from services.projection.pieces.difference import GAP, outside
from services.projection.pieces.line import as_progression, joined_intervals, progressions, window_of
from services.projection.pieces.piece import (
    Piece,
    Residue,
    lies_within,
    pulled_back,
    restricted,
    tidy_piece,
    whole_space,
)
from services.projection.polyhedra.points import find_point
from services.projection.polyhedra.simplex import Polyhedron, Value, negated, shifted, unit
from services.projection.polyhedra.substitution import without_equations
from services.projection.polyhedra.system import Column, System

_TEST_WORK_SECONDS = 0.05
_PASS_WORK_SECONDS = 0.1
_PASS_SECONDS_PER_PIECE = 0.004
_MOST_RESIDUES = 64
# So many points outside the union are remembered. Each may refute a later merge without a search.
_MOST_STRAYS = 30
_SMALL_PRIMES = (2, 3, 5, 7, 11, 13)


def simplified(pieces: Sequence[Piece], columns: Sequence[Column], budget: Budget, *, settled: bool) -> list[Piece]:
    """Fewer and simpler pieces, as far as a modest amount of work finds them.

    Pieces that are `settled` come from one listing of the points, which leaves little to gain.
    """
    pieces = list(dict.fromkeys(pieces))
    if len(pieces) < 2:
        return pieces
    if len(columns) == 1 and columns[0].real:
        pieces = joined_intervals(pieces)
        if not any(piece.residues for piece in pieces):
            return pieces
    elif len(columns) == 1:
        parts = [as_progression(piece) for piece in pieces]
        if (window := window_of(parts, budget)) is not None:
            fresh = progressions(window, budget, sorted({part.step for part in parts})[:20])
            best = fresh if len(fresh) <= len(parts) + 1 else parts
            return [part.piece() for part in sorted(best, key=lambda part: (part.low is not None, part.low or 0))]
    if settled:
        return pieces
    merger = _Merger(whole_space(columns), budget, pieces)
    for improve in (merger.drop_contained, merger.widen, merger.merge_pairs, merger.drop_covered):
        with budget.attempt(_PASS_WORK_SECONDS + _PASS_SECONDS_PER_PIECE * len(merger.pieces)):
            improve()
    return merger.pieces


@dataclass(frozen=True, slots=True)
class _Shape:
    system: System
    relaxation: Polyhedron


class _Merger:
    """Each change leaves `pieces` with the same union, so the work may be cut off anywhere."""

    def __init__(self, space: System, budget: Budget, pieces: list[Piece]) -> None:
        self.space, self.budget, self.pieces = space, budget, pieces
        self._shapes: dict[Piece, _Shape] = {}
        self._strays: list[list[Value]] = []

    def drop_contained(self) -> None:
        self.pieces.sort(key=lambda piece: (len(piece.equations), sum(modulus for _, modulus in piece.residues)))
        for piece in self.pieces[::-1]:
            if any(other is not piece and self._within(piece, other) for other in self.pieces):
                self.pieces.remove(piece)

    def drop_covered(self) -> None:
        for piece in self.pieces[::-1]:
            if self._covered(piece, [other for other in self.pieces if other is not piece]):
                self.pieces.remove(piece)

    def widen(self) -> None:
        """Weaken one condition of a piece at a time, while the union still holds it."""
        waiting = list(self.pieces)
        while waiting and len(self.pieces) > 1:
            piece = waiting.pop(0)
            if piece in self.pieces:
                wider = next((wider for wider in _weakenings(piece) if self._covered(wider, self.pieces)), None)
                if wider is not None and (tidy := self._adopt(wider)) != piece:
                    waiting.insert(0, tidy)

    def merge_pairs(self) -> None:
        """Replace two pieces by the conditions of each that hold on the other, if that adds no point."""
        tried = set()
        while True:
            for pair in itertools.combinations(self.pieces, 2):
                self.budget.spend(1)
                if pair not in tried:
                    tried.add(pair)
                    envelope = self._valid_on(*pair).meeting(self._valid_on(*pair[::-1]))
                    if self._covered(envelope, [*pair, *self.pieces]):
                        self._adopt(envelope, pair)
                        break
            else:
                return

    def _adopt(self, piece: Piece, inside: Sequence[Piece] = ()) -> Piece:
        tidy = tidy_piece(piece, self.space.columns, self.budget)
        assert tidy is not None
        self.pieces = [
            tidy,
            *(other for other in self.pieces if other not in inside and not self._within(other, piece)),
        ]
        return tidy

    def _shape(self, piece: Piece) -> _Shape:
        if piece not in self._shapes:
            system = without_equations(restricted(self.space, piece), self.budget)
            assert system is not None
            self._shapes[piece] = _Shape(system, system.relaxation(self.budget))
        return self._shapes[piece]

    def _within(self, piece: Piece, other: Piece) -> bool:
        shape = self._shape(piece)
        return lies_within(shape.system, shape.relaxation, other)

    def _valid_on(self, piece: Piece, other: Piece) -> Piece:
        """The piece with each condition dropped, or moved outwards, until it holds on the other too."""
        shape = self._shape(other)
        rows = []
        for row in (*piece.rows, *piece.equations, *map(negated, piece.equations)):
            form, scale = pulled_back(row, shape.system)
            if (least := shape.relaxation.minimum(form)) is not None:
                gap = max(Fraction(0), -least / scale)
                if self.space.is_whole(row):
                    gap = Fraction(gap // 1)
                rows.append(shifted(tuple(value * gap.denominator for value in row), gap.numerator))
        residues = [residue for residue in piece.residues if self._within(other, Piece(residues=(residue,)))]
        return Piece(tuple(rows), (), tuple(residues))

    def _covered(self, piece: Piece, pieces: Sequence[Piece]) -> bool:
        """Whether the union holds the piece. False may also mean that the test was too long."""
        self.budget.spend(3 * len(self._strays))
        if any(map(piece.contains, self._strays)):
            return False
        region = restricted(self.space, piece)
        if self.space.reals:
            # Strict inequalities all leave a gap of this size, which has to be positive.
            region = region.with_column(GAP)
            region = region.with_rows(unit(region.width - 1, region.width, -1, 1))
        with self.budget.attempt(_TEST_WORK_SECONDS):
            return self._holds(region, list(dict.fromkeys(pieces)))
        return False

    def _holds(self, region: System, pieces: list[Piece]) -> bool:
        """Find a point of the region, subtract a piece that has it, and go on with what is left."""
        gap = region.columns.index(GAP) if GAP in region.columns else None
        point = find_point(region, self.budget, gap)
        if point is None:
            return True
        image = region.image_of(point)
        self.budget.spend(20 + 3 * len(pieces))
        piece = next((piece for piece in pieces if piece.contains(image)), None)
        if piece is None and not any(other.contains(image) for other in self.pieces):
            self._strays = [image, *self._strays[:_MOST_STRAYS]]
        if piece is None or not all(
            self.space.is_whole(form) and modulus <= _MOST_RESIDUES for form, modulus in piece.residues
        ):
            return False
        others = [other for other in pieces if other is not piece]
        return all(self._holds(part, others) for part in outside(region, piece, gap))


def _weakenings(piece: Piece) -> Iterator[Piece]:
    for residue in piece.residues:
        rest = tuple(other for other in piece.residues if other != residue)
        yield Piece(piece.rows, piece.equations, rest)
        for prime in _SMALL_PRIMES:
            if residue.modulus % prime == 0 and residue.modulus > prime:
                yield Piece(piece.rows, piece.equations, (*rest, Residue(residue.form, residue.modulus // prime)))
    for row in piece.rows:
        yield Piece(tuple(other for other in piece.rows if other != row), piece.equations, piece.residues)
