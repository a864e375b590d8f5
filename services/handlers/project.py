"""The `project` job."""

from services.contracts.kinds import project as contract
from services.handlers import Outcome
from services.model.budget import Budget, Progress
from services.model.problem import Problem
from services.projection.project import Projection, ProjectOptions, project


def handle(problem: Problem, options: contract.ProjectOptions, budget: Budget, progress: Progress[Outcome]) -> Outcome:
    watching: Progress[Projection] = Progress(progress.report, lambda so_far: progress.keep(_outcome(problem, so_far)))
    return _outcome(problem, project(problem, ProjectOptions(**dict(options)), budget, watching))


def _outcome(problem: Problem, answer: Projection) -> Outcome:
    fields = {name: getattr(answer, name) for name in contract.ProjectResult.model_fields if hasattr(answer, name)}
    if answer.form is not None:
        fields |= {"status": "infeasible" if answer.empty else "projected", "proof": "exact"}
    fields |= {
        "integer": [name for name in answer.keep if problem.variables[name].integer],
        "text": answer.written(latex=False),
        "latex": answer.written(latex=True),
    }
    return Outcome(contract.ProjectResult.model_validate(fields))
