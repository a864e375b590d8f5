"""The value of a linear program as one right-hand side moves, by the exact dual simplex method.

A basis stays optimal for as long as it stays feasible, so each one gives a whole segment. The next grid point
beyond it is a few pivots away. Far out, only the recession cone matters, and its value is the eventual price.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction

from flint import fmpq

from services.analysis.value_function.large_linear import LargeProgram
from services.analysis.value_function.segments import Line, Segment, Witness
from services.exact.linear_program import has_crossed_bounds, row_multipliers
from services.exact.rational import from_flint, to_flint
from services.exact.simplex import Ending, optimise
from services.exact.tableau import OBJECTIVE, Tableau
from services.model.budget import Budget
from services.model.caching import cached_property
from services.model.mapping import recession_cone
from services.model.numbers import ZERO
from services.model.problem import Point, Problem, Terms
from services.relaxation.vertex import solve_by_basis
from services.relaxation.warm_start import is_beyond_tableau, tableau_within, warm_tableau

# A tableau makes each row's curve a few pivots, so it is worth this much work, in seconds' worth.
_TABLEAU_WORK_SECONDS = 2.0


class LinearProgram:
    """The solved relaxation of a minimisation without congruences."""

    def __init__(self, problem: Problem, budget: Budget, tableau: Tableau | None = None) -> None:
        self.problem, self.budget = problem, budget
        self.tableau = tableau or warm_tableau(problem, budget)
        self.crossed = has_crossed_bounds(problem)
        self.ending = Ending("infeasible") if self.crossed else optimise(self.tableau, budget)
        self.columns = {row.name: column for column, row in enumerate(problem.constraints, len(problem.variables))}

    @property
    def value(self) -> Fraction | None:
        if self.ending.status != "optimal":
            return None
        return self.problem.constant + from_flint(self.tableau.values[OBJECTIVE])

    @property
    def unbounded(self) -> bool:
        """Whether it is unbounded for every right-hand side for which it is feasible."""
        return self.ending.status != "optimal" and self._cone[1].status == "unbounded"

    @cached_property
    def duals(self) -> dict[str, Fraction]:
        """Empty without an optimum."""
        if self.ending.status != "optimal":
            return {}
        multipliers = row_multipliers(self.tableau, self.ending)
        return {name: multipliers.get(column, ZERO) for name, column in self.columns.items()}

    @cached_property
    def _cone(self) -> tuple[Tableau, Ending]:
        """Without the bounded variables, which cannot move in it. Its own basis is far sparser than the optimum's."""
        cone = recession_cone(self.problem)
        free = {name: variable for name, variable in cone.variables.items() if not variable.fixed}

        def within(terms: Terms) -> Terms:
            return {name: value for name, value in terms.items() if name in free}

        rows = [replace(row, terms=within(row.terms)) for row in cone.constraints]
        tableau = warm_tableau(Problem(free, rows, within(cone.objective)), self.budget)
        return tableau, optimise(tableau, self.budget)

    def eventual_price(self, row: str, direction: int) -> Fraction | None:
        """The slope far out in a direction, or None if the program is infeasible there. It must not be `unbounded`."""
        cone = self._cone[0]
        moving = _Moving(cone, self.columns[row] - len(self.tableau.names) + len(cone.names), fmpq(1), self.budget)
        if not moving.solve(direction, direction):
            return None
        return direction * from_flint(moving.tableau.values[OBJECTIVE])

    @cached_property
    def _optimal_face(self) -> Tableau:
        """The tableau with every column fixed that has a reduced cost."""
        face = self.tableau.copy()
        for column in face.rows[OBJECTIVE]:
            face.set_bounds(column, face.values[column], face.values[column])
        return face

    def free_tightening(self, row: str, loosens: int) -> Fraction | None:
        """How far an inequality can tighten with the same optimum, or None if without end. There must be an optimum."""
        column, face = self.columns[row], self._optimal_face.copy()
        side = self.tableau.upper[column] if loosens > 0 else self.tableau.lower[column]
        self.budget.spend(10 + len(face.lower) / 20)
        face.define(OBJECTIVE, {column: Fraction(loosens)})
        if optimise(face, self.budget).status != "optimal" or side is None:
            return None
        return loosens * from_flint(side - face.values[column])

    def best_between(self, row: str, low: Fraction, high: Fraction) -> tuple[Fraction, Fraction, Point] | None:
        """The change, value and point of the optimum over an interval of changes. None if it is all infeasible."""
        moving = _Moving(self.tableau, self.columns[row], fmpq(1), self.budget)
        if self.crossed or not moving.solve(to_flint(low), to_flint(high)):
            return None
        tableau, change = moving.tableau, min(max(ZERO, low), high)
        for side, nearest in ((moving.upper, max), (moving.lower, min)):
            change = change if side is None else nearest(change, from_flint(tableau.values[moving.column] - side))
        return change, self.problem.constant + from_flint(tableau.values[OBJECTIVE]), tableau.point()

    def curve(self, row: str, step: Fraction, low: int, high: int, *, witnesses: bool) -> list[Segment]:
        """The feasible part of an interval, in order. The program must not be `unbounded`."""
        moving = _Moving(self.tableau, self.columns[row], to_flint(step), self.budget)
        start = None if self.crossed else moving.feasible_place(low, high)
        if start is None:
            return []
        falling = moving.copy()
        segments = list(self._walk(moving, start, low, high, 1, witnesses))
        if segments[0].low > low and falling.solve(segments[0].low - 1, segments[0].low - 1):
            below = segments[0].low - 1
            segments[:0] = list(self._walk(falling, below, low, below, -1, witnesses))[::-1]
        return segments

    def _walk(
        self, moving: "_Moving", place: int, low: int, high: int, direction: int, witnesses: bool
    ) -> Iterator[Segment]:
        while True:
            tableau = moving.tableau
            self.budget.spend(30 + 2 * len(tableau.rows) + witnesses * 3 * len(tableau.names))
            rates = moving.rates()
            first, last = moving.feasible_stretch(rates, place, low, high)
            slope = from_flint(rates.get(OBJECTIVE, fmpq(0)))
            value = self.problem.constant + from_flint(tableau.values[OBJECTIVE])
            witness = None
            if witnesses:
                names = tableau.names
                moves = {names[column]: from_flint(rate) for column, rate in rates.items() if 0 <= column < len(names)}
                witness = Witness(place, tableau.point(), moves)
            yield Segment(first, last, Line(value - slope * place, slope), witness)
            place = last + 1 if direction > 0 else first - 1
            low, high = (place, high) if direction > 0 else (low, place)
            if low > high or not moving.solve(place, place):
                return


