"""Models to project, and independent answers for them: brute force and isl."""

import math
from fractions import Fraction

import islpy

from services.model.problem import Constraint, Problem, Variable
from tests.support.data import example
from tests.support.oracle import holds

FREE = Variable(True, None, None)


def row(terms, op, rhs, modulus=None, name="c"):
    exact = {variable: Fraction(value) for variable, value in terms.items() if value}
    return Constraint(name, exact, op, Fraction(rhs), None if modulus is None else Fraction(modulus))


def model(variables, *rows, objective=None, sense="min"):
    """Each variable is a `Variable` or the two bounds of an integer. Each row is the arguments of `row`."""
    made = {
        name: kind
        if isinstance(kind, Variable)
        else Variable(True, *(None if end is None else Fraction(end) for end in kind))
        for name, kind in variables.items()
    }
    listed = [row(*entry, name=f"c{number}") for number, entry in enumerate(rows, 1)]
    return Problem(made, listed, {name: Fraction(value) for name, value in (objective or {}).items() if value}, sense)


def real(lower=None, upper=None):
    return Variable(False, *(None if end is None else Fraction(end) for end in (lower, upper)))


def paper_model(name, integer=None):
    """The model `A x >= b` of an example, in variables that are free in sign."""
    given = example(name)["input"]
    given = example(given["model"])["input"] if "model" in given else given
    names = [f"x{number}" for number in range(1, len(given["A_ge"][0]) + 1)]
    integer = given.get("integer", False) if integer is None else integer
    flags = integer if isinstance(integer, list) else [integer] * len(names)
    rows = [
        (dict(zip(names, line, strict=True)), ">=", rhs) for line, rhs in zip(given["A_ge"], given["b"], strict=True)
    ]
    variables = {variable: Variable(flag, None, None) for variable, flag in zip(names, flags, strict=True)}
    return model(variables, *rows, objective=dict(zip(names, given.get("c", ()), strict=False)))


def random_system(random, *, variables=(3, 6), rows=(4, 6), size=5, reach=10, unbounded=0.0, equations=0.0):
    """A random system and one or two variables to keep. Most rows hold near the origin."""
    names = [f"x{number}" for number in range(random.randint(*variables))]
    bounds = {name: [None if random.random() < unbounded else end for end in (-reach, reach)] for name in names}
    listed = []
    for _ in range(random.randint(*rows)):
        terms = {name: random.randint(-size, size) for name in names}
        if random.random() < equations:
            listed.append((terms, "=", random.randint(-size, size), random.choice([None, 2, 3, 4, 6])))
        else:
            listed.append((terms, "<=", random.randint(-size, 3 * size)))
    return model(bounds, *listed), names[: random.randint(1, min(2, len(names) - 1))]


def in_pieces(answer, point):
    return any(all(holds(entry, point) for entry in piece.constraints) for piece in answer.pieces)


def isl_conditions(rows, alias):
    parts = []
    for entry in rows:
        numbers = [*entry.terms.values(), entry.rhs, entry.modulus or 1, entry.span or 1]
        entry = entry.scaled(math.lcm(*(Fraction(number).denominator for number in numbers)))  # noqa: PLW2901
        form = " + ".join(f"{value}*{alias[name]}" for name, value in entry.terms.items()) or "0"
        if entry.modulus is not None:
            parts.append(f"({form} + {-entry.rhs}) mod {entry.modulus} = 0")
        parts += [f"{form} {op} {side}" for op, side in ((">=", entry.lower), ("<=", entry.upper)) if side is not None]
    return " and ".join(parts) or "0 = 0"


def isl_set(problem, keep):
    """All the points of an integer model, with the kept variables first."""
    alias = {name: f"v{number}" for number, name in enumerate(dict.fromkeys([*keep, *problem.variables]))}
    bounds = [
        Constraint.between(name, {name: Fraction(1)}, variable.lower, variable.upper)
        for name, variable in problem.variables.items()
        if variable.lower is not None or variable.upper is not None
    ]
    return islpy.Set(f"{{ [{', '.join(alias.values())}] : {isl_conditions([*problem.constraints, *bounds], alias)} }}")


def isl_projection(problem, keep):
    return isl_set(problem, keep).project_out(islpy.dim_type.set, len(keep), len(problem.variables) - len(keep))


def isl_union(answer):
    alias = {name: f"v{number}" for number, name in enumerate(answer.keep)}
    parts = [f"({isl_conditions(piece.constraints, alias)})" for piece in answer.pieces]
    return islpy.Set(f"{{ [{', '.join(alias.values())}] : {' or '.join(parts) or '0 = 1'} }}")
