"""Rewriting a model into what MPS and LP files can hold, without changing its solutions or optimum.

Files have only finite decimals, no congruences, no bounds or sides of 1e20 or more, no constant that all readers
agree on, and few characters for names.
"""

import math
import re
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction

from services.formats.builder import INFINITY_WORDS, SOLVERS_INFINITY
from services.formats.lp_reader import SECTIONS, TWO_WORD_SECTIONS
from services.model.mapping import without_congruences
from services.model.numbers import ONE, ZERO, non_decimal_factor
from services.model.problem import Constraint, Problem, Variable, fresh_name, negated
from services.model.rounding import rounded_variable

_UNSAFE_CHARACTERS = re.compile(r"[^A-Za-z0-9_.#(),!&@?{}~|%]")
# Readers take these beginnings for numbers.
_UNSAFE_START = re.compile(r"[^A-Za-z_]|inf|nan|e[0-9]*$", re.IGNORECASE)
_RESERVED = {
    *SECTIONS,
    *INFINITY_WORDS,
    *(first for first, _ in TWO_WORD_SECTIONS),
    *"free marker name objsense rows columns rhs ranges endata bnd rng".split(),  # noqa: SIM905
}
_LONGEST_NAME = 240
_SHORTENED_NAME = 200  # leaves room for a mark and a number


def portable(problem: Problem) -> Problem:
    """An equivalent model that either format can hold exactly. It may have more variables and rows."""
    if problem.conditions:
        raise ValueError("a model's conditions must be lowered before it is written")
    problem = _with_decimal_bounds(_without_constant(_with_decimal_objective(without_congruences(problem))))
    rows = [_decimal_row(row) for row in split_ranges(problem.constraints, crossed_only=True)]
    if not problem.variables:
        problem = replace(problem, variables={"unused": Variable(False, ZERO, ZERO)})
    problem = replace(problem, constraints=rows)
    return renamed(problem, safe_names(problem.variables), safe_names(row.name for row in rows))


def safe_names(names: Iterable[str]) -> dict[str, str]:
    """The name that each of `names` has in a file. Names that every reader accepts are kept."""
    wanted = {name: _safe_name(name) for name in names}
    taken = {name for name, safe in wanted.items() if name == safe}
    for position, (name, safe) in enumerate(wanted.items(), 1):
        if name != safe:
            wanted[name] = fresh_name(f"{safe}_{position}" if safe in taken else safe, taken)
            taken.add(wanted[name])
    return wanted


def _safe_name(name: str) -> str:
    safe = _UNSAFE_CHARACTERS.sub("_", name.replace("[", "(").replace("]", ")"))
    safe = safe if len(safe) <= _LONGEST_NAME else safe[:_SHORTENED_NAME]
    return f"_{safe[:_SHORTENED_NAME]}" if not safe or _UNSAFE_START.match(safe) or safe.lower() in _RESERVED else safe


def renamed(problem: Problem, columns: dict[str, str], rows: dict[str, str]) -> Problem:
    return replace(
        problem,
        variables={columns[name]: variable for name, variable in problem.variables.items()},
        objective={columns[name]: value for name, value in problem.objective.items()},
        constraints=[
            replace(row, name=rows[row.name], terms={columns[name]: value for name, value in row.terms.items()})
            for row in problem.constraints
        ],
    )


def split_ranges(rows: Iterable[Constraint], *, crossed_only: bool = False) -> list[Constraint]:
    """Write two-sided rows as two. The side of `rhs` keeps the name."""
    rows = list(rows)
    taken = {row.name for row in rows}
    split = []
    for row in rows:
        if row.span is None or (crossed_only and row.span >= 0):
            split.append(row)
            continue
        if row.op == ">=":
            other = Constraint(fresh_name(f"{row.name}_upper", taken), row.terms, "<=", row.rhs + row.span)
        else:
            other = Constraint(fresh_name(f"{row.name}_lower", taken), row.terms, ">=", row.rhs - row.span)
        taken.add(other.name)
        split += [replace(row, span=None), other]
    return split


def _decimal_multiplier(values: Iterable[Fraction]) -> int:
    return math.lcm(*(non_decimal_factor(value) for value in values if value.denominator != 1))


def _decimal_row(row: Constraint) -> Constraint:
    row = row.scaled(_decimal_multiplier([*row.terms.values(), row.rhs, row.span or ZERO]))
    largest = abs(row.rhs) + (row.span or ZERO)
    return row if largest < SOLVERS_INFINITY else row.scaled(Fraction(1, 10 ** len(str(largest // SOLVERS_INFINITY))))


def _with_decimal_objective(problem: Problem) -> Problem:
    """Move an objective with thirds or sevenths into a row, where it may be scaled."""
    if _decimal_multiplier([*problem.objective.values(), problem.constant]) == 1:
        return problem
    name = fresh_name("objective_value", problem.variables)
    terms = {name: ONE, **negated(problem.objective)}
    row = Constraint(problem.fresh_row_name("objective_definition"), terms, "=", problem.constant)
    extended = problem.with_variables({name: Variable(False, None, None)}).with_rows(row)
    return replace(extended, objective={name: ONE}, constant=ZERO)


def _without_constant(problem: Problem) -> Problem:
    """Make the constant the cost of a variable that is fixed at 1.

    In an LP file Gurobi takes a bare number for a variable and GLPK refuses it. In MPS, GLPK gives it the other sign.
    """
    if not problem.constant:
        return problem
    name = fresh_name("objective_constant", problem.variables)
    extended = problem.with_variables({name: Variable(False, ONE, ONE)})
    return replace(extended, objective={**problem.objective, name: problem.constant}, constant=ZERO)


def _with_decimal_bounds(problem: Problem) -> Problem:
    """Move bounds that a file cannot hold into rows. Crossed bounds go too: some readers refuse them."""
    variables = {}
    rows = list(problem.constraints)
    taken = {row.name for row in rows}
    for name, declared in problem.variables.items():
        variable = rounded_variable(declared)
        if variable.upper is not None and (not _fits(variable.upper) or (variable.width or 0) < 0):
            rows.append(Constraint(fresh_name(f"{name}_upper", taken), {name: ONE}, "<=", variable.upper))
            taken.add(rows[-1].name)
            variable = replace(variable, upper=None)
        if variable.lower is not None and not _fits(variable.lower):
            rows.append(Constraint(fresh_name(f"{name}_lower", taken), {name: ONE}, ">=", variable.lower))
            taken.add(rows[-1].name)
            variable = replace(variable, lower=None)
        variables[name] = variable
    return replace(problem, variables=variables, constraints=rows)


def _fits(bound: Fraction) -> bool:
    return abs(bound) < SOLVERS_INFINITY and non_decimal_factor(bound) == 1
