"""The reductions of presolve, as records that can be stored, and that undo themselves.

Each record describes one step from a model to a smaller one. Variables and rows keep their names, and a
variable that stays keeps its meaning. Taken in reverse order, the records turn a point, a ray or a weighted
sum of rows of the last model into one of the first. The scheme is that of Andersen and Andersen,
"Presolving in Linear Programming". They undo dual values of linear programs only. Rounding has no dual
value, so here it becomes a `Split`: a branch of which one side is plainly empty.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import ClassVar

from flint import fmpq

from services.exact.rational import NOUGHT, UNIT, to_flint
from services.model.numbers import ZERO

IntegerTerms = Mapping[str, int]
# A linear form in integer variables, with integer coefficients, in an order that makes equal forms equal.
IntegerForm = tuple[tuple[str, int], ...]


def integer_form(terms: IntegerTerms) -> IntegerForm:
    return tuple(sorted((name, value) for name, value in terms.items() if value))


@dataclass(slots=True)
class WeightedSum:
    """The objective, or zero if not `of_objective`, as a sum of rows, branching forms and single variables.

    A positive weight takes the lower side, and a negative one the upper. The sides then add up to a bound.
    `splits` are the roundings on whose branches the weights of `forms` rely.
    """

    of_objective: bool
    rows: dict[str, fmpq] = field(default_factory=dict)
    variables: dict[str, fmpq] = field(default_factory=dict)
    forms: dict[IntegerForm, fmpq] = field(default_factory=dict)
    splits: set["Rounded"] = field(default_factory=set)

    def add_row(self, row: str, weight: fmpq) -> None:
        self.rows[row] = self.rows.get(row, NOUGHT) + weight

    def add_variables(self, terms: Mapping[str, int] | Mapping[str, fmpq], weight: fmpq) -> None:
        for name, value in terms.items():
            self.variables[name] = self.variables.get(name, NOUGHT) + weight * value

    def add_form(self, form: IntegerForm, weight: fmpq) -> None:
        self.forms[form] = self.forms.get(form, NOUGHT) + weight

    def reduced_cost(self, cost: Fraction, column: IntegerTerms) -> fmpq:
        total = to_flint(cost) if self.of_objective else NOUGHT
        return total - sum((self.rows[row] * value for row, value in column.items() if row in self.rows), NOUGHT)


@dataclass(frozen=True, slots=True)
class Split:
    """`form <= at` or `form >= at + 1`. The upper side is empty if `keeps_lower`, and `refutation` shows that."""

    form: IntegerForm
    at: int
    keeps_lower: bool
    refutation: WeightedSum


class Reduction:
    """`counted_as` is the line of presolve's report to which a record adds one."""

    __slots__ = ()
    counted_as: ClassVar[str]

    @property
    def keeps_every_point(self) -> bool:
        """Whether the points of the two models correspond one to one. If not, they only share an optimum."""
        return True

    def undo_point(self, point: dict[str, Fraction]) -> None:
        """Give a value to the variable that this step removed."""

    def undo_ray(self, ray: dict[str, Fraction]) -> None:
        """The same for a direction, which leaves out its zeros."""

    def undo_sum(self, total: WeightedSum) -> None:
        """Rewrite a sum in the rows and bounds that the model had before this step."""


class Rounded(Reduction):
    """A step that relies on integrality."""

    __slots__ = ()

    def split(self) -> Split:
        raise NotImplementedError


@dataclass(frozen=True, slots=True, eq=False)
class RowScaled(Reduction):
    """A row was multiplied by a positive factor, as a rule to make its coefficients coprime integers."""

    counted_as = "scaled_rows"
    row: str
    factor: Fraction

    def undo_sum(self, total: WeightedSum) -> None:
        if self.row in total.rows:
            total.rows[self.row] *= to_flint(self.factor)


@dataclass(frozen=True, slots=True, eq=False)
class RedundantRow(Reduction):
    """The variables' bounds imply the row."""

    counted_as = "redundant_rows"
    row: str


@dataclass(frozen=True, slots=True, eq=False)
class SingletonRow(Reduction):
    """A row with one variable has become its bounds."""

    counted_as = "singleton_rows"
    row: str


@dataclass(frozen=True, slots=True, eq=False)
class RowsMerged(Reduction):
    """`dropped` had `sign` times the terms of `kept`, which took those of its sides that were tighter."""

    counted_as = "parallel_rows"
    kept: str
    dropped: str
    sign: int
    took_lower: bool
    took_upper: bool

    def undo_sum(self, total: WeightedSum) -> None:
        weight = total.rows.get(self.kept)
        if weight and (self.took_lower if weight > 0 else self.took_upper):
            total.add_row(self.dropped, self.sign * total.rows.pop(self.kept))


