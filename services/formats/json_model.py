"""The two JSON forms of a model: named variables and rows, or a matrix.

`services.contracts.problem` checks the shape of a document. This module checks its meaning.
"""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from services.formats.builder import Reading, finished
from services.formats.portable import split_ranges
from services.model.errors import InputError, quoted, unknown_name
from services.model.numbers import ONE, ZERO, to_number, to_wire
from services.model.problem import Constraint, Problem, Terms, Variable, fresh_name

Document = Mapping[str, Any]


def read_named(document: Document) -> Reading:
    variables = {
        name: _variable(entry.get("type", "integer"), entry.get("lower", 0), entry.get("upper"))
        for name, entry in document["variables"].items()
    }
    entries = document.get("constraints") or []
    taken = {entry["name"] for entry in entries if entry.get("name")}
    rows: dict[str, Constraint] = {}
    for index, entry in enumerate(entries):
        field = f"problem.constraints[{index}]"
        name = entry.get("name") or fresh_name(f"c{index + 1}", taken)
        if name in rows:
            raise InputError(f"the row name {quoted(name)} is used twice", field=f"{field}.name")
        taken.add(name)
        rows[name] = read_constraint(entry, name, variables, field)
    problem = Problem(
        variables=variables,
        constraints=list(rows.values()),
        objective=read_terms(document.get("objective") or {}, variables, "problem.objective"),
        sense=document.get("sense", "min"),
        constant=to_number(document.get("constant", 0)),
        name=document.get("name", ""),
    )
    return finished(problem, "json", [])


def read_terms(terms: Document, variables: Mapping[str, Variable], field: str) -> dict[str, Fraction]:
    for name in terms:
        if name not in variables:
            raise InputError(unknown_name("variable", name, variables), field=f"{field}.{name}")
    return {name: number for name, value in terms.items() if (number := to_number(value))}


def read_constraint(entry: Document, name: str, variables: Mapping[str, Variable], field: str) -> Constraint:
    modulus = _optional(entry.get("modulus"))
    if modulus is not None and modulus <= 0:
        raise InputError("a modulus must be positive", field=f"{field}.modulus")
    if modulus is not None and entry["op"] != "=":
        raise InputError("a row with a modulus is a congruence, so its op must be '='", field=f"{field}.op")
    terms = read_terms(entry["terms"], variables, f"{field}.terms")
    return Constraint(name, terms, entry["op"], to_number(entry["rhs"]), modulus)


def read_matrix(document: Document) -> Reading:
    matrix, costs = document["A"], document.get("c")
    width = len(matrix[0]) if matrix else len(costs or ())
    names = [f"x{index + 1}" for index in range(width)]

    def listed(key: str, default: object, count: int, what: str) -> list[Any]:
        value = document.get(key, default)
        if not isinstance(value, list):
            return [value] * count
        if len(value) != count:
            raise InputError(f"has {len(value)} entries, but A has {count} {what}", field=f"problem.{key}")
        return value

    def terms(values: list[Any]) -> Terms:
        return {name: number for name, value in zip(names, values, strict=True) if (number := to_number(value))}

    for index, row in enumerate(matrix):
        if len(row) != width:
            raise InputError(f"has {len(row)} entries, but the first row has {width}", field=f"problem.A[{index}]")
    columns = [
        listed(key, default, width, "columns") for key, default in (("type", "integer"), ("lower", 0), ("upper", None))
    ]
    sides = zip(matrix, listed("op", "=", len(matrix), "rows"), listed("b", None, len(matrix), "rows"), strict=True)
    problem = Problem(
        variables={name: _variable(*column) for name, *column in zip(names, *columns, strict=True)},
        constraints=[
            Constraint(f"c{index}", terms(row), op, to_number(rhs)) for index, (row, op, rhs) in enumerate(sides, 1)
        ],
        objective={} if costs is None else terms(listed("c", None, width, "columns")),
        sense=document.get("sense", "min"),
        constant=to_number(document.get("constant", 0)),
    )
    return finished(problem, "matrix", [])


def _optional(value: object) -> Fraction | None:
    return None if value is None else to_number(value)


def _variable(kind: str, lower: object, upper: object) -> Variable:
    low, high = _optional(lower), _optional(upper)
    if kind == "binary":
        return Variable(True, ZERO if low is None else max(low, ZERO), ONE if high is None else min(high, ONE))
    return Variable(kind == "integer", low, high)


def write_terms(terms: Terms) -> dict[str, int | str]:
    return {name: to_wire(value) for name, value in terms.items()}


def write_constraint(row: Constraint) -> dict[str, Any]:
    """One row, which must not be two-sided: see `split_ranges`."""
    entry = {"name": row.name, "terms": write_terms(row.terms), "op": row.op, "rhs": to_wire(row.rhs)}
    return entry if row.modulus is None else {**entry, "modulus": to_wire(row.modulus)}


def write_named(problem: Problem) -> dict[str, Any]:
    return {
        "sense": problem.sense,
        "objective": write_terms(problem.objective),
        "constant": to_wire(problem.constant),
        "variables": {
            name: {
                "type": "integer" if variable.integer else "continuous",
                "lower": None if variable.lower is None else to_wire(variable.lower),
                "upper": None if variable.upper is None else to_wire(variable.upper),
            }
            for name, variable in problem.variables.items()
        },
        "constraints": [write_constraint(row) for row in split_ranges(problem.constraints)],
    }
