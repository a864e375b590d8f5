"""Checking that a polytope is exactly the projection.

Witnesses put the vertices inside the projection, and multipliers put the projection inside the constraints. It remains
to show that the constraints allow nothing but the hull of the vertices, which is a matter of which vertex lies on which
constraint: the facets of a face are all there if each of their own facets lies in exactly two of them.
"""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from functools import cache

import numpy as np
from flint import fmpq, fmpq_mat

from services.model.numbers import ONE, ZERO
from services.model.problem import Constraint, Point, Problem, evaluate, negated
from services.verify.evidence import Json, feasible_point, least_value, numbers
from services.verify.report import Report, require

Face = frozenset[int]

# Floats rule a vertex off a constraint only if they miss it by this share, which is far more than their errors.
_CLEAR_MISS = 1e-9
_LEAST_FLOAT, _GREATEST_FLOAT = 1e-100, 1e100


def check_polytope(problem: Problem, result: Json, rows: Sequence[Constraint], report: Report) -> None:
    keep, certificate = result["keep"], result["certificate"]
    vertices = [numbers(vertex) for vertex in result["vertices"]]
    with report.claim("each vertex is the shadow of a point of the model"):
        require(not problem.integers and not any(row.modulus for row in problem.constraints), "the model is not linear")
        for vertex, witness in zip(vertices, certificate["witnesses"], strict=True):
            report.budget.check()
            point = feasible_point(problem, dict.fromkeys(problem.variables, 0) | witness)
            require(vertex == {name: point[name] for name in keep}, "a witness has other kept values")
    with report.claim("each facet holds on the whole model"):
        given = {(entry["constraint"], entry["side"]): entry["multipliers"] for entry in certificate["facets"]}
        named = {row.name: row for row in problem.constraints}
        for row in rows:
            report.budget.check()
            require(row.modulus is None, "a polytope has no congruences")
            for side, terms, bound in (
                ("lower", row.terms, row.lower),
                ("upper", negated(row.terms), row.upper and -row.upper),
            ):
                if bound is not None:
                    least = least_value(terms, numbers(given[row.name, side]), named, problem.variables)
                    require(least >= bound, f"the multipliers of {row.name} show less than it says")
    with report.claim("the facets enclose the hull of the vertices and no more"):
        _check_faces(keep, vertices, rows, report)


def _check_faces(keep: Sequence[str], vertices: Sequence[Point], rows: Sequence[Constraint], report: Report) -> None:
    dimension = _rank([[*(vertex[name] for name in keep), ONE] for vertex in vertices]) - 1
    equations = [[row.terms.get(name, ZERO) for name in keep] for row in rows if row.op == "="]
    require(vertices and _rank(equations) == len(keep) - dimension, "the vertices span less than the equations allow")
    touched = _touching(keep, vertices, rows)
    through: list[list[Face]] = [[] for _ in vertices]
    for face in touched:
        for vertex in face:
            through[vertex].append(face)
    corners: set[int] = set()

    @cache
    def facets(face: Face, dimension: int) -> list[Face]:
        report.budget.check()
        if not dimension:
            require(len(face) == 1, "two vertices are not told apart by any facet")
            corners.update(face)
            return [frozenset()]
        parts = {face & other for other in {other for vertex in face for other in through[vertex]}} - {face}
        holding: dict[int, list[Face]] = {}
        for part in parts:
            for vertex in part:
                holding.setdefault(vertex, []).append(part)
        largest = [part for part in parts if not any(part < other for other in holding[min(part)])]
        ridges = Counter(ridge for part in largest for ridge in facets(part, dimension - 1))
        require(set(ridges.values()) == {2}, "a vertex or a facet is missing")
        return largest

    facets(frozenset(range(len(vertices))), dimension)
    require(len(corners) == len(vertices), "a listed point is no vertex")


def _touching(keep: Sequence[str], vertices: Sequence[Point], rows: Sequence[Constraint]) -> list[Face]:
    """The vertices on each constraint."""
    table = np.array([[*(_float(vertex[name]) for name in keep), -1.0] for vertex in vertices])
    faces = []
    for row in rows:
        size = max(map(abs, row.terms.values()), default=ONE)
        form = np.array([*(_float(row.terms.get(name, ZERO) / size) for name in keep), _float(row.rhs / size)])
        near = np.flatnonzero(~(np.abs(table @ form) > _CLEAR_MISS * (np.abs(table) @ np.abs(form)))).tolist()
        faces.append(frozenset(number for number in near if evaluate(row.terms, vertices[number]) == row.rhs))
    return faces


def _float(value: Fraction) -> float:
    """Not a number, which rules nothing out, if products of it could leave the range of floats."""
    return float(value) if not value or _LEAST_FLOAT < abs(value) < _GREATEST_FLOAT else np.nan


def _rank(rows: Sequence[Sequence[Fraction]]) -> int:
    return int(fmpq_mat([[fmpq(*value.as_integer_ratio()) for value in row] for row in rows]).rank()) if rows else 0
