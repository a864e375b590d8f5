"""Writing MPS, free or fixed, exactly."""

from collections.abc import Iterable, Iterator
from fractions import Fraction

from services.formats.portable import portable, renamed, safe_names
from services.model.errors import UnsupportedError
from services.model.numbers import ZERO, to_decimal
from services.model.problem import Problem, Variable, fresh_name

_ROW_KINDS = {"<=": "L", ">=": "G", "=": "E"}
_FIXED_NAME_WIDTH = 8
_FIXED_NUMBER_WIDTH = 12


def write_mps(problem: Problem, *, fixed: bool = False) -> str:
    """Write a model. The fixed form numbers long names, and refuses numbers of over 12 characters."""
    problem = portable(problem)
    if fixed:
        row_names = [row.name for row in problem.constraints]
        problem = renamed(problem, _short_names(problem.variables, "X"), _short_names(row_names, "R"))

    def card(kind: str, first: str, second: str, value: Fraction | None = None) -> str:
        number = "" if value is None else _number(value, fixed)
        return f" {kind:<2} {first:<8}  {second:<8}  {number}".rstrip()

    objective = fresh_name("obj", {row.name for row in problem.constraints})
    lines = [f"NAME          {safe_names([problem.name])[problem.name] if problem.name else 'model'}"]
    if problem.sense == "max":
        lines += ["OBJSENSE", "    MAX"]
    lines += ["ROWS", f" N  {objective}", *(f" {_ROW_KINDS[row.op]}  {row.name}" for row in problem.constraints)]

    entries: dict[str, list[tuple[str, Fraction]]] = {name: [] for name in problem.variables}
    for row_name, terms in ((objective, problem.objective), *((row.name, row.terms) for row in problem.constraints)):
        for name, value in terms.items():
            entries[name].append((row_name, value))
    lines.append("COLUMNS")
    in_marker = False
    for name, variable in problem.variables.items():
        if variable.integer != in_marker:
            in_marker = variable.integer
            lines.append(_marker(in_marker))
        lines += [card("", name, row_name, value) for row_name, value in entries[name] or [(objective, ZERO)]]
    if in_marker:
        lines.append(_marker(False))

    lines.append("RHS")
    lines += [card("", "RHS", row.name, row.rhs) for row in problem.constraints if row.rhs]
    if ranges := [card("", "RNG", row.name, row.span) for row in problem.constraints if row.span is not None]:
        lines += ["RANGES", *ranges]
    lines.append("BOUNDS")
    for name, variable in problem.variables.items():
        lines += [card(kind, "BND", name, value) for kind, value in _bounds(variable)]
    return "\n".join([*lines, "ENDATA", ""])


def _marker(opens: bool) -> str:
    return f"    MARKER    'MARKER'                 '{'INTORG' if opens else 'INTEND'}'"


def _bounds(variable: Variable) -> Iterator[tuple[str, Fraction | None]]:
    """State both sides wherever a reader's default might differ from ours."""
    if variable.lower is None and variable.upper is None:
        yield "FR", None
    elif variable.fixed:
        yield "FX", variable.lower
    else:
        if variable.lower != 0:
            yield ("MI", None) if variable.lower is None else ("LO", variable.lower)
        if variable.upper is not None or variable.integer:
            yield ("PL", None) if variable.upper is None else ("UP", variable.upper)


def _short_names(names: Iterable[str], prefix: str) -> dict[str, str]:
    listed = list(names)
    if all(len(name) <= _FIXED_NAME_WIDTH for name in listed):
        return {name: name for name in listed}
    return {name: f"{prefix}{position}" for position, name in enumerate(listed, 1)}


def _number(value: Fraction, fixed: bool) -> str:
    text = to_decimal(value)
    if not fixed or len(text) <= _FIXED_NUMBER_WIDTH:
        return text
    whole, _, decimals = text.lstrip("-").partition(".")
    digits = (whole + decimals).rstrip("0")
    short = f"{'-' if value < 0 else ''}{digits.lstrip('0')}e{len(whole) - len(digits)}"
    if len(short) > _FIXED_NUMBER_WIDTH:
        raise UnsupportedError(f"{text} does not fit the {_FIXED_NUMBER_WIDTH} characters of fixed MPS")
    return short
