"""A solve that may take only so much work."""

from services.model.budget import Budget, Progress, Stopped
from services.model.problem import Problem
from services.solve.search import SolveOptions
from services.solve.solver import Answer, solve


def solve_within(problem: Problem, options: SolveOptions, budget: Budget, seconds: float) -> Answer:
    """The answer after `seconds` worth of work. If the job's own limit ends it, that is raised at the next call."""
    if reason := budget.stop_reason():
        raise Stopped(reason)
    answers = [Answer("unknown", options.method)]
    with budget.attempt(seconds):
        answers.append(solve(problem, options, budget, Progress(keep=answers.append), explain=False))
    return answers[-1]
