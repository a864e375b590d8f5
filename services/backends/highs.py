"""HiGHS, through highspy. It pauses wherever it asks whether it should stop."""

from collections.abc import Mapping
from itertools import accumulate
from typing import Any

import highspy
import numpy as np
from highspy import HighsModelStatus, HighsStatus, HighsVarType

from services.backends.log import current_log
from services.backends.session import STRICT_TOLERANCE, Claim, Session
from services.backends.translate import BackendError, FloatModel

_CLAIMS: Mapping[Any, Claim] = {
    HighsModelStatus.kOptimal: "optimal",
    HighsModelStatus.kInfeasible: "infeasible",
    HighsModelStatus.kUnbounded: "unbounded",
    HighsModelStatus.kUnboundedOrInfeasible: "infeasible or unbounded",
    HighsModelStatus.kInterrupt: "stopped",
    HighsModelStatus.kTimeLimit: "stopped",
    HighsModelStatus.kSolutionLimit: "stopped",
}
# Microseconds between two of HiGHS's questions. At the root they go with the square root of the model's nonzeros.
# In the tree, and between the pivots of a model without integers, they have a fixed part and a part for each
# nonzero. They are fitted on MIPLIB, where they are right within a factor of three.
_ROOT_WORK = 170
_TREE_WORK = (120, 0.25)
_PIVOT_WORK = (10, 0.002)


def new_solver() -> Any:
    """It prints nothing, unless to the job's log."""
    solver: Any = highspy.Highs()
    if (log := current_log()) is None:
        solver.silent()
    else:
        solver.setOptionValue("log_to_console", False)
        solver.cbLogging.subscribe(lambda event: log.write("HiGHS", event.message))
    return solver


def run(session: Session) -> Claim:
    solver = new_solver()
    options: dict[str, float] = {"threads": 1, "time_limit": float(session.seconds), "mip_rel_gap": 0.0}
    options["mip_abs_gap"] = 0.0
    if session.nodes is not None:
        options["mip_max_nodes"] = session.nodes
    if session.strict:
        options["mip_feasibility_tolerance"] = options["primal_feasibility_tolerance"] = STRICT_TOLERANCE
    for name, value in options.items():
        solver.setOptionValue(name, value)
    if solver.passModel(_as_program(session.model)) == HighsStatus.kError:
        raise BackendError("HiGHS refused the model")
    _listen(solver, session)
    solver.run()
    status, information = solver.getModelStatus(), solver.getInfo()
    if status not in _CLAIMS:
        raise BackendError(f"HiGHS ended with status {solver.modelStatusToString(status)}")
    if information.primal_solution_status == int(highspy.SolutionStatus.kSolutionStatusFeasible):
        session.point = list(solver.getSolution().col_value)
    if status == HighsModelStatus.kOptimal:
        session.bound = information.objective_function_value
    elif any(session.model.integer):
        session.bound = information.mip_dual_bound
    return _CLAIMS[status]


def _listen(solver: Any, session: Session) -> None:
    nonzeros = session.model.nonzeros
    at_root, in_tree = _ROOT_WORK * (1 + nonzeros) ** 0.5, _TREE_WORK[0] + _TREE_WORK[1] * nonzeros

    def on_question(event: Any) -> None:
        session.bound = event.data_out.mip_dual_bound
        event.interrupt(not session.checkpoint(in_tree if event.data_out.mip_node_count else at_root))

    def on_point(event: Any) -> None:
        session.point = event.data_out.mip_solution.tolist()

    def on_invitation(event: Any) -> None:
        if session.interruption is None and (start := session.fresh_start()) is not None:
            event.data_in.setSolution(np.array(start))

    def on_pivot(event: Any) -> None:
        event.interrupt(not session.checkpoint(_PIVOT_WORK[0] + _PIVOT_WORK[1] * nonzeros))

    if not any(session.model.integer):
        solver.cbSimplexInterrupt.subscribe(on_pivot)
    solver.cbMipInterrupt.subscribe(on_question)
    solver.cbMipImprovingSolution.subscribe(on_point)
    solver.cbMipUserSolution.subscribe(on_invitation)


def _as_program(model: FloatModel) -> Any:
    program: Any = highspy.HighsLp()
    program.num_col_, program.num_row_ = len(model.costs), len(model.rows)
    program.col_cost_, program.col_lower_, program.col_upper_ = model.costs, model.lower, model.upper
    program.row_lower_, program.row_upper_ = [row.lower for row in model.rows], [row.upper for row in model.rows]
    program.integrality_ = [HighsVarType.kInteger if integer else HighsVarType.kContinuous for integer in model.integer]
    matrix = program.a_matrix_
    matrix.format_ = highspy.MatrixFormat.kRowwise
    matrix.num_col_, matrix.num_row_ = program.num_col_, program.num_row_
    matrix.start_ = [0, *accumulate(len(row.columns) for row in model.rows)]
    matrix.index_ = [column for row in model.rows for column in row.columns]
    matrix.value_ = [entry for row in model.rows for entry in row.entries]
    return program
