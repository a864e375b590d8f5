"""A model of one row, by dynamic programming on bitsets.

Bit t of a number says that some choice of the items so far weighs t, and one shift adds an item to all choices
at once (Bellman's recursion, with the word parallelism of Pisinger, "Dynamic Programming on the Word RAM"). Small
whole costs, such as one for each item, get a bitset each. We depart from the source in raising the greatest cost
step by step, since the fewest items are usually very few, and in keeping only some bitsets for the way back.
An item that weighs less than nothing, such as a credit, shifts the other way, and comes before the others.
Where the items are few and heavy, `two_halves` is quicker, and takes over.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from services.exact.rational import cleared
from services.model.budget import Budget
from services.model.numbers import ONE, ZERO, common_divisor
from services.model.problem import Problem, evaluate
from services.solve.search import Search, Verdict
from services.solve.two_halves import cheapest_by_halves, halves_work

# The bitsets that are kept at one time may take this many bits, which is 400 MB.
_MOST_BITS = 3_200_000_000
# A shift and an or handle about so many bits in a unit of work.
_BITS_PER_WORK = 12_000
# With costs of more steps than this there would be too many bitsets.
_LARGEST_COST = 20


@dataclass(frozen=True, slots=True)
class _Item:
    """A move of `steps` in one variable."""

    name: str
    steps: int
    weight: int
    cost: int


@dataclass(frozen=True, slots=True)
class Knapsack:
    """Items, to be moved from the point `origin` until they weigh from `least` to `most`. Each cost is of `unit`."""

    origin: dict[str, Fraction]
    items: Sequence[_Item]
    least: int
    most: int
    unit: Fraction

    def depth(self, cost: int | None = None) -> int:
        """How far below zero a choice of at most this cost can weigh."""
        return -sum([item.weight for item in self.items if item.weight < 0][:cost])


def as_knapsack(problem: Problem) -> Knapsack | None:
    """None unless bounded integers share one row, and have small whole costs."""
    if len(problem.constraints) != 1 or problem.constraints[0].terms.keys() != problem.variables.keys():
        return None
    if any(not variable.integer or variable.width is None for variable in problem.variables.values()):
        return None
    row, unit = problem.constraints[0], common_divisor(problem.objective.values()) or ONE
    weights, scale = cleared(row.terms)
    if any(abs(cost) > _LARGEST_COST * unit for cost in problem.objective.values()):
        return None
    sign = -1 if sum(weights[name] * (1 if cost > 0 else -1) for name, cost in problem.objective.items()) < 0 else 1
    origin, items = {}, []
    for name, variable in problem.variables.items():
        direction = 1 if problem.objective.get(name, sign * weights[name]) > 0 else -1
        origin[name] = (variable.lower if direction > 0 else variable.upper) or ZERO
        cost, left, steps = int(abs(problem.objective.get(name, ZERO)) / unit), int(variable.width or 0), 1
        while steps := min(steps, left):
            items.append(_Item(name, direction * steps, steps * direction * sign * weights[name], steps * cost))
            left, steps = left - steps, 2 * steps
    start, total = evaluate(row.terms, origin), sum(max(item.weight, 0) for item in items)
    lightest = sum(min(item.weight, 0) for item in items)
    lower, upper = (None if side is None else sign * (side - start) * scale for side in (row.lower, row.upper)[::sign])
    least = lightest if lower is None else max(lightest, math.ceil(lower))
    # Dropping an item from a choice that is still heavy enough never costs more.
    most = min(total if upper is None else math.floor(upper), max(least + max(item.weight for item in items) - 1, 0))
    return Knapsack(origin, sorted(items, key=lambda item: item.weight), least, most, unit)


def is_tractable(knapsack: Knapsack) -> bool:
    return _fits_memory(knapsack, 1) or _halves_work(knapsack) < math.inf


def least_work(knapsack: Knapsack) -> float:
    """That of the first bitset, or of the two halves if that is less."""
    bitset = len(knapsack.items) * (3 + _width(knapsack, 1) / _BITS_PER_WORK) if _fits_memory(knapsack, 1) else math.inf
    return min(bitset, _halves_work(knapsack))


def _width(knapsack: Knapsack, layers: int) -> int:
    return max(knapsack.most, 0) + knapsack.depth(layers)


def _halves_work(knapsack: Knapsack) -> float:
    has_range_of_costs = knapsack.least < knapsack.most and any(item.cost for item in knapsack.items)
    return halves_work([abs(item.weight) for item in knapsack.items], needs_range_of_costs=has_range_of_costs)


def _fits_memory(knapsack: Knapsack, layers: int) -> bool:
    return 2 * (math.isqrt(len(knapsack.items)) + 2) * layers * _width(knapsack, layers) <= _MOST_BITS


def solve_knapsack(search: Search, knapsack: Knapsack) -> Verdict:
    """The knapsack must be of the search's model. There is no verdict if the bitsets would not fit in memory."""
    base, dearest = search.problem.value_at(knapsack.origin), sum(item.cost for item in knapsack.items)
    search.progress.report(stage="dynamic programming")
    floor, step = _least_cost(knapsack), 1
    while knapsack.least <= knapsack.most and floor <= dearest:
        search.prove(base + floor * knapsack.unit)
        limit = min(floor + step - 1, dearest)
        if search.findings.closed:
            break
        bitset_work = len(knapsack.items) * (limit + 1) * (3 + _width(knapsack, limit) // _BITS_PER_WORK)
        if _halves_work(knapsack) < (bitset_work if _fits_memory(knapsack, limit + 1) else math.inf):
            chosen, limit = _by_halves(knapsack, search.budget), dearest
        elif _fits_memory(knapsack, limit + 1):
            chosen = _cheapest(knapsack, floor, limit, search.budget)
        else:
            return Verdict(None)
        if chosen is not None:
            point = dict(knapsack.origin)
            for item in chosen:
                point[item.name] += item.steps
            if not search.offer(point):
                raise AssertionError("a choice of the dynamic program fails the model")
            break
        floor, step = limit + 1, 2 * step
    return Verdict("exact")


def _by_halves(knapsack: Knapsack, budget: Budget) -> list[_Item] | None:
    """Each item of negative weight is taken at the start, and the choice is whether to give it back."""
    items, depth = knapsack.items, knapsack.depth()
    weights, costs = (
        [abs(item.weight) for item in items],
        [item.cost if item.weight > 0 else -item.cost for item in items],
    )
    positions = cheapest_by_halves(weights, costs, knapsack.least + depth, knapsack.most + depth, budget)
    return (
        None if positions is None else [item for at, item in enumerate(items) if (at in positions) == (item.weight > 0)]
    )


def _least_cost(knapsack: Knapsack) -> int:
    """The linear relaxation's bound: the items that weigh most for their cost, and a part of the last."""
    cost, lacking, room = Fraction(0), max(knapsack.least, 0), knapsack.most + knapsack.depth()
    for item in sorted(
        (one for one in knapsack.items if one.weight > 0), key=lambda one: Fraction(one.cost, one.weight)
    ):
        taken = min(item.weight, lacking) if item.weight <= room else 0
        cost, lacking = cost + Fraction(item.cost * taken, item.weight), lacking - taken
    return math.ceil(cost)


def _cheapest(knapsack: Knapsack, floor: int, limit: int, budget: Budget) -> list[_Item] | None:
    """A cheapest choice among those that cost at most `limit`. None costs less than `floor`."""
    items, zero = knapsack.items, knapsack.depth(limit)  # bit t stands for the weight t - zero
    least, most, top = max(knapsack.least + zero, 0), knapsack.most + zero, max(knapsack.most, 0) + zero
    if most < 0:
        return None
    mask, wanted, stride = (1 << top + 1) - 1, (1 << most + 1) - (1 << least), math.isqrt(len(items)) + 1

    def added(layers: list[int], item: _Item) -> list[int]:
        if item.weight > top or item.cost > limit:
            return layers
        budget.spend(
            3 + sum(1 + (layer.bit_length() + max(item.weight, 0)) / _BITS_PER_WORK for layer in layers if layer)
        )
        moved = (layer << item.weight if item.weight > 0 else layer >> -item.weight for layer in layers)
        grown = [old | new for old, new in zip(layers[item.cost :], moved, strict=False)]
        return layers[: item.cost] + [one & mask if one.bit_length() > top + 1 else one for one in grown]

    layers, kept, used = [1 << zero] + [0] * limit, [], 0
    while used < len(items) and not layers[floor] & wanted:
        kept.append(layers)
        for item in items[used : used + stride]:
            layers = added(layers, item)
        used += stride
    cost = next((cost for cost, layer in enumerate(layers) if layer & wanted), None)
    if cost is None:
        return None
    chosen, weight = [], (layers[cost] & wanted).bit_length() - 1
    while kept:
        used -= stride
        block, before = items[used : used + stride], [kept.pop()[: cost + 1]]
        if before[0][cost] >> weight & 1:
            continue
        for item in block[:-1]:
            before.append(added(before[-1], item))
        for item, earlier in zip(reversed(block), reversed(before), strict=True):
            if not earlier[cost] >> weight & 1:
                chosen.append(item)
                cost, weight = cost - item.cost, weight - item.weight
    return chosen
