"""The optimum, a list or count of solutions, and a conflict, for a model with conditions.

Lists and conflicts are found on the user's own model. Those of the lowered one would tell solutions apart by their
helper variables, and would blame rows whose big Ms hide the other rows that they came from.
"""

import heapq
import itertools
import math
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from services.limits import MAX_SOLUTION_VALUES, MAX_SOLUTIONS
from services.model.budget import Budget, Progress, Stopped, StopReason
from services.model.conditions import admits_zero, constraint_names, only_constraints, variables_of, without_conditions
from services.model.lowering import lower_conditions
from services.model.numbers import ZERO
from services.model.pacing import Pacer
from services.model.problem import Point, Problem, Semicontinuous, Variable, common_range
from services.model.rounding import rounded_variable
from services.solve.answer import Answer
from services.solve.conditional.branching import Brancher, PlainSolver
from services.solve.listing import without_point
from services.solve.search import Proof, SolveOptions

# Unless it was asked for, reducing a conflict gets this much work, in seconds' worth.
_CONFLICT_WORK_SECONDS = 10.0


def solve_conditional(
    problem: Problem,
    options: SolveOptions,
    budget: Budget,
    progress: Progress[Answer],
    solver: PlainSolver,
    *,
    explain: bool,
) -> Answer:
    lowering = lower_conditions(problem)
    lists_here = options.solutions is not None and bool(lowering.choices or lowering.left_out)
    first = replace(options, solutions=None, gap=ZERO) if lists_here else options
    answer = Brancher(problem, first, budget, solver, progress).solve(explain=explain)
    if lists_here:
        answer = _listed(problem, answer, options, budget, progress, solver)
    suspects = answer.conflict
    answer = replace(
        answer, conflict=None, conflict_bounds=None, conflict_minimal=None, conflict_proof=None, conflict_witnesses=None
    )
    if answer.status != "infeasible" or not explain or options.conflict is False:
        return answer
    progress.keep(answer)
    return _with_conflict(problem, answer, suspects, options, budget, solver)


