"""What the readers share: a model under construction, and the reading of its numbers."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Literal

from services.limits import MAX_NONZEROS, MAX_ROWS, MAX_VARIABLES
from services.model.conditions import variables_of, without_conditions
from services.model.errors import InputError, TooLargeError, UnsupportedError, quoted
from services.model.lowering import check_indicator
from services.model.numbers import ZERO, common_divisor, parse_number, round_down, round_up
from services.model.problem import (
    Condition,
    Constraint,
    Indicator,
    OrderedSet,
    Problem,
    Semicontinuous,
    Sense,
    Variable,
    fresh_name,
)

INFINITY = 10**30
# CPLEX writes this for infinity, and most solvers take whatever is beyond it for infinite.
SOLVERS_INFINITY = 10**20
INFINITY_WORDS = frozenset({"inf", "infinity"})

# The sign of the infinite right-hand side with which a row restricts nothing.
ENDLESS = {"<=": 1, ">=": -1, "=": 0}

_NAMES_LISTED = 5

# A bound or right-hand side as a file gives it. The only floats are the two infinities.
Side = Fraction | float


@dataclass(frozen=True, slots=True)
class Reading:
    """A model, with what its author should know about how it was read."""

    problem: Problem
    format: str
    warnings: list[str] = field(default_factory=list)


@dataclass(slots=True)
class Column:
    """A variable while its file is read. A side is None until the file sets it."""

    integer: bool = False
    lower: Side | None = None
    upper: Side | None = None
    semicontinuous: bool = False

    def build(self) -> Variable:
        lower = ZERO if self.lower is None else self.lower
        return Variable(
            self.integer,
            lower if isinstance(lower, Fraction) else None,
            self.upper if isinstance(self.upper, Fraction) else None,
        )


@dataclass(slots=True)
class WeightedSet:
    """A special ordered set while its file is read."""

    name: str | None
    order: Literal[1, 2]
    weights: dict[str, Fraction] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Switch:
    """What makes a row an indicator constraint. The arrow points from what is supposed to what must follow."""

    variable: str
    value: int
    arrow: str
    line: int


class ModelBuilder:
    """The state of a file reader. `line` is the line being read, and goes into every error."""

    def __init__(self) -> None:
        self.line = 1
        self.name = ""
        self.sense: Sense = "min"
        self.objective: dict[str, Fraction] = {}
        self.constant = ZERO
        self.columns: dict[str, Column] = {}
        self.constraints: list[Constraint] = []
        self.switched: list[tuple[Switch, Constraint]] = []
        self.sets: list[WeightedSet] = []
        self.warnings: list[str] = []
        self._doubts: dict[str, list[str]] = {}
        self._numbers: dict[str, Fraction] = {}

    def error(self, message: str) -> InputError:
        return InputError(message, line=self.line)

    def refuse(self, feature: str) -> UnsupportedError:
        return UnsupportedError(
            f"{feature} are not supported; only linear and mixed-integer linear models are", line=self.line
        )

    def doubt(self, message: str, name: str) -> None:
        """Warn about one name. Names with the same message share a warning."""
        self._doubts.setdefault(message, []).append(name)

    def number(self, text: str) -> Fraction:
        value = self._numbers.get(text)
        if value is None:
            try:
                value = self._numbers[text] = parse_number(text)
            except ValueError as error:
                raise self.error(str(error)) from None
        return value

    def side(self, text: str) -> Side:
        """A bound or right-hand side, for which a size of 1e30 or more means infinity."""
        if text.lstrip("+-").lower() in INFINITY_WORDS:
            return -math.inf if text.startswith("-") else math.inf
        value = self.number(text)
        if abs(value.numerator) >= INFINITY and abs(value) >= INFINITY:
            return math.inf if value > 0 else -math.inf
        return value

    def limit(self, name: str, side: Side, endless: int) -> Side:
        """Exactly 1e20 is infinite too, if that lifts the limit: `endless` is the sign that would, or else 0."""
        if not isinstance(side, Fraction) or abs(side.numerator) < SOLVERS_INFINITY or abs(side) < SOLVERS_INFINITY:
            return side
        if side == endless * SOLVERS_INFINITY:
            self.doubt("a bound or right-hand side of exactly 1e20 was read as infinite", name)
            return endless * math.inf
        self.doubt(
            "a bound or right-hand side of 1e20 or more was read as it stands; most solvers take it for infinite",
            name,
        )
        return side

    def add_member(self, name: str, weight: Fraction | None) -> None:
        """To the latest set. Without a weight, it comes next in order."""
        weights = self.sets[-1].weights
        if name in weights:
            raise self.error(f"{quoted(name)} is in the set twice")
        weights[name] = Fraction(len(weights) + 1) if weight is None else weight

    def set_bound(self, name: str, lower: Side | None, upper: Side | None) -> None:
        is_fixed = lower == upper
        lower = lower and self.limit(name, lower, 0 if is_fixed else -1)
        upper = upper and self.limit(name, upper, 0 if is_fixed else 1)
        if lower == math.inf or upper == -math.inf:
            raise self.error(f"the bound on {quoted(name)} is infinite on the wrong side")
        column = self.columns[name]
        column.lower = column.lower if lower is None else lower
        column.upper = column.upper if upper is None else upper

    def keeps_row(self, name: str, lower: Side, upper: Side) -> bool:
        """Whether a row with these sides restricts anything. Warns if it does not."""
        if lower == math.inf or upper == -math.inf:
            raise self.error(f"row {quoted(name)} has an infinite right-hand side that it can never meet")
        if lower == -math.inf and upper == math.inf:
            self.doubt("rows with an infinite right-hand side restrict nothing and were dropped", name)
            return False
        return True

    def build(self, file_format: str) -> Reading:
        problem = Problem(
            variables={name: column.build() for name, column in self.columns.items()},
            constraints=self.constraints,
            objective=without_zeros(self.objective),
            sense=self.sense,
            constant=self.constant,
            name=self.name,
        )
        problem = replace(problem, conditions=tuple(self._conditions(problem)))
        doubts = [f"{message}: {listed(names)}" for message, names in self._doubts.items()]
        return finished(problem, file_format, self.warnings + doubts)

    def _conditions(self, problem: Problem) -> Iterator[Condition]:
        yield from (Semicontinuous(name) for name, column in self.columns.items() if column.semicontinuous)
        if not (self.switched or self.sets):
            return
        taken = {row.name for row in (*self.constraints, *(row for _, row in self.switched))}
        for switch, row in self.switched:
            self.line, indicator = switch.line, Indicator(switch.variable, switch.value, row)
            try:
                check_indicator(indicator, problem)
            except InputError as error:
                raise self.error(error.message) from None
            if switch.arrow != "<-":
                yield indicator
            if switch.arrow != "->":
                name = row.name if switch.arrow == "<-" else fresh_name(f"{row.name}_converse", taken)
                taken.add(name)
                yield Indicator(switch.variable, 1 - switch.value, replace(self._opposite(row), name=name))
        for position, one in enumerate(self.sets, 1):
            name = fresh_name(one.name or f"sos{position}", taken)
            taken.add(name)
            if one.order == 2 and len(set(one.weights.values())) < len(one.weights):
                self.doubt("members of an SOS2 with equal weights were taken in the order of the file", name)
            yield ordered_set(name, one.order, one.weights)

    def _opposite(self, row: Constraint) -> Constraint:
        if row.op == "=" or row.span is not None or not all(self.columns[name].integer for name in row.terms):
            raise UnsupportedError(
                f"the equivalence {quoted(row.name)} needs the opposite of its row, which only an inequality in "
                "integers has; write an indicator constraint for each value of the variable",
                line=self.line,
            )
        step = common_divisor(row.terms.values()) or Fraction(1)
        if row.op == "<=":
            return replace(row, op=">=", rhs=round_down(row.rhs, step) + step)
        return replace(row, op="<=", rhs=round_up(row.rhs, step) - step)


def ordered_set(name: str, order: Literal[1, 2], weights: Mapping[str, Fraction]) -> OrderedSet:
    return OrderedSet(name, order, tuple(sorted(weights, key=weights.__getitem__)))


def finished(problem: Problem, file_format: str, warnings: list[str]) -> Reading:
    """The checks that every reader ends with."""
    entries = problem.nonzeros + sum(len(variables_of(one)) for one in problem.conditions)
    check_size(len(problem.variables), len(problem.constraints) + len(problem.conditions), entries)
    crossed = [
        name
        for name, variable in without_conditions(problem).variables.items()
        if variable.lower is not None and variable.upper is not None and variable.lower > variable.upper
    ]
    if crossed:
        warnings = [
            *warnings,
            f"the lower bound (0 unless given) is above the upper bound, so the model is infeasible: {listed(crossed)}",
        ]
    return Reading(problem, file_format, warnings)


def check_size(variables: int, rows: int, nonzeros: int) -> None:
    for count, limit, what in (
        (variables, MAX_VARIABLES, "variables"),
        (rows, MAX_ROWS, "rows"),
        (nonzeros, MAX_NONZEROS, "nonzeros"),
    ):
        if count > limit:
            raise TooLargeError(f"the model has more than {limit:,} {what}, which is the limit")


def without_zeros(terms: dict[str, Fraction]) -> dict[str, Fraction]:
    return terms if all(terms.values()) else {name: value for name, value in terms.items() if value}


def listed(names: list[str]) -> str:
    distinct = list(dict.fromkeys(names))
    more = f" and {len(distinct) - _NAMES_LISTED} more" if len(distinct) > _NAMES_LISTED else ""
    return ", ".join(map(quoted, distinct[:_NAMES_LISTED])) + more
