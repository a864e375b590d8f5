"""A library's model as a problem in JSON, and the way back from names to positions."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sublattice_client.numbers import python_number

# An int, a float, a Decimal, a Fraction, or one of numpy's numbers.
Number = Any

_LONGEST_NAME = 900
_SEMI = {"continuous": "semicontinuous", "integer": "semi-integer"}
# The two ways in which users of other solvers write that there is no bound.
_INFINITE_AT, _INFINITE_FROM = 1e20, 1e30


@dataclass(frozen=True)
class Row:
    """`parts` are the rows of the problem that stand for it: two for a range, and none if it has no side."""

    terms: dict[str, Number]
    lower: Number | None
    upper: Number | None
    parts: dict[str, tuple[str, Number]]


class LinearModel:
    """Variables and rows keep the library's names where those can be used, and are known by position."""

    def __init__(self) -> None:
        self.names: list[str] = []
        self.variables: dict[str, dict[str, Any]] = {}
        self.rows: list[Row] = []
        self.start: dict[str, Number] = {}
        self.maximises = False
        self._objective: dict[str, Number] = {}
        self._constant: Number = 0
        self._sets: list[dict[str, Any]] = []
        self._row_names: set[str] = set()

    def add_variable(
        self, name: str, lower: Number | None, upper: Number | None, *, integer: bool, may_be_zero: bool = False
    ) -> int:
        """One that `may_be_zero` outside its bounds is semicontinuous or semi-integer."""
        name = _unused(name, self.variables)
        kind = "integer" if integer else "continuous"
        self.variables[name] = {
            "type": _SEMI[kind] if may_be_zero else kind,
            "lower": _side(lower, -1),
            "upper": _side(upper, 1),
        }
        self.names.append(name)
        return len(self.names) - 1

    def add_row(
        self, name: str, terms: Iterable[tuple[int, Number]], lower: Number | None, upper: Number | None
    ) -> None:
        lower, upper = _side(lower, -1), _side(upper, 1)
        sides = [("=", lower)] if lower == upper else [(">=", lower), ("<=", upper)]
        sides = [(operator, side) for operator, side in sides if side is not None]
        suffixes = (":lower", ":upper") if len(sides) > 1 else ("",)
        parts = {self._row_name(name + suffix): side for suffix, side in zip(suffixes, sides, strict=False)}
        self.rows.append(Row(self._terms(terms), lower, upper, parts))

    def add_matrix(self, matrix: Any, lower: Sequence[Number | None], upper: Sequence[Number | None]) -> None:
        """The rows of one of SciPy's sparse arrays, in CSR form and without duplicates."""
        starts, columns, entries = matrix.indptr.tolist(), matrix.indices.tolist(), python_number(matrix.data)
        for index, sides in enumerate(zip(lower, upper, strict=True)):
            span = slice(starts[index], starts[index + 1])
            self.add_row(f"row[{len(self.rows)}]", zip(columns[span], entries[span], strict=True), *sides)

    def add_ordered_set(self, name: str, level: int, weights: Iterable[tuple[int, Number]]) -> None:
        members = {self.names[column]: python_number(weight) for column, weight in weights}
        self._sets.append({"name": self._row_name(name), "type": level, "weights": members})

    def set_objective(
        self, terms: Iterable[tuple[int, Number]], constant: Number = 0, *, maximise: bool = False
    ) -> None:
        self._objective, self._constant, self.maximises = self._terms(terms), python_number(constant), maximise

    def start_from(self, values: Iterable[Number | None]) -> None:
        """A value for each variable, or None. Only a search over integers has a use for it."""
        known = zip(self.names, values, strict=True) if self.is_discrete else ()
        self.start = {name: value for name, value in known if value is not None and math.isfinite(value)}

    @property
    def is_discrete(self) -> bool:
        return bool(self._sets) or any(entry["type"] != "continuous" for entry in self.variables.values())

    @property
    def may_be_rounded(self) -> bool:
        """Whether any row or bound has a number that is not whole."""
        return any(number is not None and number % 1 for number in self._restricting_numbers())

    def document(self, *, for_tolerance: bool = False) -> dict[str, Any]:
        """The problem to send.

        A tolerance grows with a row's side, and would let a row in integers with a side of millions be missed by
        whole units. So `for_tolerance` moves such a side to the left, as the factor of a variable fixed at 1.
        """
        one, variables, constraints = _unused("one", self.variables), dict(self.variables), []
        for row in self.rows:
            is_held = for_tolerance and all(variables[name]["type"].endswith("integer") for name in row.terms)
            for name, (operator, side) in row.parts.items():
                entry = {"name": name, "terms": row.terms, "op": operator, "rhs": side}
                if is_held and abs(side) > 1:
                    entry |= {"terms": {**row.terms, one: -side}, "rhs": 0}
                    variables[one] = {"type": "integer", "lower": 1, "upper": 1}
                constraints.append(entry)
        return {
            "sense": "max" if self.maximises else "min",
            "objective": self._objective,
            "constant": self._constant,
            "variables": variables or {one: {"type": "continuous", "lower": 0, "upper": 0}},
            "constraints": constraints,
            **({"sos": self._sets} if self._sets else {}),
        }

    def _restricting_numbers(self) -> Iterator[Number | None]:
        for entry in self.variables.values():
            yield from (entry["lower"], entry["upper"])
        for row in self.rows:
            yield from (row.lower, row.upper, *row.terms.values())

    def _terms(self, terms: Iterable[tuple[int, Number]]) -> dict[str, Number]:
        return {self.names[column]: python_number(value) for column, value in terms if value}

    def _row_name(self, wanted: str) -> str:
        name = _unused(wanted, self._row_names)
        self._row_names.add(name)
        return name


def _side(value: Number | None, sign: int) -> Number | None:
    value = python_number(value)
    return None if value is None or sign * value == _INFINITE_AT or sign * value >= _INFINITE_FROM else value


def _unused(wanted: str, taken: Mapping[str, object] | set[str]) -> str:
    name = wanted[:_LONGEST_NAME]
    while not name or name in taken:
        name += f"#{len(taken)}"
    return name
