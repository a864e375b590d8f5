"""The `project` job."""

from dataclasses import replace

from services.analysis.projection.project import project
from services.contracts.kinds import project as contract
from services.formats.isl_writer import write_isl
from services.handlers import Outcome
from services.model.budget import Budget, Progress
from services.model.problem import Problem
from services.projection.answer import Projection, ProjectOptions


def handle(problem: Problem, options: contract.ProjectOptions, budget: Budget, progress: Progress[Outcome]) -> Outcome:
    watching: Progress[Projection] = Progress(progress.report, lambda so_far: progress.keep(_outcome(problem, so_far)))
    chosen = replace(ProjectOptions(**dict(options)), keep=contract.kept_variables(problem, options))
    return _outcome(problem, project(problem, chosen, budget, watching))


def _outcome(problem: Problem, answer: Projection) -> Outcome:
    fields = {name: getattr(answer, name) for name in contract.ProjectResult.model_fields if hasattr(answer, name)}
    if answer.form is not None:
        fields |= {"status": "infeasible" if answer.empty else "projected", "proof": "exact"}
    pieces = None if answer.pieces is None else [piece.constraints for piece in answer.pieces]
    fields |= {
        "integer": [name for name in answer.keep if problem.variables[name].integer],
        "text": answer.written(latex=False),
        "isl": write_isl(answer.problem or problem, answer.keep, pieces, problem.space),
        "latex": answer.written(latex=True),
    }
    return Outcome(contract.ProjectResult.model_validate(fields))