Program = LinearProgram | LargeProgram


def linear_program(
    problem: Problem,
    budget: Budget,
    seconds: float = _TABLEAU_WORK_SECONDS,
    on_value: Callable[[Fraction], None] = lambda _value: None,
) -> Program:
    """The relaxation solved, with a tableau if that takes at most so many seconds' worth of work.

    `on_value` hears of a large program's optimum before that work is spent.
    """
    if not is_beyond_tableau(problem) or (solution := solve_by_basis(problem, budget)) is None:
        return LinearProgram(problem, budget)
    if solution.value is None:
        with budget.attempt(seconds):
            return LinearProgram(problem, budget)
    else:
        on_value(solution.value)
    tableau = tableau_within(problem, solution, budget, seconds)
    return LargeProgram(problem, solution, budget) if tableau is None else LinearProgram(problem, budget, tableau)


class _Moving:
    """A copy of a tableau, in which the sides of one row's column move by multiples of `step`."""

    def __init__(self, tableau: Tableau, column: int, step: fmpq, budget: Budget) -> None:
        budget.spend(10 + len(tableau.lower) / 20)
        self.tableau, self.column, self.step, self.budget = tableau.copy(), column, step, budget
        self.lower, self.upper = tableau.lower[column], tableau.upper[column]

    def copy(self) -> "_Moving":
        other = _Moving(self.tableau, self.column, self.step, self.budget)
        other.lower, other.upper = self.lower, self.upper
        return other

    def solve(self, low: int | fmpq, high: int | fmpq) -> bool:
        """Optimise with the row anywhere between two places. False if that is infeasible."""
        lower = None if self.lower is None else self.lower + low * self.step
        upper = None if self.upper is None else self.upper + high * self.step
        self.tableau.set_bounds(self.column, lower, upper)
        return optimise(self.tableau, self.budget).status == "optimal"

    def feasible_place(self, low: int, high: int) -> int | None:
        """Solve at some feasible place of an interval. They are contiguous, so one is next to any feasible change."""
        nearest = min(max(0, low), high)
        if self.solve(nearest, nearest):
            return nearest
        if not self.solve(low, high):
            return None
        side = self.lower if self.upper is None else self.upper
        assert side is not None
        change = (self.tableau.values[self.column] - side) / self.step
        places = sorted({min(max(int(rounded), low), high) for rounded in (change.floor(), change.ceil())})
        return next((place for place in places if self.solve(place, place)), None)

    def rates(self) -> dict[int, fmpq]:
        """How far each basic column moves in one step, relative to its bounds."""
        tableau, column = self.tableau, self.column
        if column in tableau.rows:
            return {column: -self.step}
        return {
            basic: self.step * row[column] / tableau.denominators[basic]
            for basic, row in tableau.rows.items()
            if column in row
        }

    def feasible_stretch(self, rates: dict[int, fmpq], place: int, low: int, high: int) -> tuple[int, int]:
        tableau = self.tableau
        for basic, rate in rates.items():
            if basic >= 0:
                for bound, sign in ((tableau.lower[basic], -1), (tableau.upper[basic], 1)):
                    if bound is not None:
                        steps = (bound - tableau.values[basic]) / rate
                        if (rate > 0) == (sign > 0):
                            high = min(high, place + int(steps.floor()))
                        else:
                            low = max(low, place + int(steps.ceil()))
        return low, high
