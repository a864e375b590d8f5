"""Sublattice as a solver for Pyomo. After importing this: `SolverFactory("sublattice").solve(model)`."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import pyomo.environ as pyo
from pyomo.common.errors import ApplicationError
from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.core.kernel.block import IBlock
from pyomo.network import Port
from pyomo.opt import OptSolver, Solution, SolutionStatus, SolverResults, SolverStatus, TerminationCondition
from pyomo.repn import generate_standard_repn
from pyomo.repn.util import categorize_valid_components

from sublattice_client.errors import SublatticeError
from sublattice_client.plug_in.answer import Answer
from sublattice_client.plug_in.model import LinearModel, Row
from sublattice_client.plug_in.settings import Settings
from sublattice_client.plug_in.solving import is_available, solve
from sublattice_client.records import Result

__all__ = ["Sublattice"]

_ENDINGS = {
    "optimal": (SolverStatus.ok, TerminationCondition.optimal),
    "infeasible": (SolverStatus.warning, TerminationCondition.infeasible),
    "unbounded": (SolverStatus.warning, TerminationCondition.unbounded),
}
_LIMITS = {"time": TerminationCondition.maxTimeLimit, "cancel": TerminationCondition.userInterrupt}
_UNDERSTOOD = {
    *(pyo.Block, pyo.Constraint, pyo.Objective, pyo.SOSConstraint, pyo.Var, pyo.Suffix),
    *(pyo.Param, pyo.Expression, pyo.ExternalFunction, pyo.Set, pyo.RangeSet, Port),
}
# These are about the files that other solvers are given.
_NOT_OPTIONS = ("keepfiles", "symbolic_solver_labels", "solver_io", "solnfile", "report_timing", "file_determinism")


@pyo.SolverFactory.register("sublattice", doc="Sublattice, a job service for integer programming")
class Sublattice(OptSolver):  # type: ignore[misc]
    """Takes the options of every plug-in: here, in `options`, or in `solve`.

    After a solve, `result` is the exact result.
    """

    def __init__(self, options: Mapping[str, Any] | None = None, **more: Any) -> None:
        super().__init__(type="sublattice")
        self.options.update({**(options or {}), **_without_file_options(more)})
        for capability in ("linear", "integer", "sos1", "sos2"):
            self._capabilities[capability] = True
        self.result: Result | None = None

    def available(self, exception_flag: bool = True) -> bool:
        found = is_available(Settings(self.options.get("url"), self.options.get("key")))
        if exception_flag and not found:
            raise ApplicationError("no Sublattice server answers; check SUBLATTICE_URL and SUBLATTICE_API_KEY")
        return found

    def warm_start_capable(self) -> bool:
        return True

    def solve(
        self,
        model: Any,
        *,
        tee: bool = False,
        load_solutions: bool = True,
        warmstart: bool = False,
        suffixes: Iterable[str] = (),
        options: Mapping[str, Any] | None = None,
        options_string: str = "",
        **more: Any,
    ) -> Any:
        if not isinstance(model, IBlock) and not model.is_constructed():
            raise ValueError("the model is abstract; call create_instance() and solve what that returns")
        layers = self.options, self._options_string_to_dict(options_string), options or {}, _without_file_options(more)
        settings, translation = Settings.of(*layers, verbose=tee), _Translation(model)
        if warmstart:
            translation.model.start_from(variable.value for variable in translation.variables)
        declared = model.component_objects(pyo.Suffix, active=True, descend_into=False)
        wanted = {*(suffixes or ()), *(suffix.local_name for suffix in declared if _is_imported(suffix))}
        try:
            answer = solve(translation.model, settings, duals=bool(wanted & {"dual", "rc"}))
        except SublatticeError as error:
            raise ApplicationError(str(error)) from error
        self.result, results = answer.result, _results(answer, model.name)
        if answer.values is not None:
            solution, symbols = translation.solution(answer, wanted)
            results.solution.insert(solution)
            _attach(model, results, symbols, load=load_solutions)
        return results


class _Translation:
    """The variables are those that the active rows and objective use, as with Pyomo's own writers."""

    def __init__(self, block: Any) -> None:
        _, unknown = categorize_valid_components(block, active=True, valid=_UNDERSTOOD, targets=set())
        if unknown:
            names = ", ".join(sorted(kind.__name__ for kind in unknown))
            raise ValueError(f"Sublattice cannot take active components of type {names}; transform the model first")
        self.model = LinearModel()
        self.variables: list[Any] = []
        self._columns: dict[int, int] = {}
        self.objectives, self.rows, sets = (
            list(block.component_data_objects(kind, active=True, descend_into=True))
            for kind in (pyo.Objective, pyo.Constraint, pyo.SOSConstraint)
        )
        if len(self.objectives) > 1:
            names = ", ".join(objective.name for objective in self.objectives)
            raise ValueError(f"Sublattice takes one objective, and these are all active: {names}")
        for objective in self.objectives:
            self.model.set_objective(*self._linear(objective.expr, objective), maximise=objective.sense == pyo.maximize)
        for row in self.rows:
            terms, constant = self._linear(row.body, row)
            self.model.add_row(
                row.name, terms, *(side if side is None else side - constant for side in (row.lb, row.ub))
            )
        for members in sets:
            if members.level not in (1, 2):
                raise ValueError(f"Sublattice takes SOS1 and SOS2, and {members.name} is of level {members.level}")
            pairs = members.get_items() if hasattr(members, "get_items") else members.items()
            weights = [(self._column(variable), pyo.value(weight)) for variable, weight in pairs]
            self.model.add_ordered_set(members.name, members.level, weights)

    def solution(self, answer: Answer, suffixes: set[str]) -> tuple[Any, Any]:
        """Pyomo's record of the solution, and the map from its names to the model's components."""
        solution, symbols = Solution(), SymbolMap()
        solution.status = SolutionStatus.optimal if answer.ending == "optimal" else SolutionStatus.stoppedByLimit
        if answer.objective is not None and answer.bound is not None:
            solution.gap = abs(answer.objective - answer.bound)

        def record(section: Any, components: list[Any], names: Iterable[str], **columns: list[Any] | None) -> None:
            for index, (component, name) in enumerate(zip(components, names, strict=False)):
                if entry := {title: column[index] for title, column in columns.items() if column is not None}:
                    symbols.addSymbol(component, name)
                    section[name] = entry

        slacks = list(map(_slack, self.model.rows, answer.activities)) if "slack" in suffixes else None
        costs, duals = answer.reduced_costs if "rc" in suffixes else None, answer.duals if "dual" in suffixes else None
        record(solution.objective, self.objectives, _names(self.objectives), Value=[answer.objective])
        record(solution.variable, self.variables, self.model.names, Value=answer.values, Rc=costs)
        record(solution.constraint, self.rows, _names(self.rows), Dual=duals, Slack=slacks)
        return solution, symbols

    def _linear(self, expression: Any, owner: Any) -> tuple[list[tuple[int, Any]], Any]:
        form = generate_standard_repn(expression, quadratic=False)
        if not form.is_linear():
            raise ValueError(f"Sublattice takes linear models, and {owner.name} is quadratic or otherwise nonlinear")
        return list(zip(map(self._column, form.linear_vars), form.linear_coefs, strict=True)), form.constant

    def _column(self, variable: Any) -> int:
        if id(variable) not in self._columns:
            if not (variable.fixed or variable.is_integer() or variable.is_continuous()):
                raise ValueError(f"the domain of {variable.name} is no interval of integers or of reals")
            bounds = (variable.value, variable.value) if variable.fixed else (variable.lb, variable.ub)
            integer = variable.is_integer() and not variable.fixed
            self._columns[id(variable)] = self.model.add_variable(variable.name, *bounds, integer=integer)
            self.variables.append(variable)
        return self._columns[id(variable)]


