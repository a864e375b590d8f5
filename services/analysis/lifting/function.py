"""The lifting function of Definition 2.1, where it has a single argument, and its update by Proposition 2.3.

The argument u is how much the lifted variables use of the rows that link them to the others. With one such
row, the function starts as that of the row alone, and every independent group of free variables enters by
the same update as a lifted block. That takes time in proportion to the pieces, not to the points of the set.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from services.analysis.lifting.piecewise import Function, Piece, UnboundedBelowError, envelope, shifted_minimum
from services.exact.linear_program import solve_relaxation
from services.model.budget import Budget
from services.model.mapping import Affine, fix, substitute_terms
from services.model.numbers import ONE, ZERO
from services.model.problem import (
    Constraint,
    Point,
    Problem,
    Sense,
    Terms,
    Variable,
    combine,
    evaluate,
    fresh_name,
)
from services.model.rounding import rounded_variable


class NoFunctionError(Exception):
    """Says why the lifting function cannot be written out."""


@dataclass(frozen=True, slots=True)
class Linking:
    """Row `rows[i]` changes by `rates[i]` times u. For each block, `own` is its set and `usages` its share of u.

    `base` is the set of the variables that are never fixed, without those rows. `assumed` holds the bounds
    that its integers lacked, and that the whole set implies.
    """

    rows: list[Constraint]
    rates: list[Fraction]
    base: Problem
    own: list[Problem]
    usages: list[Affine]
    assumed: dict[str, Variable]


def find_linking(problem: Problem, blocks: Sequence[Sequence[str]], fixed: Point, budget: Budget) -> Linking:
    """`problem` has no variables that stay fixed."""
    if any(row.modulus is not None for row in problem.constraints):
        raise NoFunctionError("the set has congruences")
    assumed = _implied_bounds(problem, budget)
    problem = problem.with_variables(assumed)
    owner = {name: index for index, block in enumerate(blocks) for name in block}
    linking = [row for row in problem.constraints if len({owner.get(name) for name in row.terms}) > 1]
    shares = [{name: value for name, value in row.terms.items() if name in owner} for row in linking]
    if not linking:
        raise NoFunctionError("no row links the lifted variables to the others")
    lead = next(iter(shares[0]))
    unit = 1 / shares[0][lead] if len(linking) > 1 else ONE
    usage = combine([(-ONE if len(linking) == 1 and linking[0].op == ">=" else unit, shares[0])])
    rates = [share.get(lead, ZERO) / usage[lead] for share in shares]
    if any(share != combine([(rate, usage)]) for share, rate in zip(shares, rates, strict=True)):
        raise NoFunctionError("the lifted variables use several rows independently, so it has several arguments")
    inner = Problem(problem.variables, [row for row in problem.constraints if row not in linking])
    parts = [{name: usage[name] for name in block if name in usage} for block in blocks]
    at_rest = {name: Affine({}, fixed[name]) for name in owner}
    forms = [substitute_terms(row.terms, at_rest) for row in linking]
    return Linking(
        [
            Constraint(row.name, form.terms, row.op, row.rhs - form.constant, span=row.span)
            for row, form in zip(linking, forms, strict=True)
        ],
        rates,
        _part(inner, [name for name in problem.variables if name not in owner]),
        [_part(inner, block) for block in blocks],
        [Affine(part, -evaluate(part, fixed)) for part in parts],
        assumed,
    )


def first_function(linking: Linking, slack: Affine, budget: Budget) -> Function:
    """The least of `slack` over the base set, by u."""
    base = linking.base
    if len(linking.rows) > 1:
        name = fresh_name("u", base.variables)
        rows = [
            Constraint(row.name, {**row.terms, name: rate}, row.op, row.rhs, span=row.span)
            for row, rate in zip(linking.rows, linking.rates, strict=True)
        ]
        whole = base.with_variables({name: Variable(False, None, None)}).with_rows(*rows)
        return least_by_usage(whole, Affine({name: ONE}), slack, budget)
    row, rate = linking.rows[0], linking.rates[0]
    ends = [-math.inf if row.lower is None else row.lower, math.inf if row.upper is None else row.upper]
    start, end = ends if rate > 0 else (-ends[1], -ends[0])
    function = [Piece(start, end, ZERO, slack.constant)]
    for names in _groups(base):
        usage = Affine({name: rate * row.terms[name] for name in names if name in row.terms})
        costs = Affine({name: slack.terms[name] for name in names if name in slack.terms})
        function = updated(function, _part(base, names), usage, costs, budget)
    return function


def updated(function: Function, own: Problem, usage: Affine, costs: Affine, budget: Budget) -> Function:
    """Proposition 2.3: the function once a block, which adds `costs` to the slack, is free."""
    try:
        return shifted_minimum(function, least_by_usage(own, usage, costs, budget), budget)
    except UnboundedBelowError:
        raise NoFunctionError("it is unbounded below") from None


def least_by_usage(problem: Problem, usage: Affine, costs: Affine, budget: Budget) -> Function:
    """The least of `costs` over a set with bounded integers, at each value of `usage`."""
    pieces = []
    for values in _assignments(problem, {}, budget):
        known = {name: Affine({}, value) for name, value in values.items()}
        used, cost = (substitute_terms(form.terms, known) for form in (usage, costs))
        shift, offset = used.constant + usage.constant, cost.constant + costs.constant
        for piece in _lower_boundary(fix(problem, values).problem, used.terms, cost.terms, budget):
            intercept = piece.intercept + offset - piece.slope * shift
            start, end = (side + shift if isinstance(side, Fraction) else side for side in (piece.start, piece.end))
            pieces.append(Piece(start, end, piece.slope, intercept))
    return envelope(pieces, budget)


def _assignments(problem: Problem, values: dict[str, Fraction], budget: Budget) -> Iterator[dict[str, Fraction]]:
    """The values of the integers at which the linear relaxation is feasible."""
    budget.spend(100 + 10 * problem.nonzeros)
    rest = fix(problem, values).problem
    if not rest.integers:
        yield values
        return
    name = rest.integers[0]
    low, high = (_extreme(rest, {name: ONE}, sense, budget) for sense in ("min", "max"))
    if low is not None and high is not None:
        for value in range(math.ceil(low), math.floor(high) + 1):
            yield from _assignments(problem, {**values, name: Fraction(value)}, budget)


def _extreme(problem: Problem, terms: Terms, sense: Sense, budget: Budget) -> Fraction | None:
    budget.spend(50 + 5 * problem.nonzeros)
    return solve_relaxation(Problem(problem.variables, problem.constraints, terms, sense), budget).value


def _lower_boundary(problem: Problem, usage: Terms, costs: Terms, budget: Budget) -> Iterator[Piece]:
    """The convex function that a polyhedron gives, as the greatest of its supporting lines.

    The dual value of `usage = u` is a slope at u. Where two neighbouring lines cross, the function either
    meets them or yields a new line between them (the method of Eisner and Severance).
    """
    if _extreme(problem, {}, "min", budget) is None:
        return
    name = problem.fresh_row_name("usage")

    def support(place: Fraction) -> Piece:
        budget.spend(50 + 5 * problem.nonzeros)
        rows = [*problem.constraints, Constraint(name, usage, "=", place)]
        found = solve_relaxation(Problem(problem.variables, rows, costs), budget)
        if found.value is None:
            raise NoFunctionError("it is unbounded below")
        slope = found.multipliers.get(name, ZERO)
        return Piece(place, place, slope, found.value - slope * place)

    def far_support(sign: int, start: Fraction) -> Piece:
        """The last line on an endless side: the first whose slope is that of the cheapest ray."""
        cone = _recession_cone(problem).with_rows(Constraint(name, usage, "=", Fraction(sign)))
        step, last_slope = ONE, _extreme(cone, costs, "min", budget)
        while sign * (line := support(start + sign * step)).slope != last_slope:
            step *= step + 1
        return line

    low, high = (_extreme(problem, usage, sense, budget) for sense in ("min", "max"))
    anchor = next(end for end in (low, high, ZERO) if end is not None)
    line = far_support(-1, anchor) if low is None else support(low)
    waiting = [far_support(1, anchor) if high is None else support(high)]
    start = -math.inf if low is None else low
    while waiting:
        following = waiting[-1]
        if following.slope <= line.slope:
            waiting.pop()
            continue
        crossing = (line.intercept - following.intercept) / (following.slope - line.slope)
        if (between := support(crossing)).at(crossing) > line.at(crossing):
            waiting.append(between)
        else:
            yield Piece(start, crossing, line.slope, line.intercept)
            start, line = crossing, waiting.pop()
    yield Piece(start, math.inf if high is None else high, line.slope, line.intercept)


def _recession_cone(problem: Problem) -> Problem:
    def zeroed(*sides: Fraction | None) -> list[Fraction | None]:
        return [None if side is None else ZERO for side in sides]

    variables = {name: Variable(False, *zeroed(old.lower, old.upper)) for name, old in problem.variables.items()}
    rows = [Constraint.between(row.name, row.terms, *zeroed(row.lower, row.upper)) for row in problem.constraints]
    return Problem(variables, rows)


def _implied_bounds(problem: Problem, budget: Budget) -> dict[str, Variable]:
    found = {}
    for name in problem.integers:
        old = problem.variables[name]
        if old.width is None:
            lower = _extreme(problem, {name: ONE}, "min", budget) if old.lower is None else old.lower
            upper = _extreme(problem, {name: ONE}, "max", budget) if old.upper is None else old.upper
            if lower is None or upper is None:
                raise NoFunctionError(f"{name} has no bound, so it may have endless pieces")
            found[name] = rounded_variable(Variable(True, lower, upper))
    return found


def _part(problem: Problem, names: Sequence[str]) -> Problem:
    variables = {name: problem.variables[name] for name in names}
    return Problem(
        variables, [row for row in problem.constraints if row.terms and row.terms.keys() <= variables.keys()]
    )


def _groups(problem: Problem) -> list[list[str]]:
    """The variables, in groups that no row joins."""
    group_of = {name: [name] for name in problem.variables}
    for row in problem.constraints:
        joined = list(dict.fromkeys(other for name in row.terms for other in group_of[name]))
        group_of.update(dict.fromkeys(joined, joined))
    return list({id(group): group for group in group_of.values()}.values())
