"""Checks of an `irreducibles` result: every vector by the model, and for congruences the whole of both lists."""

import operator
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate

from services.model.budget import Budget
from services.model.numbers import ONE, ZERO, common_denominator, to_number
from services.model.problem import Constraint, Problem, Variable, activity_range
from services.model.rounding import rounded_variable
from services.verify.evidence import Json
from services.verify.irreducibles_listing import TooLongError, Vector, list_again
from services.verify.report import Report, WrongError, require

_MOST_COMPARED = 60_000
_NO_EVIDENCE = "it rests on an exact search, which leaves no evidence"


@dataclass(frozen=True, slots=True)
class _Row:
    entries: list[int]
    lower: int | None
    upper: int | None
    rhs: int
    modulus: int | None

    def at(self, vector: Sequence[int]) -> int:
        return sum(map(operator.mul, self.entries, vector))


@dataclass(frozen=True, slots=True)
class _System:
    """The model in integers, by place. Each `origin` is the bound from which a variable is measured, or zero."""

    rows: list[_Row]
    boxes: list[Variable]
    signed: list[bool]
    origins: list[int]

    @property
    def is_group(self) -> bool:
        bounded = all(box.lower is not None or box.upper is not None for box in self.boxes)
        return bounded and not any(self.signed) and all(row.modulus for row in self.rows)

    def parts(self, vector: Sequence[int], *, homogeneous: bool, any_rhs: bool = False) -> list[int]:
        """The nonnegative numbers that add up when vectors do. Raises if the vector is no solution."""
        require(len(vector) == len(self.boxes), "a vector has the wrong length")
        parts = []
        for value, box, signed, origin in zip(vector, self.boxes, self.signed, self.origins, strict=True):
            place = value + origin if homogeneous else value
            if (box.lower is not None and place < box.lower.numerator) or (
                box.upper is not None and place > box.upper.numerator
            ):
                raise WrongError(f"{list(vector)} passes a bound")
            if signed:
                parts += [max(value, 0), max(-value, 0)]
            elif box.lower is not None or box.upper is not None:
                parts.append(abs(place - origin))
        for row in self.rows:
            value, share = row.at(vector), int(not homogeneous)
            if row.modulus:
                slacks = [0 if any_rhs else -((value - share * row.rhs) % row.modulus)]
            else:
                slacks = [] if row.lower is None else [value - share * row.lower]
                slacks += [] if row.upper is None else [share * row.upper - value]
            if min(slacks) < 0:
                raise WrongError(f"{list(vector)} breaks a row")
            parts += slacks
        return parts


def check(problem: Problem, result: Json, report: Report) -> None:
    if result["status"] == "unknown":
        return
    system = None
    with report.claim("the places of the vectors are the model's variables, or sums of those with equal columns"):
        system = _system(problem, result)
    if system is None:
        return
    with report.claim("the status and the counts agree with the lists"):
        counts = {name: to_number(count) for name, count in result["counts"].items()}
        solvable = counts["inhomogeneous"] > 0 or result["every_rhs"]
        require(solvable == (result["status"] == "complete"), "the status does not fit the count")
        require(all(result[name] is None or len(result[name]) == counts[name] for name in counts), "a count is wrong")
    if result["homogeneous"] is not None or result["inhomogeneous"] is not None:
        _check_vectors(system, result, report)
    statement = "the irreducible solutions are exactly these"
    if not system.is_group:
        report.skip("no irreducible solution is missing", _NO_EVIDENCE)
        return
    try:
        with report.claim(statement):
            _check_complete(system, result, report.budget)
    except TooLongError:
        report.skip(statement, "they are too many to list again")


def _system(problem: Problem, result: Json) -> _System:
    classes = result["classes"] or [[name] for name in result["variables"]]
    require(sorted(name for names in classes for name in names) == sorted(problem.variables), "the variables differ")
    require(result["variables"] == [" + ".join(names) for names in classes], "the classes have other names")
    require(len(problem.integers) == len(problem.variables), "a variable is continuous")
    variables = {name: rounded_variable(variable) for name, variable in problem.variables.items()}
    boxes = [Variable(True, *activity_range(dict.fromkeys(names, ONE), variables)) for names in classes]
    signed = [names[0] in result["signed"] for names in classes]
    origins = [
        0 if mixed else int((box.upper if box.lower is None else box.lower) or 0)
        for box, mixed in zip(boxes, signed, strict=True)
    ]
    if any((variable.width or 0) < 0 for variable in variables.values()):
        boxes = [Variable(True, ZERO, -ONE)] * len(boxes)
    return _System([_row(row, classes) for row in problem.constraints], boxes, signed, origins)


