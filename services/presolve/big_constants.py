"""Shrinking a big M to the size that its row needs.

If a row can be exceeded by at most some amount, no integer's coefficient needs to be larger than that
(Savelsbergh, "Preprocessing and Probing Techniques for Mixed Integer Programming Problems"). The new row has
the same integer points, but is no weighted sum of the old rows, so a tree over it certifies nothing about
them. That is why presolve leaves this step to the methods that give no certificate.
"""

from dataclasses import replace
from fractions import Fraction

from services.exact.rational import from_flint, to_digits, to_flint
from services.model.problem import Constraint, Problem, Variable, activity_range
from services.presolve.propagation import propagated

# An implied bound is rounded outwards to so many digits, so that it brings no long number into the model.
_BOUND_DIGITS = 4
# A coefficient is shrunk only if that divides it by this much. A smaller gain is the back end's own business.
_LEAST_SHRINKING = 100


def without_big_constants(problem: Problem) -> Problem:
    """A model without congruences and with the same points. It is the very same object if nothing shrinks."""
    implied = propagated(problem)
    if implied is None:
        return problem
    bounds = {name: _shortened(problem.variables[name], new) for name, new in implied.variables.items()}
    rows = [_shrunk(row, bounds) for row in problem.constraints]
    used = {name for new, old in zip(rows, problem.constraints, strict=True) if new is not old for name in old.terms}
    return replace(problem.with_variables({name: bounds[name] for name in used}), constraints=rows) if used else problem


def _shortened(given: Variable, implied: Variable) -> Variable:
    def end(old: Fraction | None, new: Fraction | None, *, up: bool) -> Fraction | None:
        if new is None or new == old:
            return old
        short = from_flint(to_digits(to_flint(new), _BOUND_DIGITS, up=up))
        return short if old is None else (min if up else max)(old, short)

    if given.integer:
        return implied
    return Variable(False, end(given.lower, implied.lower, up=False), end(given.upper, implied.upper, up=True))


def _shrunk(row: Constraint, bounds: dict[str, Variable]) -> Constraint:
    if row.op == "=" or row.span is not None:
        return row
    sign = 1 if row.op == "<=" else -1
    farthest = activity_range(row.terms, bounds)[sign > 0]
    if farthest is None or (excess := sign * (farthest - row.rhs)) <= 0:
        return row
    terms, rhs = dict(row.terms), row.rhs
    for name, value in row.terms.items():
        variable = bounds[name]
        end = variable.upper if sign * value > 0 else variable.lower
        if variable.integer and end is not None and abs(value) >= _LEAST_SHRINKING * excess:
            terms[name] = excess if value > 0 else -excess
            rhs -= (value - terms[name]) * end
    return row if terms == row.terms else replace(row, terms=terms, rhs=rhs)
