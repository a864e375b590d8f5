"""Writing the CPLEX LP format, exactly."""

from collections.abc import Iterable, Iterator
from fractions import Fraction

from services.formats.portable import portable, split_ranges
from services.model.numbers import ZERO, to_decimal
from services.model.problem import Problem, Terms, Variable, fresh_name

_LINE_WIDTH = 100


def write_lp(problem: Problem) -> str:
    problem = portable(problem)
    rows = split_ranges(problem.constraints)
    in_rows = {name for row in rows for name in row.terms}
    # SCIP refuses a variable that it first meets in Bounds, so unused ones get a zero cost.
    objective = {
        name: problem.objective.get(name, ZERO)
        for name in problem.variables
        if name in problem.objective or name not in in_rows
    }
    nothing = {next(iter(problem.variables)): ZERO}
    label = fresh_name("obj", {row.name for row in rows})
    lines = ["Minimize" if problem.sense == "min" else "Maximize"]
    lines += _wrapped([f"{label}:", *_terms(objective or nothing)])
    lines.append("Subject To")
    for row in rows:
        lines += _wrapped([f"{row.name}:", *_terms(row.terms or nothing), f"{row.op} {to_decimal(row.rhs)}"])
    bounds = [line for name, variable in problem.variables.items() if (line := _bounds(name, variable))]
    binaries = [name for name, variable in problem.variables.items() if variable.binary]
    generals = [name for name, variable in problem.variables.items() if variable.integer and not variable.binary]
    for heading, body in (("Bounds", bounds), ("Binaries", _wrapped(binaries)), ("Generals", _wrapped(generals))):
        if body:
            lines += [heading, *body]
    return "\n".join([*lines, "End", ""])


def _signed(value: Fraction) -> str:
    return f"{'-' if value < 0 else '+'} {to_decimal(abs(value))}"


def _terms(terms: Terms) -> Iterator[str]:
    for position, (name, value) in enumerate(terms.items()):
        text = f"{'-' if value < 0 else '+'} {name}" if abs(value) == 1 else f"{_signed(value)} {name}"
        yield text.removeprefix("+ ") if position == 0 else text


def _bounds(name: str, variable: Variable) -> str | None:
    lower, upper = variable.lower, variable.upper
    if variable.binary or (lower == 0 and upper is None):
        return None
    if lower is None:
        return f" {name} free" if upper is None else f" -inf <= {name} <= {to_decimal(upper)}"
    if upper is None:
        return f" {name} >= {to_decimal(lower)}"
    if lower == upper:
        return f" {name} = {to_decimal(lower)}"
    return f" {to_decimal(lower)} <= {name} <= {to_decimal(upper)}"


def _wrapped(pieces: Iterable[str]) -> list[str]:
    lines: list[str] = []
    for piece in pieces:
        if lines and len(lines[-1]) + len(piece) < _LINE_WIDTH:
            lines[-1] += f" {piece}"
        else:
            lines.append(f"   {piece}" if lines else f" {piece}")
    return lines
