"""The model: a mixed-integer linear program with congruences, in exact numbers.

Instances are never changed once built. Code that derives a model makes a new one, and shares the
rows and variables that stay the same.
"""

import math
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, Literal, TypeVar

from services.model.numbers import ZERO

Operator = Literal["<=", ">=", "="]
Sense = Literal["min", "max"]
Terms = Mapping[str, Fraction]
Point = Mapping[str, Fraction]
End = TypeVar("End", bound=Any)


@dataclass(frozen=True, slots=True)
class Variable:
    """A variable's type and bounds. None means no bound."""

    integer: bool = True
    lower: Fraction | None = ZERO
    upper: Fraction | None = None

    @property
    def fixed(self) -> bool:
        return self.lower is not None and self.lower == self.upper

    @property
    def binary(self) -> bool:
        return self.integer and self.lower == 0 and self.upper == 1

    @property
    def width(self) -> Fraction | None:
        return None if self.lower is None or self.upper is None else self.upper - self.lower


FREE_INTEGER = Variable(True, None, None)


@dataclass(frozen=True, slots=True)
class Constraint:
    """A row `terms op rhs`, whose terms hold no zeros.

    With `modulus`, it is the congruence that says (terms - rhs) / modulus is an integer.
    With `span`, an inequality is also bounded on its other side, that far from `rhs`.
    """

    name: str
    terms: Terms
    op: Operator
    rhs: Fraction
    modulus: Fraction | None = None
    span: Fraction | None = None

    @staticmethod
    def between(name: str, terms: Terms, lower: Fraction | None, upper: Fraction | None) -> "Constraint":
        """The row `lower <= terms <= upper`, of which at least one side must be given."""
        if lower is None:
            if upper is None:
                raise ValueError(f"row {name} has no side")
            return Constraint(name, terms, "<=", upper)
        if lower == upper:
            return Constraint(name, terms, "=", lower)
        return Constraint(name, terms, ">=", lower, span=None if upper is None else upper - lower)

    @property
    def lower(self) -> Fraction | None:
        """The least value allowed for the terms; a congruence sets none."""
        if self.op == "<=":
            return None if self.span is None else self.rhs - self.span
        return self.rhs if self.modulus is None else None

    @property
    def upper(self) -> Fraction | None:
        """The greatest value allowed for the terms; a congruence sets none."""
        if self.op == ">=":
            return None if self.span is None else self.rhs + self.span
        return self.rhs if self.modulus is None else None

    @property
    def equation(self) -> bool:
        return self.op == "=" and self.modulus is None

    def scaled(self, factor: Fraction | int) -> "Constraint":
        """The same row multiplied by a positive factor."""
        if factor == 1:
            return self
        return Constraint(
            self.name,
            {name: value * factor for name, value in self.terms.items()},
            self.op,
            self.rhs * factor,
            None if self.modulus is None else self.modulus * factor,
            None if self.span is None else self.span * factor,
        )


@dataclass(frozen=True, slots=True)
class Semicontinuous:
    """The variable may be zero, as well as lie within its bounds. If it is an integer, it is a semi-integer."""

    variable: str


@dataclass(frozen=True, slots=True)
class OrderedSet:
    """A special ordered set: at most `order` of the members are nonzero, and they are neighbours."""

    name: str
    order: Literal[1, 2]
    members: Sequence[str]


@dataclass(frozen=True, slots=True)
class Indicator:
    """The row has to hold only where the binary variable has this value."""

    variable: str
    value: int
    row: Constraint

    @property
    def name(self) -> str:
        return self.row.name


Condition = Semicontinuous | OrderedSet | Indicator


@dataclass(frozen=True, slots=True)
class Space:
    """The variables that a set in isl's notation shows: its parameters, and one or two named tuples."""

    parameters: Sequence[str]
    tuples: Sequence[tuple[str, Sequence[str]]]

    @property
    def names(self) -> list[str]:
        return [*self.parameters, *(name for _, names in self.tuples for name in names)]


