"""The optimum as one cost moves, and how far it can move before the plan changes.

Each plan's value is a line in the change, so the optimum is the concave envelope of those lines, whether or not the
model has integers. Where the lines of two optimal plans cross, one solve shows that no plan is under both or finds
one that is (Eisner and Severance, "Mathematical Techniques for Efficient Record Segmentation in Large Shared
Databases"). The end of the present plan's range is found in the same way, coming from outside.
"""

from dataclasses import dataclass, field, replace
from fractions import Fraction

from services.analysis.value_function.family import Family
from services.analysis.value_function.segments import Hit
from services.model.budget import Stopped
from services.model.mapping import recession_cone
from services.model.numbers import ONE, ZERO
from services.model.problem import Point, Problem, Variable, combine
from services.relaxation.warm_start import solve_linear

MOST_PIECES = 200
# Without a range, the steps reach this many times as far as the plan stays optimal, and as far as the cost is large.
_REACH = 2


@dataclass(frozen=True, slots=True)
class Piece:
    """A plan that is optimal from `low` to `high`. With no `point`, the model is unbounded between them."""

    low: Fraction
    high: Fraction
    point: Point | None


@dataclass
class CostState:
    """Changes are those of the cost in the minimisation. `limits` are where it turns unbounded, down and up."""

    name: str
    range: tuple[Fraction | None, Fraction | None] | None = None
    limits: tuple[Fraction | None, Fraction | None] = (None, None)
    pieces: list[Piece] = field(default_factory=list)
    is_complete: bool = False


class CostStudy:
    def __init__(self, family: Family, present: Hit, state: CostState) -> None:
        self._family, self._present, self._state, self._name = family, present.point, state, state.name
        self._known = [present.point]
        self._optimal_at: dict[Fraction, Point] = {ZERO: present.point}

    def find_range(self) -> None:
        limits = self._unbounded_beyond(-1), self._unbounded_beyond(1)
        self._state.limits, self._state.range = limits, (self._end(-1, limits[0]), self._end(1, limits[1]))

    def find_pieces(self, changes: tuple[Fraction, Fraction] | None) -> None:
        state, cost = self._state, abs(self._family.problem.objective.get(self._name, ZERO))
        ends = state.range or (None, None)
        for end in filter(lambda end: end is not None, ends):
            self._optimal_at[end or ZERO] = self._present
        low, high = changes or (
            min(-cost, -ONE, _REACH * (ends[0] or ZERO)),
            max(cost, ONE, _REACH * (ends[1] or ZERO)),
        )
        first = low if state.limits[0] is None else max(low, state.limits[0])
        last = high if state.limits[1] is None else min(high, state.limits[1])
        if first > last:
            state.pieces, state.is_complete = [Piece(low, high, None)], True
            return
        for end, bound in zip((first, last), ends, strict=True):
            if bound is None and (end < 0) == (end is first):
                self._optimal_at[end] = self._present
        places = sorted({first, last, *(change for change in self._optimal_at if first < change < last)})
        waiting = [*zip(places, places[1:] or places, strict=False)][::-1]
        state.pieces = [Piece(low, first, None)] * (low < first)
        while waiting and len(state.pieces) < MOST_PIECES:
            waiting += self._split(*waiting.pop())
        state.pieces += [Piece(last, high, None)] * (last < high and not waiting)
        state.is_complete = not waiting

    def _split(self, low: Fraction, high: Fraction) -> list[tuple[Fraction, Fraction]]:
        """Add the piece between two changes, or else return its halves, the later first."""
        left, right = self._optimum(low), self._optimum(high)
        for point in (left, right):
            if (self._value(point, low), self._value(point, high)) <= (
                self._value(left, low),
                self._value(right, high),
            ) and self._value(point, high) <= self._value(right, high):
                self._add(Piece(low, high, point))
                return []
        middle = self._crossing(left, right)
        if not low < middle < high:  # a back end erred at one end, and the other's plan is better throughout
            self._add(Piece(low, high, right if middle <= low else left))
            return []
        return [(middle, high), (low, middle)]

    def _add(self, piece: Piece) -> None:
        pieces, name = self._state.pieces, self._name
        if (
            pieces
            and pieces[-1].point is not None
            and piece.point is not None
            and pieces[-1].point[name] == piece.point[name]
        ):
            pieces[-1] = replace(pieces[-1], high=piece.high)
        else:
            pieces.append(piece)

    def _unbounded_beyond(self, direction: int) -> Fraction | None:
        """A dearer variable pays on the rays that lower it, and a cheaper one on those that raise it."""
        cone = recession_cone(self._family.problem)
        variable = cone.variables[self._name]
        if (variable.lower if direction > 0 else variable.upper) is not None:
            return None
        along = cone.with_variables({self._name: Variable(False, -direction * ONE, -direction * ONE)})
        value = solve_linear(along, self._family.budget).value
        return None if value is None else direction * value

    def _end(self, direction: int, limit: Fraction | None) -> Fraction | None:
        rival = self._first_rival(direction) if limit is None else self._optimum(limit)
        change = limit
        while rival is not None and (change is None or self._value(rival, change) < self._value(self._present, change)):
            if (self._present[self._name] - rival[self._name]) * direction <= 0:
                break
            change = direction * max(direction * self._crossing(self._present, rival), ZERO)
            if self._family.problem.variables[self._name].binary:
                break
            rival = self._optimum(change)
        return change

    def _first_rival(self, direction: int) -> Point | None:
        """A plan that wins once the cost has moved far enough. For an integer it is the best of them as things are."""
        model, name, value = self._family.problem, self._name, self._present[self._name]
        variable = model.variables[name]
        if value == (variable.lower if direction > 0 else variable.upper):
            return None
        if variable.integer:
            beyond = replace(variable, upper=value - 1) if direction > 0 else replace(variable, lower=value + 1)
            return self._solve(model.with_variables({name: beyond}), None)
        return self._solve(replace(model, objective={name: direction * ONE}), self._present)

    def _optimum(self, change: Fraction) -> Point:
        if change not in self._optimal_at:
            model, start = self._family.problem, min(self._known, key=lambda point: self._value(point, change))
            objective = combine([(ONE, model.objective), (change, {self._name: ONE})])
            self._optimal_at[change] = self._solve(replace(model, objective=objective), start) or start
        return self._optimal_at[change]

    def _solve(self, problem: Problem, start: Point | None) -> Point | None:
        answer = self._family.solve(problem, start)
        if answer.stopped_by is not None:
            raise Stopped(answer.stopped_by)
        self._known += [answer.solution] if answer.solution is not None else []
        return answer.solution

    def _value(self, point: Point, change: Fraction) -> Fraction:
        return self._family.problem.value_at(point) + change * point[self._name]

    def _crossing(self, first: Point, second: Point) -> Fraction:
        if first[self._name] == second[self._name]:
            return ZERO
        return (self._value(second, ZERO) - self._value(first, ZERO)) / (first[self._name] - second[self._name])
