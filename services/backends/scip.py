"""SCIP, through PySCIPOpt. A heuristic of ours is the place where it pauses and takes others' points."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pyscipopt
from pyscipopt import SCIP_EVENTTYPE, SCIP_HEURTIMING, SCIP_RESULT
from pyscipopt.scip import Expr, ExprCons, Term

from services.backends.log import Relay, current_log
from services.backends.session import STRICT_TOLERANCE, Claim, Session
from services.backends.translate import BackendError

_CLAIMS: Mapping[str, Claim] = {
    "optimal": "optimal",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "inforunbd": "infeasible or unbounded",
    **dict.fromkeys(("userinterrupt", "timelimit", "totalnodelimit"), "stopped"),
}
_MOMENTS = SCIP_HEURTIMING.BEFORENODE | SCIP_HEURTIMING.DURINGLPLOOP | SCIP_HEURTIMING.AFTERLPNODE
# Microseconds for a simplex iteration, for a linear program, and for each column in a round of cuts at the root.
# They are fitted on MIPLIB, where they are right within a factor of three.
_PRICES = (65, 200, 15)


def run(session: Session) -> Claim:
    solver = pyscipopt.Model()
    relay = None if (log := current_log()) is None else Relay(log, "SCIP")
    try:
        variables = _load(solver, session)
        if relay is not None:
            solver.setLogfile(relay.path)
        if (start := session.fresh_start()) is not None and session.budget.confirming:
            # A good start fixes many variables at the root, and SCIP would begin again each time.
            solver.setHeuristics(pyscipopt.SCIP_PARAMSETTING.FAST)
            solver.setParam("presolving/maxrestarts", 0)
        pulse = _Pulse(session, variables, relay)
        solver.includeHeur(pulse, "pulse", "", "p", priority=10**7, timingmask=_MOMENTS)
        solver.includeEventhdlr(_Points(pulse), "points", "")
        if start is not None:
            solver.addSol(pulse.solution_at(start, solver.createSol()))
        solver.optimize()
        status = solver.getStatus()
        pulse.note(with_point=True)
    except Exception as error:  # PySCIPOpt raises nothing narrower
        raise BackendError(f"SCIP failed: {error}") from None
    finally:
        if relay is not None:
            solver.setLogfile(None)
            relay.close()
        solver.free()
    if status not in _CLAIMS:
        raise BackendError(f"SCIP ended with status {status}")
    session.budget.work += pulse.new_work
    return _CLAIMS[status]


def _load(solver: Any, session: Session) -> list[Any]:
    model = session.model
    solver.hideOutput()
    solver.setParam("misc/catchctrlc", False)
    solver.setParam("limits/time", session.seconds)
    if session.nodes is not None:
        solver.setParam("limits/totalnodes", session.nodes)
    if session.strict:
        solver.setParam("numerics/feastol", STRICT_TOLERANCE)
    variables = [
        solver.addVar("", "I" if integer else "C", _finite(lower), _finite(upper), cost)
        for integer, lower, upper, cost in zip(model.integer, model.lower, model.upper, model.costs, strict=True)
    ]
    terms = [Term(variable) for variable in variables]
    for row in model.rows:
        if math.isfinite(row.lower) or math.isfinite(row.upper):
            form = Expr({terms[column]: entry for column, entry in zip(row.columns, row.entries, strict=True)})
            solver.addCons(ExprCons(form, _finite(row.lower), _finite(row.upper)))
    return variables


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


class _Pulse(pyscipopt.Heur):  # type: ignore[misc]
    def __init__(self, session: Session, variables: list[Any], relay: Relay | None) -> None:
        self._session, self._variables, self._relay = session, variables, relay
        self._counts: Sequence[int] = (0, 0, 0)
        self._separated_columns = 0
        self.new_work = 0.0

    def heurexec(self, moment: int, _node_is_infeasible: bool) -> dict[str, Any]:
        solver = self.model
        if moment == SCIP_HEURTIMING.DURINGLPLOOP and solver.getDepth() == 0:
            self._separated_columns += solver.getNLPCols()
        iterations = solver.getNLPIterations() + solver.getNStrongbranchLPIterations()
        self._count((iterations, max(solver.getNLPs(), solver.getNTotalNodes()), self._separated_columns))
        self.note(with_point=False)
        if self._relay is not None:
            self._relay.pass_on()
        work, self.new_work = self.new_work, 0.0
        if not self._session.checkpoint(work):
            solver.interruptSolve()
            return {"result": SCIP_RESULT.DIDNOTRUN}
        start = self._session.fresh_start()
        taken = start and solver.trySol(self.solution_at(start, solver.createOrigSol(self)), printreason=False)
        return {"result": SCIP_RESULT.FOUNDSOL if taken else SCIP_RESULT.DIDNOTRUN}

    def _count(self, counts: Sequence[int]) -> None:
        steps = zip(_PRICES, counts, self._counts, strict=True)
        self.new_work += sum(price * max(now - before, 0) for price, now, before in steps)
        self._counts = counts

    def solution_at(self, values: Iterable[float], solution: Any) -> Any:
        for variable, value in zip(self._variables, values, strict=True):
            if value:
                self.model.setSolVal(solution, variable, value)
        return solution

    def note(self, *, with_point: bool) -> None:
        solver = self.model
        if not solver.isInfinity(abs(bound := solver.getDualbound())):
            self._session.bound = bound
        if with_point and solver.getNSols():
            best = solver.getBestSol()
            self._session.point = [solver.getSolVal(best, variable) for variable in self._variables]


class _Points(pyscipopt.Eventhdlr):  # type: ignore[misc]
    def __init__(self, pulse: _Pulse) -> None:
        self._pulse = pulse

    def eventinit(self) -> None:
        self.model.catchEvent(SCIP_EVENTTYPE.BESTSOLFOUND, self)

    def eventexec(self, _event: Any) -> None:
        self._pulse.note(with_point=True)
