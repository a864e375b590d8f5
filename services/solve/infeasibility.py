"""Explaining a model that is known to be infeasible."""

from contextlib import suppress
from dataclasses import replace

from services.exact.linear_program import solve_relaxation
from services.model.budget import Budget
from services.model.certificates import Certificate, Farkas, Obstruction, Rounding
from services.model.problem import Constraint, Point, Problem
from services.model.rounding import crossed_sides, rounded
from services.presolve.equations import find_obstruction
from services.solve.by_levels.bands import NotEnumerableError
from services.solve.by_levels.optimising import optimise
from services.solve.search import Search
from services.solve.tree.exact_search import exact_search
from services.structure.core import NOTABLE_BITS, find_core

# An explanation is an extra, and the caller is waiting for the answer. These limits, on size and on work in
# seconds' worth, keep it from taking much longer than the search did.
_LARGEST_NONZEROS = 50_000
_CERTIFICATE_WORK_SECONDS = 0.05
_SMALL_VARIABLES = 60
_CONFLICT_WORK_SECONDS = {True: 3.0, False: 0.1}  # for small models, and for others


def short_certificate(problem: Problem, budget: Budget) -> Certificate | None:
    """A proof without branching, if one is quick to find."""
    if empty := crossed_sides(rounded(problem)):
        only_equation = any(row.name == empty.row and row.equation for row in problem.constraints)
        if not only_equation:
            return empty
    if problem.nonzeros <= _LARGEST_NONZEROS:
        with budget.attempt(_CERTIFICATE_WORK_SECONDS):
            if obstruction := find_obstruction(problem, budget):
                return obstruction
        with budget.attempt(_CERTIFICATE_WORK_SECONDS):
            relaxation = solve_relaxation(problem.relaxed().without_objective(), budget)
            if relaxation.status == "infeasible" and not empty:
                return Farkas(relaxation.multipliers)
    return empty


def minimal_conflict(problem: Problem, certificate: Certificate | None, budget: Budget) -> dict[str, Point] | None:
    """Rows that cannot hold together, though any fewer can, under the variables' bounds and types.

    This is the deletion filter: drop each row without which the rest is still infeasible. Each row comes
    with a point that satisfies the others. None means that it would take too long.
    """
    rows = list(problem.constraints)
    if isinstance(certificate, Farkas | Obstruction):
        rows = [row for row in rows if row.name in certificate.multipliers]
    elif isinstance(certificate, Rounding):
        rows = [row for row in rows if row.name == certificate.row]
    if crossed_sides(rounded(replace(problem, constraints=[]))):
        return {}
    if sum(len(row.terms) for row in rows) > _LARGEST_NONZEROS:
        return None
    small = len({name for row in rows for name in row.terms}) <= _SMALL_VARIABLES
    with budget.attempt(_CONFLICT_WORK_SECONDS[small]):
        points = {}
        for row in list(rows):
            others = [other for other in rows if other is not row]
            if (point := _find_point(part_of(problem, others), budget)) is None:
                rows = others
            else:
                points[row.name] = point
        return {
            row.name: {name: points[row.name][name] for other in rows if other is not row for name in other.terms}
            for row in rows
        }
    return None


def part_of(problem: Problem, rows: list[Constraint]) -> Problem:
    return Problem({name: problem.variables[name] for row in rows for name in row.terms}, rows)


def _find_point(problem: Problem, budget: Budget) -> Point | None:
    search = Search.of(problem, budget)
    budget.spend(20 * search.problem.nonzeros)
    search = search.on(rounded(search.problem))
    core = None if crossed_sides(search.problem) else find_core(search.problem, budget)
    if core is not None and core.total_bits >= NOTABLE_BITS:
        with suppress(NotEnumerableError):
            optimise(search, core.outline, exact_search)
            return search.findings.point
    exact_search(search)
    return search.findings.point
