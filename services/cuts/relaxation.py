"""The linear relaxation with its present cuts: warm in GLOP, with a pool for the cuts that have left it."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from services.backends.linear import optimal_basis
from services.backends.warm_linear import Optimum, WarmProgram
from services.cuts.rows import CutModel, CutRow, float_bound, to_float
from services.relaxation.safe_bound import ProvedBound, safe_bound
from services.cuts.snapshot import Flags
from services.exact.linear_program import LinearSolution, solve_relaxation
from services.exact.rational import from_flint, to_flint
from services.exact.tableau import Bound
from services.model.budget import Budget
from services.model.problem import Constraint, Problem, Variable

# A cut leaves for the pool after so many optima at which it was basic.
_IDLE_ROUNDS = 3
_LARGEST_POOL = 3000
_LARGEST_BOUND = 1e20


class CutRelaxation:
    def __init__(self, model: CutModel, budget: Budget) -> None:
        self.model, self.budget = model, budget
        self.pool: list[CutRow] = []
        self._slots: dict[CutRow, int] = {}
        self._idle: dict[CutRow, int] = {}
        self._cost_unit = max((abs(to_float(cost)) for cost in model.costs.values()), default=1.0) / 100 or 1.0
        self._cost_unit = 1.0 if 1e-3 < self._cost_unit < 1e4 else 2.0 ** round(math.log2(self._cost_unit))
        self.restart(model.rows[: model.given])

    @property
    def rows(self) -> list[CutRow]:
        return list(self._slots)

    def restart(self, rows: Iterable[CutRow]) -> None:
        """Start afresh with these rows, and no basis."""
        model = self.model
        self._program = WarmProgram(
            [_side(b, -math.inf) for b in model.lower], [_side(b, math.inf) for b in model.upper]
        )
        self._program.set_costs((column, to_float(cost) / self._cost_unit) for column, cost in model.costs.items())
        self._slots = {}
        self.add(rows)

    def add(self, rows: Iterable[CutRow]) -> None:
        for row in rows:
            unit = _unit(row)
            sides = _side(row.lower, -math.inf) / unit, _side(row.upper, math.inf) / unit
            self._slots[row] = self._program.add_row(row.columns.tolist(), (row.entries / unit).tolist(), *sides)
            self._idle[row] = 0
            self.budget.work += 10 + len(row.terms)

    def update_bounds(self, columns: Iterable[int]) -> None:
        for column in columns:
            lower, upper = self.model.lower[column], self.model.upper[column]
            self._program.set_bounds(column, _side(lower, -math.inf), _side(upper, math.inf))

    def solve(self) -> Optimum | None:
        optimum = self._program.solve(self.budget)
        if optimum is None:
            self.restart(self.rows)
            optimum = self._program.solve(self.budget)
        return None if optimum is None else replace(optimum, value=optimum.value * self._cost_unit)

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
        least = 1e-13 * max(map(abs, duals), default=0.0)
        weights = {
            row.number: duals[slot] * self._cost_unit / _unit(row)
            for row, slot in self._slots.items()
            if abs(duals[slot]) > least
        }
        return safe_bound(self.model, weights, self.budget, settled)

    def solve_exactly(self) -> tuple[LinearSolution, ProvedBound | None]:
        """For where GLOP fails or finds no optimum. There is no bound if the relaxation is unbounded."""
        model = self.model
        variables = {
            name: Variable(False, *(None if bound is None else from_flint(bound) for bound in bounds))
            for name, *bounds in zip(model.names, model.lower, model.upper, strict=True)
        }
        problem = Problem(variables, [as_constraint(model, row) for row in self._slots], model.problem.objective)
        solution = solve_relaxation(problem, self.budget, optimal_basis(problem, self.budget))
        if solution.status == "unbounded":
            return solution, None
        numbers = {row.name: row.number for row in self._slots}
        multipliers = {numbers[name]: to_flint(weight) for name, weight in solution.multipliers.items() if weight}
        return solution, ProvedBound(None if solution.value is None else to_flint(solution.value), multipliers)


def as_constraint(model: CutModel, row: CutRow) -> Constraint:
    terms = {model.names[column]: from_flint(entry) for column, entry in row.terms.items()}
    lower, upper = (None if side is None else from_flint(side) for side in (row.lower, row.upper))
    return Constraint.between(row.name, terms, lower, upper)


def _unit(row: CutRow) -> float:
    """A power of two near the row's length. GLOP's tolerances are absolute."""
    return float(2.0 ** round(math.log2(row.norm) - 2))


def _side(bound: Bound, infinity: float) -> float:
    value = float_bound(bound, infinity)
    return value if abs(value) < _LARGEST_BOUND else infinity