def _row(row: Constraint, classes: Sequence[Sequence[str]]) -> _Row:
    sides = [row.lower, row.upper, row.rhs, row.modulus]
    scale = common_denominator([*row.terms.values(), *(side for side in sides if side)])
    lower, upper, rhs, modulus = (None if side is None else int(side * scale) for side in sides)
    entries = []
    for names in classes:
        values = [int(row.terms.get(name, Fraction(0)) * scale) for name in names]
        require(len({value % modulus if modulus else value for value in values}) == 1, "a class has unequal columns")
        entries.append(values[0])
    return _Row(entries, lower, upper, rhs or 0, modulus)


def _vectors(rows: Sequence[Sequence[object]]) -> list[Vector]:
    vectors = [tuple(entry if type(entry) is int else int(str(entry)) for entry in row) for row in rows]
    require(len(set(vectors)) == len(vectors), "a vector is listed twice")
    return vectors


def _check_vectors(system: _System, result: Json, report: Report) -> None:
    parts: list[list[int]] = []
    with report.claim("each vector solves the model, with right-hand sides of zero if it is homogeneous or free"):
        for name in ("homogeneous", "inhomogeneous"):
            for vector in _vectors(result[name]):
                report.budget.check()
                closed = name == "homogeneous"
                parts.append(system.parts(vector, homogeneous=closed, any_rhs=result["every_rhs"] and not closed))
        for vector in _vectors(result["free"]):
            require(any(vector) and not any(system.parts(vector, homogeneous=True)), f"{list(vector)} is not free")
        for vector in _vectors(result["indecomposable"] or ()):
            system.parts(vector, homogeneous=False)
    if result["indecomposable"] is not None:
        report.skip("the indecomposable solutions are exactly these", _NO_EVIDENCE)
    statement = "no homogeneous vector can be taken from another vector"
    if len(parts) > _MOST_COMPARED:
        report.skip(statement, "they are too many to compare")
    elif parts:
        with report.claim(statement):
            _check_minimal(parts, len(result["homogeneous"]), report.budget)


def _check_minimal(parts: list[list[int]], homogeneous: int, budget: Budget) -> None:
    """For each place and value, a set of bits marks the homogeneous vectors that are no larger there."""
    tables = []
    for column in zip(*parts, strict=True):
        marks = dict.fromkeys(sorted(set(column)), 0)
        for index, value in enumerate(column[:homogeneous]):
            marks[value] |= 1 << index
        tables.append(dict(zip(marks, accumulate(marks.values(), operator.or_), strict=True)))
    for index, vector in enumerate(parts):
        budget.check()
        below = (1 << homogeneous) - 1
        for table, value in zip(tables, vector, strict=True):
            below &= table[value]
        require(index >= homogeneous or any(vector), "a homogeneous vector is free, or zero")
        require(below == (1 << index if index < homogeneous else 0), f"vector {index + 1} of both lists is reducible")


def _check_complete(system: _System, result: Json, budget: Budget) -> None:
    moduli = [row.modulus or 1 for row in system.rows]
    signs = [-1 if box.lower is None else 1 for box in system.boxes]
    columns = [
        tuple(sign * row.entries[place] % modulus for row, modulus in zip(system.rows, moduli, strict=True))
        for place, sign in enumerate(signs)
    ]
    rhs = tuple((row.rhs - row.at(system.origins)) % modulus for row, modulus in zip(system.rows, moduli, strict=True))
    upper = [None if box.width is None else int(box.width) for box in system.boxes]
    found = (set[Vector](), set[Vector]())
    if all((bound or 0) >= 0 for bound in upper):
        found = list_again(columns, None if result["every_rhs"] else rhs, moduli, upper, budget)
    for name, vectors, origins in zip(
        ("homogeneous", "inhomogeneous"), found, ([0] * len(signs), system.origins), strict=True
    ):
        require(len(vectors) == to_number(result["counts"][name]), f"there are {len(vectors)} {name} ones")
        if result[name] is not None:
            placed = {tuple(map(operator.add, map(operator.mul, signs, vector), origins)) for vector in vectors}
            require(placed == set(_vectors(result[name])), f"the {name} ones differ")
