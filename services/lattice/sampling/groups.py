"""Points of a table that gives each item to a group, by filling one group at a time.

A group takes a random basket of the items that are left, found by a search on a core. Where all groups measure
the items by the same numbers, its ranges are first narrowed to what leaves the others their share, so that the
last group needs no search. When a group cannot be filled, the one before it takes another basket.

A table that nearly fits is mended instead: a group that misses its ranges pools its items with another, and the
two are split afresh. That needs a search among only two groups' items.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import cycle

import numpy as np

from services.exact.linear_program import has_crossed_bounds
from services.lattice.sampling.cores import sample_points
from services.model.budget import Budget
from services.model.check import is_feasible
from services.model.numbers import ONE, ZERO
from services.model.problem import Constraint, Point, Problem, Variable, common_range
from services.structure.assignment import Assignment, Group

# A group tries so many baskets before the one before it tries another. More would dwell on a hopeless start.
_BASKETS_TRIED = 3
# The search for a group's basket first gets this much work, in seconds' worth, and more at each new start.
_FIRST_WORK_SECONDS = 0.3
_WORK_GROWTH = 1.3
# Mending gives up after so many splits for each group.
_SPLITS_PER_GROUP = 3


def sample_assignments(
    region: Problem, assignment: Assignment, random: np.random.Generator, budget: Budget, near: Point | None = None
) -> Iterator[Point]:
    """Points of a model of which `assignment` was read, without end. With `near`, every second try mends that."""
    seconds = _FIRST_WORK_SECONDS
    for start in cycle((None, near)):
        order = sorted(random.permutation(len(assignment.groups)), key=lambda one: not assignment.groups[one].rows)
        groups = [assignment.groups[position] for position in order]
        if start is None:
            chosen = _fill(groups, set(range(assignment.items)), seconds, random, budget)
        else:
            chosen = mend(groups, {name for name in region.variables if start[name]}, seconds, random, budget)
        budget.spend(100 + region.nonzeros)
        if chosen is not None:
            point = {name: ONE if name in chosen else one.lower or ZERO for name, one in region.variables.items()}
            if is_feasible(region, point):
                yield point
        seconds *= _WORK_GROWTH


def _fill(
    groups: Sequence[Group], left: set[int], seconds: float, random: np.random.Generator, budget: Budget
) -> set[str] | None:
    """The cells that give the items `left` to these groups."""
    if not groups:
        return None if left else set()
    group, later = groups[0], groups[1:]
    part = _baskets_of(group, later, left)
    budget.spend(50 + 6 * part.nonzeros * len(groups))
    if has_crossed_bounds(part):
        return None
    tried: list[set[str]] = []
    for _ in range(_BASKETS_TRIED):
        basket = None
        with budget.attempt(seconds):
            found = ({name for name, value in point.items() if value} for point in sample_points(part, random, budget))
            basket = next((cells for cells in found if cells not in tried), None)
        if basket is None:
            return None
        tried.append(basket)
        rest = _fill(later, {item for item in left if group.cells.get(item) not in basket}, seconds, random, budget)
        if rest is not None:
            return basket | rest
    return None


def mend(
    groups: Sequence[Group], chosen: set[str], seconds: float, random: np.random.Generator, budget: Budget
) -> set[str] | None:
    """Cells with which every group meets its rows, from cells that give each item to a group."""

    def misses(group: Group) -> bool:
        budget.spend(sum(len(row.terms) for row in group.rows))
        sums = ((row, sum((row.terms[name] for name in row.terms.keys() & chosen), ZERO)) for row in group.rows)
        return any(common_range((row.lower, row.upper), (total, total)) != (total, total) for row, total in sums)

    for _ in range(_SPLITS_PER_GROUP * len(groups)):
        missing = [group for group in groups if misses(group)]
        if not missing or len(groups) < 2:
            return None if missing else chosen
        group, partners = missing[0], missing[1:] or [other for other in groups if other is not missing[0]]
        other = partners[random.integers(len(partners))]
        pooled = {item for one in (group, other) for item, name in one.cells.items() if name in chosen}
        part = _baskets_of(group, [other], pooled)
        if has_crossed_bounds(part):
            # The pair cannot both fit, so the other takes on what is too much, as little of it as can be.
            rows = [_nearest_side(row, own) for row, own in zip(part.constraints, group.rows, strict=True)]
            part = Problem(part.variables, rows)
        basket = None
        with budget.attempt(seconds):
            basket = next(sample_points(part, random, budget), None)
        if basket is not None:
            chosen = chosen - {*group.cells.values(), *other.cells.values()}
            chosen |= {(group if basket.get(group.cells.get(item, "")) else other).cells[item] for item in pooled}
    return None


def _nearest_side(joint: Constraint, own: Constraint) -> Constraint:
    if joint.span is None or joint.span >= 0:
        return joint
    side = own.lower if joint.lower == own.lower else own.upper
    return Constraint.between(joint.name, joint.terms, side, side)


def _baskets_of(group: Group, later: Sequence[Group], left: set[int]) -> Problem:
    """The model of one group's choice. An item that no later group can take is its own."""
    variables = {
        name: Variable(True, ZERO if any(item in other.cells for other in later) else ONE, ONE)
        for item, name in group.cells.items()
        if item in left
    }
    ranges_later = [{_measure(other, row, left): row for row in other.rows} for other in later]
    rows = []
    for row in group.rows:
        lower, upper = row.lower, row.upper
        measure = _measure(group, row, left)
        if later and all(measure in ranges for ranges in ranges_later):
            total = sum((value for _, value in measure), ZERO)
            uppers, lowers = (
                [getattr(ranges[measure], side) for ranges in ranges_later] for side in ("upper", "lower")
            )
            rest = (None if None in uppers else total - sum(uppers), None if None in lowers else total - sum(lowers))
            lower, upper = common_range((lower, upper), rest)
        terms = {name: value for name, value in row.terms.items() if name in variables}
        rows.append(Constraint.between(row.name, terms, lower, upper))
    return Problem(variables, rows)


def _measure(group: Group, row: Constraint, left: set[int]) -> frozenset[tuple[int, Fraction]]:
    terms = row.terms
    return frozenset((item, terms[name]) for item, name in group.cells.items() if item in left and name in terms)
