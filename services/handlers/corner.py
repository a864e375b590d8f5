"""The `corner` job."""

from services.analysis.corner.corner import Corner, corner
from services.contracts.kinds import corner as contract
from services.handlers import Outcome
from services.handlers.required_proof import held_to
from services.model.budget import Budget, Progress
from services.model.problem import Problem


def handle(problem: Problem, options: contract.CornerOptions, budget: Budget, progress: Progress[Outcome]) -> Outcome:
    watching: Progress[Corner] = Progress(progress.report, lambda so_far: progress.keep(_outcome(so_far, options)))
    with budget.distrusting(options.proof != "numerical"):
        by_normal_form = options.method == "normal-form"
        answer = corner(
            problem, options.order, budget, watching, by_normal_form=by_normal_form, with_facets=options.facets
        )
        return _outcome(answer, options)


def _outcome(answer: Corner, options: contract.CornerOptions) -> Outcome:
    return Outcome(held_to(options.proof, contract.CornerResult.model_validate(answer)))
