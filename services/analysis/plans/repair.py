"""The least total change of right-hand sides that makes a model feasible, and the best plan that it then has."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

from services.model.budget import Budget, Progress, StopReason
from services.model.loosening import Elastic, with_changes
from services.model.numbers import ZERO
from services.model.problem import Point, Problem
from services.solve.search import Proof, SolveOptions
from services.solve.solver import Answer, solve


@dataclass(frozen=True, slots=True)
class Repair:
    """With a `proof`, no smaller `total` will do. Without one, none under `bound` will."""

    changes: dict[str, Fraction]
    total: Fraction
    bound: Fraction | None
    proof: Proof | None
    solution: Point
    objective: Fraction


def least_repair(
    problem: Problem, budget: Budget, keep: Callable[[Repair], None]
) -> tuple[Repair | None, list[str], StopReason | None]:
    """The repair, with warnings and the limit that ended the search, if one did."""
    elastic = Elastic.of(problem)

    def as_repair(answer: Answer) -> Repair | None:
        if answer.solution is None:
            return None
        changes, point = (
            elastic.changes_at(answer.solution),
            {name: answer.solution[name] for name in problem.variables},
        )
        proof = "exact" if answer.proof == "certificate" else answer.proof
        return Repair(
            changes, sum(map(abs, changes.values()), ZERO), answer.bound, proof, point, problem.value_at(point)
        )

    def on_answer(answer: Answer) -> None:
        if (so_far := as_repair(answer)) is not None:
            keep(so_far)

    least = solve(elastic.problem, None, budget, Progress(keep=on_answer), explain=False)
    if (repair := as_repair(least)) is None:
        cause = (
            "a limit came first"
            if least.stopped_by
            else "the bounds of a variable or the sides of a row leave it no value"
        )
        return None, [f"there is no repair, since {cause}"], least.stopped_by
    if least.stopped_by is not None or not problem.objective:
        return repair, least.warnings, least.stopped_by
    keep(repair)
    best = solve(with_changes(problem, repair.changes), SolveOptions(start=repair.solution), budget, explain=False)
    if best.solution is not None:
        repair = replace(repair, solution=best.solution, objective=problem.value_at(best.solution))
    return repair, least.warnings, best.stopped_by
