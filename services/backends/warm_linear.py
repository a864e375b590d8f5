"""A linear program that GLOP re-solves from its last basis as rows and bounds change. All of it is in floats."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from ortools.linear_solver import linear_solver_pb2, pywraplp

from services.backends.session import LONGEST_SOLVE_SECONDS
from services.model.budget import Budget

Floats = NDArray[np.float64]

_SETTINGS = "use_preprocessing:false change_status_to_imprecise:false max_number_of_iterations:{} use_dual_simplex:{}"
# With more pivots than this for each row and column, GLOP is taken to be cycling.
_PIVOTS_PER_LINE = 20


@dataclass(frozen=True, slots=True)
class Optimum:
    """`duals` are indexed by slot. A positive one takes the row's lower side."""

    value: float
    point: Floats
    duals: Floats


class WarmProgram:
    """A minimisation. Each row has a slot, and the slot of a dropped row is used again, which keeps the basis."""

    def __init__(self, lower: Iterable[float], upper: Iterable[float], *, dual: bool = True) -> None:
        self._solver = pywraplp.Solver.CreateSolver("GLOP")
        self._variables = [self._solver.NumVar(low, high, "") for low, high in zip(lower, upper, strict=True)]
        self._rows: list[Any] = []
        self._sizes: list[int] = []
        self._free: list[int] = []
        self._dual = dual

    def set_costs(self, costs: Iterable[tuple[int, float]]) -> None:
        objective = self._solver.Objective()
        objective.Clear()
        for column, cost in costs:
            objective.SetCoefficient(self._variables[column], cost)

    def set_bounds(self, column: int, lower: float, upper: float) -> None:
        self._variables[column].SetBounds(lower, upper)

    def set_sides(self, slot: int, lower: float, upper: float) -> None:
        self._rows[slot].SetBounds(lower, upper)

    def add_row(self, columns: Sequence[int], entries: Sequence[float], lower: float, upper: float) -> int:
        if not self._free:
            self._free.append(len(self._rows))
            self._rows.append(self._solver.Constraint())
            self._sizes.append(0)
        slot = self._free.pop()
        row, variables = self._rows[slot], self._variables
        row.SetBounds(lower, upper)
        for column, entry in zip(columns, entries, strict=True):
            row.SetCoefficient(variables[column], entry)
        self._sizes[slot] = len(columns)
        return slot

    def drop_row(self, slot: int) -> None:
        self._rows[slot].Clear()
        self._rows[slot].SetBounds(-math.inf, math.inf)
        self._sizes[slot] = 0
        self._free.append(slot)

    def solve(self, budget: Budget) -> Optimum | None:
        """None if GLOP finds no optimum, for whatever reason."""
        solver, lines = self._solver, len(self._rows) + len(self._variables)
        for dual in (self._dual, not self._dual):
            settings = _SETTINGS.format(1000 + _PIVOTS_PER_LINE * lines, str(dual).lower())
            solver.SetSolverSpecificParametersAsString(settings)
            solver.SetTimeLimit(1 + int(1000 * min(budget.remaining, LONGEST_SOLVE_SECONDS)))
            status = solver.Solve()
            size = lines + sum(self._sizes)
            budget.spend(50 + size * (0.15 + max(solver.iterations(), 0) / 400))
            if status == pywraplp.Solver.OPTIMAL:
                reply = linear_solver_pb2.MPSolutionResponse()
                solver.FillSolutionResponseProto(reply)
                point, duals = np.array(reply.variable_value), np.array(reply.dual_value)
                if np.isfinite(point).all() and np.isfinite(duals).all():
                    return Optimum(reply.objective_value, point, duals)
        return None

    def basis(self, slots: Iterable[int]) -> tuple[list[bool], list[bool]]:
        """Which variables, and which of these rows, are basic in the optimum just found."""
        basic = pywraplp.Solver.BASIC
        return (
            [variable.basis_status() == basic for variable in self._variables],
            [self._rows[slot].basis_status() == basic for slot in slots],
        )
