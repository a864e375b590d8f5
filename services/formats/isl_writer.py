"""Writing a set in isl's notation."""

import re
from collections.abc import Mapping, Sequence

from services.formats.isl_reader import KEYWORDS
from services.formats.portable import split_ranges
from services.model.numbers import ONE, common_denominator
from services.model.problem import Constraint, Problem, Space, fresh_name

_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]*'*")


def write_isl(
    problem: Problem, keep: Sequence[str], pieces: Sequence[Sequence[Constraint]] | None, space: Space | None
) -> str | None:
    """The union of the pieces, or without any the kept values of the model. None if isl has no way to say it.

    It has none for a mix of integers and continuous variables. A set that was read in this notation keeps its `space`.
    """
    hidden = [] if pieces is not None else [name for name in problem.variables if name not in keep]
    if pieces is None:
        bounded = {
            name: one for name, one in problem.variables.items() if one.lower is not None or one.upper is not None
        }
        pieces = [
            [
                *problem.constraints,
                *(Constraint.between("", {name: ONE}, one.lower, one.upper) for name, one in bounded.items()),
            ]
        ]
    types = {problem.variables[name].integer for name in (*keep, *hidden)}
    if False in types and (True in types or any(row.modulus for piece in pieces for row in piece)):
        return None
    names = _isl_names([*keep, *hidden])
    if space is None or space.names != list(keep):
        parameters = [name for name in (space.parameters if space else ()) if name in keep]
        space = Space(parameters, [("", [name for name in keep if name not in parameters])])

    def listed(chosen: Sequence[str]) -> str:
        return ", ".join(names[name] for name in chosen)

    parts = [" and ".join(_condition(row, names) for row in split_ranges(piece)) or "true" for piece in pieces]
    condition = " or ".join(f"({part})" if len(parts) > 1 else part for part in parts) or "false"
    condition = f"exists ({listed(hidden)} : {condition})" if hidden else condition
    tuples = " -> ".join(f"{title}[{listed(chosen)}]" for title, chosen in space.tuples)
    opening = f"[{listed(space.parameters)}] -> " if space.parameters else ""
    return f"{opening}{{ {'rat: ' * (False in types)}{tuples} : {condition} }}"


def _isl_names(names: Sequence[str]) -> dict[str, str]:
    kept = {name for name in names if _NAME.fullmatch(name) and name.lower() not in KEYWORDS}
    taken, written = set(kept), {}
    for name in names:
        written[name] = (
            name if name in kept else fresh_name("_" + re.sub(r"[^A-Za-z0-9]+", "_", name).strip("_"), taken)
        )
        taken.add(written[name])
    return written


def _condition(row: Constraint, names: Mapping[str, str]) -> str:
    row = row.scaled(common_denominator([*row.terms.values(), row.rhs, row.modulus or ONE]))
    terms = (
        f"{'-' if value < 0 else '+'} {f'{abs(value)}*' * (abs(value) != 1)}{names[name]}"
        for name, value in row.terms.items()
    )
    form = " ".join(terms).removeprefix("+ ") or "0"
    return (
        f"{form} {row.op} {row.rhs}" if row.modulus is None else f"({form}) mod {row.modulus} = {row.rhs % row.modulus}"
    )
