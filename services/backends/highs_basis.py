"""A large linear program in HiGHS: an optimal basis, and its factors for solving with it in floats."""

from dataclasses import dataclass
from typing import Any, Literal

import highspy
import numpy as np
from highspy import HighsBasisStatus, HighsModelStatus, HighsStatus
from numpy.typing import NDArray

from services.backends.highs import new_solver
from services.backends.session import LONGEST_SOLVE_SECONDS
from services.backends.translate import BackendError
from services.exact.linear_program import Basis, Place
from services.model.budget import Budget

Floats = NDArray[np.float64]

_STATUSES = {"basic": HighsBasisStatus.kBasic, "lower": HighsBasisStatus.kLower, "upper": HighsBasisStatus.kUpper}
_PLACES: dict[int, Place] = {int(HighsBasisStatus.kBasic): "basic", int(HighsBasisStatus.kUpper): "upper"}
# Microseconds for a pivot: a fixed part, and a part for each nonzero.
_PIVOT_WORK = (10, 0.003)
_PRIMAL_SIMPLEX, _FINEST_TOLERANCE = 4, 1e-10


@dataclass(frozen=True, slots=True)
class FloatProgram:
    """A minimisation, with its matrix by rows. The bounds are those of the variables, and then of the rows."""

    costs: Floats
    lower: Floats
    upper: Floats
    starts: NDArray[np.int64]
    columns: NDArray[np.int64]
    entries: Floats


class HighsBasis:
    def __init__(self, program: FloatProgram, basis: Basis | None = None) -> None:
        self._width, self._height, self._nonzeros = len(program.costs), len(program.starts) - 1, len(program.entries)
        model: Any = highspy.HighsLp()
        matrix = model.a_matrix_
        model.num_col_, model.num_row_ = matrix.num_col_, matrix.num_row_ = self._width, self._height
        model.col_cost_ = program.costs
        model.col_lower_, model.row_lower_ = np.split(program.lower, [self._width])
        model.col_upper_, model.row_upper_ = np.split(program.upper, [self._width])
        matrix.format_ = highspy.MatrixFormat.kRowwise
        matrix.start_, matrix.index_, matrix.value_ = program.starts, program.columns, program.entries
        self._solver = new_solver()
        self._solver.setOptionValue("threads", 1)
        self._solver.setOptionValue("small_matrix_value", 1e-12)
        if self._solver.passModel(model) == HighsStatus.kError:
            raise BackendError("HiGHS refused the model")
        self._basics: NDArray[np.int64] | None = None
        self._is_new = True
        self._start_from(basis)

    def restart(self, costs: Floats, basis: Basis | None) -> None:
        """Change the costs. The basis, or else the last one, stays feasible, so the primal method goes on from it."""
        self._solver.changeColsCost(self._width, np.arange(self._width, dtype=np.int32), costs)
        self._solver.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)
        self._solver.setOptionValue("dual_feasibility_tolerance", _FINEST_TOLERANCE)
        self._basics = None
        self._start_from(basis)

    def _start_from(self, basis: Basis | None) -> None:
        if basis is not None:
            given: Any = highspy.HighsBasis()
            given.col_status, given.row_status = ([*map(_STATUSES.get, part)] for part in (basis.variables, basis.rows))
            self._solver.setBasis(given)

    def solve(self, budget: Budget) -> Basis | Literal["infeasible"] | None:
        """None if the program is unbounded, or HiGHS fails on it."""
        interruptions: list[BaseException] = []

        def on_pivot(event: Any) -> None:
            try:
                budget.spend(0 if interruptions else _PIVOT_WORK[0] + _PIVOT_WORK[1] * self._nonzeros)
            except BaseException as error:  # it cannot pass through the solver
                interruptions.append(error)
            event.interrupt(bool(interruptions))

        self._solver.setOptionValue(
            "time_limit", self._solver.getRunTime() + min(budget.remaining, LONGEST_SOLVE_SECONDS)
        )
        self._solver.cbSimplexInterrupt.subscribe(on_pivot)
        self._solver.run()
        self._solver.cbSimplexInterrupt.unsubscribe(on_pivot)
        if interruptions:
            raise interruptions[0]
        budget.spend(500 + self._nonzeros * self._is_new)
        self._is_new = False
        status, basis = self._solver.getModelStatus(), self._solver.getBasis()
        if status != HighsModelStatus.kOptimal or not basis.valid:
            is_empty = status in (HighsModelStatus.kInfeasible, HighsModelStatus.kUnboundedOrInfeasible)
            return "infeasible" if is_empty else None
        variables, rows = (
            [_PLACES.get(int(one), "lower") for one in part] for part in (basis.col_status, basis.row_status)
        )
        return Basis(variables, rows)

    def values_for(self, sides: Floats) -> Floats:
        """The basic variables at which the nonbasic rows have these activities. All other variables are zero."""
        basics, values = self._factorised(), np.zeros(self._width)
        values[basics[basics >= 0]] = self._solver.getBasisSolve(sides)[1][basics >= 0]
        return values

    def weights_for(self, costs: Floats) -> Floats:
        """The weights of the nonbasic rows that add up to these costs on the basic variables."""
        basics = self._factorised()
        weights: Floats = self._solver.getBasisTransposeSolve(np.where(basics >= 0, costs[basics.clip(0)], 0.0))[1]
        weights[-1 - basics[basics < 0]] = 0.0
        return weights

    def _factorised(self) -> NDArray[np.int64]:
        """The basic columns in HiGHS's order. That of row r is -1 - r."""
        if self._basics is None:
            status, basics = self._solver.getBasicVariables()
            if status == HighsStatus.kError:
                raise BackendError("HiGHS cannot factorise the basis")
            self._basics = basics.astype(np.int64)
        return self._basics
