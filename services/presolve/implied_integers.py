"""Continuous variables that take integer steps.

The last continuous variable of an equation moves in steps at every feasible point. Presolve marks those whose
step is 1. A lattice reformulation wants them all, so here each becomes an integer that counts its steps.
"""

from collections import defaultdict
from dataclasses import replace
from fractions import Fraction

from services.model.mapping import Affine, Reformulation, fix, fixed_values, substitute_terms
from services.model.numbers import ONE, common_divisor
from services.model.problem import Problem, Variable
from services.model.rounding import rounded_variable


def with_implied_integers(problem: Problem) -> Reformulation:
    """Remove fixed variables, and turn those that move in steps into integers of the same names.

    The model must have no congruences. Its points correspond one to one with those of the new one.
    """
    reduced = fix(problem, fixed_values(problem))
    steps = _steps(reduced.problem)
    if not steps:
        return reduced
    scaling = {name: Affine({name: step}) for name, step in steps.items()}
    variables = dict(reduced.problem.variables)
    for name, step in steps.items():
        lower, upper = variables[name].lower, variables[name].upper
        variables[name] = rounded_variable(
            Variable(True, None if lower is None else lower / step, None if upper is None else upper / step)
        )
    scaled = replace(
        reduced.problem,
        variables=variables,
        constraints=[
            replace(row, terms=substitute_terms(row.terms, scaling).terms) for row in reduced.problem.constraints
        ],
        objective=substitute_terms(reduced.problem.objective, scaling).terms,
    )
    return Reformulation(scaled, {**reduced.mapping, **scaling})


def _steps(problem: Problem) -> dict[str, Fraction]:
    equations = [row for row in problem.constraints if row.equation]
    unknown = [{name for name in row.terms if not problem.variables[name].integer} for row in equations]
    holders = defaultdict(list)
    for position, names in enumerate(unknown):
        for name in names:
            holders[name].append(position)
    steps: dict[str, Fraction] = {}
    ready = [position for position, names in enumerate(unknown) if len(names) == 1]
    for position in ready:
        if unknown[position]:
            row, (name,) = equations[position], unknown[position]
            known = [value * steps.get(other, ONE) for other, value in row.terms.items() if other != name]
            steps[name] = common_divisor([*known, row.rhs]) / abs(row.terms[name]) or ONE
            for other in holders[name]:
                unknown[other].discard(name)
                ready += [other] * (len(unknown[other]) == 1)
    return steps
