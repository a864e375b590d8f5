"""The projection of a mixed model, as a union of hulls.

With the eliminated integers fixed, the rest is a linear program, and its hull is one piece. The solver is asked for a
point in a region that no piece reaches yet. That point's integers give the next piece, and the region is split along
that piece's facets. So only choices of integers that add something are ever looked at. The search ends when every
region is shown to have no point, which it does if the eliminated integers are bounded.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction

from services.analysis.projection.linear_hull import LinearHull
from services.analysis.projection.methods import OracleMethod
from services.analysis.projection.oracle import point_within
from services.model.budget import Budget, Stopped
from services.model.numbers import ONE, ZERO
from services.model.problem import Constraint, Point, Problem, Variable, fresh_name
from services.projection.pieces.difference import GAP, outside
from services.projection.pieces.merging import simplified
from services.projection.pieces.piece import Piece, restricted, whole_space
from services.projection.pieces.union import MOST_PIECES
from services.projection.polyhedra.points import find_point
from services.projection.polyhedra.simplex import Row, unit
from services.projection.polyhedra.system import System


class ByCover(OracleMethod):
    name = "cover"

    def __init__(self, problem: Problem, keep: Sequence[str], changed: Callable[[], None]) -> None:
        super().__init__(problem, keep, changed)
        self._pieces: list[Piece] = []
        self._gap = fresh_name("gap", problem.variables)
        self._widest_gap = ONE

    def run(self, budget: Budget) -> list[Piece]:
        self.outline(budget)
        width = len(self.keep)
        regions = [whole_space(self.columns).with_column(GAP)]
        while regions:
            region = regions.pop()
            possible = restricted(region, self.outer()).with_rows(unit(width, width + 1, -1, 1))
            if find_point(possible, budget, width) is not None and (point := self._point_in(region, budget)):
                values = [point[name] for name in self.keep]
                piece = next((one for one in self._pieces if one.contains(values)), None) or self._add(point, budget)
                regions += outside(region, piece, width)
        return simplified(self._pieces, self.columns, budget, settled=False)

    def inner(self, budget: Budget) -> list[Piece]:
        return list(self._pieces)

    def _point_in(self, region: System, budget: Budget) -> Point | None:
        """A point well inside, since its piece is then likely to add much."""
        problem = self.problem.with_variables({self._gap: Variable(False, ZERO, self._widest_gap)})
        point = point_within(problem, [*map(self._constraint, region.rows)], budget, {self._gap: -ONE})
        return point if point is not None and point[self._gap] else None

    def _constraint(self, row: Row) -> Constraint:
        """Each row is scaled to a largest entry of 1, so that the gap is a distance."""
        *factors, gap, constant = row
        size = max(map(abs, factors), default=0) or 1
        terms = {name: Fraction(value, size) for name, value in zip(self.keep, factors, strict=True) if value}
        return Constraint("", terms | ({self._gap: -ONE} if gap else {}), ">=", Fraction(-constant, size))

    def _add(self, point: Point, budget: Budget) -> Piece:
        if len(self._pieces) >= MOST_PIECES:
            raise Stopped("size")
        chosen = [name for name in self.problem.integers if name not in self.keep]
        fixed = self.problem.with_variables({name: Variable(False, point[name], point[name]) for name in chosen})
        (piece,) = self.with_integers(LinearHull(fixed, self.keep, budget).complete(), budget)
        self._pieces.append(piece)
        self.witnesses.append(point)
        self._widest_gap = max(self._widest_gap, *(Fraction(abs(point[name]) // 1) for name in self.keep), ONE)
        self.changed()
        return piece
