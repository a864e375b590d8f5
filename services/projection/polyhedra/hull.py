"""A closed convex set in a few dimensions, built from an oracle that finds a point beyond a given plane.

Start with a simplex inside the set. For each facet, ask for a point beyond it. If there is none, the facet is one of
the set, and otherwise the hull grows to that point. So the work goes with the size of the answer, however many
variables hide behind the oracle. This is the convex hull method of Lassez and Lassez. We work in homogeneous
coordinates, where a ray is a point with denominator 0, so that an unbounded set is no special case. The boundary is
kept as simplices, of which several may share a plane.
"""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from operator import mul
from typing import Any

from services.exact.integer import independent_rows, primitive, rank, rational_kernel, to_matrix, to_rows
from services.model.budget import Budget
from services.projection.polyhedra.simplex import Row, negated, unit

# Coordinates and then their common denominator, in lowest terms.
Generator = tuple[int, ...]
# Given a form and some generators on its plane: a generator at which it is negative, or None if the set has none.
Oracle = Callable[[Row, Sequence[Generator]], Generator | None]


def height(form: Row, generator: Generator) -> int:
    return int(sum(map(mul, form, generator)))


@dataclass(eq=False, slots=True)
class _Simplex:
    """Each neighbour lies opposite the corner in the same place."""

    form: Row
    corners: tuple[Generator, ...]
    neighbours: list["_Simplex"] = field(default_factory=list)


class Hull:
    """What is known so far always lies inside the set. Once `complete` has returned, it is the set."""

    def __init__(self, width: int, budget: Budget) -> None:
        self.width, self.budget = width, budget
        self.equations: list[Row] = []
        self._generators: list[Generator] = []
        self._lines: list[Generator] = []
        self._boundary: dict[_Simplex, None] = {}
        self._valid: set[Row] = set()

    @property
    def is_empty(self) -> bool:
        return not self._generators

    @property
    def is_bounded(self) -> bool:
        return not self._lines and all(generator[-1] for generator in self._generators)

    @property
    def rows(self) -> list[Row]:
        return sorted({simplex.form for simplex in self._boundary if any(simplex.form[:-1])})

    def vertices(self) -> list[Generator]:
        """Those of a bounded hull. A point that was found on the way may lie inside an edge or a facet."""
        planes: dict[Generator, set[Row]] = {}
        for simplex in self._boundary:
            for corner in simplex.corners:
                planes.setdefault(corner, set()).add(simplex.form)
        dimension = self.width - len(self.equations)
        # Up to three dimensions, so many facets cannot share an edge.
        found = [
            one for one, forms in planes.items() if (len(forms) if dimension <= 3 else rank([*forms])) >= dimension
        ]
        return found or self._generators

    def complete(self, oracle: Oracle, grown: Callable[[], None] = lambda: None) -> None:
        def beyond(form: Row, near: Sequence[Generator]) -> Generator | None:
            found = None if form in self._valid else oracle(form, near)
            if found is None:
                self._valid.add(form)
            return found

        found = beyond(unit(0, self.width, 0, -1) if self.width else (-1,), ())
        while found is not None:
            self._generators.append(found)
            self._start()
            sides = (side for equation in self.equations for side in (equation, negated(equation)))
            found = next(filter(None, (beyond(side, self._generators[:1]) for side in sides)), None)
        waiting = deque(self._boundary)
        while waiting:
            simplex = waiting.popleft()
            is_open = simplex in self._boundary and any(simplex.form[:-1])
            if is_open and (found := beyond(simplex.form, simplex.corners)) is not None:
                waiting += self._extend(found, simplex)
                grown()

    def _start(self) -> None:
        """The simplex of independent generators. Forms use the constant first, and then the earliest variables."""
        given = [*self._lines, *self._generators]
        spanning = [given[place] for place in independent_rows(given)]
        self._generators = spanning[len(self._lines) :]
        turned = [(one[-1], *one[:-1]) for one in spanning]
        self.equations = [(*form[1:], form[0]) for form in rational_kernel(turned, self.width + 1)]
        pivots = independent_rows([*zip(*turned, strict=True)])
        inverse: Any = to_matrix([[one[place] for place in pivots] for one in turned]).inv()
        simplices = []
        for number, column in enumerate(to_rows(inverse.numer_denom()[0].transpose())[len(self._lines) :]):
            entries = dict(zip(pivots, primitive(column), strict=True))
            form = tuple(entries.get(place, 0) for place in (*range(1, self.width + 1), 0))
            simplices.append(_Simplex(form, (*self._generators[:number], *self._generators[number + 1 :])))
        for simplex in simplices:
            simplex.neighbours = [other for other in simplices if other is not simplex]
        self._boundary = dict.fromkeys(simplices)
        self.budget.spend(100 + 10 * self.width**2)

    def _extend(self, generator: Generator, seen: _Simplex) -> list[_Simplex]:
        """Replace the simplices that a generator sees by the cone from it to their rim. Return the new ones."""
        if not generator[-1] and all(height(simplex.form, generator) <= 0 for simplex in self._boundary):
            self._lines.append(generator)
            self._start()
            return list(self._boundary)
        self._generators.append(generator)
        heights, visible, added = {seen: height(seen.form, generator)}, [seen], []
        unmatched: dict[frozenset[Generator], tuple[_Simplex, int]] = {}
        for simplex in visible:
            del self._boundary[simplex]
            for place, other in enumerate(simplex.neighbours):
                if other not in heights:
                    heights[other] = height(other.form, generator)
                    visible += [other] * (heights[other] < 0)
                if heights[other] >= 0:
                    pairs = zip(simplex.form, other.form, strict=True)
                    form = primitive([heights[other] * mine - heights[simplex] * theirs for mine, theirs in pairs])
                    rim = (*simplex.corners[:place], *simplex.corners[place + 1 :])
                    added.append(new := _Simplex(tuple(form), (*rim, generator), [other] * (len(rim) + 1)))
                    other.neighbours[other.neighbours.index(simplex)] = new
                    _join(new, unmatched)
        self._boundary |= dict.fromkeys(added)
        self.budget.spend((len(heights) + 5 * len(added)) * self.width)
        return added


def _join(new: _Simplex, unmatched: dict[frozenset[Generator], tuple[_Simplex, int]]) -> None:
    """Link a new simplex to the other new ones with which it shares a side."""
    for place, corner in enumerate(new.corners[:-1]):
        side = frozenset(new.corners) - {corner}
        if side in unmatched:
            other, its_place = unmatched.pop(side)
            new.neighbours[place], other.neighbours[its_place] = other, new
        else:
            unmatched[side] = (new, place)
