"""The model of totals that compete for items.

It gives each item to at most one total, which is the table of Louveaux, "Exploring Structure and Reformulations in
Different Integer Programming Algorithms", chapter 5. We let a total go unmatched. And where its matches have been
listed, a total chooses among those instead, which leaves a set packing without any large number.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from services.analysis.reconciliation.subsets import BINARY, Match, Target
from services.model.numbers import ONE, ZERO
from services.model.problem import Constraint, Point, Problem


@dataclass(frozen=True, slots=True)
class JointModel:
    """`cells` says which total each variable gives which items."""

    problem: Problem
    cells: Mapping[str, tuple[int, Match]]
    switches: Mapping[int, str]

    def matches_at(self, point: Point) -> dict[int, Match]:
        matches: dict[int, Match] = {}
        for name, (total, items) in self.cells.items():
            if point[name]:
                matches[total] = items | matches.get(total, frozenset())
        return matches

    def point_of(self, matches: Mapping[int, Match]) -> Point:
        point = {name: Fraction(total in matches) for total, name in self.switches.items()}
        for name, (total, items) in self.cells.items():
            match = matches.get(total, frozenset())
            point[name] = Fraction(items <= match if total in self.switches else items == match)
        return point


def joint_model(
    targets: Mapping[int, Target], amounts: Sequence[int], by_lists: Collection[int], worth: int, *, fewest: bool
) -> JointModel:
    """It maximises `worth` for each matched total, less 1 for each item if the `fewest` are wanted."""
    cells: dict[str, tuple[int, Match]] = {}
    objective: dict[str, Fraction] = {}
    switches, rows = {}, []
    for total, target in targets.items():
        if total in by_lists:
            own = {f"t{total}_{number}": match for number, match in enumerate(target.found)}
            rows.append(Constraint(f"total{total}", dict.fromkeys(own, ONE), "<=", ONE))
            objective |= {name: Fraction(worth - fewest * len(match)) for name, match in own.items()}
        else:
            own = {f"t{total}_{item}": frozenset([item]) for item in target.items}
            switch = switches[total] = f"matched{total}"
            rows += _sum_rows(
                target, {name: amounts[item] for name, item in zip(own, target.items, strict=True)}, switch
            )
            objective |= {switch: Fraction(worth), **(dict.fromkeys(own, -ONE) if fewest else {})}
        cells |= {name: (total, match) for name, match in own.items()}
    users: dict[int, dict[str, Fraction]] = {}
    for name, (_, items) in cells.items():
        for item in items:
            users.setdefault(item, {})[name] = ONE
    rows += [Constraint(f"item{item}", terms, "<=", ONE) for item, terms in users.items() if len(terms) > 1]
    problem = Problem(dict.fromkeys([*cells, *switches.values()], BINARY), rows, objective, "max")
    return JointModel(problem, cells, switches)


def _sum_rows(target: Target, amounts: Mapping[str, int], switch: str) -> list[Constraint]:
    def with_switch(terms: Mapping[str, int], side: int) -> dict[str, Fraction]:
        return {name: Fraction(value) for name, value in {**terms, switch: -side}.items() if value}

    ones = dict.fromkeys(amounts, 1)
    rows = [Constraint(f"{switch}_some", with_switch(ones, target.fewest), ">=", ZERO)]
    if min(amounts.values(), default=0) <= 0:  # or else a sum of zero leaves no item with an unmatched total
        rows.append(Constraint(f"{switch}_none", with_switch(ones, len(ones)), "<=", ZERO))
    if target.low == target.high:
        return [*rows, Constraint(f"{switch}_sum", with_switch(amounts, target.low), "=", ZERO)]
    return [
        *rows,
        Constraint(f"{switch}_low", with_switch(amounts, target.low), ">=", ZERO),
        Constraint(f"{switch}_high", with_switch(amounts, target.high), "<=", ZERO),
    ]
