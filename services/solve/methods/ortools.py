"""Solving with one of OR-Tools' back ends, and checking its claim as far as there is cause to."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from services.backends.mip import TITLES, FloatPoint, MipOptions, MipResult, solve_mip
from services.backends.translate import BackendError
from services.model.budget import Budget, Stopped
from services.model.problem import Problem
from services.model.rounding import crossed_sides, rounded, rounded_bound
from services.solve.exact_search import exact_search
from services.solve.near_miss import as_near_miss, literal_point
from services.solve.repair import repair
from services.solve.search import GapClosed, Search, SolveOptions, Verdict
from services.structure.summary import is_badly_scaled

_TOLERANCE = Fraction(1, 10**6)
# The back end stops this long before the job does, to leave time for repairing its point.
_REPAIR_SECONDS = 0.3
# CP-SAT cuts every domain to this size.
_CP_SAT_DOMAIN = 10**7
_SMALL_VARIABLES = 40
_CONFIRM_SMALL_SECONDS = 20.0
_CONFIRM_LARGE_SECONDS = 0.15


def solve(search: Search, options: SolveOptions) -> Verdict:
    problem = rounded(search.problem)
    if empty := crossed_sides(problem):
        return Verdict("certificate", empty)
    if not problem.variables:
        return exact_search(search)
    title = TITLES[options.backend or "scip"]
    doubtful = is_badly_scaled(problem) or (options.backend == "cp-sat" and not _suits_cp_sat(problem))
    search.progress.report(stage=title)
    try:
        result, holds = _ask(search.on(problem), options, doubtful)
    except BackendError as error:
        return _take_over(search, str(error))
    if result.claim == "stopped":
        raise Stopped(search.budget.stop_reason() or "time")
    if "unbounded" in result.claim:
        return _unbounded_or_infeasible(search, options)
    if not holds:
        return _take_over(search, f"{title}'s answer fails the exact check")
    if options.gap and result.point is not None:
        claimed, best = search.findings.claimed_bound, search.best
        if claimed is None or best is None or claimed < best:
            raise GapClosed
    return _confirmed(search, title, result) if doubtful else Verdict("numerical")


def _suits_cp_sat(problem: Problem) -> bool:
    return all(
        variable.integer
        and all(side is not None and abs(side) <= _CP_SAT_DOMAIN for side in (variable.lower, variable.upper))
        for variable in problem.variables.values()
    )


def _ask(search: Search, options: SolveOptions, doubtful: bool) -> tuple[MipResult, bool]:
    """The back end's claim, and whether it agrees with what is known exactly. It gets a second, stricter try."""
    budget = search.budget
    shorter = replace(budget, seconds=budget.seconds - min(_REPAIR_SECONDS, budget.seconds / 10))
    unlimited = Budget()

    def watch(point: FloatPoint, bound: float | None) -> None:
        with suppress(Stopped):
            _note_bound(search, None if doubtful else bound)
            if (exact := repair(search.problem, point, replace(shorter, work=0.0, threads=1))) is not None:
                search.offer(exact)

    start = (
        search.findings.point if search.findings.problem.variables.keys() <= search.problem.variables.keys() else None
    )
    for strict in (False, True):
        before = shorter.work
        result = solve_mip(
            search.problem, MipOptions(options.backend or "scip", options.gap, None, strict, start), shorter, watch
        )
        budget.work += shorter.work - before
        _note_bound(search, None if doubtful else result.bound)
        if result.point is None:
            return result, search.best is None
        if _holds(search, result.point, unlimited if result.claim == "stopped" else budget):
            return result, True
        if result.claim != "optimal" or options.backend == "cp-sat":
            break
    search.findings.claimed_bound = None
    return result, False


def _holds(search: Search, point: FloatPoint, budget: Budget) -> bool:
    """Offer the point, and say whether its exact value, and the best known, are what the back end thinks."""
    problem = search.problem
    exact = repair(problem, point, budget)
    if exact is None or not search.offer(exact, on_ties=True):
        missed = as_near_miss(search.findings.problem, search.restore(literal_point(problem, point)))
        search.findings.near_miss = missed or search.findings.near_miss
        return False
    claimed = problem.value_at({name: Fraction(value) for name, value in point.items()})
    slack = _TOLERANCE * max(Fraction(1), abs(claimed))
    return problem.value_at(exact) <= claimed + slack and (
        search.findings.gap > 0 or (search.best or 0) >= claimed - slack
    )


def _note_bound(search: Search, bound: float | None) -> None:
    if bound is not None:
        claimed = Fraction(f"{bound:.12g}")
        on_grid = rounded_bound(search.problem, claimed - _TOLERANCE * max(Fraction(1), abs(claimed)))
        search.findings.claimed_bound = on_grid
        search.findings.on_change()


def _take_over(search: Search, cause: str) -> Verdict:
    search.warn(f"{cause}, so the exact search took over")
    return exact_search(search)


def _confirmed(search: Search, title: str, result: MipResult) -> Verdict:
    """A claim about a model beyond the back end's precision stands only if the exact search finds nothing better."""
    before = search.best
    small = len(search.problem.variables) <= _SMALL_VARIABLES
    verdict = None
    if result.claim == "infeasible":
        verdict = exact_search(search)
    else:
        with search.budget.attempt(_CONFIRM_SMALL_SECONDS if small else _CONFIRM_LARGE_SECONDS):
            verdict = exact_search(search)
    if search.best != before or (verdict is not None and verdict.unbounded):
        search.warn(f"{title}'s claim of {result.claim} was wrong, and the exact search overruled it")
        return verdict or exact_search(search)
    if verdict is None:
        search.warn(
            f"the model strains {title}'s precision, and was too hard to confirm exactly; the solution itself is exact"
        )
    return verdict or Verdict("numerical")


def _unbounded_or_infeasible(search: Search, options: SolveOptions) -> Verdict:
    """Back ends often cannot tell which. With a feasible point in hand, the exact simplex can."""
    if search.best is None and search.problem.objective:
        feasibility = Search.of(search.problem.without_objective(), search.budget)
        verdict = solve(feasibility, options)
        if feasibility.findings.point is None:
            return verdict
        search.offer(feasibility.findings.point)
    return exact_search(search)
