"""The `value-function` job."""

from services.analysis.value_function.answer import ValueFunction
from services.analysis.value_function.study import ValueFunctionOptions, value_function
from services.contracts.kinds import value_function as contract
from services.handlers import Outcome
from services.handlers.required_proof import held_to
from services.model.budget import Budget, Progress
from services.model.problem import Problem


def handle(
    problem: Problem, options: contract.ValueFunctionOptions, budget: Budget, progress: Progress[Outcome]
) -> Outcome:
    watching: Progress[ValueFunction] = Progress(
        progress.report, lambda so_far: progress.keep(_outcome(so_far, options))
    )
    chosen = ValueFunctionOptions(**{name: value for name, value in options if name != "proof"})
    with budget.distrusting(options.proof != "numerical"):
        return _outcome(value_function(problem, chosen, budget, watching), options)


def _outcome(answer: ValueFunction, options: contract.ValueFunctionOptions) -> Outcome:
    return Outcome(held_to(options.proof, contract.ValueFunctionResult.model_validate(answer)))
