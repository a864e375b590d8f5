"""The integer points whose goals may cost within a band, as a lattice in a box.

A narrow band leaves each goal's forms few values, and each such form is one more thin direction for the
lattice. Where the goals' costs add up, their sum is another.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from services.lattice.enumeration.box import build_box
from services.lattice.enumeration.points import Enumeration
from services.model.budget import Budget, Progress
from services.model.caching import cached_property
from services.model.errors import UnsupportedError, quoted
from services.model.numbers import ONE, ZERO, common_divisor
from services.model.problem import Constraint, Point, Problem, Variable, combine, fresh_name
from services.model.rounding import rounded_variable
from services.presolve.propagation import propagated
from services.relaxation.warm_start import solve_linear
from services.solve.by_levels.reduced_costs import ReducedCosts
from services.structure.core import LARGEST_CORE
from services.structure.goals import Goal, Range, as_sides, is_empty
from services.structure.outline import Outline
from services.structure.worst_of_many import WorstOfMany

# The weights of a sum of deviations are rounded down to integers of at most this size. Finer ones would fit the
# band more closely, and lengthen every number in the lattice.
_LARGEST_WEIGHT = 4096
# The sum of m deviations leaves one part in m! of their box. But an integer for each side of a form gives each
# point many copies, the more the farther they reach. The sum pays while m! is this many times that reach.
_REACH_RATIO = 8
# The first band is at least one part in so many of what the linear bound adds to the goals' own least cost.
_FIRST_BANDS = 16


class NotEnumerableError(UnsupportedError):
    """The integers are too many, or nothing bounds them."""


@dataclass(frozen=True, slots=True)
class _Slope:
    """A goal of one form costs at least `rate` more for each unit that the form goes beyond `edge`, up to `reach`."""

    form: str
    sign: int
    edge: int
    reach: int
    rate: Fraction


class Bands:
    """Costs here are those of the outline's goals alone. None is less than `lowest`, which is None if none is possible.

    `least` is the sum of the goals' own bounds. `first_width` is that of a band from `lowest` in which no
    deviation has grown yet, if there are deviations.
    """

    def __init__(self, outline: Outline, budget: Budget) -> None:
        self.outline, self._budget = outline, budget
        self.expected_work = 0.0
        self._paid = [goal for goal in outline.goals if goal.program.objective]
        self._objective = {
            name: cost for name, cost in outline.problem.objective.items() if not self._is_cost_of_rest(name)
        }
        self.prices: ReducedCosts | None = None
        least = [goal.least for goal in self._paid]
        self.least = None if None in least else sum(filter(None, least), ZERO)
        self.has_many_forms = any(isinstance(goal, WorstOfMany) for goal in self._paid)
        extras = [
            (form == outline.plain_cost, extra)
            for goal in self._paid
            for form, centre in goal.centres.items()
            for extra in (centre.below, centre.above)
            if extra is not None and extra > 0
        ]
        self._first_step = min((extra for is_plain, extra in extras if not is_plain), default=None)
        self.finest_width = min((extra for _, extra in extras), default=ONE)

    @cached_property
    def lowest(self) -> Fraction | None:
        return self._lowest() if all(goal.feasible for goal in self.outline.goals) else None

    @cached_property
    def first_width(self) -> Fraction | None:
        if self._first_step is None or self.lowest is None:
            return None
        return max(self._first_step, ZERO if self.least is None else (self.lowest - self.least) / _FIRST_BANDS)

    def _is_cost_of_rest(self, name: str) -> bool:
        rest = self.outline.rest.objective
        return name in rest or any(name in self.outline.forms[form] for form in rest.keys() & self.outline.forms.keys())

    def _lowest(self) -> Fraction | None:
        """The goals' own bounds say little if the costs are on the integers, or the forms are many."""
        if self.least is not None and self.outline.plain_cost is None and not self.has_many_forms:
            return self.least
        relaxation = solve_linear(replace(self.outline.problem, objective=self._objective, constant=ZERO), self._budget)
        if relaxation.status == "unbounded":
            raise NotEnumerableError("enumeration needs a bounded objective; use method 'auto'")
        if relaxation.value is not None:
            self.prices = ReducedCosts.at(self.outline.problem, self._objective, relaxation, self.outline.integers)
        if relaxation.value is None or self.least is None:
            return relaxation.value
        return max(relaxation.value, self.least)

    def region(self, low: Fraction, high: Fraction | None) -> Problem | None:
        """A model in integers alone that has every point whose least cost is from `low` to just below `high`.

        It may have other points too, and more variables. None means that it has no point.
        """
        if (ranges := self._ranges(high)) is None:
            return None
        variables = self._variables(high)
        return self._within(
            ranges, variables, {} if high is None else self._sum_of_deviations(low, high, ranges, variables)
        )

    def ranges_below(self, high: Fraction | None) -> Problem | None:
        """A wider model than `region` gives, in the outline's integers alone: each form only keeps to its range."""
        ranges = self._ranges(high)
        return None if ranges is None else self._within(ranges, self._variables(high), {})

    def _variables(self, high: Fraction | None) -> dict[str, Variable]:
        variables = {name: self.outline.problem.variables[name] for name in self.outline.integers}
        return (
            variables
            if self.prices is None or high is None
            else self.prices.within(variables, high - self.prices.value)
        )

    def _ranges(self, high: Fraction | None) -> dict[str, Range] | None:
        ranges = dict(self.outline.stated)
        for goal in self.outline.goals:
            others = [other.least for other in self._paid if other is not goal]
            limit = None if high is None or None in others else high - sum(filter(None, others), ZERO)
            if (found := goal.ranges(limit if goal.program.objective else None, self._budget)) is None:
                return None
            ranges.update(found)
        return None if any(map(is_empty, ranges.values())) else ranges

    def _within(self, ranges: dict[str, Range], variables: dict[str, Variable], rows: dict[str, Constraint]) -> Problem:
        for form, values in ranges.items():
            if form not in rows and values != self.outline.activities[form]:
                rows[form] = _row(form, self.outline.forms[form], values)
        self._budget.spend(2 * sum(len(row.terms) for row in rows.values()))
        return Problem(variables, list(rows.values()))

    def _sum_of_deviations(
        self, low: Fraction, high: Fraction, ranges: dict[str, Range], variables: dict[str, Variable]
    ) -> dict[str, Constraint]:
        """A convex cost is at least its first slope times the distance, so those products fit in the band too.

        A form that may leave its centre on either side gets an integer for each side, which is added to
        `variables`. The sum has a lower side only if it is the very cost.
        """
        slopes = {goal: found for goal in self._paid if (found := _slopes(goal, ranges)) is not None}
        rates = [slope.rate for found in slopes.values() for slope in found]
        if not rates or (least := self.least) is None:
            return {}
        two_sided = [slope.reach for found in slopes.values() if len(found) > 1 for slope in found]
        if _REACH_RATIO * max(two_sided, default=0) > math.factorial(min(len(slopes), 20)):
            return {}
        unit = common_divisor(rates)
        is_exact = max(rates) <= _LARGEST_WEIGHT * unit and len(slopes) == len(self._paid)
        unit = max(unit, max(rates) / _LARGEST_WEIGHT)
        rows, parts, offset = {}, [], 0
        for goal, found in slopes.items():
            is_exact = is_exact and all(self._is_linear(goal, slope) for slope in found)
            terms = {name: ONE * value for name, value in self.outline.forms[goal.forms[0]].items()}
            centre = goal.centres[goal.forms[0]].values
            if len(found) == 1 and centre[0] == centre[1]:
                weight = found[0].rate // unit * found[0].sign
                parts.append((ONE * weight, terms))
                offset += weight * found[0].edge
            elif found:
                for slope in found:
                    name = fresh_name(f"{slope.form}_deviation", variables)
                    variables[name], terms[name] = Variable(upper=ONE * slope.reach), -ONE * slope.sign
                    parts.append((ONE * (slope.rate // unit), {name: ONE}))
                rows[goal.forms[0]] = Constraint.between(goal.forms[0], terms, *as_sides(centre))
        lower = math.ceil((low - least) / unit) + offset if is_exact else None
        rows["sum"] = Constraint.between(
            "sum", combine(parts), *as_sides((lower, math.ceil((high - least) / unit) - 1 + offset))
        )
        return rows

    def _is_linear(self, goal: Goal, slope: _Slope) -> bool:
        """Whether the goal costs just what the slope says, as it does throughout if it does at the far end."""
        far = goal.at({slope.form: slope.edge + slope.sign * slope.reach}, self._budget)
        return far is not None and far[0] - (goal.least or ZERO) == slope.rate * slope.reach

    def points(
        self, region: Problem, high: Fraction | None, progress: Progress[Any], *, eager: bool
    ) -> Iterator[list[Point]]:
        """Batches, often empty, of a region's points. It ends only when all were given."""
        budget, integers = self._budget, self.outline.integers
        if len(integers) > LARGEST_CORE:
            raise NotEnumerableError(f"enumeration takes at most {LARGEST_CORE} integers; use method 'auto'")
        self.expected_work = 0.0
        budget.spend(8 * region.nonzeros)
        bounded = self.bounded(region, high)
        box = None if bounded is None else build_box(bounded, budget)
        if box is not None:
            enumeration = Enumeration(box, budget, progress, eager=eager)
            lifted = len(region.variables) > len(integers)
            for batch in enumeration:
                self.expected_work = enumeration.expected_work
                budget.work += len(batch) * (20 + len(integers))
                yield [{name: point[name] for name in integers} if lifted else point for point in batch]

    def bounded(self, region: Problem, high: Fraction | None) -> Problem | None:
        """The region with both bounds on every variable, or None if it is empty."""
        whole = self.outline.problem
        if high is not None and self._objective:
            whole = whole.with_rows(Constraint(whole.fresh_row_name("band"), self._objective, "<=", high))
        tightened = propagated(region)
        while tightened is not None:
            name = next((name for name, variable in tightened.variables.items() if variable.width is None), None)
            if name is None:
                return tightened
            ends = []
            for sign in (ONE, -ONE):
                relaxation = solve_linear(replace(whole, objective={name: sign}, constant=ZERO), self._budget)
                if relaxation.status == "infeasible":
                    return None
                if relaxation.value is None:
                    raise NotEnumerableError(
                        f"enumeration needs bounded variables, but nothing bounds {quoted(name)}; "
                        "give it bounds, or use method 'auto'"
                    )
                ends.append(sign * relaxation.value)
            tightened = propagated(tightened.with_variables({name: rounded_variable(Variable(True, *ends))}))
        return None


def _slopes(goal: Goal, ranges: dict[str, Range]) -> list[_Slope] | None:
    """The sides on which the band lets a goal of one form leave its centre. None for any other goal."""
    if len(goal.forms) != 1 or not goal.centres:
        return None
    form = goal.forms[0]
    centre, slopes = goal.centres[form], []
    if is_empty(centre.values):
        return None
    for sign, edge, end, rate in zip((-1, 1), centre.values, ranges[form], (centre.below, centre.above), strict=True):
        if edge is not None and end != edge:
            if end is None or rate is None:
                return None
            slopes.append(_Slope(form, sign, edge, abs(end - edge), rate))
    return slopes if centre.values != (None, None) else None


def _row(name: str, terms: dict[str, int], values: Range) -> Constraint:
    return Constraint.between(name, {variable: Fraction(value) for variable, value in terms.items()}, *as_sides(values))
