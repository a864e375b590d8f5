"""The path formulations: a solution is one unit of flow from zero to the right side, through the group.

See Louveaux, "Exploring Structure and Reformulations in Different Integer Programming Algorithms", 4.2.5 and
4.3.2. The bounded form has a level of nodes for each member. The source gives a level one arc for every value
up to the bound. We stop at the member's order and count whole cycles in one more variable, so a large or missing
bound costs nothing. Nodes that no path uses are left out.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable

from services.groups.formulations.extension import MOST_COLUMNS, Arc, Class, Extension, contradiction
from services.groups.formulations.group_relaxation import GroupRelaxation
from services.groups.irreducibles.congruences import Congruences, Element
from services.groups.irreducibles.sizes import TooManyError
from services.model.budget import Budget
from services.model.problem import Point


def by_path(relaxation: GroupRelaxation, prefix: str, budget: Budget, most: int = MOST_COLUMNS) -> Extension:
    group = relaxation.congruences
    nodes = {group.zero: None}
    for column in dict.fromkeys(group.columns):
        coset = known = list(nodes)
        while (first := group.step(coset[0], column)) not in nodes:
            budget.spend(2 * len(known))
            coset = [first, *(group.step(node, column) for node in coset[1:])]
            nodes.update(dict.fromkeys(coset))
            if len(nodes) * len(group.columns) > most:
                order = max(len(nodes), *map(group.order, group.columns))
                raise TooManyError(order * len(group.columns), "arcs", f"{most:,}", about="at least")
    if group.rhs not in nodes:
        return contradiction(relaxation, prefix)
    extension = Extension(relaxation)
    for place in range(len(group.columns)):
        budget.spend(20 * len(nodes))
        _add_arcs(extension, prefix, place, [(node, 1) for node in sorted(nodes)], None, {})
    ends = [(arc.node, group.step(arc.node, group.columns[arc.member])) for arc in extension.arcs]
    _add_balances(extension, prefix, ends, group.zero, group.rhs)
    extension.place = lambda point: _walked(extension, group, point)
    return extension


def by_bounded_path(relaxation: GroupRelaxation, prefix: str, budget: Budget, most: int = MOST_COLUMNS) -> Extension:
    group = relaxation.congruences
    levels = _useful_arcs(group, budget, most)
    if levels is None:
        return contradiction(relaxation, prefix)
    extension = Extension(relaxation)
    cycles = {}
    for place, (arcs, column, bound) in enumerate(zip(levels, group.columns, group.upper, strict=True)):
        budget.spend(20 * len(arcs))
        order, more = group.order(column), {}
        if bound is None or bound >= order:
            cycles[place] = extension.add_variable(f"{prefix}_cycles{place + 1}", None)
            extension.homogeneous.append(cycles[place])
            more = {cycles[place]: -order}
        added = _add_arcs(extension, prefix, place, arcs, 1, more)
        if more and bound is not None:
            room = {arc.name: -((bound - arc.times) // order) for arc in added}
            extension.add_row(f"{prefix}_room{place + 1}", [], {cycles[place]: 1, **room}, "<=", 0)
    ends = [
        ((arc.member, arc.node), (arc.member + 1, group.step(arc.node, group.columns[arc.member], arc.times)))
        for arc in extension.arcs
    ]
    _add_balances(extension, prefix, ends, (0, group.zero), (len(levels), group.rhs) if levels else (0, group.zero))
    extension.place = lambda point: _threaded(extension, group, cycles, point)
    return extension


def _useful_arcs(group: Congruences, budget: Budget, most: int) -> list[list[tuple[Element, int]]] | None:
    """For each level, the node and the times of every arc that lies on a path. None if there is no path."""
    counts = [
        group.order(column) if bound is None else min(group.order(column), bound + 1)
        for column, bound in zip(group.columns, group.upper, strict=True)
    ]
    reached, size = [{group.zero}], 0
    for place, (column, count) in enumerate(zip(group.columns, counts, strict=True)):
        if (size := size + len(reached[-1]) * count) > 10 * most:
            estimate = size + len(reached[-1]) * sum(counts[place + 1 :])
            raise TooManyError(estimate, "arcs before pruning", f"{10 * most:,}", about="at least")
        budget.spend(2 * len(reached[-1]) * count)
        reached.append({group.step(node, column, times) for node in reached[-1] for times in range(count)})
    levels, useful = [], {group.rhs} & reached.pop()
    for column, count in zip(group.columns[::-1], counts[::-1], strict=True):
        budget.spend(2 * len(useful) * count)
        before = reached.pop()
        arcs = [(group.step(node, column, -times), times) for node in useful for times in range(count)]
        levels.append(sorted(arc for arc in arcs if arc[0] in before))
        useful = {node for node, _ in levels[-1]}
    if (size := sum(map(len, levels))) > most:
        raise TooManyError(size, "arcs", f"{most:,}", about="exactly")
    return levels[::-1] if useful else None


def _add_arcs(
    extension: Extension,
    prefix: str,
    place: int,
    arcs: list[tuple[Element, int]],
    upper: int | None,
    more: dict[str, int],
) -> list[Arc]:
    added = [
        Arc(extension.add_variable(f"{prefix}_w{place + 1}_{number}", upper), place, node, times)
        for number, (node, times) in enumerate(arcs)
    ]
    terms = {arc.name: -arc.times for arc in added} | more
    link = extension.add_row(f"{prefix}_link{place + 1}", [(1, extension.relaxation.members[place])], terms, "=", 0)
    extension.classes.append(Class([place], [1], link))
    extension.arcs += added
    return added


def _add_balances(
    extension: Extension, prefix: str, ends: Iterable[tuple[Hashable, Hashable]], source: Hashable, sink: Hashable
) -> None:
    balances: dict[Hashable, dict[str, int]] = defaultdict(dict)
    for arc, (tail, head) in zip(extension.arcs, ends, strict=True):
        balances[tail][arc.name], balances[head][arc.name] = 1, -1
    for number, (node, terms) in enumerate(balances.items()):
        extension.add_row(f"{prefix}_node{number}", [], terms, "=", (node == source) - (node == sink))


def _walked(extension: Extension, group: Congruences, point: Point) -> dict[str, int]:
    names = {(arc.member, arc.node): arc.name for arc in extension.arcs}
    values, node = dict.fromkeys(extension.variables, 0), group.zero
    for place, (member, column) in enumerate(zip(extension.relaxation.members, group.columns, strict=True)):
        rounds, rest = divmod(member.at(point), order := group.order(column))
        for step in range(order):
            values[names[place, group.step(node, column, step)]] = rounds + (step < rest)
        node = group.step(node, column, rest)
    return values


def _threaded(extension: Extension, group: Congruences, cycles: dict[int, str], point: Point) -> dict[str, int]:
    names = {(arc.member, arc.node, arc.times): arc.name for arc in extension.arcs}
    values, node = dict.fromkeys(extension.variables, 0), group.zero
    for place, (member, column) in enumerate(zip(extension.relaxation.members, group.columns, strict=True)):
        rounds, rest = divmod(member.at(point), group.order(column))
        values[names[place, node, rest]] = 1
        if rounds:
            values[cycles[place]] = rounds
        node = group.step(node, column, rest)
    return values
