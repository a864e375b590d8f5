"""A solution as files for other programs: SCIP's format, and a table for a spreadsheet."""

from collections.abc import Iterable, Mapping
from decimal import Context, Decimal
from fractions import Fraction
from typing import Any

from services.formats.sheet import as_text
from services.model.numbers import non_decimal_factor, to_decimal

SOLUTION_FILES = ("solution.csv", "solution.sol")

# For a value with no finite decimal expansion. It is more than any reader's floats keep.
_ROUNDING = Context(prec=25)


def solution_files(solution: Mapping[str, Fraction], objective: Fraction | None) -> dict[str, str]:
    """In SCIP's format a blank in a name becomes `_`.

    >>> print(solution_files({"a b": Fraction(1, 8)}, Fraction(2))["solution.sol"], end="")
    objective value: 2
    a_b 0.125
    """
    values = list(map(decimal_text, solution.values()))
    head = "" if objective is None else f"objective value: {decimal_text(objective)}\n"
    lines = (f"{'_'.join(name.split())} {value}\n" for name, value in zip(solution, values, strict=True))
    return {
        "solution.csv": csv_text([("variable", "value"), *zip(map(text_cell, solution), values, strict=True)]),
        "solution.sol": head + "".join(lines),
    }


def files_of_result(result: Mapping[str, Any]) -> dict[str, str]:
    """The same from a result's JSON."""
    solution = {name: Fraction(value) for name, value in (result.get("solution") or {}).items()}
    return solution_files(solution, None if result.get("objective") is None else Fraction(result["objective"]))


def decimal_text(value: Fraction) -> str:
    if value.denominator == 1 or non_decimal_factor(value) == 1:
        return to_decimal(value)
    return str(_ROUNDING.divide(Decimal(value.numerator), Decimal(value.denominator)))


def text_cell(text: str) -> str:
    """Always quoted, so that a spreadsheet that splits at semicolons cannot find a formula inside it."""
    return '"' + as_text(text).replace('"', '""') + '"'


def csv_text(rows: Iterable[Iterable[str]]) -> str:
    """Each cell is a number or a `text_cell`."""
    table = "".join(",".join(row) + "\r\n" for row in rows)
    return table if table.isascii() else f"\ufeff{table}"  # Excel needs the mark to read UTF-8
