"""The linear relaxation with its present cuts: warm in GLOP, with a pool for the cuts that have left it."""

from collections.abc import Iterable

import numpy as np

from services.backends.warm_linear import Optimum
from services.cuts.rows import CutModel, CutRow
from services.cuts.snapshot import Flags
from services.exact.linear_program import LinearSolution
from services.exact.rational import from_flint, to_flint
from services.model.budget import Budget
from services.model.problem import Constraint, Problem, Variable
from services.relaxation.safe_bound import ProvedBound, safe_bound
from services.relaxation.scaled_program import ScaledProgram
from services.relaxation.warm_start import solve_linear

# A cut leaves for the pool after so many optima at which it was basic.
_IDLE_ROUNDS = 3
# A larger pool forgets fewer cuts, and takes longer to scan in each round.
_LARGEST_POOL = 3000
# A dual value this much smaller than the largest is rounding error.
_NOISE = 1e-13


class CutRelaxation:
    def __init__(self, model: CutModel, budget: Budget) -> None:
        self.model, self.budget = model, budget
        self.pool: list[CutRow] = []
        self._slots: dict[CutRow, int] = {}
        self._idle: dict[CutRow, int] = {}
        self.restart(model.rows[: model.given])

    @property
    def rows(self) -> list[CutRow]:
        return list(self._slots)

    def restart(self, rows: Iterable[CutRow]) -> None:
        """Start afresh with these rows, and no basis."""
        model = self.model
        self._program = ScaledProgram(zip(model.lower, model.upper, strict=True), model.costs, self.budget)
        self._slots = {}
        self.add(rows)

    def add(self, rows: Iterable[CutRow]) -> None:
        for row in rows:
            self._slots[row] = self._program.add_row(row.columns.tolist(), row.entries, row.lower, row.upper)
            self._idle[row] = 0

    def update_bounds(self, columns: Iterable[int]) -> None:
        for column in columns:
            self._program.set_bounds(column, self.model.lower[column], self.model.upper[column])

    def solve(self) -> Optimum | None:
        if (optimum := self._program.solve()) is not None:
            return optimum
        self.restart(self.rows)
        return self._program.solve()

    def basic(self) -> Flags:
        """Which variables, and then which of `rows`, are basic in the last optimum."""
        variables, rows = self._program.basis(self._slots.values())
        return np.array([*variables, *rows], np.bool_)

    def retire(self, basic: Flags) -> None:
        """Move the cuts that have long been slack to the pool."""
        for row, is_basic in zip(self.rows, basic[len(self.model.names) :].tolist(), strict=True):
            self._idle[row] = self._idle[row] + 1 if is_basic else 0
            if self._idle[row] >= _IDLE_ROUNDS and row.family not in ("", "tightening"):
                self._program.drop_row(self._slots.pop(row))
                self.pool.append(row)
        del self.pool[:-_LARGEST_POOL]

    def prove(self, optimum: Optimum, settled: Iterable[int] = ()) -> ProvedBound | None:
        duals = optimum.duals.tolist()
        least = _NOISE * max((abs(duals[slot]) * row.norm for row, slot in self._slots.items()), default=0.0)
        weights = {row.number: duals[slot] for row, slot in self._slots.items() if abs(duals[slot]) * row.norm > least}
        return safe_bound(self.model, weights, self.budget, settled)

    def solve_exactly(self) -> tuple[LinearSolution, ProvedBound | None]:
        """For where GLOP fails or finds no optimum. There is no bound if the relaxation is unbounded."""
        model = self.model
        variables = {
            name: Variable(False, *(None if bound is None else from_flint(bound) for bound in bounds))
            for name, *bounds in zip(model.names, model.lower, model.upper, strict=True)
        }
        problem = Problem(variables, [as_constraint(model, row) for row in self._slots], model.problem.objective)
        solution = solve_linear(problem, self.budget)
        if solution.status == "unbounded":
            return solution, None
        numbers = {row.name: row.number for row in self._slots}
        multipliers = {numbers[name]: to_flint(weight) for name, weight in solution.multipliers.items() if weight}
        return solution, ProvedBound(None if solution.value is None else to_flint(solution.value), multipliers)


def as_constraint(model: CutModel, row: CutRow) -> Constraint:
    terms = {model.names[column]: from_flint(entry) for column, entry in row.terms.items()}
    lower, upper = (None if side is None else from_flint(side) for side in (row.lower, row.upper))
    return Constraint.between(row.name, terms, lower, upper)
