"""The `reformulate` job."""

from services.contracts.kinds.reformulate import ReformulateOptions, ReformulateResult
from services.handlers import Outcome
from services.handlers.model_files import file_names, model_files
from services.lattice.kronecker_model import reformulate_grid
from services.lattice.reformulation import reformulate
from services.model.budget import Budget, Progress
from services.model.certificates import Obstruction
from services.model.grid import require_grid
from services.model.mapping import Reformulation
from services.model.problem import Problem


def handle(problem: Problem, options: ReformulateOptions, budget: Budget, progress: Progress[Outcome]) -> Outcome:
    progress.report(stage="reformulation")
    return _kronecker(problem, budget) if options.method == "kronecker" else _lattice(problem, budget)


def _kronecker(problem: Problem, budget: Budget) -> Outcome:
    found = reformulate_grid(problem, require_grid(problem), budget)
    if isinstance(found, Obstruction):
        return _infeasible("kronecker", found)
    factors = {
        "cells": found.cells,
        "alpha": found.basis.alpha,
        "beta": found.basis.beta,
        "order": [(p + 1, q + 1) for p, q in found.basis.order],
        "particular_solution": found.basis.origin,
    }
    return _reformulated("kronecker", found.change, kronecker=factors)


def _lattice(problem: Problem, budget: Budget) -> Outcome:
    found = reformulate(problem, budget)
    if isinstance(found, Obstruction):
        return _infeasible("lattice", found)
    warnings = list(found.warnings)
    if not found.coordinates and found.change.problem.variables.keys() == problem.variables.keys():
        warnings.append("no equation or congruence ties the integers together, so the variables are unchanged")
    return _reformulated("lattice", found.change, warnings=warnings)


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
