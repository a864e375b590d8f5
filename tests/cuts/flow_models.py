"""Small flow sets, and the exact largest value of a form over them. Nothing here calls an engine."""

import itertools
from fractions import Fraction

from services.model.problem import Constraint, Problem, Variable


def flow_problem(signs, capacities, counts, supply, *, spill=True, objective=None):
    """sum(sign * x) <= supply + s, with x[j] <= capacity * y[j] and y[j] an integer up to count."""
    arcs = range(1, len(signs) + 1)
    variables = {f"x{j}": Variable(False) for j in arcs}
    variables |= {f"y{j}": Variable(True, Fraction(0), Fraction(count)) for j, count in zip(arcs, counts, strict=True)}
    variables["s"] = Variable(False, Fraction(0), None if spill else Fraction(0))
    node = {f"x{j}": Fraction(sign) for j, sign in zip(arcs, signs, strict=True)} | {"s": Fraction(-1)}
    rows = [Constraint("node", node, "<=", Fraction(supply))]
    for j, capacity in zip(arcs, capacities, strict=True):
        rows.append(Constraint(f"open{j}", {f"x{j}": Fraction(1), f"y{j}": Fraction(-capacity)}, "<=", Fraction(0)))
    return Problem(variables, rows, objective or {})


def flow_vertices(signs, capacities, counts, supply, *, spill=True):
    """For each y, every x at its ends with at most one variable between them, set by the node's row."""
    names = [f"x{j}" for j in range(1, len(signs) + 1)]
    for levels in itertools.product(*(range(count + 1) for count in counts)):
        switches = {f"y{j}": level for j, level in enumerate(levels, 1)}
        tops = [capacity * level for capacity, level in zip(capacities, levels, strict=True)]
        for flows in itertools.product(*({0, top} for top in tops)):
            excess = sum(sign * flow for sign, flow in zip(signs, flows, strict=True)) - supply
            point = {**switches, **dict(zip(names, flows, strict=True))}
            if spill or excess <= 0:
                yield {**point, "s": max(excess, 0)}
            for name, sign, top in zip(names, signs, tops, strict=True):
                if 0 < point[name] - sign * excess < top:
                    yield {**point, name: point[name] - sign * excess, "s": 0}


def from_example(entry, first=1):
    """An inequality of the papers' examples, as terms and right side."""
    terms = {f"{kind}{j}": Fraction(value) for kind in "xy" for j, value in enumerate(entry[kind], first)}
    return {name: value for name, value in terms.items() if value} | {"s": Fraction(-1)}, Fraction(entry["rhs"])
