"""Two ways to test lifting coefficients: against the set itself, or against its lifting function."""

from collections.abc import Sequence
from fractions import Fraction

from services.analysis.lifting.coefficients import Condition, Oracle, Vector
from services.analysis.lifting.exact import peak
from services.analysis.lifting.piecewise import Function, finite
from services.model.budget import Budget
from services.model.mapping import Affine
from services.model.numbers import ONE
from services.model.problem import Constraint, Point, Problem, Terms, combine, evaluate


def on_set(problem: Problem, slack: Affine, block: Sequence[str], fixed: Point, budget: Budget) -> Oracle:
    """`slack` is the right side of the inequality less its left side."""

    def test(generator: Vector) -> Condition | None:
        moves: Terms = dict(zip(block, generator, strict=False))
        terms = combine([(ONE, moves), (-generator[-1], slack.terms)])
        level = generator[-1] * slack.constant + evaluate(moves, fixed)
        found = peak(problem, terms, budget)
        if found is None or (point := found.beyond(terms, level)) is None:
            return None
        if found.ray is not None:
            return Condition(tuple(found.ray[name] for name in block), evaluate(slack.terms, found.ray), ray=found.ray)
        move = tuple(point[name] - fixed[name] for name in block)
        return Condition(move, slack.constant + evaluate(slack.terms, point), point)

    return test


def on_function(function: Function, own: Problem, usage: Affine, fixed: Point, budget: Budget) -> Oracle:
    """`own` is the block's set, and `usage` the function's argument at each point of it."""
    tests = []
    for piece in function:
        sides = [None if (end := finite(side)) is None else end - usage.constant for side in (piece.start, piece.end)]
        rows = [] if sides == [None, None] else [Constraint.between(own.fresh_row_name("piece"), usage.terms, *sides)]
        part = own.with_rows(*rows)
        if peak(part, {}, budget) is not None:
            slack = Affine(combine([(piece.slope, usage.terms)]), piece.at(usage.constant))
            tests.append(on_set(part, slack, list(own.variables), fixed, budget))

    def test(generator: Vector) -> Condition | None:
        def depth(condition: Condition) -> Fraction:
            return condition.room(generator)

        return min(filter(None, (one(generator) for one in tests)), key=depth, default=None)

    return test
