"""A goal whose one other variable, the level, only has to be high enough for each form in turn.

That is a largest deviation. Each question about it is answered row by row, so it may have far more forms than
a goal that needs a linear program.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction

from services.model.budget import Budget
from services.model.numbers import ZERO
from services.model.problem import Problem
from services.structure.goals import Centre, Goal, Range


def level_of(program: Problem, forms: Collection[str]) -> str | None:
    """The level of a program that has this shape."""
    others = [name for name in program.variables if name not in forms]
    if len(others) != 1 or program.objective.keys() != set(others) or program.objective[others[0]] < 0:
        return None
    for row in program.constraints:
        rate = row.terms.get(others[0])
        if rate is None or len(row.terms) != 2 or (row.upper if rate > 0 else row.lower) is not None:
            return None
    return others[0]


class WorstOfMany(Goal):
    def __init__(self, program: Problem, forms: Sequence[str], level: str, budget: Budget) -> None:
        self.program, self.forms, self._level = program, forms, level
        self._cost, self._bounds = program.objective[level], program.variables[level]
        # Each row as `level >= slope * form + offset`.
        self._lines: dict[str, list[tuple[Fraction, Fraction]]] = {form: [] for form in forms}
        for row in program.constraints:
            form = next(name for name in row.terms if name != level)
            self._lines[form].append((-row.terms[form] / row.terms[level], row.rhs / row.terms[level]))
        crossings = [
            (rising * high - falling * low) / (rising - falling)
            for lines in self._lines.values()
            for rising, low in lines
            for falling, high in lines
            if rising > 0 > falling
        ]
        lowest = max([*crossings, *([] if self._bounds.lower is None else [self._bounds.lower])], default=None)
        self.least, self.feasible, self.centres = None if lowest is None else self._cost * lowest, True, {}
        for form, (lower, upper) in (
            (self.least is not None and self.ranges(self.least, budget, strict=False)) or {}
        ).items():
            beyond = (None if lower is None else lower - 1, None if upper is None else upper + 1)
            extras = (
                None if value is None else self._cost * self._needed(form, value) - (self.least or ZERO)
                for value in beyond
            )
            self.centres[form] = Centre((lower, upper), *(extra if extra and extra > 0 else None for extra in extras))

    def _needed(self, form: str, value: int) -> Fraction:
        return max(slope * value + offset for slope, offset in self._lines[form])

    def ranges(self, cost: Fraction | None, budget: Budget, *, strict: bool = True) -> dict[str, Range] | None:
        budget.spend(15 * len(self.program.constraints))
        limit, lowest, highest = None if cost is None else cost / self._cost, self._bounds.lower, self._bounds.upper
        if limit is not None and lowest is not None and (limit <= lowest if strict else limit < lowest):
            return None
        if highest is not None and (limit is None or highest < limit):
            limit, strict = highest, False
        found = {}
        for form, lines in self._lines.items():
            variable = self.program.variables[form]
            lowers, uppers = ([] if end is None else [int(end)] for end in (variable.lower, variable.upper))
            for slope, offset in lines if limit is not None else ():
                end = ((limit or ZERO) - offset) / abs(slope)
                reach = math.ceil(end) - 1 if strict else math.floor(end)
                (uppers if slope > 0 else lowers).append(reach if slope > 0 else -reach)
            found[form] = (max(lowers, default=None), min(uppers, default=None))
        return found

    def at(self, values: Mapping[str, int], budget: Budget) -> tuple[Fraction, dict[str, Fraction]] | None:
        budget.spend(8 * len(self.program.constraints))
        level = max(self._needed(form, value) for form, value in values.items())
        level = level if self._bounds.lower is None else max(level, self._bounds.lower)
        if self._bounds.upper is not None and level > self._bounds.upper:
            return None
        return self._cost * level, {self._level: level}
