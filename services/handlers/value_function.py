"""The `value-function` job."""

from services.analysis.value_function.answer import ValueFunction
from services.analysis.value_function.study import ValueFunctionOptions, value_function
from services.contracts.kinds import value_function as contract
from services.handlers import Outcome
from services.model.budget import Budget, Progress
from services.model.problem import Problem


def handle(
    problem: Problem, options: contract.ValueFunctionOptions, budget: Budget, progress: Progress[Outcome]
) -> Outcome:
    watching: Progress[ValueFunction] = Progress(progress.report, lambda so_far: progress.keep(_outcome(so_far)))
    return _outcome(value_function(problem, ValueFunctionOptions(**dict(options)), budget, watching))


def _outcome(answer: ValueFunction) -> Outcome:
    return Outcome(contract.ValueFunctionResult.model_validate(answer))
