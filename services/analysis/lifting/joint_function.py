"""A lifting function of several arguments, and lifting all blocks at once from it.

See section 2.3 of Louveaux, "Exploring Structure and Reformulations in Different Integer Programming Algorithms". The
function is affine on each of some polyhedra (Observation 2.4). We find them by projecting its graph. By Proposition
2.8, its least rise over a step is superadditive in the step, so that each block may be lifted against that rise alone.
The source lets the step start anywhere in a cone. We let it start only where the other blocks can be, which is all that
the proof uses, and gives coefficients that are at least as strong.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from services.analysis.lifting.coefficients import Condition, Oracle, Vector
from services.analysis.lifting.exact import held_at, peak
from services.analysis.lifting.function import NoFunctionError
from services.analysis.lifting.oracles import on_set
from services.analysis.projection.hull_cover import ByCover
from services.model.budget import Budget
from services.model.mapping import Affine, substitute_terms, without_congruences
from services.model.numbers import ONE, ZERO, common_divisor
from services.model.problem import Constraint, Point, Problem, Variable, activity_range, combine, evaluate, fresh_name
from services.projection.pieces.difference import GAP, outside
from services.projection.pieces.piece import Piece, restricted, tidy_piece, whole_space
from services.projection.polyhedra.points import find_point
from services.projection.polyhedra.simplex import Row, negated, unit
from services.projection.polyhedra.system import Column, System

# The cells of a function of more arguments are too many to list.
_MOST_ARGUMENTS = 5


@dataclass(frozen=True, slots=True)
class Cell:
    """Where the function has one affine `value`, or with None, where the set has no point. Some rows are strict."""

    region: System
    value: Affine | None


class JointFunction:
    """The least slack of an inequality when the lifted variables use so much of each row that links them."""

    def __init__(
        self, problem: Problem, slack: Affine, blocks: Sequence[Sequence[str]], fixed: Point, budget: Budget
    ) -> None:
        self.problem, self.slack, self.blocks, self.fixed, self.budget = problem, slack, blocks, fixed, budget
        self.arguments: dict[str, Affine] = {}
        graph, height = self._graph()
        cover = ByCover(without_congruences(graph), [*self.arguments, height], lambda: None)
        cover.run(budget)
        self._columns: list[Column] = cover.columns[:-1]
        self._gap = len(self._columns)
        self.cells = self._cells([_Shape.of(piece) for piece in cover.inner(budget)])

    @property
    def integers(self) -> list[str]:
        return [column.name for column in self._columns if not column.real]

    def pieces(self) -> list[tuple[list[Constraint], Affine]]:
        """The cells with their boundaries. Where they meet, the lowest value holds."""
        listed = []
        for cell in self.cells:
            closed = Piece(tuple((*row[: self._gap], row[-1]) for row in cell.region.rows))
            if cell.value is not None and (tidy := tidy_piece(closed, self._columns, self.budget)) is not None:
                listed.append((tidy.constraints(list(self.arguments)), cell.value))
        return listed

    def oracle(self, index: int) -> Oracle | None:
        """Tests a block's coefficients against the least rise. None if the others can need this block to fit at all."""
        block = self.blocks[index]
        gap = fresh_name("gap", self.problem.variables)
        at_rest = {name: Affine({}, self.fixed[name]) for name in block}
        others = {name: _substituted(form, at_rest) for name, form in self.arguments.items()}
        tests = []
        for cell in self.cells:
            part = self._within(cell.region, others, gap)
            if (deepest := peak(part, {gap: ONE}, self.budget)) is not None and deepest.point[gap]:
                if cell.value is None:
                    return None
                before = _substituted(cell.value, others)
                terms = combine([(ONE, self.slack.terms), (-ONE, before.terms)])
                tests.append((part, Affine(terms, self.slack.constant - before.constant)))
        return lambda generator: next(
            filter(None, (self._broken(*test, block, gap, generator) for test in tests)), None
        )

    def _broken(
        self, part: Problem, rise: Affine, block: Sequence[str], gap: str, generator: Vector
    ) -> Condition | None:
        """A cell's open boundary counts only as the limit of points inside it that have the same integers."""
        moves = dict(zip(block, generator, strict=False))
        terms = combine([(ONE, moves), (-generator[-1], rise.terms), (-ONE, {gap: ONE})])
        row = Constraint(
            part.fresh_row_name("broken"), terms, ">=", generator[-1] * rise.constant + evaluate(moves, self.fixed)
        )
        found = peak(part.with_rows(row), {gap: ONE}, self.budget)
        if found is None or not found.point[gap]:
            return None
        same_integers = held_at(part, {name: found.point[name] for name in part.integers})
        return on_set(same_integers, rise, block, self.fixed, self.budget)(generator)

    def _within(self, region: System, arguments: dict[str, Affine], gap: str) -> Problem:
        problem = self.problem.with_variables({gap: Variable(False, ZERO, ONE)})
        for *factors, strictness, constant in region.rows:
            form = _substituted(
                Affine(dict(zip(arguments, map(Fraction, factors), strict=True)), Fraction(constant)), arguments
            )
            terms = combine([(ONE, form.terms), (Fraction(strictness), {gap: ONE})])
            problem = problem.with_rows(Constraint(problem.fresh_row_name("cell"), terms, ">=", -form.constant))
        return problem

    def _graph(self) -> tuple[Problem, str]:
        """The set without the lifted variables, with the arguments in their place, and a height above the slack."""
        problem, lifted = self.problem, {name for block in self.blocks for name in block}
        variables = {name: one for name, one in problem.variables.items() if name not in lifted}
        rows = []
        for row in problem.constraints:
            used = {name: value for name, value in row.terms.items() if name in lifted}
            if not used:
                rows.append(row)
            elif not any(row.terms.keys() <= set(block) for block in self.blocks):
                factor = common_divisor(used.values()) * (1 if used[min(used)] > 0 else -1)
                name = self._argument(combine([(1 / factor, used)]), variables)
                terms = {other: value for other, value in row.terms.items() if other not in lifted} | {name: factor}
                rows.append(replace(row, terms=terms, rhs=row.rhs - evaluate(used, self.fixed)))
        if len(self.arguments) > _MOST_ARGUMENTS:
            raise NoFunctionError(f"it would have more than {_MOST_ARGUMENTS} arguments")
        variables[height := fresh_name("slack", {*problem.variables, *variables})] = Variable(False, None, None)
        above = combine([(ONE, {height: ONE}), (-ONE, self.slack.terms)])
        return Problem(
            variables, [*rows, Constraint(problem.fresh_row_name(height), above, ">=", self.slack.constant)]
        ), height

    def _argument(self, terms: dict[str, Fraction], variables: dict[str, Variable]) -> str:
        form = Affine(terms, -evaluate(terms, self.fixed))
        name = next((name for name, known in self.arguments.items() if known == form), None)
        if name is None:
            self.arguments[name := fresh_name(f"u{len(self.arguments) + 1}", self.problem.variables)] = form
            ends = (
                None if end is None else end + form.constant for end in activity_range(terms, self.problem.variables)
            )
            variables[name] = Variable(all(self.problem.variables[one].integer for one in terms), *ends)
        return name

    def _cells(self, shapes: Sequence["_Shape"]) -> list[Cell]:
        space = whole_space(self._columns).with_column(GAP).with_rows(unit(self._gap, self._gap + 1, -1, 1))
        cells, bare = [], [space]
        for shape in shapes:
            for floor in shape.floors:
                regions = [restricted(space, shape.sides.meeting(Piece(tuple(shape.heights_of(floor)))))]
                regions = [region for region in regions if self._has_point(region)]
                for other in shapes:
                    regions = [part for region in regions for part in self._not_above(region, floor, other)]
                terms = {
                    name: Fraction(-value, floor[-2])
                    for name, value in zip(self.arguments, floor, strict=False)
                    if value
                }
                cells += [Cell(region, Affine(terms, Fraction(-floor[-1], floor[-2]))) for region in regions]
            bare = [
                part for region in bare for part in outside(region, shape.sides, self._gap) if self._has_point(part)
            ]
        return cells + [Cell(region, None) for region in bare]

    def _not_above(self, region: System, floor: Row, other: "_Shape") -> Iterator[System]:
        """The parts of a region in which another shape does not reach below this floor."""
        parts, left = list(outside(region, other.sides, self._gap)), restricted(region, other.sides)
        for row in other.heights_of(floor):
            parts.append(restricted(left, at_most := Piece((negated(row),))))
            left = next(outside(left, at_most, self._gap))
        yield from filter(self._has_point, parts) if self._has_point(left) else [region]

    def _has_point(self, region: System) -> bool:
        return find_point(region, self.budget, self._gap) is not None


@dataclass(frozen=True, slots=True)
class _Shape:
    """A piece of the graph: conditions on the arguments alone, and the rows that bound the height from below."""

    sides: Piece
    floors: list[Row]

    @staticmethod
    def of(piece: Piece) -> "_Shape":
        if not (floors := [row for row in piece.rows if row[-2]]):
            raise NoFunctionError("it is minus infinity somewhere")
        rows = (*piece.rows, *piece.equations, *map(negated, piece.equations))
        return _Shape(Piece(tuple((*row[:-2], row[-1]) for row in rows if not row[-2])), floors)

    def heights_of(self, floor: Row) -> Iterator[Row]:
        """How far a floor lies above each of this shape's, as a multiple of a form in the arguments."""
        for own in self.floors:
            row = [floor[-2] * mine - own[-2] * theirs for mine, theirs in zip(own, floor, strict=True)]
            yield (*row[:-2], row[-1])


def _substituted(form: Affine, replaced: dict[str, Affine]) -> Affine:
    changed = substitute_terms(form.terms, replaced)
    return Affine(changed.terms, changed.constant + form.constant)
