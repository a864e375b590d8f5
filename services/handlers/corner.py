"""The `corner` job."""

from services.analysis.corner.corner import Corner, corner
from services.contracts.kinds import corner as contract
from services.handlers import Outcome
from services.model.budget import Budget, Progress
from services.model.problem import Problem


def handle(problem: Problem, options: contract.CornerOptions, budget: Budget, progress: Progress[Outcome]) -> Outcome:
    watching: Progress[Corner] = Progress(progress.report, lambda so_far: progress.keep(_outcome(so_far)))
    return _outcome(corner(problem, options.order, budget, watching))


def _outcome(answer: Corner) -> Outcome:
    return Outcome(contract.CornerResult.model_validate(answer))
