"""The dimension of a mixed-integer set, and so whether a valid inequality is a facet of its convex hull."""

from dataclasses import replace
from fractions import Fraction

from services.analysis.lifting.exact import peak
from services.exact.integer import rational_kernel
from services.exact.rational import cleared
from services.model.budget import Budget
from services.model.problem import Constraint, Point, Problem, evaluate, negated


def spanning_points(problem: Problem, budget: Budget) -> list[Point]:
    """Affinely independent points, one more than the set's dimension.

    Take a form that is constant on the points so far and independent of the equations so far. Either the
    set has a point at which it differs, or it is one more equation.
    """
    if (first := peak(problem, {}, budget)) is None:
        return []
    names, points = list(problem.variables), [first.point]
    known: list[list[int]] = []
    while len(known) < len(names):
        vector = rational_kernel(known or [[0] * len(names)], len(names))[0]
        form = {name: Fraction(entry) for name, entry in zip(names, vector, strict=True) if entry}
        for terms in (form, negated(form)):
            found = peak(problem, terms, budget)
            if found is not None and (point := found.beyond(terms, evaluate(terms, first.point))) is not None:
                points.append(point)
                vector = list(cleared({name: point[name] - first.point[name] for name in names})[0].values())
                break
        known.append(vector)
    return points


def face(problem: Problem, inequality: Constraint) -> Problem:
    return problem.with_rows(replace(inequality, name=problem.fresh_row_name("face"), op="="))
