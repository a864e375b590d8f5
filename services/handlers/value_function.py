"""The `value-function` job."""

from services.analysis.value_function.answer import ValueFunction
from services.analysis.value_function.study import ValueFunctionOptions, value_function
from services.contracts.kinds import value_function as contract
from services.contracts.points import matching
from services.handlers import Outcome
from services.handlers.required_proof import held_to
from services.model.budget import Budget, Progress
from services.model.numbers import approximate, to_number
from services.model.problem import Problem


def handle(
    problem: Problem, options: contract.ValueFunctionOptions, budget: Budget, progress: Progress[Outcome]
) -> Outcome:
    watching: Progress[ValueFunction] = Progress(
        progress.report, lambda so_far: progress.keep(_outcome(problem, so_far, options))
    )
    known = dict.fromkeys(row.name for row in problem.constraints)
    chosen = ValueFunctionOptions(
        None if options.rows is None else matching("row", options.rows, known, "options.rows"),
        options.range,
        options.step,
        options.at,
        options.formula,
        matching("variable", options.costs, problem.variables, "options.costs"),
    )
    earlier = (budget.crew.earlier or {}).get("solution")
    start = earlier and {name: to_number(value) for name, value in earlier.items()}
    with budget.distrusting(options.proof != "numerical"):
        return _outcome(problem, value_function(problem, chosen, budget, watching, start), options)


def _outcome(problem: Problem, answer: ValueFunction, options: contract.ValueFunctionOptions) -> Outcome:
    rows = answer.rows.values()
    merit = (
        answer.solution is not None,
        -problem.sign * (approximate(answer.objective) or 0.0),
        answer.proof is not None,
        sum(entry.status != "unknown" for entry in answer.at),
        sum((cost.range is not None) + cost.complete for cost in answer.costs.values()),
        sum(row.summarised for row in rows),
        sum((step.to - step.start) // row.step + 1 for row in rows for step in row.steps),
    )
    return Outcome(held_to(options.proof, contract.ValueFunctionResult.model_validate(answer)), merit=merit)