@dataclass(frozen=True, slots=True, eq=False)
class SideRounded(Rounded):
    """One side of a row of integers was rounded inwards to `value`."""

    counted_as = "rounded_sides"
    row: str
    form: IntegerForm
    is_upper: bool
    value: int

    def undo_sum(self, total: WeightedSum) -> None:
        weight = total.rows.get(self.row)
        if weight and (weight < 0) == self.is_upper:
            total.add_form(self.form, total.rows.pop(self.row))
            total.splits.add(self)

    def split(self) -> Split:
        beyond = UNIT if self.is_upper else -UNIT
        refutation = WeightedSum(False, {self.row: -beyond}, forms={self.form: beyond})
        return Split(self.form, self.value - (not self.is_upper), self.is_upper, refutation)


@dataclass(frozen=True, slots=True, eq=False)
class BoundImplied(Reduction):
    """A row, with the bounds of its other variables, gave a variable a better bound."""

    counted_as = "tightened_bounds"
    variable: str
    is_upper: bool
    row: str
    terms: IntegerTerms

    def undo_sum(self, total: WeightedSum) -> None:
        weight = total.variables.get(self.variable)
        if weight and (weight < 0) == self.is_upper:
            multiplier = weight / self.terms[self.variable]
            total.add_row(self.row, multiplier)
            total.add_variables(self.terms, -multiplier)


@dataclass(frozen=True, slots=True, eq=False)
class BoundRounded(Rounded):
    """A fractional bound of an integer was rounded inwards to `value`."""

    counted_as = "rounded_sides"
    variable: str
    is_upper: bool
    value: int

    def undo_sum(self, total: WeightedSum) -> None:
        weight = total.variables.get(self.variable)
        if weight and (weight < 0) == self.is_upper:
            total.add_form(((self.variable, 1),), total.variables.pop(self.variable))
            total.splits.add(self)

    def split(self) -> Split:
        form, beyond = ((self.variable, 1),), UNIT if self.is_upper else -UNIT
        refutation = WeightedSum(False, variables={self.variable: -beyond}, forms={form: beyond})
        return Split(form, self.value - (not self.is_upper), self.is_upper, refutation)


@dataclass(frozen=True, slots=True, eq=False)
class VariableFixed(Reduction):
    """A variable's bounds left it one value, or, `by_dominance`, no other value could do better."""

    counted_as = "fixed_variables"
    variable: str
    value: Fraction
    cost: Fraction
    column: IntegerTerms
    by_dominance: bool

    @property
    def keeps_every_point(self) -> bool:
        return not self.by_dominance

    def undo_point(self, point: dict[str, Fraction]) -> None:
        point[self.variable] = self.value

    def undo_sum(self, total: WeightedSum) -> None:
        total.variables[self.variable] = total.reduced_cost(self.cost, self.column)


@dataclass(frozen=True, slots=True, eq=False)
class VariableDefined(Reduction):
    """The equation `pivot * variable + others = side` took the variable's place in the objective and in `column`.

    Its row went on as the range that the variable's bounds leave to `others`. With `by_dominance` the row was
    an inequality, which the objective makes tight.
    """

    counted_as = "defined_variables"
    variable: str
    row: str
    pivot: int
    others: IntegerTerms
    side: Fraction
    cost: Fraction
    column: IntegerTerms
    by_dominance: bool

    @property
    def keeps_every_point(self) -> bool:
        return not self.by_dominance

    def undo_point(self, point: dict[str, Fraction]) -> None:
        point[self.variable] = (self.side - self._others_at(point)) / self.pivot

    def undo_ray(self, ray: dict[str, Fraction]) -> None:
        if move := self._others_at(ray):
            ray[self.variable] = -move / self.pivot

    def undo_sum(self, total: WeightedSum) -> None:
        total.variables[self.variable] = -total.rows.get(self.row, NOUGHT) * self.pivot
        total.add_row(self.row, total.reduced_cost(self.cost, self.column) / self.pivot)

    def _others_at(self, values: Mapping[str, Fraction]) -> Fraction:
        return sum((value * known for name, value in self.others.items() if (known := values.get(name))), ZERO)


@dataclass(frozen=True, slots=True, eq=False)
class ImpliedInteger(Reduction):
    """A continuous variable became an integer, since `row` says that it is `terms + constant` in integers.

    `pivot` is its coefficient in that row, 1 or -1.
    """

    counted_as = "implied_integers"
    variable: str
    row: str
    pivot: int
    terms: IntegerTerms
    constant: int

    def undo_form(self, form: IntegerForm) -> tuple[IntegerForm, int]:
        """A form without the variable, and how often the given form held it."""
        terms = dict(form)
        if not (times := terms.pop(self.variable, 0)):
            return form, 0
        for name, value in self.terms.items():
            terms[name] = terms.get(name, 0) + times * value
        return integer_form(terms), times

    def undo_sum(self, total: WeightedSum) -> None:
        for form in list(total.forms):
            plain, times = self.undo_form(form)
            if times:
                weight = total.forms.pop(form)
                total.add_form(plain, weight)
                total.add_row(self.row, weight * times * self.pivot)
