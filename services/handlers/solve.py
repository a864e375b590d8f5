"""The `solve` job."""

from services.contracts.base import wire_value
from services.contracts.kinds import solve as contract
from services.contracts.points import completed
from services.handlers import Outcome
from services.model.budget import Budget, Progress
from services.model.numbers import approximate
from services.model.problem import Problem
from services.solve.proofs.log import as_text
from services.solve.search import SolveOptions
from services.solve.solver import Answer, solve


def handle(problem: Problem, options: contract.SolveOptions, budget: Budget, progress: Progress[Outcome]) -> Outcome:
    start = None if options.start is None else completed(problem, options.start)
    chosen = SolveOptions(options.method, options.backend, start, options.gap, options.solutions, proof=options.proof)
    return _outcome(
        solve(problem, chosen, budget, Progress(progress.report, lambda so_far: progress.keep(_outcome(so_far))))
    )


def _outcome(answer: Answer) -> Outcome:
    fields = {name: getattr(answer, name) for name in contract.SolveResult.model_fields if hasattr(answer, name)}
    if answer.near_miss is not None:
        point, violation = answer.near_miss
        fields["approximate_solution"] = {
            "solution": point,
            "violation": violation.amount,
            "violation_approx": approximate(violation.amount),
            "violates": violation.what,
        }
    if answer.solutions is not None:
        fields["solutions"] = contract.ExactPoints(answer.solutions)
    fields["objective_approx"] = approximate(answer.objective)
    artifacts = {} if answer.derivations is None else {"proof.vipr": as_text(answer.derivations)}
    return Outcome(contract.SolveResult.model_validate({**wire_value(answer.extras), **fields}), artifacts)
