"""Sublattice as a solver for PuLP: `model.solve(Sublattice())`."""

from collections.abc import Iterable, Mapping
from typing import Any

import pulp

from sublattice_client.errors import SublatticeError
from sublattice_client.plug_in.answer import Answer
from sublattice_client.plug_in.model import LinearModel
from sublattice_client.plug_in.settings import Settings
from sublattice_client.plug_in.solving import is_available, solve
from sublattice_client.records import Result

__all__ = ["Sublattice"]

# PuLP 4 has a core in Rust, and returns statistics from a solve in place of a status.
_IS_FROM_4 = hasattr(pulp, "LpSolveStatus")
_STATUSES = {"optimal": "Optimal", "infeasible": "Infeasible", "unbounded": "Unbounded"}
_LIMITS = {"time": "TimeLimit", "memory": "MemoryLimit", "cancel": "Interrupted"}
# These say how to run a program on this machine.
_NOT_OPTIONS = ("warmStart", "keepFiles", "path", "timeMode")


class Sublattice(pulp.LpSolver):  # type: ignore[misc]
    """Takes PuLP's `gapRel`, `gapAbs`, `threads`, `warmStart` and `logPath`, and the options of every plug-in.

    After a solve, `result` is the exact result.
    """

    name = "Sublattice"

    def __init__(
        self,
        mip: bool = True,
        msg: bool = True,
        timeLimit: float | None = None,
        options: Iterable[str] | Mapping[str, Any] | None = None,
        *,
        key: str | None = None,
        **more: Any,
    ) -> None:
        super().__init__(mip=mip, msg=msg, options=options, timeLimit=timeLimit, **more)
        self._key = key  # PuLP writes `optionsDict` to files
        self.result: Result | None = None

    def copy(self) -> "Sublattice":
        return Sublattice(self.mip, self.msg, self.timeLimit, self.options, key=self._key, **self.optionsDict)

    def available(self) -> bool:
        return is_available(Settings(self.optionsDict.get("url"), self._key))

    def actualSolve(self, lp: Any, **more: Any) -> Any:
        started = pulp.apis.core.clocks() if _IS_FROM_4 else None
        named = {name: value for name, value in {**self.optionsDict, **more}.items() if name not in _NOT_OPTIONS}
        own = {"timeLimit": self.timeLimit, "key": self._key}
        settings = Settings.of(_listed_options(self.options), own, named, verbose=self.msg)
        rows = _named_rows(lp)
        model, variables = _translate(lp, rows, keeps_integers=self.mip)
        if self.optionsDict.get("warmStart"):
            model.start_from(variable.varValue for variable in variables)
        try:
            answer = solve(model, settings, duals=True)
        except SublatticeError as error:
            raise pulp.PulpSolverError(str(error)) from error
        self.result = answer.result
        _load(answer, variables, [row for _, row in rows])
        if not _IS_FROM_4:
            lp.assignStatus(*_statuses_before_4(answer))
            return lp.status
        bound = answer.bound if model.is_discrete else None
        return self.buildStats(lp, _status(answer), answer.values is not None, start=started, best_bound=bound)

    def actualResolve(self, lp: Any, **more: Any) -> Any:
        return self.actualSolve(lp, **more)


def _status(answer: Answer) -> Any:
    if answer.ending == "stopped":
        return pulp.LpSolveStatus[_LIMITS.get(answer.result["stopped_by"], "Stopped")]
    return pulp.LpSolveStatus[_STATUSES.get(answer.result["status"], "GapLimit")]


def _statuses_before_4(answer: Answer) -> tuple[int, int]:
    """PuLP's other solvers also call a plan that a limit left unproved optimal, and set it apart in the second."""
    if name := _STATUSES.get(answer.ending):
        return getattr(pulp, f"LpStatus{name}"), getattr(pulp, f"LpSolution{name}")
    if answer.values is None:
        return pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound
    return pulp.LpStatusOptimal, pulp.LpSolutionIntegerFeasible


def _named_rows(lp: Any) -> list[tuple[str, Any]]:
    if _IS_FROM_4:
        return [(row.name, row) for row in lp.constraints()]
    return list((lp._constraints if hasattr(lp, "_constraints") else lp.constraints).items())


def _ordered_sets(lp: Any) -> Any:
    """Those of SOS1 and those of SOS2, each as weights by name. PuLP 4 has no public way to read them."""
    return lp._sos_dicts_for_xpress() if _IS_FROM_4 else (lp.sos1, lp.sos2)


def _listed_options(options: Iterable[str] | Mapping[str, Any]) -> Mapping[str, Any]:
    """PuLP's `options` are texts such as "sec 10" or "method=lattice"."""
    if isinstance(options, Mapping):
        return options
    pairs = (str(option).replace("=", " ", 1).strip(" -").partition(" ") for option in options)
    return {name: int(value) if value.strip().isdecimal() else value.strip() for name, _, value in pairs}


def _translate(lp: Any, rows: list[tuple[str, Any]], *, keeps_integers: bool) -> tuple[LinearModel, list[Any]]:
    """Variables are told apart by identity: two may have one name, and `==` makes a constraint."""
    model, variables, columns = LinearModel(), [], dict[int, int]()

    def column(variable: Any) -> int:
        if (identity := variable.id if _IS_FROM_4 else id(variable)) not in columns:
            integer = bool(keeps_integers) and variable.cat != pulp.LpContinuous
            columns[identity] = model.add_variable(variable.name, variable.lowBound, variable.upBound, integer=integer)
            variables.append(variable)
        return columns[identity]

    def terms(expression: Any) -> list[tuple[int, Any]]:
        return [(column(variable), factor) for variable, factor in expression.items()]

    for variable in lp.variables():
        column(variable)
    if lp.objective is not None:
        model.set_objective(terms(lp.objective), lp.objective.constant, maximise=lp.sense == pulp.LpMaximize)
    for name, row in rows:
        model.add_row(str(name), terms(row), row.getLb(), row.getUb())
    for level, sets in enumerate(_ordered_sets(lp), 1) if keeps_integers else ():
        for name, weights in sets.items():
            model.add_ordered_set(f"sos{level}_{name}", level, terms(weights))
    return model, variables


def _load(answer: Answer, variables: list[Any], rows: list[Any]) -> None:
    """What the answer lacks becomes None, so that no figure of an earlier solve is left."""
    values, costs, duals = answer.values, answer.reduced_costs, answer.duals
    activities = None if values is None else answer.activities
    for index, variable in enumerate(variables):
        variable.varValue, variable.dj = values and values[index], costs and costs[index]
    for index, row in enumerate(rows):
        row.pi = duals and duals[index]
        row.slack = activities and 0.0 - float(row.constant) - activities[index]


# So that `pulp.getSolver("Sublattice")` finds it, as does a solver that was saved with `toJson`.
pulp.apis._all_solvers.append(Sublattice)
