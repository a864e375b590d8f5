"""Recognising binaries that give each item to one of several groups."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from services.model.problem import Constraint, Problem
from services.presolve.blocks import connected_groups


@dataclass(frozen=True, slots=True)
class Group:
    """`cells` names the binary of each item that may join, and `rows` hold no other variables."""

    cells: Mapping[int, str]
    rows: Sequence[Constraint]


@dataclass(frozen=True, slots=True)
class Assignment:
    """Every item joins one group. Rows that span groups, such as a total cost, are left out."""

    items: int
    groups: Sequence[Group]


def find_assignment(problem: Problem) -> Assignment | None:
    """The groups are what the rows connect that have two sides and at most one cell of each item."""
    item_of: dict[str, int] = {}
    others, items = [], 0
    choices = [row for row in problem.constraints if _is_choice(row, problem)]
    for row in sorted(choices, key=lambda row: len(row.terms)):
        if item_of.keys().isdisjoint(row.terms):
            item_of.update(dict.fromkeys(row.terms, items))
            items += 1
    if items < 2 or any(name not in item_of and not variable.fixed for name, variable in problem.variables.items()):
        return None
    for row in problem.constraints:
        if row.terms.keys() <= item_of.keys() and len({item_of[name] for name in row.terms}) == len(row.terms) > 1:
            others.append(row)
    ties = [row.terms for row in others if row.lower is not None and row.upper is not None]
    groups = []
    for positions in connected_groups(ties):
        names = {name: None for position in positions for name in ties[position]}
        cells = {item_of[name]: name for name in names}
        if len(cells) < len(names):
            return None
        groups.append(Group(cells, [row for row in others if row.terms.keys() <= names.keys()]))
    placed = {name for group in groups for name in group.cells.values()}
    spare = [name for name in item_of if name not in placed]
    if len({item_of[name] for name in spare}) < len(spare) or not groups:
        return None
    return Assignment(items, [*groups, *([Group({item_of[name]: name for name in spare}, [])] if spare else [])])


def _is_choice(row: Constraint, problem: Problem) -> bool:
    return (
        row.equation
        and row.rhs != 0
        and all(value == row.rhs and problem.variables[name].binary for name, value in row.terms.items())
    )
