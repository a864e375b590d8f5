"""A group relaxation of a model: congruences over nonnegative integers that every feasible point satisfies.

The integers are distances from a bound, of a variable or of an all-integer row. See Louveaux, "Exploring
Structure and Reformulations in Different Integer Programming Algorithms", 4.2.1.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Literal

from services.groups.irreducibles.congruences import Congruences, Element
from services.model.mapping import Affine
from services.model.numbers import ONE, ZERO, common_denominator, common_divisor
from services.model.problem import (
    Constraint,
    Point,
    Problem,
    Terms,
    Variable,
    activity_range,
    combine,
    evaluate,
    fresh_name,
)

Side = Literal["lower", "upper"]


@dataclass(frozen=True, slots=True)
class Member:
    """`form` counts the steps of a variable or row from one side. It is an integer from 0 to `upper`."""

    variable: str | None
    row: str | None
    side: Side
    form: Affine
    upper: int | None
    residues: Element = ()

    def at(self, point: Point) -> int:
        return int(self.form.constant + evaluate(self.form.terms, point))


@dataclass(frozen=True, slots=True)
class GroupRelaxation:
    """`held` are members that can only be zero, such as an equation's slack. The congruences need them to be valid.

    `replaces` names the model's congruences that say the same.
    """

    members: Sequence[Member]
    held: Sequence[Member]
    rhs: Element
    moduli: Element
    replaces: Sequence[str] = field(default=())

    @property
    def congruences(self) -> Congruences:
        columns, upper = [member.residues for member in self.members], [member.upper for member in self.members]
        return Congruences(columns, self.rhs, self.moduli, upper)


@dataclass(frozen=True, slots=True)
class Statement:
    """`terms + sum(rows[r] * activity of r) = rhs (mod modulus)`, in integers. Activities are counted in steps."""

    terms: Mapping[str, int]
    rows: Mapping[str, int]
    rhs: int
    modulus: int


def of_congruence(row: Constraint) -> Statement:
    assert row.modulus is not None
    unit = common_divisor([*row.terms.values(), row.rhs, row.modulus])
    terms = {name: int(value / unit) for name, value in row.terms.items()}
    return Statement(terms, {}, int(row.rhs / unit), int(row.modulus / unit))


def of_row(row: Constraint, modulus: int) -> Statement:
    """A row modulo any number, once its coefficients and side are whole. A congruence, modulo a divisor of its own."""
    scale = common_denominator([*row.terms.values(), row.modulus or ONE, row.rhs if row.op == "=" else ONE])
    terms = {name: int(value * scale) for name, value in row.terms.items()}
    if row.modulus is not None:
        return Statement(terms, {}, int(row.rhs * scale), modulus)
    step = math.gcd(*terms.values())
    if row.equation and row.rhs * scale % step:
        return of_sum([(1, row)], modulus)  # keeps the row itself, which no count of steps can meet
    return Statement(terms, {row.name: -step}, 0, modulus)


def of_sum(weighted: Sequence[tuple[int, Constraint]], modulus: int) -> Statement:
    """A sum of all-integer rows, each in coprime integers."""
    terms = combine((weight / common_divisor(row.terms.values()), row.terms) for weight, row in weighted)
    rows = {row.name: -weight for weight, row in weighted}
    return Statement({name: int(value) for name, value in terms.items()}, rows, 0, modulus)


def free_in(problem: Problem, statements: Sequence[Statement]) -> list[str]:
    """The variables that have a residue but no bound to count from."""
    names = (name for one in statements for name, value in one.terms.items() if value % one.modulus)
    return [name for name in dict.fromkeys(names) if _is_free(problem.variables[name])]


def split_free(problem: Problem, names: Sequence[str]) -> tuple[Problem, dict[str, tuple[str, str]]]:
    """Write each free x as (x + n) - n, with a new integer n and a new row that keep both parts nonnegative."""
    variables, rows, splits = dict(problem.variables), {row.name: row for row in problem.constraints}, {}
    for name in names:
        below, above = fresh_name(f"{name}_below", variables), fresh_name(f"{name}_above", rows)
        variables[below], rows[above] = Variable(), Constraint(above, {name: ONE, below: ONE}, ">=", ZERO)
        splits[name] = (below, above)
    return replace(problem, variables=variables, constraints=list(rows.values())), splits


def with_splits(statement: Statement, splits: Mapping[str, tuple[str, str]]) -> Statement:
    terms, rows = dict(statement.terms), dict(statement.rows)
    for name in [name for name in terms if name in splits]:
        below, above = splits[name]
        rows[above] = terms.pop(name)
        terms[below] = -rows[above]
    return replace(statement, terms=terms, rows=rows)


def relax(
    variables: Mapping[str, Variable],
    rows: Mapping[str, Constraint],
    statements: Sequence[Statement],
    from_upper: Collection[tuple[bool, str]] = (),
) -> GroupRelaxation:
    """Count each variable and row from its lower side, unless it has none or `(is a row, name)` is in `from_upper`."""
    moduli = tuple(one.modulus for one in statements)
    rhs = [one.rhs for one in statements]
    members: list[Member] = []
    held: list[Member] = []
    for is_row in (False, True):
        tables = [one.rows if is_row else one.terms for one in statements]
        present = {name for table in tables for name in table}
        for name in filter(present.__contains__, rows if is_row else variables):
            entries = [table.get(name, 0) for table in tables]
            if not any(entry % modulus for entry, modulus in zip(entries, moduli, strict=True)):
                continue
            source = rows[name] if is_row else variables[name]
            terms = rows[name].terms if is_row else {name: ONE}
            high = source.upper is not None and (source.lower is None or (is_row, name) in from_upper)
            form, upper = _distance(terms, source, high, variables)
            sign = -1 if high else 1
            rhs = [side + sign * entry * int(form.constant) for side, entry in zip(rhs, entries, strict=True)]
            residues = tuple(sign * entry % modulus for entry, modulus in zip(entries, moduli, strict=True))
            variable, row = (None, name) if is_row else (name, None)
            (held if upper == 0 else members).append(
                Member(variable, row, "upper" if high else "lower", form, upper, residues)
            )
    return GroupRelaxation(
        members, held, tuple(side % modulus for side, modulus in zip(rhs, moduli, strict=True)), moduli
    )


def _distance(
    terms: Terms, source: Variable | Constraint, high: bool, variables: Mapping[str, Variable]
) -> tuple[Affine, int | None]:
    """The form, and its greatest value: by the other side, or else by the bounds of the variables."""
    unit = common_divisor(terms.values()) * (-1 if high else 1)
    near, far = (source.upper, source.lower) if high else (source.lower, source.upper)
    assert near is not None
    form = Affine({name: value / unit for name, value in terms.items()}, Fraction(-math.ceil(near / unit)))
    reach = activity_range(form.terms, variables)[1] if far is None else far / unit
    return form, None if reach is None else math.floor(reach + form.constant)


def _is_free(variable: Variable) -> bool:
    return variable.lower is None and variable.upper is None
