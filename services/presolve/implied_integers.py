"""Continuous variables that may as well be integers.

Slacks and deviations are usually declared continuous, although the rest of the model puts them on a
grid. Three rules find that grid. Each applies to a variable once all others in the row are on one.

1. The last variable of an equation is on a grid at every feasible point.
2. Of two variables in an equation that can both be lowered together at no cost, one rests at its
   bound in some optimal solution. These are the two sides of an absolute value.
3. A variable that is the last in all of its rows rests on a bound or makes one of those rows tight,
   in some optimal solution.

Rule 1 keeps the feasible set. Rules 2 and 3 keep, for each choice of the declared integers, one best
choice of the continuous variables.
"""

from collections import defaultdict
from dataclasses import replace
from fractions import Fraction

from services.model.mapping import Affine, Reformulation, fix, fixed_values, substitute_terms
from services.model.numbers import ONE, ZERO, common_divisor
from services.model.problem import Constraint, Problem, Variable
from services.model.rounding import rounded_variable


def with_implied_integers(problem: Problem, *, keep_feasible_set: bool = False) -> Reformulation:
    """Remove fixed variables, and turn those found on a grid into integers that count its steps.

    The model must have no congruences. The new integers keep their names.
    """
    reduced = fix(problem, fixed_values(problem))
    steps = _GridFinder(reduced.problem.minimising()).find(keep_feasible_set)
    if not steps:
        return reduced
    scaling = {name: Affine({name: step}) for name, step in steps.items()}
    variables = dict(reduced.problem.variables)
    for name, step in steps.items():
        lower, upper = variables[name].lower, variables[name].upper
        variables[name] = rounded_variable(
            Variable(True, None if lower is None else lower / step, None if upper is None else upper / step)
        )
    scaled = replace(
        reduced.problem,
        variables=variables,
        constraints=[
            replace(row, terms=substitute_terms(row.terms, scaling).terms) for row in reduced.problem.constraints
        ],
        objective=substitute_terms(reduced.problem.objective, scaling).terms,
    )
    return Reformulation(scaled, {**reduced.mapping, **scaling})


class _GridFinder:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.steps = dict.fromkeys(problem.integers, ONE)
        self.rows_of: dict[str, list[Constraint]] = defaultdict(list)
        for row in problem.constraints:
            for name in row.terms:
                self.rows_of[name].append(row)

    def find(self, keep_feasible_set: bool) -> dict[str, Fraction]:
        declared = set(self.steps)
        while True:
            known = len(self.steps)
            for row in self.problem.constraints:
                unknown = self._unknown(row) if row.equation else []
                if len(unknown) == 1:
                    self.steps[unknown[0]] = self._step([row], unknown[0], [])
                elif len(unknown) == 2 and not keep_feasible_set:
                    self._split_absolute_value(row, *unknown)
            if len(self.steps) == known and not keep_feasible_set:
                self._place_lone_variables()
            if len(self.steps) == known:
                return {name: step for name, step in self.steps.items() if name not in declared}

    def _unknown(self, row: Constraint) -> list[str]:
        return [name for name in row.terms if name not in self.steps]

    def _step(self, rows: list[Constraint], name: str, resting: list[Fraction | None]) -> Fraction:
        """A grid that holds the `resting` values, and every value of `name` that makes a row tight."""
        values = [value for value in resting if value is not None]
        for row in rows:
            known = [value * self.steps[other] for other, value in row.terms.items() if other in self.steps]
            sides = [side for side in (row.lower, row.upper) if side is not None]
            values.append(common_divisor([*known, *sides]) / abs(row.terms[name]))
        return common_divisor(values) or ONE

    def _place_lone_variables(self) -> None:
        for name, variable in self.problem.variables.items():
            if name not in self.steps and all(self._unknown(row) == [name] for row in self.rows_of[name]):
                self.steps[name] = self._step(self.rows_of[name], name, [variable.lower, variable.upper])

    def _split_absolute_value(self, row: Constraint, first: str, second: str) -> None:
        move = {first: -ONE, second: row.terms[first] / row.terms[second]}
        for direction in (move, {name: -rate for name, rate in move.items()}):
            stops = {name: self._stop(name, rate) for name, rate in direction.items()}
            if any(stop is not None for stop in stops.values()) and self._never_hurts(direction):
                steps = {}
                for name, other in ((first, second), (second, first)):
                    offset = (stops[other] or ZERO) * row.terms[other] / row.terms[name]
                    steps[name] = self._step([row], name, [stops[name], offset])
                self.steps.update(steps)
                return

    def _stop(self, name: str, rate: Fraction) -> Fraction | None:
        variable = self.problem.variables[name]
        return variable.upper if rate > 0 else variable.lower

    def _never_hurts(self, direction: dict[str, Fraction]) -> bool:
        if sum(self.problem.objective.get(name, ZERO) * rate for name, rate in direction.items()) > 0:
            return False
        for row in (row for name in direction for row in self.rows_of[name]):
            change = sum(row.terms.get(name, ZERO) * rate for name, rate in direction.items())
            if (change > 0 and row.upper is not None) or (change < 0 and row.lower is not None):
                return False
        return True
