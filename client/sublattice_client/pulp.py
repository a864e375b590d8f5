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

_STATUSES = {
    "optimal": (pulp.LpStatusOptimal, pulp.LpSolutionOptimal),
    "infeasible": (pulp.LpStatusInfeasible, pulp.LpSolutionInfeasible),
    "unbounded": (pulp.LpStatusUnbounded, pulp.LpSolutionUnbounded),
    "stopped": (pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound),
}
# This is how PuLP's other solvers report a plan that a limit left unproved.
_UNPROVED = (pulp.LpStatusOptimal, pulp.LpSolutionIntegerFeasible)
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

    def actualSolve(self, lp: Any, **more: Any) -> int:
        named = {name: value for name, value in {**self.optionsDict, **more}.items() if name not in _NOT_OPTIONS}
        own = {"timeLimit": self.timeLimit, "key": self._key}
        settings = Settings.of(_listed_options(self.options), own, named, verbose=self.msg)
        rows = lp._constraints if hasattr(lp, "_constraints") else lp.constraints  # renamed in PuLP 3.3.1
        model, variables = _translate(lp, rows, keeps_integers=self.mip)
        if self.optionsDict.get("warmStart"):
            model.start_from(variable.varValue for variable in variables)
        try:
            answer = solve(model, settings, duals=True)
        except SublatticeError as error:
            raise pulp.PulpSolverError(str(error)) from error
        self.result = answer.result
        _load(answer, variables, list(rows.values()))
        is_unproved = answer.ending == "stopped" and answer.values is not None
        lp.assignStatus(*(_UNPROVED if is_unproved else _STATUSES[answer.ending]))
        return int(lp.status)

    def actualResolve(self, lp: Any, **more: Any) -> int:
        return self.actualSolve(lp, **more)


def _listed_options(options: Iterable[str] | Mapping[str, Any]) -> Mapping[str, Any]:
    """PuLP's `options` are texts such as "sec 10" or "method=lattice"."""
    if isinstance(options, Mapping):
        return options
    pairs = (str(option).replace("=", " ", 1).strip(" -").partition(" ") for option in options)
    return {name: int(value) if value.strip().isdecimal() else value.strip() for name, _, value in pairs}


def _translate(lp: Any, rows: Mapping[str, Any], *, keeps_integers: bool) -> tuple[LinearModel, list[Any]]:
    """Variables are told apart by identity: two may have one name, and `==` makes a constraint."""
    model, variables, columns = LinearModel(), [], dict[int, int]()

    def column(variable: Any) -> int:
        if id(variable) not in columns:
            integer = bool(keeps_integers) and variable.cat != pulp.LpContinuous
            columns[id(variable)] = model.add_variable(
                variable.name, variable.lowBound, variable.upBound, integer=integer
            )
            variables.append(variable)
        return columns[id(variable)]

    def terms(expression: Any) -> list[tuple[int, Any]]:
        return [(column(variable), factor) for variable, factor in expression.items()]

    for variable in lp.variables():
        column(variable)
    if lp.objective is not None:
        model.set_objective(terms(lp.objective), lp.objective.constant, maximise=lp.sense == pulp.LpMaximize)
    for name, row in rows.items():
        model.add_row(str(name), terms(row), row.getLb(), row.getUb())
    for level, sets in ((1, lp.sos1), (2, lp.sos2)) if keeps_integers else ():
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
