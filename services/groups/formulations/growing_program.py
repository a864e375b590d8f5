"""The linear relaxation of a model, warm in GLOP, while extensions come and go."""

import math
from collections.abc import Iterable

from services.backends.warm_linear import Optimum, WarmProgram
from services.cuts.rows import to_float
from services.exact.rational import to_flint
from services.groups.formulations.extension import Extension
from services.model.budget import Budget
from services.model.problem import Constraint, Problem, Variable

_LARGEST_BOUND = 1e20


class GrowingProgram:
    """`columns` and `slots` give each variable's and each row's place in an optimum. There is room for `spare` more."""

    def __init__(self, problem: Problem, spare: int, budget: Budget) -> None:
        self._budget = budget
        self.columns = {name: column for column, name in enumerate(problem.variables)}
        self.slots: dict[str, int] = {}
        self.spare = list(range(len(self.columns) + spare - 1, len(self.columns) - 1, -1))
        sides = [*map(_sides, problem.variables.values()), *[(0.0, 0.0)] * spare]
        self.program = WarmProgram([low for low, _ in sides], [high for _, high in sides])
        self.program.set_costs(
            (self.columns[name], to_float(to_flint(cost))) for name, cost in problem.objective.items()
        )
        self._add_rows(problem.constraints)

    def add(self, extension: Extension) -> None:
        for name, variable in extension.variables.items():
            self.columns[name] = self.spare.pop()
            self.program.set_bounds(self.columns[name], *_sides(variable))
        self._add_rows(extension.rows)

    def remove(self, extension: Extension) -> None:
        for row in reversed(extension.rows):
            self.program.drop_row(self.slots.pop(row.name))
        for name in reversed(extension.variables):
            self.spare.append(self.columns.pop(name))
            self.program.set_bounds(self.spare[-1], 0.0, 0.0)

    def solve(self) -> Optimum | None:
        return self.program.solve(self._budget)

    def _add_rows(self, rows: Iterable[Constraint]) -> None:
        for row in rows:
            entries = [to_float(to_flint(value)) for value in row.terms.values()]
            self.slots[row.name] = self.program.add_row(
                [self.columns[name] for name in row.terms], entries, *_sides(row)
            )
            self._budget.work += 10 + 3 * len(entries)


def _sides(source: Variable | Constraint) -> tuple[float, float]:
    low = -math.inf if source.lower is None else to_float(to_flint(source.lower))
    high = math.inf if source.upper is None else to_float(to_flint(source.upper))
    return low if abs(low) < _LARGEST_BOUND else -math.inf, high if abs(high) < _LARGEST_BOUND else math.inf
