"""Writing special ordered sets, indicators and semicontinuous variables as rows, with helper binaries.

These are the textbook formulations. Each big M comes from a bound that the model states or that has been proved.
Whatever the M, a point of the rows meets its condition. The bounds ensure the converse, that no point is lost. A
condition whose variable lacks the bound that it needs is left out and listed, which makes the result a relaxation.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Literal

from services.model.conditions import admits_zero, constraint_names, described, without_conditions
from services.model.errors import InputError, quoted
from services.model.numbers import ONE, ZERO
from services.model.problem import (
    Condition,
    Constraint,
    Indicator,
    Operator,
    OrderedSet,
    Point,
    Problem,
    Semicontinuous,
    Terms,
    Variable,
    activity_range,
    combine,
    fresh_name,
)

BoundSide = Literal["lower", "upper"]
Need = tuple[str, BoundSide]


@dataclass(frozen=True, slots=True)
class ProvedBound:
    """The rows with these `multipliers` imply it, within the bounds that are stated or were proved before it."""

    variable: str
    side: BoundSide
    value: Fraction
    multipliers: Terms


@dataclass(frozen=True, slots=True)
class LeftOut:
    condition: Condition
    needs: Sequence[Need]

    def __str__(self) -> str:
        name, side = self.needs[0]
        return f"{described(self.condition)} needs {'an' if side == 'upper' else 'a'} {side} bound on {quoted(name)}"


@dataclass
class Lowering:
    """`origins` names the set or indicator behind each new row.

    Each of the `choices` lists helpers of which at most one is on, with the variables that each lets be nonzero.
    """

    problem: Problem
    left_out: list[LeftOut] = field(default_factory=list)
    origins: dict[str, str] = field(default_factory=dict)
    choices: list[dict[str, Sequence[str]]] = field(default_factory=list)

    def extended(self, point: Point) -> Point:
        """A point that meets the conditions, with the values of the helpers."""
        values = dict(point)
        for choice in self.choices:
            nonzero = {name for names in choice.values() for name in names if point[name]}
            chosen = next((helper for helper, names in choice.items() if nonzero and nonzero <= set(names)), None)
            values |= {helper: Fraction(helper == chosen) for helper in choice}
        return values


def with_cutoff(problem: Problem, cutoff: Fraction | None) -> Problem:
    """The relaxation from which bounds are proved. A last row keeps the objective at `cutoff` or better."""
    plain = without_conditions(problem)
    if cutoff is None:
        return plain
    op: Operator = "<=" if problem.sense == "min" else ">="
    return plain.with_rows(Constraint(plain.fresh_row_name("cutoff"), plain.objective, op, cutoff - plain.constant))


def bounded(variable: Variable, side: BoundSide, value: Fraction) -> Variable:
    return replace(variable, lower=value) if side == "lower" else replace(variable, upper=value)


def live_members(ordered: OrderedSet, plain: Problem) -> list[int]:
    """The positions of the members that are not held at zero."""
    variables = [plain.variables[name] for name in ordered.members]
    return [place for place, one in enumerate(variables) if (one.lower, one.upper) != (ZERO, ZERO)]


def lower_conditions(problem: Problem, proved: Iterable[ProvedBound] = ()) -> Lowering:
    return _Writer(problem, proved).write()


class _Writer:
    def __init__(self, problem: Problem, proved: Iterable[ProvedBound]) -> None:
        self.given, self.plain = problem, without_conditions(problem)
        self.box = dict(self.plain.variables)
        for bound in proved:
            self.box[bound.variable] = bounded(self.box[bound.variable], bound.side, bound.value)
        self.variables, self.rows = dict(self.plain.variables), list(self.plain.constraints)
        self.taken = set(constraint_names(problem))
        self.lowering = Lowering(self.plain)

    def write(self) -> Lowering:
        for condition in self.given.conditions:
            if isinstance(condition, Indicator):
                self._indicator(condition)
            elif isinstance(condition, OrderedSet):
                self._ordered_set(condition)
            else:
                self._semicontinuous(condition)
        return replace(self.lowering, problem=replace(self.plain, variables=self.variables, constraints=self.rows))

    def _has(self, condition: Condition, needs: Iterable[Need]) -> bool:
        if missing := [(name, side) for name, side in needs if getattr(self.box[name], side) is None]:
            self.lowering.left_out.append(LeftOut(condition, missing))
        return not missing

    def _helper(self, wanted: str) -> str:
        name = fresh_name(wanted, self.variables)
        self.variables[name] = Variable(True, ZERO, ONE)
        return name

    def _add(self, condition: Condition, row: Constraint) -> None:
        name = fresh_name(row.name, self.taken)
        self.taken.add(name)
        self.rows.append(replace(row, name=name))
        if not isinstance(condition, Semicontinuous):
            self.lowering.origins[name] = condition.name

    def _switch(self, condition: Condition, name: str, label: str, ends: Variable, helpers: Sequence[str]) -> None:
        """The variable lies within `ends` if one of the helpers is on, and is otherwise zero."""
        stated = self.plain.variables[name]
        sides: tuple[tuple[Operator, str, Fraction | None, Fraction | None], ...]
        sides = ((">=", "lower", ends.lower, stated.lower), ("<=", "upper", ends.upper, stated.upper))
        for op, side, end, stated_end in sides:
            assert end is not None
            if end or stated_end != 0:
                terms = {name: ONE, **(dict.fromkeys(helpers, -end) if end else {})}
                self._add(condition, Constraint(f"{label}_{side}", terms, op, ZERO))

    def _semicontinuous(self, condition: Semicontinuous) -> None:
        name, given = condition.variable, self.given.variables[condition.variable]
        if admits_zero(given) or self.plain.variables[name].fixed:
            return
        is_positive = given.lower is not None and given.lower > 0
        if given.integer and abs((given.lower if is_positive else given.upper) or ZERO) <= 1:
            return
        if self._has(condition, [(name, "upper" if is_positive else "lower")]):
            box, helper = self.box[name], self._helper(f"{name}_on")
            ends = replace(given, upper=box.upper) if is_positive else replace(given, lower=box.lower)
            self._switch(condition, name, f"{name}_on", ends, [helper])
            self.lowering.choices.append({helper: [name]})

    def _ordered_set(self, condition: OrderedSet) -> None:
        live, members, order = live_members(condition, self.plain), condition.members, condition.order
        if not live or live[-1] - live[0] < order:
            return
        if order == 1 and all(self.plain.variables[members[place]].binary for place in live):
            terms = {members[place]: ONE for place in live}
            self._add(condition, Constraint(f"{condition.name}_choice", terms, "<=", ONE))
            return
        sides: tuple[BoundSide, ...] = ("lower", "upper")
        if not self._has(condition, [(members[place], side) for place in live for side in sides]):
            return
        starts = live if order == 1 else range(live[0], live[-1])
        helpers = {start: self._helper(f"{condition.name}_at_{start + 1}") for start in starts}
        self._add(condition, Constraint(f"{condition.name}_choice", dict.fromkeys(helpers.values(), ONE), "<=", ONE))
        for place in live:
            near = [helpers[start] for start in range(place - order + 1, place + 1) if start in helpers]
            self._switch(condition, members[place], f"{condition.name}_{place + 1}", self.box[members[place]], near)
        self.lowering.choices.append({helper: members[start : start + order] for start, helper in helpers.items()})

    def _indicator(self, condition: Indicator) -> None:
        check_indicator(condition, self.plain)
        switch, row = self.plain.variables[condition.variable], condition.row
        if switch.fixed:
            if switch.lower == condition.value:
                self._add(condition, replace(row, name=f"{row.name}_row"))
            return
        sides = [(is_upper, side) for is_upper, side in ((False, row.lower), (True, row.upper)) if side is not None]
        needs: list[Need] = [
            (name, "upper" if is_upper == (factor > 0) else "lower")
            for is_upper, _ in sides
            for name, factor in row.terms.items()
        ]
        if not self._has(condition, needs):
            return
        reach = activity_range(row.terms, self.box)
        for is_upper, side in sides:
            # The side moves by `room` when the switch has its other value.
            room = (max if is_upper else min)((reach[is_upper] or ZERO) - side, ZERO)
            terms = combine([(ONE, row.terms), (room if condition.value else -room, {condition.variable: ONE})])
            name = f"{row.name}_{'upper' if is_upper else 'lower'}"
            self._add(condition, Constraint(name, terms, "<=" if is_upper else ">=", side + room * condition.value))


def check_indicator(condition: Indicator, plain: Problem) -> None:
    switch = plain.variables[condition.variable]
    if not switch.integer or switch.lower is None or switch.upper is None or switch.lower < 0 or switch.upper > 1:
        raise InputError(f"{described(condition)} depends on {quoted(condition.variable)}, which must be binary")
