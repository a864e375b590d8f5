"""A model given as XA = C and BX = D."""

from collections.abc import Mapping, Sequence
from typing import Any

from services.formats.builder import Reading, finished
from services.limits import MAX_NONZEROS, MAX_VARIABLES
from services.model.errors import InputError, TooLargeError
from services.model.numbers import to_number
from services.model.problem import Constraint, Problem, Variable


def read_kronecker(matrices: Mapping[str, Sequence[Sequence[Any]]]) -> Reading:
    for name, rows in matrices.items():
        if not rows or not rows[0] or any(len(row) != len(rows[0]) for row in rows):
            raise InputError("must have rows of equal length, and not be empty", field=f"problem.kronecker.{name}")
    a, b, c, d = (matrices[name] for name in "ABCD")
    height, width = len(b[0]), len(a)
    for name, expected in (("C", (height, len(a[0]))), ("D", (len(b), width))):
        if (len(matrices[name]), len(matrices[name][0])) != expected:
            message = f"must be {expected[0]} x {expected[1]}, since A and B make X {height} x {width}"
            raise InputError(message, field=f"problem.kronecker.{name}")
    if height * width > MAX_VARIABLES or height * width * (len(a[0]) + len(b)) > MAX_NONZEROS:
        raise TooLargeError(f"a model may have at most {MAX_VARIABLES} variables and {MAX_NONZEROS} nonzeros")
    table = [[f"x{i + 1}_{j + 1}" for j in range(width)] for i in range(height)]

    def equation(name: str, cells: Sequence[str], factors: Sequence[Any], side: Any) -> Constraint:
        terms = {cell: number for cell, factor in zip(cells, factors, strict=True) if (number := to_number(factor))}
        return Constraint(name, terms, "=", to_number(side))

    on_rows = [
        equation(f"row{i + 1}_{k + 1}", table[i], form, c[i][k])
        for i in range(height)
        for k, form in enumerate(zip(*a, strict=True))
    ]
    on_columns = [
        equation(f"column{j + 1}_{k + 1}", cells, form, d[k][j])
        for j, cells in enumerate(zip(*table, strict=True))
        for k, form in enumerate(b)
    ]
    variables = {name: Variable() for row in table for name in row}
    return finished(Problem(variables, on_rows + on_columns, table=table), "kronecker", [])