def _listed(
    problem: Problem,
    first: Answer,
    options: SolveOptions,
    budget: Budget,
    progress: Progress[Answer],
    solver: PlainSolver,
) -> Answer:
    """Lawler's procedure, as in `listing`, over the user's integers."""
    wanted, counts = options.solutions if isinstance(options.solutions, int) else None, options.solutions == "count"
    points: list[Point] = []
    proofs = {first.proof}

    def answer(*, complete: bool = False, more: bool | None = None, stopped_by: StopReason | None = None) -> Answer:
        found = replace(first, stopped_by=stopped_by or first.stopped_by)
        if first.status == "optimal":
            found = replace(found, proof="numerical" if "numerical" in proofs else "exact", certificate=None, extras={})
        if counts:
            return replace(found, count=len(points) if complete else None)
        return replace(found, solutions=list(points), complete=complete, more=None if wanted is None else more)

    if first.status != "optimal" or first.solution is None or first.objective is None:
        return answer(complete=first.status == "infeasible", more=False if first.status == "infeasible" else None)
    each = replace(options, solutions=None, gap=ZERO, start=None, certify=False)
    plain = without_conditions(problem)
    root = replace(plain, variables={name: rounded_variable(one) for name, one in plain.variables.items()})
    order, pacer, optimum = itertools.count(1), Pacer(), problem.sign * first.objective
    room = min(MAX_SOLUTIONS, MAX_SOLUTION_VALUES // max(len(problem.variables), 1))
    parts: list[tuple[Fraction, bool, int, Problem, Point | None]] = [(optimum, False, 0, root, first.solution)]
    while parts and (wanted is not None or parts[0][0] == optimum):
        value, _, _, part, point = heapq.heappop(parts)
        if point is None:
            found = Brancher(_within(problem, part, root), each, budget, solver).solve(explain=False)
            if found.proof is None:
                return answer(complete=len(points) == wanted, stopped_by=found.stopped_by)
            proofs.add(found.proof)
            if found.objective is not None:
                heapq.heappush(parts, (problem.sign * found.objective, False, next(order), part, found.solution))
        elif len(points) == wanted:
            return answer(complete=True, more=True)
        elif len(points) >= room:
            return answer(stopped_by="size")
        else:
            points.append(point)
            pacer.when_due(lambda: progress.keep(answer()))
            for rest in without_point(part, point):
                heapq.heappush(parts, (value, True, next(order), rest, None))
    return answer(complete=True, more=False)


def _within(problem: Problem, part: Problem, root: Problem) -> Problem:
    """The model within a part of its relaxation. A semi-integer whose part leaves out zero is an integer there."""
    variables, conditions = dict(problem.variables), list(problem.conditions)
    for name, narrowed in part.variables.items():
        if narrowed is not root.variables[name]:
            given = variables[name]
            variables[name] = Variable(
                True, *common_range((given.lower, given.upper), (narrowed.lower, narrowed.upper))
            )
            if not admits_zero(narrowed):
                conditions = [one for one in conditions if one != Semicontinuous(name)]
    return replace(problem, variables=variables, constraints=part.constraints, conditions=conditions)


def _with_conflict(
    problem: Problem,
    answer: Answer,
    suspects: list[str] | None,
    options: SolveOptions,
    budget: Budget,
    solver: PlainSolver,
) -> Answer:
    """A deletion filter over rows, sets and indicators, which drops them in ever smaller runs."""
    among = None if suspects is None else set(suspects)
    names = [name for name in constraint_names(problem) if among is None or name in among]
    proof: Proof = "numerical" if answer.proof == "numerical" else "exact"
    trying = SolveOptions(certify=False, proof="numerical" if options.proof == "numerical" else "exact")
    witnesses: dict[str, Point] = {}
    own: Answer | None = None
    with suppress(Stopped), budget.attempt(math.inf if options.conflict else _CONFLICT_WORK_SECONDS):
        run = max(len(names) // 2, 1)
        while unsettled := [name for name in names if name not in witnesses]:
            for start in range(0, len(unsettled), run):
                dropped = unsettled[start : start + run]
                rest = dict.fromkeys(name for name in names if name not in dropped)
                found = Brancher(only_constraints(problem, rest), trying, budget, solver).solve(explain=False)
                if found.status == "infeasible":
                    names, proof = list(rest), "numerical" if found.proof == "numerical" else proof
                elif found.solution is None:
                    raise Stopped(found.stopped_by or "time")
                elif len(dropped) == 1:
                    witnesses[dropped[0]] = found.solution
            run = max(run // 2, 1)
        certifying = SolveOptions(proof=trying.proof, conflict=False)
        own = Brancher(only_constraints(problem, set(names)), certifying, budget, solver).solve(explain=True)
    is_minimal = witnesses.keys() == set(names)
    if options.proof != "certificate" and own is not None and own.status == "infeasible" and own.certificate:
        extras = {**answer.extras, "lowering": replace(own.extras["lowering"], only=names)}
        answer = replace(answer, certificate=own.certificate, proof="certificate", extras=extras)
        proof = "certificate"
    elif options.proof == "certificate":
        warning = "the conflict is left out, since no certificate covers it; ask for proof 'exact' to have it"
        return replace(answer, warnings=[*answer.warnings, warning])
    part = only_constraints(problem, set(names))
    used = {name for row in part.constraints for name in row.terms}
    used |= {name for one in part.conditions if not isinstance(one, Semicontinuous) for name in variables_of(one)}
    warning = "the conflict may hold rows that it does not need; set the option conflict to true to reduce it further"
    return replace(
        answer,
        conflict=names,
        conflict_minimal=is_minimal,
        conflict_proof=proof,
        conflict_witnesses={
            left_out: {name: value for name, value in witnesses[left_out].items() if name in used} for left_out in names
        }
        if is_minimal
        else None,
        warnings=[*answer.warnings, *[warning] * (not is_minimal)],
    )
