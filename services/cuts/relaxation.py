"""The linear relaxation with its present cuts: warm in floats, with a pool for the cuts that have left it."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from services.compiled.records import Floats
from services.cuts.rows import CutModel, CutRow
from services.cuts.snapshot import Flags
from services.exact.linear_program import LinearSolution
from services.exact.rational import from_flint, to_flint
from services.exact.tableau import Bound
from services.model.budget import Budget
from services.model.problem import Constraint, Problem, Variable
from services.relaxation.safe_bound import ProvedBound, safe_bound
from services.relaxation.simplex.program import FloatRow, WarmSimplex
from services.relaxation.simplex.state import BASIC, OPTIMAL
from services.relaxation.warm_start import solve_linear

# A cut leaves for the pool after so many optima at which it was basic.
_IDLE_ROUNDS = 3
# A larger pool forgets fewer cuts, and takes longer to scan in each round.
_LARGEST_POOL = 3000
# A dual value this much smaller than the largest is rounding error.
_NOISE = 1e-13


@dataclass(frozen=True, slots=True)
class Optimum:
    """`duals` are those of the rows in order. A positive one takes the row's lower side."""

    value: float
    point: Floats
    duals: Floats


class CutRelaxation:
    def __init__(self, model: CutModel, budget: Budget) -> None:
        self.model, self.budget = model, budget
        self.rows = model.rows[: model.given]
        self.pool: list[CutRow] = []
        self._idle: Counter[CutRow] = Counter()
        self.simplex = WarmSimplex((model.lower, model.upper), model.integer, model.costs, self.rows)

    def add(self, rows: Sequence[CutRow], stand_ins: Sequence[FloatRow] | None = None) -> None:
        """The rows take the places of their stand-ins in the last trial."""
        self.simplex.set_rows([*self.rows, *rows], None if stand_ins is None else [*self.rows, *stand_ins])
        self.rows = [*self.rows, *rows]

    def try_out(self, candidates: Sequence[FloatRow]) -> Floats | None:
        """The sizes of the candidates' dual values, which are zero for basic ones. `add` must come next."""
        self.simplex.set_rows([*self.rows, *candidates])
        if self.simplex.solve(self.budget) != OPTIMAL:
            return None
        is_tight = self.simplex.places[self.simplex.width + len(self.rows) :] != BASIC
        sizes: Floats = np.maximum(np.abs(self.simplex.duals()[len(self.rows) :]), 1e-30) * is_tight
        return sizes

    def update_bounds(self, columns: Iterable[int]) -> None:
        for column in columns:
            self.simplex.set_bounds(column, self.model.lower[column], self.model.upper[column])

    def solve(self) -> Optimum | None:
        """None if floats find no optimum, for whatever reason."""
        simplex = self.simplex
        return Optimum(simplex.value, simplex.point, simplex.duals()) if simplex.solve(self.budget) == OPTIMAL else None

    def basic(self) -> Flags:
        """Which variables, and then which of `rows`, are basic in the last optimum."""
        flags: Flags = self.simplex.places == BASIC
        return flags

    def retire(self, basic: Flags) -> None:
        """Move the cuts that have long been slack to the pool. `add` must come next."""
        staying = []
        for row, is_basic in zip(self.rows, basic[len(self.model.names) :].tolist(), strict=True):
            if row.family not in ("", "tightening"):
                self._idle[row] = self._idle[row] + 1 if is_basic else 0
                if self._idle[row] >= _IDLE_ROUNDS:
                    self.pool.append(row)
                    del self._idle[row]
                    continue
            staying.append(row)
        self.rows = staying
        del self.pool[:-_LARGEST_POOL]

    def prove(self, optimum: Optimum, settled: Iterable[int] = ()) -> ProvedBound | None:
        sizes = np.abs(optimum.duals) * [row.norm for row in self.rows]
        used = np.flatnonzero(sizes > _NOISE * sizes.max(initial=0.0)).tolist()
        weights = {self.rows[place].number: float(optimum.duals[place]) for place in used}
        return safe_bound(self.model, weights, self.budget, settled)

    def solve_exactly(self) -> tuple[LinearSolution, ProvedBound | None]:
        """For where floats fail or find no optimum. There is no bound if the relaxation is unbounded."""
        model = self.model
        variables = as_variables(model.names, model.lower, model.upper)
        problem = Problem(variables, [as_constraint(model, row) for row in self.rows], model.problem.objective)
        solution = solve_linear(problem, self.budget)
        if solution.status == "unbounded":
            return solution, None
        numbers = {row.name: row.number for row in self.rows}
        multipliers = {numbers[name]: to_flint(weight) for name, weight in solution.multipliers.items() if weight}
        return solution, ProvedBound(None if solution.value is None else to_flint(solution.value), multipliers)


def as_variables(names: Sequence[str], lower: Sequence[Bound], upper: Sequence[Bound]) -> dict[str, Variable]:
    """They are continuous, as in a relaxation."""
    return {
        name: Variable(False, *(None if bound is None else from_flint(bound) for bound in bounds))
        for name, *bounds in zip(names, lower, upper, strict=True)
    }


def as_constraint(model: CutModel, row: CutRow) -> Constraint:
    terms = {model.names[column]: from_flint(entry) for column, entry in row.terms.items()}
    lower, upper = (None if side is None else from_flint(side) for side in (row.lower, row.upper))
    return Constraint.between(row.name, terms, lower, upper)
