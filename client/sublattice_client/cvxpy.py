"""Sublattice as a solver for CVXPY: `problem.solve(solver=Sublattice())`."""

from typing import Any

import numpy as np
from cvxpy import settings as keys
from cvxpy.error import SolverError
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from cvxpy.reductions.solvers.utilities import extract_dual_value, get_dual_values

from sublattice_client.errors import SublatticeError
from sublattice_client.plug_in.answer import Answer
from sublattice_client.plug_in.model import LinearModel
from sublattice_client.plug_in.settings import Settings
from sublattice_client.plug_in.solving import solve

__all__ = ["Sublattice"]

_STATUSES = {
    "optimal": keys.OPTIMAL,
    "infeasible": keys.INFEASIBLE,
    "unbounded": keys.UNBOUNDED,
    "stopped": keys.USER_LIMIT,
}
# CVXPY passes these on with the solver's options, though they are for itself.
_NOT_OPTIONS = ("use_quad_obj",)


class Sublattice(ConicSolver):  # type: ignore[misc]
    """Takes the options of every plug-in, here or in `solve`.

    After a solve, `problem.solver_stats.extra_stats` is the exact result, which is of CVXPY's standard form.
    """

    MIP_CAPABLE = True
    BOUNDED_VARIABLES = True
    MI_SUPPORTED_CONSTRAINTS = ConicSolver.SUPPORTED_CONSTRAINTS

    def __init__(self, **options: Any) -> None:
        super().__init__()
        self._options = options

    def name(self) -> str:
        return "SUBLATTICE"

    def import_solver(self) -> None:
        """The solver is on the server."""

    def cite(self, data: Any) -> str:
        return "@misc{sublattice, title = {Sublattice, a job service for integer programming}}"

    def solve_via_data(
        self, data: Any, warm_start: bool, verbose: bool, solver_opts: Any, solver_cache: Any = None
    ) -> Answer:
        given = {name: value for name, value in solver_opts.items() if name not in _NOT_OPTIONS}
        settings, model = Settings.of(self._options, given, verbose=verbose), _translate(data)
        cache = {} if solver_cache is None else solver_cache
        if warm_start:
            model.start_from(_start(data[keys.PARAM_PROB], cache.get(self.name())))
        try:
            answer = solve(model, settings, duals=not model.is_discrete)
        except SublatticeError as error:
            raise SolverError(str(error)) from error
        if answer.ending == "stopped" and answer.values is None:
            raise SolverError(answer.message)  # each of CVXPY's statuses for a limit promises values
        cache[self.name()] = answer.values
        return answer

    def invert(self, solution: Answer, inverse_data: Any) -> Any:
        status = _STATUSES[solution.ending]
        statistics = {keys.SOLVE_TIME: solution.seconds, keys.EXTRA_STATS: solution.result}
        rates, duals = solution.farkas_multipliers if status == keys.INFEASIBLE else solution.duals, {}
        if rates is not None:
            rows = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
            duals = get_dual_values(0.0 - np.array(rates), extract_dual_value, rows)
        if solution.values is None:
            failure = failure_solution(status, statistics)
            failure.dual_vars = duals
            return failure
        values = {inverse_data[self.VAR_ID]: np.array(solution.values)}
        return Solution(status, solution.objective + inverse_data[keys.OFFSET], values, duals or None, statistics)


def _translate(data: Any) -> LinearModel:
    """The standard form minimises c x, with A x = b in its first rows and A x <= b in the others."""
    model, program, size = LinearModel(), data[keys.PARAM_PROB], len(data[keys.C])
    lower, upper = (
        np.full(size, default) if data.get(name) is None else np.array(data[name], dtype=float)
        for name, default in ((keys.LOWER_BOUNDS, -np.inf), (keys.UPPER_BOUNDS, np.inf))
    )
    binaries, integers = (
        [int(place[0]) for place in places] for places in (program.x.boolean_idx, program.x.integer_idx)
    )
    lower[binaries], upper[binaries] = np.maximum(lower[binaries], 0), np.minimum(upper[binaries], 1)
    whole = {*binaries, *integers}
    for column, bounds in enumerate(zip(lower.tolist(), upper.tolist(), strict=True)):
        model.add_variable(f"x[{column}]", *bounds, integer=column in whole)
    model.set_objective(enumerate(data[keys.C].tolist()))
    matrix, sides, equations = data[keys.A].tocsr(copy=True), data[keys.B].tolist(), data[ConicSolver.DIMS].zero
    matrix.sum_duplicates()
    model.add_matrix(matrix, sides[:equations] + [None] * (len(sides) - equations), sides)
    return model


def _start(program: Any, last: list[float] | None) -> Any:
    """The variables' own values, and for the others those of the last solve."""
    start = np.array(last) if last is not None and len(last) == program.x.size else np.full(program.x.size, np.nan)
    for variable in program.variables:
        if variable.value is not None:
            first = program.var_id_to_col[variable.id]
            start[first : first + variable.size] = np.ravel(variable.value, order="F")
    return start.tolist()
