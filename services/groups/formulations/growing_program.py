"""The linear relaxation of a model, warm in GLOP, while extensions come and go."""

from collections.abc import Iterable

import numpy as np

from services.backends.warm_linear import Optimum
from services.exact.rational import NOUGHT, to_flint, to_float
from services.exact.tableau import bounds_of
from services.groups.formulations.extension import Extension
from services.model.budget import Budget
from services.model.problem import Constraint, Problem
from services.relaxation.scaled_program import ScaledProgram


class GrowingProgram:
    """`columns` and `slots` give each variable's and each row's place in an optimum. There is room for `spare` more."""

    def __init__(self, problem: Problem, spare: int, budget: Budget) -> None:
        self._budget = budget
        self.columns = {name: column for column, name in enumerate(problem.variables)}
        self.slots: dict[str, int] = {}
        self.spare = list(range(len(self.columns) + spare - 1, len(self.columns) - 1, -1))
        bounds = [*map(bounds_of, problem.variables.values()), *[(NOUGHT, NOUGHT)] * spare]
        costs = {self.columns[name]: to_flint(cost) for name, cost in problem.objective.items()}
        self.program = ScaledProgram(bounds, costs, budget)
        self._add_rows(problem.constraints)

    def add(self, extension: Extension) -> None:
        for name, variable in extension.variables.items():
            self.columns[name] = self.spare.pop()
            self.program.set_bounds(self.columns[name], *bounds_of(variable))
        self._add_rows(extension.rows)

    def remove(self, extension: Extension) -> None:
        for row in reversed(extension.rows):
            self.program.drop_row(self.slots.pop(row.name))
        for name in reversed(extension.variables):
            self.spare.append(self.columns.pop(name))
            self.program.set_bounds(self.spare[-1], NOUGHT, NOUGHT)

    def solve(self) -> Optimum | None:
        return self.program.solve()

    def _add_rows(self, rows: Iterable[Constraint]) -> None:
        for row in rows:
            entries = np.array([to_float(to_flint(value)) for value in row.terms.values()])
            columns = [self.columns[name] for name in row.terms]
            self.slots[row.name] = self.program.add_row(columns, entries, *bounds_of(row))
            self._budget.work += 2 * len(columns)
