"""Solution files as SCIP, Gurobi, MIPLIB and HiGHS write them: a name and a value on each line."""

from fractions import Fraction

from services.model.errors import InputError, quoted
from services.model.numbers import parse_number

_HEADS = ("#", "objective value:", "solution status:", "=obj=")


def read_solution(text: str) -> dict[str, Fraction]:
    """
    >>> read_solution("objective value: 3\\nx 1.5 (obj:2)")
    {'x': Fraction(3, 2)}
    """
    lines = list(enumerate(map(str.strip, text.splitlines()), 1))
    if lines and lines[0][1] == "Model status":
        lines = _columns_of_highs(lines)
    if not any(line for _, line in lines):
        raise InputError("the file holds no solution", line=1)
    values = {}
    for number, line in lines:
        if line and not line.lower().startswith(_HEADS):
            name, *rest = line.split()
            try:
                values[name] = parse_number(rest[0])
            except (IndexError, ValueError):
                raise InputError(f"expected a name and its value, but found {quoted(line)}", line=number) from None
    return values


def _columns_of_highs(lines: list[tuple[int, str]]) -> list[tuple[int, str]]:
    start = next((number for number, line in lines if line.startswith("# Columns")), len(lines))
    end = next((number for number, line in lines if line.startswith("# Rows")), len(lines) + 1)
    return lines[start : end - 1]
