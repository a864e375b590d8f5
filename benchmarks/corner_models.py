"""Seeded cones with groups of a chosen size, and any model's cone as a model of its own."""

from dataclasses import replace

from services.model.problem import Constraint, Variable
from tests.projection.models import FREE, model


def knapsack_cone(random, count, modulus, spread=1000):
    """An equation in nonnegative integers whose best ratio is that of the weight `modulus`."""
    weights = {f"x{index}": random.randint(modulus // 10, 3 * modulus) for index in range(count)} | {"x0": modulus}
    costs = {name: weight + (name != "x0") * random.randint(1, 1 + spread) for name, weight in weights.items()}
    return model(dict.fromkeys(weights, (0, None)), (weights, "=", random.randint(10**12, 10**13)), objective=costs)


def cone_of(random, matrix, least_dual=1):
    names = [f"x{index}" for index in range(len(matrix[0]))]
    duals = [random.randint(least_dual, 5) for _ in matrix]
    costs = [
        sum(dual * entry for dual, entry in zip(duals, column, strict=True)) for column in zip(*matrix, strict=True)
    ]
    rows = [(dict(zip(names, entries, strict=True)), ">=", random.randint(-2000, 2000)) for entries in matrix]
    return model(dict.fromkeys(names, FREE), *rows, objective=dict(zip(names, costs, strict=True)))


def random_cone(random, size, reach, least_dual=1):
    return cone_of(random, [[random.randint(-reach, reach) for _ in range(size)] for _ in range(size)], least_dual)


def cone_with_group(random, size, factors):
    """A diagonal matrix with these entries, mixed by unimodular row and column operations."""
    diagonal = [1] * (size - len(factors)) + factors
    matrix = [[entry * (row == column) for column in range(size)] for row, entry in enumerate(diagonal)]
    for operations in (size, 4 * size):
        matrix = [list(column) for column in zip(*matrix, strict=True)]
        for _ in range(operations):
            (target, source), sign = random.sample(range(size), 2), random.choice([1, -1])
            matrix[target] = [mine + sign * theirs for mine, theirs in zip(matrix[target], matrix[source], strict=True)]
    return cone_of(random, matrix)


def as_model(problem, corrections):
    rows = [
        Constraint(side.name, side.terms, "=" if side.side == "equal" else ">=", side.rhs)
        for side in corrections
        if side.side != "free"
    ]
    return replace(
        problem,
        variables={name: Variable(variable.integer, None, None) for name, variable in problem.variables.items()},
        constraints=[*rows, *(row for row in problem.constraints if row.modulus is not None)],
    )
