"""The projection of a linear program: a hull whose oracle is the simplex method, with the evidence for it."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cmp_to_key, partial

from services.exact.integer import primitive
from services.model.budget import Budget
from services.model.numbers import ONE, ZERO
from services.model.problem import Constraint, Point, Problem, Terms
from services.projection.answer import FacetProof, PolytopeCertificate
from services.projection.pieces.piece import Piece
from services.projection.polyhedra.hull import Generator, Hull, height
from services.projection.polyhedra.simplex import Row, negated, shifted
from services.projection.polyhedra.system import whole_multiple
from services.relaxation.support import SupportProgram, Vertex

# So many of the first supporting planes make up the outer approximation. The hull grows evenly on all sides.
_MOST_OUTER_ROWS = 500
# A certificate that holds more numbers than this would take longer to send than to find.
_MOST_CERTIFICATE_NUMBERS = 200_000


class LinearHull:
    """The kept values of a model's linear relaxation. Every row of `outer` holds on them."""

    def __init__(self, problem: Problem, keep: Sequence[str], budget: Budget) -> None:
        self.keep, self.hull = keep, Hull(len(keep), budget)
        self.outer: dict[Row, None] = {}
        self._program = SupportProgram(problem.relaxed(), keep, budget)
        self._sources: dict[Generator, Vertex | Point] = {}
        self._proofs: dict[Row, Callable[[], Terms]] = {}

    def complete(self, grown: Callable[[], None] = lambda: None) -> Piece | None:
        self.hull.complete(self._beyond, grown)
        return self.piece()

    def piece(self) -> Piece | None:
        """The hull so far."""
        return None if self.hull.is_empty else Piece(tuple(self.hull.rows), tuple(self.hull.equations))

    def witness(self, generator: Generator | None = None) -> Point:
        source = self._sources[generator or next(iter(self._sources))]
        return self._program.point(source) if isinstance(source, Vertex) else source

    def vertices(self) -> list[Generator]:
        """In lexicographic order, except that those of a polygon go round it anticlockwise from the first."""
        first, *others = sorted(self.hull.vertices(), key=cmp_to_key(_compared))
        if len(self.keep) == 2:
            others.sort(key=lambda one: _slope(first, one))
        return [first, *others]

    def certificate(self, vertices: Sequence[Generator], rows: Sequence[Constraint]) -> PolytopeCertificate | None:
        """For the piece as `rows`. None if it is too large."""
        witnesses, facets, size = [], [], 0
        for vertex in vertices:
            witnesses.append({name: value for name, value in self.witness(vertex).items() if value})
            size += len(witnesses[-1])
            if size / len(witnesses) * (len(vertices) + len(rows)) > _MOST_CERTIFICATE_NUMBERS:
                return None
        for row in rows:
            form = whole_multiple([*(row.terms.get(name, ZERO) for name in self.keep), -row.rhs])
            sides = [("lower", form)] * (row.op != "<=") + [("upper", negated(form))] * (row.op != ">=")
            for side, proved in sides:
                multipliers = {name: weight / row.rhs.denominator for name, weight in self._proofs[proved]().items()}
                facets.append(FacetProof(row.name, side, multipliers))
        return PolytopeCertificate(witnesses, facets)

    def _beyond(self, form: Row, near: Sequence[Generator]) -> Generator | None:
        program, direction = self._program, form[:-1]
        known = [source for one in near[::-1] if isinstance(source := self._sources.get(one), Vertex)]
        # A start whose duals are known proves a facet without another solve.
        vertex = program.good_vertex(direction, min(known, key=lambda one: one.duals is None, default=None))
        if vertex is not None:
            found = tuple(primitive([*(vertex.numerators[place] for place in program.kept), vertex.denominator]))
            if height(form, found) < 0:
                self._sources[found] = vertex
                if len(self.outer) < _MOST_OUTER_ROWS and program.is_optimal(direction, vertex):
                    self._note_support(form, found)
                return found
            if program.is_optimal(direction, vertex):
                self._note_valid(form, partial(program.multipliers, direction, vertex))
                return None
        return self._beyond_exactly(form, vertex)

    def _beyond_exactly(self, form: Row, near: Vertex | None) -> Generator | None:
        solution = self._program.minimise(form[:-1], near)
        if solution.status == "infeasible":
            return None
        if solution.status == "unbounded":
            return tuple(primitive(whole_multiple([*(solution.ray.get(name, ZERO) for name in self.keep), ZERO])))
        found = whole_multiple([*(solution.point[name] for name in self.keep), ONE])
        if height(form, found) >= 0:
            self._note_valid(form, lambda: solution.multipliers)
            return None
        self._sources[found] = solution.point
        self._note_support(form, found)
        return found

    def _note_valid(self, form: Row, multipliers: Callable[[], Terms]) -> None:
        self._proofs[form] = multipliers
        self._note_outer(form)

    def _note_support(self, form: Row, least: Generator) -> None:
        self._note_outer(shifted(tuple(value * least[-1] for value in form), -height(form, least)))

    def _note_outer(self, row: Row) -> None:
        if any(row[:-1]) and len(self.outer) < _MOST_OUTER_ROWS:
            self.outer[tuple(primitive(row))] = None


def _compared(first: Generator, second: Generator) -> int:
    return next(filter(None, (a * second[-1] - b * first[-1] for a, b in zip(first, second, strict=True))), 0)


def _slope(start: Generator, end: Generator) -> Fraction | float:
    across, up = (end[axis] * start[2] - start[axis] * end[2] for axis in (0, 1))
    return Fraction(up, across) if across else math.inf