def _names(components: list[Any]) -> Iterable[str]:
    return (component.name for component in components)


def _without_file_options(options: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if name not in _NOT_OPTIONS}


def _is_imported(suffix: Any) -> bool:
    """The kernel library has a property where the other has a method."""
    return bool(suffix.import_enabled() if callable(suffix.import_enabled) else suffix.import_enabled)


def _slack(row: Row, activity: float) -> float:
    """The side less the activity. For a range it is the farther side, as in Pyomo's Gurobi and CPLEX interfaces."""
    return max((float(side) - activity for side in (row.lower, row.upper) if side is not None), key=abs, default=0.0)


def _results(answer: Answer, name: str) -> Any:
    results, model = SolverResults(), answer.model
    limit = _LIMITS.get(answer.result["stopped_by"], TerminationCondition.resourceInterrupt)
    solver, problem = results.solver, results.problem
    solver.status, solver.termination_condition = _ENDINGS.get(answer.ending, (SolverStatus.aborted, limit))
    solver.name, solver.termination_message, solver.wallclock_time = "Sublattice", answer.message, answer.seconds
    problem.name, problem.sense = name, pyo.maximize if model.maximises else pyo.minimize
    problem.number_of_variables, problem.number_of_constraints = len(model.names), len(model.rows)
    problem.number_of_nonzeros = sum(len(row.terms) for row in model.rows)
    lower, upper = (answer.objective, answer.bound) if model.maximises else (answer.bound, answer.objective)
    problem.lower_bound, problem.upper_bound = (
        -math.inf if lower is None else lower,
        math.inf if upper is None else upper,
    )
    return results


def _attach(model: Any, results: Any, symbols: Any, *, load: bool) -> None:
    """Load the solution, or leave it in the results in such a way that the user can."""
    if isinstance(model, IBlock):
        results.solution(0).symbol_map, results.solution(0).default_variable_value = symbols, None
        if load:
            model.load_solution(results.solution(0))
    else:
        results._smap = symbols
        if load:
            model.solutions.load_from(results)
    if load:
        results.solution.clear()
