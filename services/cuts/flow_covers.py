"""Choosing a cover of a flow set, and the partition of its other arcs, for the point at hand.

The inequalities are those of chapter 3 of Louveaux, "Exploring Structure and Reformulations in Different
Integer Programming Algorithms", which leaves their separation open. A cover should hold the arcs that are
nearly full at the point, so we pick one greedily for the knapsack problem that says so. Given the cover and
the lifting function, each other arc goes to L or R by whichever term is larger at the point, which is optimal.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

from services.cuts.derive import Recipe
from services.cuts.flow_sets import Arc, FlowSet
from services.cuts.functions import CoverFunction, IntegerCoverFunction, rounding
from services.cuts.snapshot import TOLERANCE, Snapshot

Lifting = Literal["rounding", "cover", "integer-cover"]

_DIVISORS = 4


@dataclass(frozen=True, slots=True)
class Cover:
    """The arcs of C1 and C2 by position, and by how much their capacities exceed the supply."""

    members: frozenset[int]
    excess: float


def best_cuts(view: Snapshot, family: str, sets: Iterable[FlowSet], lifting: Lifting) -> Iterator[Recipe]:
    """The best inequality found on each set."""
    for flow_set in sets:
        recipes = []
        for cover in view.shared(("covers", flow_set.row, flow_set.sign, flow_set.spill), _chooser(flow_set)):
            for pivot in _pivots(flow_set, cover, lifting):
                view.budget.spend(10 + 2 * len(flow_set.arcs))
                recipes.append(inequality(family, flow_set, cover, lifting, pivot))
        best = max(filter(None, recipes), key=lambda recipe: recipe.score, default=None)
        if best is not None and best.score > TOLERANCE:
            yield best


def _chooser(flow_set: FlowSet) -> Callable[[], list[Cover]]:
    by_level = [arc.level / arc.count if arc.switch is not None else arc.flow / arc.capacity for arc in flow_set.arcs]
    by_flow = [arc.flow / (arc.capacity * arc.count) for arc in flow_set.arcs]
    return lambda: list(dict.fromkeys([*_covers(flow_set, by_level), *_covers(flow_set, by_flow)]))


def _covers(flow_set: FlowSet, fullness: list[float]) -> Iterator[Cover]:
    """Start with all outflow and no inflow, and switch the arcs that cost least until the supply is exceeded."""
    arcs = flow_set.arcs
    sizes = [arc.capacity * arc.count for arc in arcs]
    costs = [1 - share if arc.inflow else share for arc, share in zip(arcs, fullness, strict=True)]
    outflow = frozenset(index for index, arc in enumerate(arcs) if not arc.inflow)
    least = TOLERANCE * max(1.0, abs(flow_set.supply))
    for key in (
        lambda index: (costs[index] / sizes[index], -sizes[index]),
        lambda index: (costs[index], -sizes[index]),
    ):
        excess = -flow_set.supply - sum(sizes[index] for index in outflow)
        switched = []
        for index in sorted(range(len(arcs)), key=key):
            if excess > least and costs[index] > TOLERANCE:
                break
            switched.append(index)
            excess += sizes[index]
        if excess > least:
            yield Cover(outflow ^ frozenset(switched), excess)
            for index in sorted(switched, key=lambda index: -costs[index]):
                if costs[index] > TOLERANCE and excess - sizes[index] > least:
                    switched.remove(index)
                    excess -= sizes[index]
            yield Cover(outflow ^ frozenset(switched), excess)


def _pivots(flow_set: FlowSet, cover: Cover, lifting: Lifting) -> list[int | None]:
    """The arcs whose capacities are worth trying as the divisor."""
    if lifting == "cover":
        return [None]
    arcs = flow_set.arcs
    usable = [index for index, arc in enumerate(arcs) if arc.switch is not None]
    if lifting == "integer-cover":
        usable = [index for index in usable if arcs[index].inflow == (index in cover.members)]
    usable = [index for index in usable if arcs[index].capacity * arcs[index].count > cover.excess]
    usable.sort(key=lambda index: (-round(abs(arcs[index].level - round(arcs[index].level)), 6), -arcs[index].capacity))
    largest = max(usable, key=lambda index: arcs[index].capacity, default=None)
    chosen = usable[: _DIVISORS - 1] + ([] if largest is None else [largest])
    return list({(arcs[index].capacity, arcs[index].count): index for index in chosen}.values())


def inequality(
    family: str,
    flow_set: FlowSet,
    cover: Cover,
    lifting: Lifting,
    pivot: int | None,
    partition: frozenset[int] | None = None,
) -> Recipe | None:
    """The recipe for one cover. `partition` fixes the arcs of L1 and L2, which the point decides otherwise."""
    arcs, excess = flow_set.arcs, cover.excess
    divisor, turns = 1.0, 0
    if pivot is not None:
        divisor = arcs[pivot].capacity
        turns = math.floor(excess / divisor + 1e-9)
        excess -= turns * divisor
        if excess < 1e-4 * divisor:
            return None
    function = _function(arcs, cover, lifting, divisor, excess, turns, partition)
    multipliers = {flow_set.row: float(flow_set.sign)}
    upper, targets = set(flow_set.upper), {}
    violation, norm = excess * (turns + 1) - flow_set.spill, float(flow_set.spill > 0)
    for index, arc in enumerate(arcs):
        inside = index in cover.members
        idle = arc.capacity * arc.level - arc.flow if arc.inflow else 0.0
        if arc.switch is None:
            assert arc.carrier is not None
            violation -= (idle if inside else 0.0) if arc.inflow else (0.0 if inside else arc.flow)
            norm += arc.inflow == inside
            upper.update([arc.carrier] if inside else [])
            continue
        factor = function(-arc.capacity if arc.inflow == inside else arc.capacity)
        term = factor * (arc.count - arc.level if inside else arc.level) - idle
        if not inside and arc.link is not None:
            plain = 0.0 if arc.inflow else -arc.flow
            better = term > plain + 1e-9 or (not arc.inflow and term > plain - 1e-9)
            if not (better if partition is None else index in partition):
                violation, norm = violation + plain, norm + (not arc.inflow)
                continue
        violation += term
        norm += factor**2
        if arc.link is not None and arc.carrier is not None:
            multipliers[arc.link[0]] = arc.link[1] * flow_set.sign
            targets[arc.carrier] = 0
            norm += arc.inflow
        if inside != (lifting == "integer-cover" and index == pivot and arc.inflow):
            upper.add(arc.switch)
        if lifting == "integer-cover" and index == pivot and not arc.inflow:
            upper.add(arc.switch)
    column = arcs[pivot].switch if pivot is not None and lifting == "integer-cover" else None
    return Recipe(family, lifting, violation / math.sqrt(norm or 1.0), multipliers, upper, targets, divisor, column)


def _function(
    arcs: tuple[Arc, ...],
    cover: Cover,
    lifting: Lifting,
    divisor: float,
    excess: float,
    turns: int,
    partition: frozenset[int] | None,
) -> Callable[[float], float]:
    if lifting == "rounding":
        return lambda value: rounding(value, divisor, excess)

    def in_second_part(index: int, arc: Arc) -> bool:
        chosen = excess * arc.level <= arc.flow + 1e-9 if partition is None else index in partition
        return not arc.inflow and index not in cover.members and (arc.link is None or chosen)

    sizes = [
        (arc.capacity, arc.count)
        for index, arc in enumerate(arcs)
        if arc.switch is not None and ((arc.inflow and index in cover.members) or in_second_part(index, arc))
    ]
    if lifting == "integer-cover":
        return IntegerCoverFunction(divisor, excess, turns + 1, sizes)
    lifted = CoverFunction(sizes, excess)
    return lambda value: lifted(value) if value > 0 else max(value, -excess)
