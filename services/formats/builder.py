"""What the readers share: a model under construction, and the reading of its numbers."""

import math
from dataclasses import dataclass, field
from fractions import Fraction

from services.limits import MAX_NONZEROS, MAX_ROWS, MAX_VARIABLES
from services.model.errors import InputError, TooLargeError, UnsupportedError, quoted
from services.model.numbers import ZERO, parse_number
from services.model.problem import Constraint, Problem, Sense, Variable

INFINITY = 10**30
INFINITY_WORDS = frozenset({"inf", "infinity"})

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

    def build(self) -> Variable:
        lower = ZERO if self.lower is None else self.lower
        return Variable(
            self.integer,
            lower if isinstance(lower, Fraction) else None,
            self.upper if isinstance(self.upper, Fraction) else None,
        )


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

    def set_bound(self, name: str, lower: Side | None, upper: Side | None) -> None:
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
        doubts = [f"{message}: {listed(names)}" for message, names in self._doubts.items()]
        return finished(problem, file_format, self.warnings + doubts)


def finished(problem: Problem, file_format: str, warnings: list[str]) -> Reading:
    """The checks that every reader ends with."""
    check_size(len(problem.variables), len(problem.constraints), problem.nonzeros)
    crossed = [
        name
        for name, variable in problem.variables.items()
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
