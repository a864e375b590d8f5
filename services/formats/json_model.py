"""The two JSON forms of a model: named variables and rows, or a matrix.

`services.contracts.problem` checks the shape of a document. This module checks its meaning.
"""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from services.formats.builder import Reading, finished, ordered_set
from services.formats.portable import split_ranges
from services.model.errors import InputError, quoted, unknown_name
from services.model.lowering import check_indicator
from services.model.numbers import ONE, ZERO, to_number, to_wire
from services.model.problem import (
    Condition,
    Constraint,
    Indicator,
    OrderedSet,
    Problem,
    Semicontinuous,
    Terms,
    Variable,
    fresh_name,
)

Document = Mapping[str, Any]


def read_named(document: Document) -> Reading:
    variables = {
        name: _variable(entry.get("type", "integer"), entry.get("lower", 0), entry.get("upper"))
        for name, entry in document["variables"].items()
    }
    conditions = _semicontinuous({name: entry.get("type") for name, entry in document["variables"].items()})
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
        if (switch := entry.get("if")) is not None:
            conditions.append(_indicator(switch, rows[name], variables, f"{field}.if"))
    switched = {one.name for one in conditions if isinstance(one, Indicator)}
    sets = document.get("sos") or []
    taken |= {entry["name"] for entry in sets if entry.get("name")}
    used = set(rows)
    for index, entry in enumerate(sets):
        field, name = f"problem.sos[{index}]", entry.get("name") or fresh_name(f"sos{index + 1}", taken)
        if name in used:
            raise InputError(f"the name {quoted(name)} is used twice", field=f"{field}.name")
        used.add(name)
        conditions.append(_ordered_set(entry, name, variables, f"{field}.weights"))
    problem = Problem(
        variables=variables,
        constraints=[row for name, row in rows.items() if name not in switched],
        conditions=tuple(conditions),
        objective=read_terms(document.get("objective") or {}, variables, "problem.objective"),
        sense=document.get("sense", "min"),
        constant=to_number(document.get("constant", 0)),
        name=document.get("name", ""),
    )
    return finished(problem, "json", [])


def _semicontinuous(types: Mapping[str, str | None]) -> list[Condition]:
    return [Semicontinuous(name) for name, kind in types.items() if kind in ("semicontinuous", "semi-integer")]


def _indicator(switch: Document, row: Constraint, variables: Mapping[str, Variable], field: str) -> Indicator:
    if switch["variable"] not in variables:
        raise InputError(unknown_name("variable", switch["variable"], variables), field=f"{field}.variable")
    if row.modulus is not None:
        raise InputError("a congruence cannot depend on an indicator", field=field)
    indicator = Indicator(switch["variable"], int(switch.get("value", 1)), row)
    try:
        check_indicator(indicator, Problem(variables))
    except InputError as error:
        raise InputError(error.message, field=f"{field}.variable") from None
    return indicator


def _ordered_set(entry: Document, name: str, variables: Mapping[str, Variable], field: str) -> OrderedSet:
    read_terms(entry["weights"], variables, field)
    weights = {member: to_number(weight) for member, weight in entry["weights"].items()}
    if entry["type"] == 2 and len(set(weights.values())) < len(weights):
        raise InputError("the weights give the order of an SOS2's members, so they must differ", field=field)
    return ordered_set(name, entry["type"], weights)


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
        conditions=tuple(_semicontinuous(dict(zip(names, columns[0], strict=True)))),
    )
    return finished(problem, "matrix", [])


def _optional(value: object) -> Fraction | None:
    return None if value is None else to_number(value)


def _variable(kind: str, lower: object, upper: object) -> Variable:
    low, high = _optional(lower), _optional(upper)
    if kind == "binary":
        return Variable(True, ZERO if low is None else max(low, ZERO), ONE if high is None else min(high, ONE))
    return Variable(kind in ("integer", "semi-integer"), low, high)


def write_terms(terms: Terms) -> dict[str, int | str]:
    return {name: to_wire(value) for name, value in terms.items()}


def write_constraint(row: Constraint) -> dict[str, Any]:
    """One row, which must not be two-sided: see `split_ranges`."""
    entry = {"name": row.name, "terms": write_terms(row.terms), "op": row.op, "rhs": to_wire(row.rhs)}
    return entry if row.modulus is None else {**entry, "modulus": to_wire(row.modulus)}


def write_named(problem: Problem) -> dict[str, Any]:
    if problem.conditions:
        raise ValueError("a model's conditions must be lowered before it is written")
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
