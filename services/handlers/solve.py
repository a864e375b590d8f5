"""The `solve` job."""

from collections.abc import Mapping
from typing import Any

from services.contracts.base import wire_value
from services.contracts.kinds import solve as contract
from services.contracts.points import completed
from services.handlers import Outcome
from services.model.budget import Budget, Progress
from services.model.numbers import approximate, to_number
from services.model.problem import Problem
from services.solve.proofs.log import as_text
from services.solve.search import SolveOptions
from services.solve.solver import Answer, solve


def handle(problem: Problem, options: contract.SolveOptions, budget: Budget, progress: Progress[Outcome]) -> Outcome:
    start = None if options.start is None else completed(problem, options.start)
    chosen = SolveOptions(options.method, options.backend, start, options.gap, options.solutions, proof=options.proof)
    relay: Progress[Answer] = Progress(progress.report, lambda so_far: progress.keep(_outcome(problem, so_far)))
    return _outcome(problem, solve(problem, chosen, budget, relay, earlier=_earlier(budget.crew.earlier)))


def _earlier(stored: Mapping[str, Any] | None) -> Answer | None:
    if stored is None or stored["method"] is None:
        return None
    notes, point = stored["notes"], stored["solution"]
    return Answer(
        **{name: stored[name] for name in ("status", "method", "reason", "backend")},
        solution=point and {name: to_number(value) for name, value in point.items()},
        bound=None if stored["bound"] is None else to_number(stored["bound"]),
        proved_bound=None if notes.get("proved_bound") is None else to_number(notes["proved_bound"]),
        doubt=notes.get("doubt"),
    )


def _outcome(problem: Problem, answer: Answer) -> Outcome:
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
    return Outcome(
        contract.SolveResult.model_validate({**wire_value(answer.extras), **fields}),
        artifacts,
        merit=(
            answer.solution is not None,
            -problem.sign * (fields["objective_approx"] or 0.0),
            answer.proof is not None,
            len(answer.solutions or ()),
        ),
        notes=wire_value({"proved_bound": answer.proved_bound, "doubt": answer.doubt}),
    )
