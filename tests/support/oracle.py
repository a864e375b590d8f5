"""Small random models, and their answers by brute force. Nothing here calls an engine."""

import itertools
import math
from fractions import Fraction

import numpy as np

from services.formats.reader import read_text
from services.model.problem import Constraint, Problem, Variable


def lp(text):
    """A model from LP text, in which `;` ends a line."""
    return read_text(text.replace(";", "\n") + "\nEnd\n").problem


def holds(row, point):
    value = sum(factor * point[name] for name, factor in row.terms.items())
    if row.modulus is not None:
        return (value - row.rhs) % row.modulus == 0
    return (row.lower is None or value >= row.lower) and (row.upper is None or value <= row.upper)


def satisfies(problem, point):
    return all(holds(row, point) for row in problem.constraints) and all(
        (variable.lower is None or point[name] >= variable.lower)
        and (variable.upper is None or point[name] <= variable.upper)
        and (not variable.integer or point[name] == int(point[name]))
        for name, variable in problem.variables.items()
    )


def box(problem, names, reach=None):
    """All whole values of some variables. `reach` stands in for a missing bound."""
    variables = [problem.variables[name] for name in names]
    ranges = [
        range(
            -reach if v.lower is None else math.ceil(v.lower), (reach if v.upper is None else math.floor(v.upper)) + 1
        )
        for v in variables
    ]
    return (dict(zip(names, values, strict=True)) for values in itertools.product(*ranges))


def integer_points(problem, reach=None):
    return [point for point in box(problem, list(problem.variables), reach) if satisfies(problem, point)]


def candidate_points(problem):
    """Feasible points that include an optimum, for a bounded model with at most one continuous variable."""
    continuous = [name for name, variable in problem.variables.items() if not variable.integer]
    if not continuous:
        return integer_points(problem)
    (real,) = continuous
    points = []
    for point in box(problem, problem.integers):
        values = {problem.variables[real].lower, problem.variables[real].upper}
        for row in problem.constraints:
            if real in row.terms:
                rest = sum(factor * point[name] for name, factor in row.terms.items() if name != real)
                values |= {(side - rest) / row.terms[real] for side in (row.lower, row.upper) if side is not None}
        points += [whole for value in values if satisfies(problem, whole := {**point, real: value})]
    return points


def value(problem, point):
    return problem.constant + sum(factor * point[name] for name, factor in problem.objective.items())


def optimum(problem):
    """None if the model is infeasible."""
    values = [value(problem, point) for point in candidate_points(problem)]
    return (min if problem.sense == "min" else max)(values, default=None)


def random_problem(random, *, continuous=False, congruences=True, size=4):
    """A bounded model with fractions, equations, ranges and congruences. About three in four are feasible."""

    def number(reach):
        return Fraction(random.randint(-reach, reach), random.choice([1, 1, 1, 2, 3]))

    def form(names):
        return {name: factor for name in names if random.random() < 0.8 and (factor := number(9))}

    variables = {}
    for index in range(random.randint(1, size)):
        lower = random.choice([0, 0, -2, 1])
        variables[f"x{index}"] = Variable(True, Fraction(lower), Fraction(lower + random.choice([0, 1, 1, 3, 5])))
    integers = list(variables)
    if continuous:
        variables["y"] = Variable(False, Fraction(-random.randint(0, 3)), Fraction(random.randint(1, 15), 2))
    planted = {name: random.randint(int(v.lower), int(v.upper)) for name, v in variables.items()}
    rows = []
    for index in range(random.randint(0, 4)):
        shape = random.choice(["<=", ">=", "<=", "=", "range", *["congruence"] * congruences])
        terms = form(integers if shape == "congruence" else variables)
        side = sum(factor * planted[name] for name, factor in terms.items()) + (
            number(4) if random.random() < 0.35 else Fraction(0)
        )
        if shape == "congruence":
            rows.append(Constraint(f"c{index}", terms, "=", side, Fraction(random.randint(2, 7))))
        elif shape == "range":
            rows.append(Constraint.between(f"c{index}", terms, side - abs(number(3)), side + abs(number(3))))
        else:
            rows.append(Constraint(f"c{index}", terms, shape, side))
    objective = form(variables) if random.random() < 0.85 else {}
    return Problem(variables, rows, objective, random.choice(["min", "max"]), number(5))


def misses(equations):
    """For each 0-1 point of a model of integer equations, by how much each row is above its side."""
    names = list(equations.variables)
    points = np.arange(2 ** len(names))[:, None] >> np.arange(len(names)) & 1
    matrix = np.array([[int(row.terms.get(name, 0)) for name in names] for row in equations.constraints])
    return points @ matrix.T - np.array([int(row.rhs) for row in equations.constraints])


def least_miss(equations, measure, *, below_only=False):
    """The least `sum` or `max` of the rows' distances from their sides."""
    found = misses(equations)
    found = found[(found <= 0).all(axis=1)] if below_only else found
    return int({sum: np.sum, max: np.max}[measure](np.abs(found), axis=1).min())


def knapsacks(random, *, continuous=False):
    """A model that neither presolve nor a few cuts settle: five general integers in three tight rows."""
    variables = {f"x{index}": Variable(True, Fraction(0), Fraction(2)) for index in range(5)}
    if continuous:
        variables["y"] = Variable(False, Fraction(0), Fraction(5, 2))
    rows = []
    for index in range(3):
        terms = {name: Fraction(random.randint(11, 97), random.choice([1, 1, 2])) for name in variables}
        side = sum(terms.values()) // 1 + random.randint(-9, 9)
        rows.append(Constraint.between(f"c{index}", terms, Fraction(side - 40) if index else None, Fraction(side)))
    return Problem(variables, rows, {name: Fraction(random.randint(10, 40)) for name in variables}, "max")
