"""The optimum at every change of one right-hand side, from few solves.

Each solution serves a whole run of changes: as far as its slack goes or, with its integers fixed, along the
value of the linear program that is left. The best of those is an upper bound, and the relaxation a lower one.
Where the two differ, one solve asks whether anything lies under the upper bound's line, with the change as one
more integer variable. It either proves the whole run or finds a better solution. For an inequality and a flat
line that is just a solve at the loosest end, and it bounds every tighter change too.
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from services.analysis.value_function.envelope import Cell, Envelope
from services.analysis.value_function.family import Family
from services.analysis.value_function.segments import Hit, Line, Segment, Witness
from services.model.budget import Stopped
from services.model.caching import cached_property
from services.model.numbers import ZERO, common_denominator, common_divisor
from services.model.problem import Constraint, Point, Problem, Variable, evaluate, fresh_name

MOST_STEPS = 20_000
# A formula is asked about each place of an equation, until so many in a row are infeasible that a solve may skip more.
_MISSES_BEFORE_SOLVE = 30


class Sweep:
    """`loosens` is the direction in which the row relaxes, or 0 if it has two sides.

    Beyond the envelope's range, others may have shown that loosening `never_improves` the optimum, and that
    tightening is costly from some distance on.
    """

    def __init__(self, family: Family, row: Constraint, step: Fraction, envelope: Envelope) -> None:
        self.family, self.row, self.step = family, row, step
        self.loosens = (row.lower is None) - (row.upper is None)
        self.whole = all(family.problem.variables[name].integer for name in row.terms)
        self.envelope, self.never_improves = envelope, False
        self.costly_from: int | None = None

    def learn(self, low: int | None, high: int | None, hit: Hit | None, bound: Line | None) -> None:
        """Record a solution, and a bound between two places. With no `bound` they are infeasible."""
        self.offer(hit)
        self._bound(low, high, bound)

    def salvage(self, low: int | None, high: int | None, hit: Hit | None, bound: Line | None) -> None:
        """Record what a solve had when a limit ended it, with no more work. It may lack a `bound`."""
        if self.whole:
            self.offer(hit)
        elif hit is not None:
            self.envelope.offer(Segment(hit.place, hit.place, Line(hit.value), Witness(hit.place, hit.point)))
        if bound is not None:
            self._bound(low, high, bound)

    def offer(self, hit: Hit | None) -> None:
        if hit is not None and (cells := self.envelope.open):
            for segment in self.reach(hit.point, cells[0].low, cells[-1].high):
                self.envelope.offer(segment)

    def try_earlier_solutions(self) -> None:
        """Offer, as they are, the solutions that were found for other rows."""
        for point in self.family.solutions if self.envelope.open else ():
            self.family.budget.spend(20 + len(point) / 2)
            self.envelope.offer(self._as_it_is(point))

    def _as_it_is(self, point: Point) -> Segment:
        first, last = self._places_of(point)
        low, high = self.envelope.low if first is None else first, self.envelope.high if last is None else last
        return Segment(low, high, Line(self.family.problem.value_at(point)), Witness(low, point))

    def is_known_to_improve(self, value: Fraction) -> bool:
        """Whether a known solution is better than a value one step from no change."""
        lines = [(part.low, part.high, part.line) for part in self.envelope.settled]
        lines += [(cell.low, cell.high, cell.upper) for cell in self.envelope.open]
        return any(
            low <= place <= high and line and line.at(place) < value for low, high, line in lines for place in (-1, 1)
        )

    def _known_at(self, place: int) -> Point | None:
        """The best solution that is known at an open place. Any of the model's own will do at a looser one."""
        for cell in self.envelope.open:
            if cell.low <= place <= cell.high and cell.witness is not None:
                return cell.witness.at(place)
        return min(self.family.solutions, key=self.family.problem.value_at, default=None)

    def _bound(self, low: int | None, high: int | None, bound: Line | None) -> None:
        envelope = self.envelope
        if self.loosens and (bound is None or not bound.slope):
            low, high = (None, high) if self.loosens > 0 else (low, None)
        envelope.bound(Segment(envelope.low if low is None else low, envelope.high if high is None else high, bound))

    def settle(self, low: int, high: int) -> bool:
        """Find the optimum at every place of an interval that is in the range. False if it has too many steps."""
        previous, leap, misses = None, 0, 0
        while (cell := self.envelope.nearest_open(low, high)) is not None:
            self.family.budget.spend(50)
            if len(self.envelope.settled) > MOST_STEPS:
                return False
            slope = ZERO if cell.upper is None else cell.upper.slope
            if self._drop_unreachable(cell):
                continue
            if not self.loosens and self.whole and self.family.formula and misses < _MISSES_BEFORE_SOLVE:
                place = min(max(0, cell.low), cell.high)
                misses = misses + 1 if self._probe(place, place, ZERO) is None else 0
                continue
            if slope or not self.loosens:
                misses = 0
                self._probe(cell.low, cell.high, slope)
                continue
            # Where ties give up little slack at a time, leap ahead: equal values at two places fix all between.
            place = max(cell.low, cell.high - leap) if self.loosens > 0 else min(cell.high, cell.low + leap)
            hit = self._probe(place, place, ZERO)
            tied = hit is not None and hit.value == previous
            previous, leap = None if hit is None else hit.value, 4 * leap + 1 if tied else 0
        return True

    def best(self, low: int | None, high: int | None) -> Hit | None:
        """An optimum over all places between two, where None is no limit. There must be one, or no solution."""
        known = None if low is None or high is None else self.envelope.known(low, high)
        if known is None:
            return self._probe(low, high, ZERO)
        ends = [
            (part.line.at(place), place, part.witness)
            for part in known
            if part.line is not None and part.witness is not None
            for place in (part.low, part.high)
        ]
        if not ends:
            return None
        value, place, witness = min(ends, key=lambda end: (end[0], abs(end[1])))
        return Hit(place, witness.at(place), value)

    @property
    def can_cap(self) -> bool:
        """Whether `tightest` applies and pays. A cap off a grid would be at the mercy of a back end's tolerance."""
        return bool(self.loosens) and self.envelope.spacing is not None and self.family.formula is None

    def tightest(self, cap: Fraction) -> int | None:
        """The tightest place of an inequality at which the objective can be at most `cap`. It must not be endless."""
        model = self.family.problem
        rows = [other for other in model.constraints if other is not self.row]
        rows.append(Constraint(model.fresh_row_name("cap"), model.objective, "<=", cap - model.constant))
        answer = self.family.solve(Problem(model.variables, rows, self.row.terms, "min" if self.loosens > 0 else "max"))
        if answer.stopped_by is not None:
            raise Stopped(answer.stopped_by)
        return None if answer.solution is None else self._places_of(answer.solution)[self.loosens < 0]

    def is_ever_feasible(self) -> bool:
        if any(part.line is not None for part in self.envelope.settled):
            return True
        answer = self.family.solve(self._between(None, None, ZERO)[0].without_objective())
        if answer.solution is None and answer.stopped_by is not None:
            raise Stopped(answer.stopped_by)
        return answer.solution is not None

    def reach(self, point: Point, low: int, high: int) -> Iterator[Segment]:
        """The best solutions, between two places, that have the integers of a point."""
        if self.whole:
            first, last = self._places_of(point)
            low, high = low if first is None else max(low, first), high if last is None else min(high, last)
            if low <= high:
                yield Segment(low, high, Line(self.family.problem.value_at(point)), Witness(low, point))
            return
        for part in self.family.with_integers_of(point).curve(self.row.name, self.step, low, high, witnesses=True):
            assert part.witness is not None
            yield replace(part, witness=replace(part.witness, point={**point, **part.witness.point}))

    def steps(self) -> list[Segment]:
        """The settled segments, joined wherever one witness can serve."""
        joined: list[Segment] = []
        order = -1 if self.loosens < 0 else 1
        for part in self.envelope.settled[::order]:
            if joined and (both := self._joined(joined[-1], part)) is not None:
                joined[-1] = both
            else:
                joined.append(part)
        return joined[::order]

    def _joined(self, tighter: Segment, looser: Segment) -> Segment | None:
        left, right = (tighter, looser) if tighter.low < looser.low else (looser, tighter)
        if left.high + 1 != right.low:
            return None
        low, high = left.low, right.high
        if tighter.line is None or tighter.witness is None:
            return Segment(low, high, None) if looser.line is None else None
        if self.loosens:
            edge, first, last = (left.high, right.low, high) if self.loosens > 0 else (right.low, left.high, low)
            value = tighter.line.at(edge)
            # The looser side can be worse only if a back end erred, and then the tighter solution overrules it.
            no_better = looser.line is None or min(looser.line.at(first), looser.line.at(last)) >= value
            if no_better and (not tighter.line.slope or tighter.low == tighter.high):
                tightest = low if self.loosens > 0 else high
                return Segment(low, high, Line(value), Witness(tightest, tighter.witness.at(tightest)))
        if left.line is None or right.line is None or left.witness is None or right.witness is None:
            return None
        line = right.line if left.low == left.high else left.line
        if any(
            line.at(place) != part.line.at(place)
            for part in (left, right)
            if part.line
            for place in (part.low, part.high)
        ):
            return None
        start, end = left.witness.at(low), right.witness.at(high)
        if any(start[name] != end[name] for name in self.family.problem.integers):
            return None
        return Segment(low, high, line, Witness.between(low, start, high, end))

    def _places_of(self, point: Point) -> tuple[int | None, int | None]:
        activity, row = evaluate(self.row.terms, point), self.row
        return (
            None if row.upper is None else -((row.upper - activity) // self.step),
            None if row.lower is None else (activity - row.lower) // self.step,
        )

    def _probe(self, low: int | None, high: int | None, slope: Fraction) -> Hit | None:
        """Minimise the objective less `slope` times the place, and record what that shows."""
        model = self.family.problem
        loosest = high if self.loosens > 0 else low
        if loosest is not None and not slope and (self.loosens or low == high):
            answer, name = self.family.solve_at({self.row.name: loosest * self.step}, self._known_at(loosest)), ""
        else:
            problem, name = self._between(low, high, slope)
            anchor = next((end for end in (low, high) if end is not None), 0)
            known = self._known_at(anchor)
            answer = self.family.solve(problem, known and {**known, name: Fraction(anchor)})
        hit = None
        if answer.solution is not None:
            point = {variable: answer.solution[variable] for variable in model.variables}
            first, last = self._places_of(point)
            places = [place for place in ((first, low) if self.loosens > 0 else (last, high)) if place is not None]
            place = int(answer.solution[name]) if name else (max if self.loosens > 0 else min)(places)
            hit = Hit(place, point, model.value_at(point))
        if answer.stopped_by is not None:
            self.salvage(low, high, hit, None if answer.bound is None else Line(answer.bound, slope))
            raise Stopped(answer.stopped_by)
        assert answer.status in ("optimal", "infeasible"), answer.status
        self.learn(low, high, hit, None if answer.objective is None else Line(answer.objective, slope))
        return hit

    def _between(self, low: int | None, high: int | None, slope: Fraction) -> tuple[Problem, str]:
        """The model with the row anywhere between two places, and the variable for the place if it needs one."""
        model, row = self.family.problem, self.row
        others = [other for other in model.constraints if other is not row]
        if self.loosens and (high if self.loosens > 0 else low) is None:
            return replace(model, constraints=others), ""
        name = fresh_name("change", model.variables)
        place = Variable(True, *(None if end is None else Fraction(end) for end in (low, high)))
        return replace(
            model,
            variables={**model.variables, name: place},
            constraints=[*others, replace(row, terms={**row.terms, name: -self.step})],
            objective={**model.objective, name: -slope} if slope else model.objective,
        ), name

    @cached_property
    def _reachable(self) -> tuple[int, int] | None:
        """A residue and modulus of the places at which an equation in integers can hold. None if there are none."""
        if not (self.whole and self.row.equation and self.row.terms):
            return 0, 1
        numbers = (self.row.rhs, self.step, common_divisor(self.row.terms.values()))
        rhs, step, spacing = (int(number * common_denominator(numbers)) for number in numbers)
        shared = int(common_divisor([Fraction(step), Fraction(spacing)]))
        if rhs % shared:
            return None
        modulus = spacing // shared
        return -rhs // shared * pow(step // shared, -1, modulus) % modulus, modulus

    def _drop_unreachable(self, cell: Cell) -> bool:
        first = cell.high + 1
        if self._reachable is not None:
            residue, modulus = self._reachable
            first = min(first, cell.low + (residue - cell.low) % modulus)
        self.envelope.bound(Segment(cell.low, first - 1, None))
        return first > cell.low
