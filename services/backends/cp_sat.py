"""CP-SAT, through OR-Tools' MathOpt.

It calls back too seldom to be paused. Where it shares a processor it runs in slices of its own deterministic
time instead, each from the start, with the best point as a hint.
"""

import math
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import timedelta

from ortools.math_opt.python import mathopt
from ortools.util.python.solve_interrupter import SolveInterrupter

from services.backends.log import current_log
from services.backends.session import Claim, Session
from services.backends.translate import BackendError, FloatModel, to_mathopt
from services.model.budget import WORK_PER_SECOND, Budget

_CLAIMS: Mapping[mathopt.TerminationReason, Claim] = {
    mathopt.TerminationReason.OPTIMAL: "optimal",
    mathopt.TerminationReason.INFEASIBLE: "infeasible",
    mathopt.TerminationReason.UNBOUNDED: "unbounded",
    mathopt.TerminationReason.INFEASIBLE_OR_UNBOUNDED: "infeasible or unbounded",
    mathopt.TerminationReason.FEASIBLE: "stopped",
    mathopt.TerminationReason.NO_SOLUTION_FOUND: "stopped",
}
# CP-SAT cuts every domain to this size.
_LARGEST_DOMAIN = 10**7
# The first slice, in CP-SAT's deterministic seconds, and how much longer each next one is. Faster growth
# repeats less work, and keeps the other methods waiting for longer.
_FIRST_SLICE = 0.05
_SLICE_GROWTH = 4
# One of its deterministic seconds takes about this many real ones.
_SECONDS_PER_SLICE_UNIT = 1.5
# How soon a cancel is noticed.
_WATCH_SECONDS = 0.02


def solves_as_given(model: FloatModel) -> bool:
    """CP-SAT puts continuous variables on a grid, and bounds every variable. If it must, it solves another model."""
    return all(model.integer) and all(abs(bound) <= _LARGEST_DOMAIN for bound in (*model.lower, *model.upper))


def run(session: Session) -> Claim:
    model = to_mathopt(session.model)
    length = math.inf if session.budget.alone else _FIRST_SLICE
    hint = None
    while True:
        hint = session.fresh_start() or session.point or hint
        claim = _run_slice(model, session, length, hint)
        if claim != "stopped" or session.interruption or session.budget.stop_reason() or length == math.inf:
            return claim
        work = length * _SECONDS_PER_SLICE_UNIT * WORK_PER_SECOND + 20 * session.model.nonzeros
        if not session.checkpoint(work, urgent=True):
            return claim
        length *= _SLICE_GROWTH


def _run_slice(model: mathopt.Model, session: Session, length: float, hint: Sequence[float] | None) -> Claim:
    variables, log = list(model.variables()), current_log()
    parameters = mathopt.SolveParameters(
        time_limit=timedelta(seconds=session.seconds),
        threads=session.budget.threads,
        relative_gap_tolerance=0.0,
        absolute_gap_tolerance=0.0,
    )
    parameters.cp_sat.catch_sigint_signal = False
    parameters.cp_sat.max_deterministic_time = length

    def note(values: Mapping[mathopt.Variable, float] | None, bound: float | None) -> None:
        if values is not None:
            session.point = [values.get(variable, 0.0) for variable in variables]
        session.bound = max(session.bound, -math.inf if bound is None else bound)

    def on_point(data: mathopt.CallbackData) -> mathopt.CallbackResult:
        note(data.solution, data.mip_stats.dual_bound)
        return mathopt.CallbackResult(terminate=not session.checkpoint(0.0, urgent=True))

    hints = [] if hint is None else [mathopt.SolutionHint(variable_values=dict(zip(variables, hint, strict=True)))]
    registration = mathopt.CallbackRegistration(
        events={mathopt.Event.MIP_SOLUTION}, mip_solution_filter=mathopt.VariableFilter(skip_zero_values=True)
    )
    try:
        with _watching(session.budget) as interrupter:
            result = mathopt.solve(
                model,
                mathopt.SolverType.CP_SAT,
                params=parameters,
                model_params=mathopt.ModelSolveParameters(solution_hints=hints),
                callback_reg=registration,
                cb=on_point,
                msg_cb=None if log is None else lambda lines: log.write("CP-SAT", "\n".join(lines)),
                interrupter=interrupter,
            )
    except (AttributeError, RuntimeError, ValueError) as error:
        # MathOpt's own errors surface as an AttributeError, with the cause as its context.
        raise BackendError(f"CP-SAT failed: {error.__context__ or error}") from None
    if result.termination.reason not in _CLAIMS:
        raise BackendError(f"CP-SAT failed: {result.termination.detail}")
    note(
        result.variable_values() if result.has_primal_feasible_solution() else None,
        result.termination.objective_bounds.dual_bound,
    )
    return _CLAIMS[result.termination.reason]


@contextmanager
def _watching(budget: Budget) -> Iterator[SolveInterrupter]:
    """Interrupt the solver, from a thread, when the job must stop."""
    interrupter = SolveInterrupter()
    finished = threading.Event()

    def watch() -> None:
        while not finished.wait(_WATCH_SECONDS):
            if budget.stop_reason():
                interrupter.interrupt()

    thread = threading.Thread(target=watch, daemon=True)
    thread.start()
    try:
        yield interrupter
    finally:
        finished.set()
        thread.join()
