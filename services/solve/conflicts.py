"""Rows that cannot hold together, though any fewer can, under the variables' bounds and types.

Where the linear relaxation is infeasible, a vertex of its Farkas multipliers names an irreducible set at once
(Gleeson and Ryan, "Identifying Minimally Infeasible Subsystems of Inequalities"). Integrality may make some of those
rows needless, and other models have no such start. So the deletion filter follows (Chinneck and Dravnieks, "Locating
Minimal Infeasible Constraint Sets in Linear Programs"), which we apply to halves first and to single rows last. The
set is a conflict at every moment, so a limit only leaves it larger.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Literal

from services.model.budget import Budget
from services.model.certificates import Certificate, Farkas, Obstruction, Rounding, Tree
from services.model.check import is_feasible, violations
from services.model.mapping import without_congruences
from services.model.numbers import ONE, ZERO
from services.model.problem import Constraint, Point, Problem, Terms, Variable, combine
from services.model.rounding import crossed_sides, rounded
from services.relaxation.vertex import solve_by_basis
from services.relaxation.warm_start import solve_linear
from services.solve.by_levels.bands import NotEnumerableError
from services.solve.by_levels.optimising import optimise
from services.solve.exact_point import exact_point
from services.solve.portfolio import solve_part
from services.solve.search import Search, Verdict
from services.solve.tree.exact_search import exact_search
from services.structure.core import NOTABLE_BITS, find_core

Side = Literal["lower", "upper"]

# One test first gets this much work, in seconds' worth. Rows that it left undecided are tried again with more.
_FIRST_TEST_SECONDS = 0.5
_TEST_GROWTH = 4
# A part of up to so many variables is searched exactly, which is quicker than starting a back end.
_SMALL_VARIABLES = 60
# In the search for few multipliers, a bound costs this share of a row.
_BOUND_WEIGHT = Fraction(1, 64)


@dataclass
class Conflict:
    """A row with a `witness` is needed: that point satisfies all the others. `farkas` rests on these rows alone."""

    rows: list[Constraint]
    proof: Literal["exact", "numerical"]
    witnesses: dict[str, Point] = field(default_factory=dict)
    farkas: Farkas | None = None

    @staticmethod
    def within(problem: Problem, certificate: Certificate | None, is_numerical: bool) -> "Conflict":
        """The rows that a certificate uses, or else all."""
        if crossed_sides(rounded(replace(problem, constraints=[]))):
            return Conflict([], "exact")
        used = rows_used(certificate)
        rows = [row for row in problem.constraints if used is None or row.name in used]
        return Conflict(rows, "numerical" if is_numerical else "exact")

    @property
    def is_minimal(self) -> bool:
        return all(row.name in self.witnesses for row in self.rows)


def rows_used(certificate: Certificate | None) -> set[str] | None:
    if isinstance(certificate, Tree):
        return {name for node in certificate.nodes for name in node.multipliers or ()} - certificate.forms.keys()
    if isinstance(certificate, Farkas | Obstruction):
        return set(certificate.multipliers)
    return set(filter(None, [certificate.row])) if isinstance(certificate, Rounding) else None


def bounds_used(problem: Problem, rows: list[Constraint], certificate: Certificate | None) -> dict[str, list[Side]]:
    """The bounds on which a certificate of these rows rests. After a search, all that their variables have."""
    if isinstance(certificate, Farkas):
        total = combine((certificate.multipliers.get(row.name, ZERO), row.terms) for row in rows)
        return {name: ["upper" if total[name] > 0 else "lower"] for name in problem.variables if name in total}
    if isinstance(certificate, Rounding | Obstruction):
        names = set(certificate.fixed if isinstance(certificate, Obstruction) else filter(None, [certificate.variable]))
    else:
        names = (
            {name for row in rows for name in row.terms}
            if rows
            else {
                name
                for name, variable in rounded(replace(problem, constraints=[])).variables.items()
                if (variable.width or 0) < 0
            }
        )
    sides: tuple[Side, Side] = ("lower", "upper")
    bounds = {
        name: [side for side in sides if getattr(one, side) is not None]
        for name, one in problem.variables.items()
        if name in names
    }
    return {name: own for name, own in bounds.items() if own}


def part_of(problem: Problem, rows: list[Constraint]) -> Problem:
    return Problem({name: problem.variables[name] for row in rows for name in row.terms}, rows)


def reduce_conflict(problem: Problem, conflict: Conflict, budget: Budget) -> None:
    """Shrink the conflict in place until it is minimal."""
    is_irreducible = _reduce_linearly(problem, conflict, budget)
    size, seconds = 1 if is_irreducible else max(len(conflict.rows) // 2, 1), _FIRST_TEST_SECONDS
    while not conflict.is_minimal:
        tried: set[str] = set()
        while chunk := [
            row.name for row in conflict.rows if row.name not in conflict.witnesses and row.name not in tried
        ][:size]:
            tried.update(chunk)
            with budget.attempt(seconds):
                _test_without(problem, conflict, set(chunk), budget)
        size, seconds = (size // 2, seconds) if size > 1 else (1, seconds * _TEST_GROWTH)
    if conflict.farkas is None or conflict.farkas.multipliers.keys() != {row.name for row in conflict.rows}:
        conflict.farkas = _sparsest_farkas(part_of(problem, conflict.rows), budget) if is_irreducible else None


def _test_without(problem: Problem, conflict: Conflict, names: set[str], budget: Budget) -> None:
    others = [row for row in conflict.rows if row.name not in names]
    verdict, point = _find_point(part_of(problem, others), next(reversed(conflict.witnesses.values()), {}), budget)
    if point is None and verdict.proof is not None:
        used = rows_used(verdict.certificate)
        conflict.rows, conflict.farkas = [row for row in others if used is None or row.name in used], None
        conflict.proof = "numerical" if verdict.proof == "numerical" else "exact"
    elif point is not None and len(names) == 1:
        conflict.witnesses[next(iter(names))] = point
    elif point is not None:
        broken = [row for row in conflict.rows if row.name in names and not _holds(row, point)]
        conflict.witnesses.update({broken[0].name: point} if len(broken) == 1 else {})


def _holds(row: Constraint, point: Point) -> bool:
    return row.terms.keys() <= point.keys() and not any(violations(Problem({}, [row]), point))


def _reduce_linearly(problem: Problem, conflict: Conflict, budget: Budget) -> bool:
    """Return whether the relaxation is infeasible, as it stands or with its sides rounded."""
    given = part_of(problem, conflict.rows)
    for part in (given.relaxed(), rounded(without_congruences(given))):
        found = None if crossed_sides(part) else solve_linear(part, budget)
        if found is not None and found.status == "infeasible":
            support = part_of(part, [row for row in part.constraints if found.multipliers.get(row.name)])
            conflict.rows, conflict.proof = [row for row in conflict.rows if found.multipliers.get(row.name)], "exact"
            if (farkas := _sparsest_farkas(support, budget)) is not None:
                conflict.rows = [row for row in conflict.rows if row.name in farkas.multipliers]
                conflict.farkas = None if part.integers else farkas
            return True
        if not given.integers:
            break
    return False


def _sparsest_farkas(part: Problem, budget: Budget) -> Farkas | None:
    """A vertex of the multipliers that add up to `0 >= 1`, with the least sum. None if there are none."""
    costs, total = dict[str, Fraction](), dict[str, Fraction]()
    columns: dict[str, dict[str, Fraction]] = {name: {} for name in part.variables}
    weights: dict[str, tuple[str, int]] = {}
    sources: list[tuple[str | None, Terms, Constraint | Variable]] = [
        (row.name, row.terms, row) for row in part.constraints
    ]
    sources += [(None, {name: ONE}, variable) for name, variable in part.variables.items()]
    for row, terms, source in sources:
        for sign, side in ((1, source.lower), (-1, source.upper)):
            if side is not None:
                costs[weight := f"w{len(costs)}"] = max(map(abs, terms.values()), default=ONE) if row else _BOUND_WEIGHT
                total.update({weight: sign * side} if side else {})
                weights.update({weight: (row, sign)} if row else {})
                for name, value in terms.items():
                    columns[name][weight] = sign * value
    rows = [Constraint(f"c{number}", terms, "=", ZERO) for number, terms in enumerate(columns.values()) if terms]
    found = solve_linear(
        Problem(dict.fromkeys(costs, Variable(False)), [*rows, Constraint("sum", total, "=", ONE)], costs), budget
    )
    if found.value is None:
        return None
    return Farkas(combine((sign * found.point[weight], {row: ONE}) for weight, (row, sign) in weights.items()))


def _find_point(problem: Problem, similar: Point, budget: Budget) -> tuple[Verdict, Point | None]:
    """The integers of a `similar` point, and the rounded linear optimum, are tried before a search."""
    search = Search.of(problem, budget)
    budget.spend(5 * search.problem.nonzeros)
    search = search.on(part := rounded(search.problem))
    if len(part.variables) > _SMALL_VARIABLES and not crossed_sides(part):
        is_similar = 0 < len(part.integers) < len(part.variables) and similar.keys() >= set(part.integers)
        if is_similar and (whole := exact_point(part, similar, budget)) is not None:
            return Verdict("exact"), search.restore(whole)
        if (vertex := solve_by_basis(part, budget)) is not None:
            if vertex.status == "infeasible":
                return Verdict("exact"), None
            for rounding in (math.ceil, math.floor):
                point = vertex.point | {name: Fraction(rounding(vertex.point[name])) for name in part.integers}
                if (whole := point if is_feasible(part, point) else exact_point(part, point, budget)) is not None:
                    return Verdict("exact"), search.restore(whole)
        return solve_part(search).without_certificate(), search.findings.point
    core = None if crossed_sides(part) else find_core(part, budget)
    if core is not None and core.total_bits >= NOTABLE_BITS:
        with suppress(NotEnumerableError):
            return optimise(search, core.outline, exact_search), search.findings.point
    return exact_search(search).without_certificate(), search.findings.point