@dataclass(frozen=True, slots=True)
class Problem:
    """Optimise `objective + constant` over the variables, subject to the constraints.

    Only `solve` takes a model with `conditions`. It writes them as rows before any method sees the model.
    """

    variables: Mapping[str, Variable]
    constraints: Sequence[Constraint] = ()
    objective: Terms = field(default_factory=dict)
    sense: Sense = "min"
    constant: Fraction = ZERO
    name: str = field(default="", compare=False)
    # The variables in the rows and columns of X, if the model was given as XA = C and BX = D.
    table: Sequence[Sequence[str]] = field(default=(), compare=False, repr=False)
    space: Space | None = field(default=None, compare=False, repr=False)
    conditions: Sequence[Condition] = ()

    @property
    def integers(self) -> list[str]:
        return [name for name, variable in self.variables.items() if variable.integer]

    @property
    def nonzeros(self) -> int:
        return sum(len(row.terms) for row in self.constraints)

    @property
    def sign(self) -> int:
        """The factor between this objective and that of `minimising()`."""
        return 1 if self.sense == "min" else -1

    def value_at(self, point: Point) -> Fraction:
        return self.constant + evaluate(self.objective, point)

    def minimising(self) -> "Problem":
        if self.sense == "min":
            return self
        return replace(self, objective=negated(self.objective), constant=-self.constant, sense="min")

    def without_objective(self) -> "Problem":
        return replace(self, objective={}, constant=ZERO, sense="min")

    def relaxed(self) -> "Problem":
        """The linear relaxation: no integrality and no congruences."""
        return replace(
            self,
            variables={name: Variable(False, old.lower, old.upper) for name, old in self.variables.items()},
            constraints=[row for row in self.constraints if row.modulus is None],
        )

    def with_rows(self, *rows: Constraint) -> "Problem":
        return replace(self, constraints=[*self.constraints, *rows])

    def with_variables(self, changed: Mapping[str, Variable]) -> "Problem":
        return replace(self, variables={**self.variables, **changed})

    def fresh_row_name(self, wanted: str) -> str:
        return fresh_name(wanted, {row.name for row in self.constraints})


def evaluate(terms: Terms, point: Point) -> Fraction:
    return dot(terms.values(), map(point.__getitem__, terms))


def dot(factors: Iterable[Fraction | int], values: Iterable[Fraction]) -> Fraction:
    """Products are gathered by denominator, since integers add many times faster than fractions."""
    totals: dict[int, int] = {}
    for factor, value in zip(factors, values, strict=True):
        numerator, denominator = value.as_integer_ratio()
        if numerator:
            above, below = factor.as_integer_ratio()
            below *= denominator
            totals[below] = totals.get(below, 0) + above * numerator
    if not totals:
        return ZERO
    common = math.lcm(*totals)
    if common == 1:
        return Fraction(totals[1])
    return Fraction(sum(total * (common // below) for below, total in totals.items()), common)


def negated(terms: Terms) -> dict[str, Fraction]:
    return {name: -value for name, value in terms.items()}


def combine(parts: Iterable[tuple[Fraction, Terms]]) -> dict[str, Fraction]:
    """The sum of multiples of linear forms, without zeros."""
    total: dict[str, Fraction] = {}
    for factor, terms in parts:
        for name, value in terms.items():
            total[name] = total[name] + factor * value if name in total else factor * value
    return {name: value for name, value in total.items() if value}


def activity_range(terms: Terms, variables: Mapping[str, Variable]) -> tuple[Fraction | None, Fraction | None]:
    """The least and greatest value of a linear form over the variables' bounds."""
    lows: list[Fraction] = []
    highs: list[Fraction] = []
    for name, factor in terms.items():
        variable = variables[name]
        low, high = (variable.lower, variable.upper) if factor.numerator > 0 else (variable.upper, variable.lower)
        if low is not None:
            lows.append(low)
        if high is not None:
            highs.append(high)
    return (
        dot(terms.values(), lows) if len(lows) == len(terms) else None,
        dot(terms.values(), highs) if len(highs) == len(terms) else None,
    )


def common_range(*ranges: tuple[End | None, End | None]) -> tuple[End | None, End | None]:
    """The intersection of ranges whose ends may be None, for no limit. It is empty if its ends cross."""
    return (
        max((lower for lower, _ in ranges if lower is not None), default=None),
        min((upper for _, upper in ranges if upper is not None), default=None),
    )


def fresh_name(wanted: str, taken: Container[str]) -> str:
    """`wanted`, with a number added if the name is taken."""
    name, count = wanted, 1
    while name in taken:
        count += 1
        name = f"{wanted}_{count}"
    return name


def reduced_costs(problem: Problem, weights: Terms) -> dict[str, Fraction]:
    """The objective less the rows with these weights, by variable."""
    columns: dict[str, tuple[list[Fraction], list[Fraction]]] = {name: ([], []) for name in problem.variables}
    for row in problem.constraints:
        weight = weights.get(row.name, ZERO)
        for name, value in row.terms.items() if weight else ():
            columns[name][0].append(value)
            columns[name][1].append(weight)
    return {name: problem.objective.get(name, ZERO) - dot(*column) for name, column in columns.items()}
