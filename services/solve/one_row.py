"""A model of one row, by dynamic programming on bitsets.

Bit t of a number says that some choice of the items so far weighs t, and one shift adds an item to all choices
at once (Bellman's recursion, with the word parallelism of Pisinger, "Dynamic Programming on the Word RAM"). Small
whole costs, such as one for each item, get a bitset each. We depart from the source in raising the greatest cost
step by step, since the fewest items are usually very few, and in keeping only some bitsets for the way back.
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


def as_knapsack(problem: Problem) -> Knapsack | None:
    """None unless bounded integers share one row, and each costs more, or each costs less, as it weighs more."""
    if len(problem.constraints) != 1 or problem.constraints[0].terms.keys() != problem.variables.keys():
        return None
    if any(not variable.integer or variable.width is None for variable in problem.variables.values()):
        return None
    row, unit = problem.constraints[0], common_divisor(problem.objective.values()) or ONE
    weights, scale = cleared(row.terms)
    signs = {cost * weights[name] > 0 for name, cost in problem.objective.items()}
    if len(signs) > 1 or any(abs(cost) > _LARGEST_COST * unit for cost in problem.objective.values()):
        return None
    sign = -1 if signs == {False} else 1
    origin, items = {}, []
    for name, variable in problem.variables.items():
        direction = 1 if sign * weights[name] > 0 else -1
        origin[name] = (variable.lower if direction > 0 else variable.upper) or ZERO
        cost, left, steps = int(abs(problem.objective.get(name, ZERO)) / unit), int(variable.width or 0), 1
        while steps := min(steps, left):
            items.append(_Item(name, direction * steps, steps * abs(weights[name]), steps * cost))
            left, steps = left - steps, 2 * steps
    start, total = evaluate(row.terms, origin), sum(item.weight for item in items)
    lower, upper = (None if side is None else sign * (side - start) * scale for side in (row.lower, row.upper)[::sign])
    least = 0 if lower is None else max(0, math.ceil(lower))
    # Dropping an item from a choice that is still heavy enough never costs more.
    most = min(total if upper is None else math.floor(upper), least + max(item.weight for item in items) - 1)
    return Knapsack(origin, sorted(items, key=lambda item: item.weight), least, most, unit)


def is_tractable(knapsack: Knapsack) -> bool:
    return _fits_memory(knapsack, 1) or _halves_work(knapsack) < math.inf


def _halves_work(knapsack: Knapsack) -> float:
    has_range_of_costs = knapsack.least < knapsack.most and any(item.cost for item in knapsack.items)
    return halves_work([item.weight for item in knapsack.items], needs_range_of_costs=has_range_of_costs)


def _fits_memory(knapsack: Knapsack, layers: int) -> bool:
    return 2 * (math.isqrt(len(knapsack.items)) + 2) * layers * knapsack.most <= _MOST_BITS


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
        bitset_work = len(knapsack.items) * (limit + 1) * (3 + knapsack.most // _BITS_PER_WORK)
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
    weights, costs = [item.weight for item in knapsack.items], [item.cost for item in knapsack.items]
    positions = cheapest_by_halves(weights, costs, knapsack.least, knapsack.most, budget)
    return None if positions is None else [knapsack.items[position] for position in positions]


def _least_cost(knapsack: Knapsack) -> int:
    """The linear relaxation's bound: the items that weigh most for their cost, and a part of the last."""
    cost, lacking = Fraction(0), knapsack.least
    for item in sorted(knapsack.items, key=lambda item: Fraction(item.cost, item.weight)):
        taken = min(item.weight, lacking) if item.weight <= knapsack.most else 0
        cost, lacking = cost + Fraction(item.cost * taken, item.weight), lacking - taken
    return math.ceil(cost)


def _cheapest(knapsack: Knapsack, floor: int, limit: int, budget: Budget) -> list[_Item] | None:
    """A cheapest choice among those that cost at most `limit`. None costs less than `floor`."""
    items, mask = knapsack.items, (1 << knapsack.most + 1) - 1
    stride = math.isqrt(len(items)) + 1

    def added(layers: list[int], item: _Item) -> list[int]:
        if item.weight > knapsack.most or item.cost > limit:
            return layers
        budget.spend(3 + sum(1 + (layer.bit_length() + item.weight) / _BITS_PER_WORK for layer in layers if layer))
        grown = [old | lighter << item.weight for old, lighter in zip(layers[item.cost :], layers, strict=False)]
        return layers[: item.cost] + [one & mask if one.bit_length() > knapsack.most + 1 else one for one in grown]

    layers, kept, used = [1] + [0] * limit, [], 0
    while used < len(items) and not layers[floor] >> knapsack.least:
        kept.append(layers)
        for item in items[used : used + stride]:
            layers = added(layers, item)
        used += stride
    cost = next((cost for cost, layer in enumerate(layers) if layer >> knapsack.least), None)
    if cost is None:
        return None
    chosen, weight = [], layers[cost].bit_length() - 1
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
