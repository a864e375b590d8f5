"""A goal: a few linear forms in the integers, and what it costs for them to take given values.

Slacks, absolute values, a largest deviation, a makespan and the cones that modelling libraries write for norms
are all small linear programs in the values of some forms. We ask that program which values an allowance of
cost leaves to each form, so none of these spellings has to be recognised by its shape.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from services.exact.linear_program import has_crossed_bounds
from services.exact.rational import from_flint, to_flint
from services.exact.simplex import optimise
from services.exact.tableau import OBJECTIVE, Tableau, bounds_of
from services.model.budget import Budget
from services.model.numbers import ONE
from services.model.problem import Problem, Variable, common_range

# The least and the greatest value of a form. None means no limit.
Range = tuple[int | None, int | None]


@dataclass(frozen=True, slots=True)
class Centre:
    """The values that a form can take at its goal's least cost, and the least extra cost just below and above.

    An extra cost is None if the form cannot go there at all.
    """

    values: Range
    below: Fraction | None
    above: Fraction | None


class Goal:
    """`program` is a minimisation in which the variables named `forms` stand for forms, and take integer values.

    `least` is a bound on its cost, or None if there is none. Only a goal with a bound has `centres`. It
    `is_raised` if that bound is above the linear program's, since the forms are whole.
    """

    is_raised = False

    def __init__(self, program: Problem, forms: Sequence[str], budget: Budget) -> None:
        self.program, self.forms = program, forms
        self.least: Fraction | None = None
        self.centres: dict[str, Centre] = {}
        budget.spend(60 + 4 * program.nonzeros)
        self._tableau = Tableau(program)
        self._cost_row = self._tableau.add_row(program.objective, None, None)
        status = "infeasible" if has_crossed_bounds(program) else optimise(self._tableau, budget).status
        self.feasible = status != "infeasible"
        if status == "optimal":
            self._find_centres(from_flint(self._tableau.values[OBJECTIVE]), budget)

    def _find_centres(self, least: Fraction, budget: Budget) -> None:
        """Raise the least cost for as long as no integer values have it.

        Integer values either all keep to their centres, or one of them leaves its own. That is how a total that
        does not divide evenly raises a makespan.
        """
        for _ in range(len(self.forms) + 2):
            self.least = least
            ranges = self.ranges(least, budget, strict=False) or {}
            self.centres = {form: self._centre(form, values, least, budget) for form, values in ranges.items()}
            extras = {
                form: [extra for extra in (centre.below, centre.above) if extra is not None]
                for form, centre in self.centres.items()
            }
            gaps = [extras[form] for form, values in ranges.items() if is_empty(values)]
            if not gaps and len(ranges) > 1:
                inside = self._solved(ranges, budget)
                staying = [] if inside is None else [from_flint(inside.values[OBJECTIVE]) - least]
                if not staying or staying[0] > 0:
                    gaps = [[*staying, *(extra for own in extras.values() for extra in own)]]
            self.feasible = all(gaps)
            if not gaps or not self.feasible:
                return
            least, self.is_raised = least + max(map(min, gaps)), True

    def _centre(self, form: str, values: Range, least: Fraction, budget: Budget) -> Centre:
        lower, upper = values
        extras = []
        for beyond in (None if lower is None else (None, lower - 1), None if upper is None else (upper + 1, None)):
            tableau = None if beyond is None or not self.program.objective else self._solved({form: beyond}, budget)
            extras.append(None if tableau is None else from_flint(tableau.values[OBJECTIVE]) - least)
        return Centre(values, *extras)

    def ranges(self, cost: Fraction | None, budget: Budget, *, strict: bool = True) -> dict[str, Range] | None:
        """The values of each form at which the goal may cost less than `cost`. None if it cannot."""
        tableau = self._tableau.copy()
        tableau.set_bounds(self._cost_row, None, None if cost is None else to_flint(cost))
        found = {}
        for form in self.forms:
            ends: list[int | None] = []
            for sign in (1, -1):
                budget.spend(25 + 2 * len(tableau.rows))
                tableau.set_objective({form: ONE * sign})
                status = optimise(tableau, budget).status
                if status == "infeasible":
                    return None
                least = from_flint(tableau.values[OBJECTIVE])
                # If the cost's limit is what holds the form back, only that very cost reaches the end.
                excluded = strict and self._cost_row in tableau.rows[OBJECTIVE]
                end = math.floor(least) + 1 if excluded else math.ceil(least)
                ends.append(None if status == "unbounded" else sign * end)
            found[form] = (ends[0], ends[1])
        return found

    def at(self, values: Mapping[str, int], budget: Budget) -> tuple[Fraction, dict[str, Fraction]] | None:
        """The least cost with the forms at these values, and the point that has it. Integrality is not asked for."""
        tableau = self._solved({form: (value, value) for form, value in values.items()}, budget)
        return None if tableau is None else (from_flint(tableau.values[OBJECTIVE]), tableau.point())

    def _solved(self, ranges: Mapping[str, Range], budget: Budget) -> Tableau | None:
        budget.spend(25 + len(ranges) * (10 + len(self._tableau.rows)))
        tableau = self._tableau.copy()
        for form, values in ranges.items():
            variable = self.program.variables[form]
            lower, upper = common_range(as_sides(values), (variable.lower, variable.upper))
            if lower is not None and upper is not None and lower > upper:
                return None
            tableau.set_bounds(tableau.column_of[form], *bounds_of(Variable(True, lower, upper)))
        return tableau if optimise(tableau, budget).status == "optimal" else None


def is_empty(values: Range) -> bool:
    return values[0] is not None and values[1] is not None and values[0] > values[1]


def as_sides(values: Range) -> tuple[Fraction | None, Fraction | None]:
    return None if values[0] is None else Fraction(values[0]), None if values[1] is None else Fraction(values[1])
