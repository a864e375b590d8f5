"""The `reformulate` job."""

from services.contracts.kinds.reformulate import ReformulateOptions, ReformulateResult
from services.handlers import Outcome
from services.handlers.model_files import file_names, model_files
from services.lattice.reformulation import reformulate
from services.model.budget import Budget, Progress
from services.model.certificates import Obstruction
from services.model.mapping import Reformulation
from services.model.problem import Problem


def handle(problem: Problem, options: ReformulateOptions, budget: Budget, progress: Progress[Outcome]) -> Outcome:
    progress.report(stage="reformulation")
    found = reformulate(problem, budget)
    if isinstance(found, Obstruction):
        return _infeasible(options.method, found)
    warnings = list(found.warnings)
    if not found.coordinates and found.change.problem.variables.keys() == problem.variables.keys():
        warnings.append("no equation or congruence ties the integers together, so the variables are unchanged")
    return _reformulated(options.method, found.change, warnings=warnings)


def _infeasible(method: str, certificate: object) -> Outcome:
    fields = {"status": "infeasible", "method": method, "proof": "certificate", "certificate": certificate}
    return Outcome(ReformulateResult.model_validate(fields))


def _reformulated(method: str, change: Reformulation, **more: object) -> Outcome:
    fields = {
        "status": "reformulated",
        "method": method,
        "problem": change.problem,
        "mapping": change.mapping,
        "file_names": file_names(change.problem),
    }
    return Outcome(ReformulateResult.model_validate({**fields, **more}), model_files(change.problem))
