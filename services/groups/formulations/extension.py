"""The variables and rows that an extended formulation adds to a model."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from services.groups.formulations.group_relaxation import GroupRelaxation, Member
from services.groups.irreducibles.congruences import Element
from services.model.numbers import ZERO
from services.model.problem import Constraint, Operator, Point, Variable, combine

FormulationName = Literal["disaggregated", "aggregated", "advanced", "path", "bounded-path"]

MOST_COLUMNS = 100_000


@dataclass(frozen=True, slots=True)
class Class:
    """Row `link` ties the sum of `multipliers` times `members`, which are places, to the new variables."""

    members: Sequence[int]
    multipliers: Sequence[int]
    link: str


@dataclass(frozen=True, slots=True)
class Arc:
    """From the element `node`, take a member so many `times`."""

    name: str
    member: int
    node: Element
    times: int


@dataclass(frozen=True, slots=True)
class Strengthening:
    """`function` is subadditive modulo its length, and gives `row` from the link of the class at place `link`."""

    row: str
    link: int
    function: Sequence[int]


@dataclass
class Extension:
    """`place` gives the new variables' values at a feasible point. With `empty`, no point is feasible."""

    relaxation: GroupRelaxation
    place: Callable[[Point], Mapping[str, int]] = lambda _point: {}
    variables: dict[str, Variable] = field(default_factory=dict)
    rows: list[Constraint] = field(default_factory=list)
    classes: list[Class] = field(default_factory=list)
    inhomogeneous: list[str] = field(default_factory=list)
    homogeneous: list[str] = field(default_factory=list)
    arcs: list[Arc] = field(default_factory=list)
    strengthening: list[Strengthening] = field(default_factory=list)
    exclusive: list[str] = field(default_factory=list)
    empty: bool = False

    def add_variable(self, name: str, upper: int | None) -> str:
        self.variables[name] = Variable(True, ZERO, None if upper is None else Fraction(upper))
        return name

    def add_row(
        self, name: str, members: Iterable[tuple[int, Member]], terms: Mapping[str, int], op: Operator, rhs: int
    ) -> str:
        """The left side is a weighted sum of members, plus terms in the new variables."""
        weighted = [(Fraction(weight), member.form) for weight, member in members]
        old = combine((weight, form.terms) for weight, form in weighted)
        side = Fraction(rhs) - sum(weight * form.constant for weight, form in weighted)
        new = {other: Fraction(value) for other, value in terms.items() if value}
        self.rows.append(Constraint(name, old | new, op, side))
        return name


def contradiction(relaxation: GroupRelaxation, prefix: str, classes: Sequence[Class] = ()) -> Extension:
    """`classes` are those in which compaction left no inhomogeneous solution."""
    extension = Extension(relaxation, classes=list(classes), empty=True)
    extension.add_row(f"{prefix}_impossible", [], {}, "=", 1)
    return extension
