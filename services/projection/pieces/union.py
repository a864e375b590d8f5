"""The projection of a system as a finite union of pieces.

Williams and Hooker ("Integer Programming as Projection", section 4) eliminate an integer by adding a
correction to each of its lower bounds, and each choice of all the corrections is a scenario. Their number
is the product of the coefficients. We split as Pugh's Omega test does, into the dark shadow and one case
for each single correction that it can miss, which makes it their sum. Either side may take the correction,
a variable with fewer values than that is split by value, and where the kept variables have few values
those are listed and described afresh.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from services.model.budget import Budget, Stopped
from services.projection.pieces.covering import cover
from services.projection.pieces.line import cover_points
from services.projection.pieces.nest import Box
from services.projection.pieces.piece import Piece, as_piece, lies_within, restricted, tidied
from services.projection.pieces.scanning import Scan, bounding_box, box_size, scan
from services.projection.polyhedra.points import find_point
from services.projection.polyhedra.shadows import (
    Note,
    Pair,
    after_exact_steps,
    doubtful_pairs,
    exact_column,
    growth,
    no_note,
    shadow,
)
from services.projection.polyhedra.simplex import Polyhedron, Row, negated, shifted, unit
from services.projection.polyhedra.substitution import reduced
from services.projection.polyhedra.system import Image, System, blocks, hidden_equations, irredundant, violated

MOST_PIECES = 20_000

# Up to this many kept points are listed at once. Up to the second, only after splitting has had a try.
_SMALL_BOX = 2_500
_LARGEST_LINE = 1_000_000
_LARGEST_BOX = 60_000
_FEW_PIECES = 6
_FEW_VALUES = 3
_PIECES_TRIED_FOR_PRUNING = 40
_TRIAL_WORK_SECONDS = 0.03
_TRIAL_SECONDS_PER_POINT = 4e-6


class NoFiniteUnionError(Exception):
    """An unbounded integer lies between two bounds that both move with kept real variables."""


@dataclass(frozen=True, slots=True)
class _Split:
    """The cases `form = value` for each form and its values, and the dark shadow of `column` if it is given."""

    cases: list[tuple[Row, range]]
    column: int | None = None
    darkened: Sequence[Pair] = ()

    @property
    def count(self) -> int:
        return sum(max(0, values.stop - values.start) for _, values in self.cases) + (self.column is not None)


@dataclass
class Union:
    """Collects the pieces of systems that share their kept variables, whose types `real` gives."""

    real: Sequence[bool]
    budget: Budget
    note: Note = no_note
    pieces: list[Piece] = field(default_factory=list)
    may_scan: bool = True
    _described: int = 0

    @property
    def settled(self) -> bool:
        """Whether all the pieces come from one listing of the points."""
        return self._described == len(self.pieces)

    def add(self, system: System, *, peel: bool = True, reached: Callable[[System], None] | None = None) -> None:
        """Add the projection of a system. `reached` is told of each simpler system with the same projection."""

        def note(action: str, variable: str | None, result: System) -> None:
            self.note(action, variable, result)
            if reached is not None:
                reached(result)

        current: System | None = system
        while current is not None and (current := after_exact_steps(current, self.budget, note)) is not None:
            if reached is not None:
                reached(current)
            if not current.unwanted:
                return self._keep(current)
            current = self._hard_step(current, peel)
        return None

    def _keep(self, system: System) -> None:
        if (tidy := tidied(system, self.budget)) is not None:
            if len(self.pieces) >= MOST_PIECES:
                raise Stopped("size")
            self.budget.spend(50 + 10 * len(self.real) ** 2)
            self.pieces.append(as_piece(tidy, self.real))

    def _hard_step(self, given: System, peel: bool) -> System | None:
        """Deal with a system that has no easy step. Return what is left to do, if that is one system."""
        budget = self.budget
        relaxation = given.relaxation(budget)
        recent = [*self.pieces[:_PIECES_TRIED_FOR_PRUNING], *self.pieces[_PIECES_TRIED_FOR_PRUNING:][-10:]]
        if not relaxation.feasible or any(lies_within(given, relaxation, piece) for piece in recent):
            return None
        if len(parts := blocks(given)) > 1 or not given.kept:
            self._by_blocks(given, parts)
            return None
        box = bounding_box(given, given.kept, relaxation) if self.may_scan else None
        if box is not None and box_size(box) <= _SMALL_BOX and len(box) <= 2:
            self._by_scanning(given, box, tried=False)
            return None
        if hidden := hidden_equations(given, relaxation):
            return given.with_equations(*hidden)
        system = irredundant(given, budget)
        if system is None or len(system.rows) < len(given.rows):
            return system
        if box is not None and box_size(box) <= (_LARGEST_LINE if len(box) == 1 else _LARGEST_BOX):
            if (pieces := self._trial(system, box_size(box))) is not None:
                self.pieces += pieces
            else:
                self._by_scanning(system, box, tried=True)
            return None
        if peel and self.may_scan and self._peeled(system):
            return None
        return self._by_splitting(system, relaxation, peel)

    def _by_blocks(self, system: System, parts: list[list[int]]) -> None:
        """Project each independent block alone, and take every combination of their pieces."""
        self.note(f"split the system into {len(parts)} independent block{'s' * (len(parts) != 1)}", None, system)
        own = replace(system, rows=[]).on_columns(system.kept)
        combinations = [Piece()]
        for part in sorted(parts, key=lambda part: any(system.columns[index].kept for index in part)):
            block = system.block(part)
            if not block.kept:
                if find_point(block, self.budget) is None:
                    return
                continue
            inner = Union([block.columns[index].real for index in block.kept], self.budget, may_scan=self.may_scan)
            inner.add(block)
            if len(combinations) * len(inner.pieces) > MOST_PIECES:
                raise Stopped("size")
            places = [system.kept.index(part[index]) for index in block.kept]
            wide = [piece.placed(places, own.width) for piece in inner.pieces]
            combinations = [first.meeting(second) for first in combinations for second in wide]
        for piece in combinations:
            self._keep(_within_columns(own, piece))

    def _trial(self, system: System, points: int) -> list[Piece] | None:
        """The pieces that splitting alone gives, if it is about as quick as listing the points."""
        trial = Union(self.real, self.budget, may_scan=False)
        with self.budget.attempt(_TRIAL_WORK_SECONDS + points * _TRIAL_SECONDS_PER_POINT):
            trial.add(system)
            return trial.pieces
        return None

    def _by_scanning(self, system: System, box: Box, *, tried: bool) -> None:
        if not box_size(box):
            return
        self.note(f"tested each of the {box_size(box)} points in the box of the kept variables", None, system)
        moved = _translated(system.on_columns([*system.kept, *system.unwanted]), [low for low, _ in box])
        found = scan(moved, [(0, high - low) for low, high in box], self.budget)
        own = replace(moved, rows=[]).on_columns(moved.kept)
        described = describe(found, self.budget)
        if len(described) > _FEW_PIECES and not tried:
            pieces = self._trial(system, box_size(box))
            if pieces is not None and len(pieces) < len(described):
                self.pieces += pieces
                return
        self._described = len(described)
        for piece in described:
            self._keep(_within_columns(own, piece))

    def _peeled(self, system: System) -> bool:
        """On a line, take out the stretch on which the fibres are fat enough, and leave its two ends to be listed."""
        if len(system.kept) > 1 or system.reals or len(system.unwanted) < 2:
            return False
        system = reduced(system, system.unwanted, system.rows, self.budget)
        # Rounding moves a row by at most half the sum of its coefficients, and whole rows may end just above -1.
        rows = [
            shifted(tuple(2 * value for value in row), min(0, 1 - sum(abs(row[index]) for index in system.unwanted)))
            for row in system.rows
        ]
        fat, form = Polyhedron(rows, system.width, self.budget), unit(system.kept[0], system.width)
        if not fat.feasible:
            return False
        low, high = fat.whole_range(form)
        if low is not None and high is not None and low > high:
            return False
        sides = [
            *([] if low is None else [shifted(form, -low)]),
            *([] if high is None else [shifted(negated(form), high)]),
        ]
        self.note("took out the stretch on which rounding always gives the other variables", None, system)
        self._keep(replace(system, rows=sides).on_columns(system.kept))
        for side in sides:
            self.add(system.with_rows(violated(side)), peel=False)
        return True

    def _by_splitting(self, system: System, relaxation: Polyhedron, peel: bool) -> System | None:
        budget = self.budget
        split = _cheapest_split(system, relaxation)
        if split is None or split.count > _FEW_VALUES:
            if (index := exact_column(system, budget, math.inf)) is not None:
                return self._shadow(system, index)
            other = reduced(
                system, [index for index in system.unwanted if index in system.integers], system.rows, budget
            )
            if (index := exact_column(other, budget, math.inf)) is not None:
                self.note("changed to a reduced basis of the integers", None, other)
                return self._shadow(other, index)
            second = None if other is system else _cheapest_split(other, other.relaxation(budget))
            if second is not None and (split is None or second.count < split.count):
                self.note("changed to a reduced basis of the integers", None, other)
                system, split = other, second
        if split is None:
            raise NoFiniteUnionError
        if split.column is None:
            self.note(f"split into {split.count} cases by value", None, system)
        else:
            name = system.columns[split.column].name
            self.note(f"split into the dark shadow and {split.count - 1} cases of a correction", name, system)
            if (dark := shadow(system, split.column, budget, split.darkened)) is not None:
                self.add(dark, peel=peel)
        for case in _cases(system, split):
            budget.spend(20)
            self.add(case, peel=peel)
        return None

    def _shadow(self, system: System, index: int) -> System | None:
        result = shadow(system, index, self.budget)
        if result is not None:
            self.note("combined its lower and upper bounds, which is exact here", system.columns[index].name, result)
        return result


def describe(found: Scan, budget: Budget) -> list[Piece]:
    if found.members.shape[1] == 1:
        return [part.piece() for part in cover_points(found.members[:, 0], budget)]
    return [Piece(tuple(rows)) for rows in cover(found, budget)]


def _within_columns(system: System, piece: Piece) -> System:
    """The part of a system in which its columns themselves, all of them kept, lie in a piece."""
    part = restricted(system.in_own_coordinates(), piece)
    padding = (0,) * (part.width - system.width)
    return replace(part, images=[Image((*form[:-1], *padding, form[-1]), scale) for form, scale in system.images])


def _translated(system: System, origin: Sequence[int]) -> System:
    def moved(row: Row) -> Row:
        return shifted(row, sum(value * start for value, start in zip(row, origin, strict=False)))

    images = [Image(moved(form), denominator) for form, denominator in system.images]
    return replace(system, rows=[moved(row) for row in system.rows], images=images)


def _cheapest_split(system: System, relaxation: Polyhedron) -> _Split | None:
    options = []
    for index in system.unwanted:
        if not system.columns[index].real:
            form = unit(index, system.width)
            low, high = relaxation.whole_range(form)
            if low is not None and high is not None:
                options.append((_Split([(form, range(low, high + 1))]), -len(system.rows)))
                if high - low < 2:
                    return options[-1][0]
    slacks: dict[Row, int | None] = {}
    for index in system.unwanted:
        if doubtful := list(doubtful_pairs(system, index, relaxation)):
            for side in (0, 1):
                if (cases := _corrections(system, index, doubtful, side, relaxation, slacks)) is not None:
                    options.append((_Split(cases, index, doubtful), growth(system.rows, index)))
    for row, most in slacks.items():
        if most is not None:
            options.append((_Split([(row, range(most + 1))]), -len(system.rows)))
    return min(options, key=lambda option: (option[0].count, option[1]))[0] if options else None


def _corrections(
    system: System, index: int, doubtful: list[Pair], side: int, relaxation: Polyhedron, slacks: dict[Row, int | None]
) -> list[tuple[Row, range]] | None:
    """The values that a bound's slack can take outside the dark shadow. A row with reals cannot take the correction."""
    counts: dict[Row, int] = {}
    for pair in doubtful:
        row, other = pair[side], pair[1 - side]
        if not system.is_whole(row):
            row, other = other, row
        if not system.is_whole(row):
            return None
        size, partner = abs(row[index]), abs(other[index])
        count = ((size - 1) * (partner - 1) - 1) // partner + 1 if system.is_whole(other) else size - 1
        if row not in slacks:
            most = relaxation.maximum(row)
            slacks[row] = None if most is None else most // 1
        if (limit := slacks[row]) is not None:
            count = min(count, limit + 1)
        counts[row] = max(count, counts.get(row, 0))
    return [(row, range(count)) for row, count in counts.items()]


def _cases(system: System, split: _Split) -> Iterator[System]:
    for form, values in split.cases:
        for value in values:
            yield system.with_equations(shifted(form, -value))
        system = system.with_rows(shifted(form, -values.stop))
