"""SCIP, HiGHS and CP-SAT through OR-Tools. What they return is a claim in floats, never a proof."""

import math
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import timedelta
from fractions import Fraction
from typing import Literal

from ortools.math_opt.python import mathopt
from ortools.util.python.solve_interrupter import SolveInterrupter

from services.backends.linear import LONGEST_SOLVE_SECONDS
from services.backends.translate import BackendError, to_mathopt
from services.model.budget import Budget
from services.model.numbers import approximate
from services.model.problem import Point, Problem

Backend = Literal["scip", "highs", "cp-sat"]
Claim = Literal["optimal", "infeasible", "unbounded", "infeasible or unbounded", "stopped"]
FloatPoint = dict[str, float]

TITLES = {"scip": "SCIP", "highs": "HiGHS", "cp-sat": "CP-SAT"}

_SOLVERS = {"scip": mathopt.SolverType.GSCIP, "highs": mathopt.SolverType.HIGHS, "cp-sat": mathopt.SolverType.CP_SAT}
_CLAIMS: Mapping[mathopt.TerminationReason, Claim] = {
    mathopt.TerminationReason.OPTIMAL: "optimal",
    mathopt.TerminationReason.INFEASIBLE: "infeasible",
    mathopt.TerminationReason.UNBOUNDED: "unbounded",
    mathopt.TerminationReason.INFEASIBLE_OR_UNBOUNDED: "infeasible or unbounded",
    mathopt.TerminationReason.FEASIBLE: "stopped",
    mathopt.TerminationReason.NO_SOLUTION_FOUND: "stopped",
}
_WATCH_SECONDS = 0.02
_STRICT_TOLERANCE = 1e-9
_WORK_PER_NODE = 150


@dataclass(frozen=True, slots=True)
class MipOptions:
    backend: Backend = "scip"
    gap: Fraction = Fraction(0)
    nodes: int | None = None
    strict: bool = False
    start: Point | None = None


@dataclass(frozen=True, slots=True)
class MipResult:
    claim: Claim
    point: FloatPoint | None
    bound: float | None


Watcher = Callable[[FloatPoint, float | None], None]


def solve_mip(problem: Problem, options: MipOptions, budget: Budget, watcher: Watcher | None = None) -> MipResult:
    """Solve a model without congruences or crossed bounds.

    `watcher` is called from another thread with the latest point and bound, while the solver runs on.
    HiGHS offers neither that nor a way to interrupt it: only its own time limit stops it.
    """
    model = to_mathopt(problem)
    variables = dict(zip(problem.variables, model.variables(), strict=True))
    latest: list[mathopt.CallbackData] = []

    def named(values: Mapping[mathopt.Variable, float]) -> FloatPoint:
        return {name: values.get(variable, 0.0) for name, variable in variables.items()}

    def on_solution(data: mathopt.CallbackData) -> mathopt.CallbackResult:
        latest[:] = [data]
        return mathopt.CallbackResult()

    def pass_on_latest() -> None:
        if watcher is not None and latest and (data := latest.pop()).solution is not None:
            watcher(named(data.solution), _finite(data.mip_stats.dual_bound))

    watched = watcher is not None and options.backend != "highs"
    registration = mathopt.CallbackRegistration(
        events={mathopt.Event.MIP_SOLUTION}, mip_solution_filter=mathopt.VariableFilter(skip_zero_values=True)
    )
    hint = {
        variables[name]: approximate(value) or 0.0 for name, value in (options.start or {}).items() if name in variables
    }
    hints = [mathopt.SolutionHint(variable_values=hint)] if hint else []
    try:
        with _watching(budget, pass_on_latest) as interrupter:
            result = mathopt.solve(
                model,
                _SOLVERS[options.backend],
                params=_parameters(options, budget),
                model_params=mathopt.ModelSolveParameters(solution_hints=hints),
                callback_reg=registration if watched else None,
                cb=on_solution if watched else None,
                interrupter=interrupter,
            )
    except (AttributeError, RuntimeError, ValueError) as error:
        # MathOpt's own errors surface as an AttributeError, with the cause as its context.
        raise BackendError(f"{TITLES[options.backend]} failed: {error.__context__ or error}") from None
    budget.work += 5 * problem.nonzeros + _WORK_PER_NODE * (result.solve_stats.node_count + 20)
    if result.termination.reason not in _CLAIMS:
        raise BackendError(f"{TITLES[options.backend]} failed: {result.termination.detail}")
    point = named(result.variable_values()) if result.has_primal_feasible_solution() else None
    return MipResult(_CLAIMS[result.termination.reason], point, _finite(result.termination.objective_bounds.dual_bound))


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) and abs(value) < 1e20 else None


def _parameters(options: MipOptions, budget: Budget) -> mathopt.SolveParameters:
    parameters = mathopt.SolveParameters(
        time_limit=timedelta(seconds=min(budget.remaining, LONGEST_SOLVE_SECONDS)),
        relative_gap_tolerance=float(options.gap),
        absolute_gap_tolerance=0.0,
    )
    if options.backend == "cp-sat":
        parameters.threads = budget.threads
        parameters.cp_sat.catch_sigint_signal = False
        return parameters
    parameters.node_limit = options.nodes
    if options.backend == "scip":
        parameters.gscip.bool_params["misc/catchctrlc"] = False
        if options.strict:
            parameters.gscip.real_params["numerics/feastol"] = _STRICT_TOLERANCE
    else:
        parameters.highs.int_options["threads"] = 1
        if options.strict:
            parameters.highs.double_options["mip_feasibility_tolerance"] = _STRICT_TOLERANCE
    return parameters


@contextmanager
def _watching(budget: Budget, tick: Callable[[], None]) -> Iterator[SolveInterrupter]:
    """Call `tick` from a thread while the block runs, and interrupt the solver when the job must stop."""
    interrupter = SolveInterrupter()
    finished = threading.Event()

    def watch() -> None:
        pause = _WATCH_SECONDS * 10
        while not finished.wait(_WATCH_SECONDS):
            if budget.stop_reason():
                interrupter.interrupt()
            elif (pause := pause - _WATCH_SECONDS) <= 0:
                before = budget.elapsed
                tick()
                pause = 20 * (budget.elapsed - before)  # leaves the solver 95% of the processor

    thread = threading.Thread(target=watch, daemon=True)
    thread.start()
    try:
        yield interrupter
    finally:
        finished.set()
        thread.join()
