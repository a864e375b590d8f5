"""What to branch on so that branch-and-bound ends on an unbounded region.

Branching on single variables can follow an endless strip that holds no integer point. Let C be the cone
of directions in which the region is unbounded and the objective does not rise. The integer forms that
vanish on C take finitely many values below any objective value, so branching on them ends. Once they
are whole, a point far enough along the interior of C can be rounded in the remaining directions, at
no cost (the argument of Meyer's theorem on rational mixed-integer programs).
"""

from dataclasses import dataclass, field
from fractions import Fraction

from services.exact.integer import Matrix, rational_kernel, split_by_kernel, unimodular_inverse
from services.exact.linear_program import solve_relaxation
from services.exact.rational import cleared
from services.model.budget import Budget
from services.model.numbers import ONE, ZERO
from services.model.problem import Constraint, Point, Problem, Terms, Variable, fresh_name, negated
from services.presolve.propagation import propagated
from services.solve.exact_point import exact_point


@dataclass(frozen=True, slots=True)
class Recession:
    """`forms` are the bounded integer forms. `basis` is one of all integer vectors, and `inverse` its inverse."""

    forms: list[Terms]
    direction: Point
    basis: Matrix = field(default_factory=list)
    inverse: Matrix = field(default_factory=list)

    def whole_point(self, problem: Problem, point: Point, budget: Budget) -> dict[str, Fraction]:
        """An integer point as good as `point`, a linear optimum at which the forms are whole."""
        names = problem.integers
        distance = ZERO
        while True:
            moved = [point[name] + distance * self.direction[name] for name in names]
            steps = [
                round(sum(value * row[column] for value, row in zip(moved, self.inverse, strict=True)))
                for column in range(len(names))
            ]
            integers = {
                name: Fraction(sum(step * vector[index] for step, vector in zip(steps, self.basis, strict=True)))
                for index, name in enumerate(names)
            }
            budget.spend(3 * len(names) ** 2 + problem.nonzeros)
            whole = exact_point(problem, integers, budget)
            if whole is not None and problem.value_at(whole) <= problem.value_at(point):
                return whole
            distance = 2 * distance or ONE


def find_recession(problem: Problem, budget: Budget) -> Recession | None:
    """None if no integer can grow without end, unless the objective does too."""
    if all(problem.variables[name].width is not None for name in problem.integers):
        return None
    budget.spend(10 * problem.nonzeros)
    variables = (propagated(problem) or problem).variables
    if all(variables[name].width is not None for name in problem.integers):
        return None
    moving = [name for name, variable in variables.items() if variable.width is None]
    level, direction = _relative_interior(problem, moving, budget)
    spanning = rational_kernel([[cleared(terms)[0].get(name, 0) for name in moving] for terms in level], len(moving))
    names = problem.integers
    directions = [dict(zip(moving, vector, strict=True)) for vector in spanning]
    rows = [row for vector in directions if any(row := [vector.get(name, 0) for name in names])]
    if not rows:
        return None
    budget.spend(len(names) ** 3 / 20)
    forms, _ = split_by_kernel(rows, len(names))
    along, across = split_by_kernel(forms or [[0] * len(names)], len(names))
    return Recession(
        [{name: Fraction(entry) for name, entry in zip(names, form, strict=True) if entry} for form in forms],
        {name: direction.get(name, ZERO) for name in names},
        along + across,
        unimodular_inverse(along + across),
    )


def _relative_interior(problem: Problem, moving: list[str], budget: Budget) -> tuple[list[Terms], Point]:
    """The forms that are zero on the whole cone, and a direction in it at which all its other faces are slack."""
    sides = [({name: ONE}, problem.variables[name].lower, problem.variables[name].upper) for name in moving]
    variables = dict.fromkeys(moving, Variable(False, None, None))
    for terms, lower, upper in [
        *((row.terms, row.lower, row.upper) for row in problem.constraints),
        (problem.objective, None, ZERO),
    ]:
        if kept := {name: value for name, value in terms.items() if name in variables}:
            sides.append((kept, lower, upper))
    level: list[Terms] = [terms for terms, lower, upper in sides if lower is not None and upper is not None]
    rows = [Constraint(f"level{index}", terms, "=", ZERO) for index, terms in enumerate(level)]
    faces: dict[str, Terms] = {}
    for terms, lower, upper in sides:
        if (lower is None) != (upper is None):
            slack = fresh_name(f"slack{len(faces)}", variables)
            variables[slack], faces[slack] = Variable(False, ZERO, ONE), terms
            rows.append(Constraint(slack, {**(terms if lower is None else negated(terms)), slack: ONE}, "<=", ZERO))
    point = solve_relaxation(Problem(variables, rows, dict.fromkeys(faces, ONE), "max"), budget).point
    return level + [terms for slack, terms in faces.items() if not point[slack]], point
