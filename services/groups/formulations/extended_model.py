"""A model extended by the formulations of some of its group relaxations."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from services.groups.formulations.by_irreducibles import by_irreducibles
from services.groups.formulations.by_paths import by_bounded_path, by_path
from services.groups.formulations.compaction import Compactor
from services.groups.formulations.extension import MOST_COLUMNS, Extension, FormulationName, contradiction
from services.groups.formulations.group_relaxation import (
    GroupRelaxation,
    Statement,
    free_in,
    of_congruence,
    of_row,
    relax,
    split_free,
    with_splits,
)
from services.model.budget import Budget
from services.model.numbers import ZERO
from services.model.problem import Point, Problem

# A statement, and the model's congruence that it stands for, if any.
Stated = tuple[Statement, str | None]


@dataclass(frozen=True, slots=True)
class Style:
    form: FormulationName
    max_multiplier: int = 2


@dataclass(frozen=True)
class Extended:
    """`base` with each of `extensions` in turn. `splits` gives each free variable's new part and row in `base`."""

    base: Problem
    extensions: Sequence[Extension] = ()
    splits: Mapping[str, tuple[str, str]] = field(default_factory=dict)

    @property
    def problem(self) -> Problem:
        replaced = {name for one in self.extensions for name in one.relaxation.replaces}
        rows = [row for row in self.base.constraints if row.name not in replaced]
        added = {name: variable for one in self.extensions for name, variable in one.variables.items()}
        rows += [row for one in self.extensions for row in one.rows]
        return replace(self.base, variables={**self.base.variables, **added}, constraints=rows, table=())

    def place(self, point: Point) -> dict[str, Fraction]:
        """A feasible point, with values for the new variables."""
        whole = {**point, **{below: max(-point[name], ZERO) for name, (below, _) in self.splits.items()}}
        for one in self.extensions:
            whole.update({name: Fraction(value) for name, value in one.place(whole).items()})
        return whole


def name_stem(problem: Problem) -> str:
    """With a number and an underscore, it starts no name of the model."""
    stem, names = "g", [*problem.variables, *(row.name for row in problem.constraints)]
    while any(re.match(rf"{stem}\d+_", name) for name in names):
        stem += "g"
    return stem


def extend(
    relaxation: GroupRelaxation,
    style: Style,
    prefix: str,
    budget: Budget,
    most: int = MOST_COLUMNS,
    compaction: Compactor | None = None,
) -> Extension:
    """Raises `TooManyError` rather than make more than `most` variables."""
    if any((member.upper or 0) < 0 for member in relaxation.members):
        return contradiction(relaxation, prefix)
    if style.form == "path":
        return by_path(relaxation, prefix, budget, most)
    if style.form == "bounded-path":
        return by_bounded_path(relaxation, prefix, budget, most)
    return by_irreducibles(
        relaxation, style.form, prefix, budget, max_multiplier=style.max_multiplier, most=most, compaction=compaction
    )


def extend_statements(problem: Problem, groups: Sequence[Sequence[Stated]], style: Style, budget: Budget) -> Extended:
    """One extension for each group of statements."""
    base, splits = split_free(problem, free_in(problem, [statement for group in groups for statement, _ in group]))
    rows, stem = {row.name: row for row in base.constraints}, name_stem(base)
    extensions: list[Extension] = []
    room = MOST_COLUMNS
    for number, group in enumerate(groups, 1):
        budget.spend(50 + (len(rows) + len(base.variables)) / 10)
        relaxation = relax(base.variables, rows, [with_splits(statement, splits) for statement, _ in group])
        relaxation = replace(relaxation, replaces=[name for _, name in group if name is not None])
        extensions.append(extend(relaxation, style, f"{stem}{number}", budget, room))
        room -= len(extensions[-1].variables)
    return Extended(base, extensions, splits)


def stated_groups(problem: Problem, chosen: Sequence[tuple[str, int | None]]) -> list[list[Stated]]:
    """The chosen rows as one group, or else the model's congruences."""
    rows = {row.name: row for row in problem.constraints}
    if not chosen:
        return _linked([(of_congruence(row), row.name) for row in problem.constraints if row.modulus is not None])
    return [[(of_row(rows[name], size), None) if size else (of_congruence(rows[name]), name) for name, size in chosen]]


def _linked(statements: Sequence[Stated]) -> list[list[Stated]]:
    """The statements in groups that share no variable."""
    group_of: dict[str, list[int]] = {}
    groups = []
    for index, (statement, _) in enumerate(statements):
        names = [name for name, value in statement.terms.items() if value % statement.modulus]
        joined = [index]
        for other in {id(group_of[name]): group_of[name] for name in names if name in group_of}.values():
            joined += other
            other.clear()
        groups.append(joined)
        for one in (statements[member][0] for member in joined):
            group_of.update({name: joined for name, value in one.terms.items() if value % one.modulus})
    return [[statements[index] for index in sorted(group)] for group in groups if group]
