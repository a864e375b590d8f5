"""Affine changes of variables."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

from services.model.numbers import ONE, ZERO
from services.model.problem import Constraint, Point, Problem, Terms, Variable, combine, evaluate, fresh_name


@dataclass(frozen=True, slots=True)
class Affine:
    terms: Terms
    constant: Fraction = ZERO


@dataclass(frozen=True, slots=True)
class Reformulation:
    """A model in new variables, and each old variable in terms of the new ones.

    The objective has the same value at a new point and at the old point that it maps to.
    """

    problem: Problem
    mapping: Mapping[str, Affine]

    def restore(self, point: Point) -> dict[str, Fraction]:
        return {name: form.constant + evaluate(form.terms, point) for name, form in self.mapping.items()}


def substitute_terms(terms: Terms, replaced: Mapping[str, Affine]) -> Affine:
    """A linear form with some of its variables replaced."""
    kept = {name: value for name, value in terms.items() if name not in replaced}
    parts = [(value, replaced[name]) for name, value in terms.items() if name in replaced]
    constant = sum((value * form.constant for value, form in parts if form.constant), ZERO)
    moving = [(value, form.terms) for value, form in parts if form.terms]
    return Affine(combine([(ONE, kept), *moving]) if moving else kept, constant)


def substitute(problem: Problem, replaced: Mapping[str, Affine], added: Mapping[str, Variable]) -> Reformulation:
    """Replace variables by affine forms in the others and in the `added` ones.

    The bounds of a replaced variable become a row, and rows that become trivially true are dropped.
    Its integrality is the caller's concern.
    """
    rows = []
    for row in problem.constraints:
        if replaced.keys().isdisjoint(row.terms):
            rows.append(row)
        else:
            form = substitute_terms(row.terms, replaced)
            rows.append(replace(row, terms=form.terms, rhs=row.rhs - form.constant))
    taken = {row.name for row in rows}
    for name, form in replaced.items():
        variable = problem.variables[name]
        if variable.lower is not None or variable.upper is not None:
            lower = None if variable.lower is None else variable.lower - form.constant
            upper = None if variable.upper is None else variable.upper - form.constant
            rows.append(Constraint.between(fresh_name(f"{name}_bounds", taken), form.terms, lower, upper))
            taken.add(rows[-1].name)
    objective = substitute_terms(problem.objective, replaced)
    kept = {name: variable for name, variable in problem.variables.items() if name not in replaced}
    new = replace(
        problem,
        variables={**added, **kept},
        constraints=[row for row in rows if row.terms or not holds_at_zero(row)],
        objective=objective.terms,
        constant=problem.constant + objective.constant,
    )
    return Reformulation(new, {name: replaced.get(name) or Affine({name: ONE}) for name in problem.variables})


def fix(problem: Problem, values: Point) -> Reformulation:
    return substitute(problem, {name: Affine({}, value) for name, value in values.items()}, {})


def fixed_values(problem: Problem) -> dict[str, Fraction]:
    """The variables whose bounds leave them exactly one value."""
    return {
        name: variable.lower
        for name, variable in problem.variables.items()
        if variable.lower is not None and variable.fixed and (variable.lower.denominator == 1 or not variable.integer)
    }


def holds_at_zero(row: Constraint) -> bool:
    if row.modulus is not None:
        return row.rhs % row.modulus == 0
    return (row.lower is None or row.lower <= 0) and (row.upper is None or row.upper >= 0)


def without_congruences(problem: Problem) -> Problem:
    """The same model with each congruence written as an equation in one more, free integer."""
    if all(row.modulus is None for row in problem.constraints):
        return problem
    variables = dict(problem.variables)
    rows = []
    for row in problem.constraints:
        if row.modulus is None:
            rows.append(row)
        else:
            quotient = fresh_name(f"{row.name}_quotient", variables)
            variables[quotient] = Variable(True, None, None)
            rows.append(Constraint(row.name, {**row.terms, quotient: -row.modulus}, "=", row.rhs))
    return replace(problem, variables=variables, constraints=rows)


def quotients_at(problem: Problem, point: Point) -> list[Fraction]:
    """The values of the integers that `without_congruences` adds, in their order."""
    return [(evaluate(row.terms, point) - row.rhs) / row.modulus for row in problem.constraints if row.modulus]


def recession_cone(problem: Problem) -> Problem:
    """The directions in which the linear relaxation goes on for ever, with what each does to the objective."""
    variables = {
        name: Variable(False, *(None if end is None else ZERO for end in (one.lower, one.upper)))
        for name, one in problem.variables.items()
    }
    rows = [replace(row, rhs=ZERO, span=None if row.span is None else ZERO) for row in problem.relaxed().constraints]
    return replace(problem, variables=variables, constraints=rows, constant=ZERO)
