"""`sublattice map-back`: from a solution of a reformulated model to the original variables."""

import json
import sys
from argparse import Namespace
from collections.abc import Mapping
from fractions import Fraction
from itertools import zip_longest
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from cli.exits import SUCCESS
from cli.files import read_file, read_result, write_file
from cli.output import solution_file
from services.contracts.base import validated
from services.contracts.kinds.reformulate import ReformulateResult
from services.contracts.points import check_names
from services.contracts.problem import read_problem
from services.contracts.upload import looks_like_json
from services.formats.json_text import loads
from services.formats.portable import portable
from services.formats.solution_reader import read_solution
from services.formats.text import decode
from services.model.check import violations
from services.model.errors import InputError, quoted, unknown_name
from services.model.numbers import ZERO, approximate, to_number, to_wire
from services.model.problem import Problem, evaluate

# What floating-point solvers accept.
_TOLERANCE = Fraction(1, 10**5)


def map_back(options: Namespace) -> int:
    _, result = read_result(options.result)
    found = validated(TypeAdapter(ReformulateResult), result, options.result)
    if found.mapping is None or found.problem is None:
        raise InputError(f"{options.result} has no mapping; give the result of a reformulate job")
    problem = read_problem(found.problem).problem
    check_names(
        "variable", (name for form in found.mapping.values() for name in form.terms), problem.variables, "mapping"
    )
    point = _point(problem, _values(options.values))
    worst = max(violations(problem, point), key=lambda violation: violation.amount, default=None)
    if worst is not None and worst.amount > _TOLERANCE:
        raise InputError(f"this is no solution of the reformulated model: it {worst}")
    if worst is not None:
        print(
            f"sublattice: the solution is rounded, and misses {worst.what} by {approximate(worst.amount):.2g}",
            file=sys.stderr,
        )
    solution = {name: to_wire(form.constant + evaluate(form.terms, point)) for name, form in found.mapping.items()}
    objective = to_wire(problem.value_at(point))
    if options.solution:
        write_file(Path(options.solution), solution_file(solution, objective))
    if options.json:
        print(json.dumps({"objective": objective, "solution": solution}))
    elif not options.solution:
        sys.stdout.buffer.write(solution_file(solution, objective))
    return SUCCESS


def _values(path: str) -> dict[str, Fraction]:
    """A solver's solution file, the result of a solve job, or a JSON object of values."""
    text = decode(read_file(path))
    if not looks_like_json(text):
        return read_solution(text)
    document: Any = loads(text)
    for wrapper in ("result", "solution"):
        if isinstance(document, dict) and isinstance(document.get(wrapper, 0), dict | None):
            document = document[wrapper]
    try:
        return {name: to_number(value) for name, value in document.items()}
    except (AttributeError, ValueError):
        raise InputError(f"{path} holds no solution") from None


def _point(problem: Problem, values: Mapping[str, Fraction]) -> dict[str, Fraction]:
    """Solvers leave zeros out, and print integers with a little noise. Our files may have had more variables."""
    true_names = dict(zip_longest(portable(problem).variables, problem.variables))
    point = dict.fromkeys(problem.variables, ZERO)
    for given, value in values.items():
        name = given if given in point else true_names.get(given, given)
        if name is None:
            continue
        if name not in point:
            raise InputError(f"{unknown_name('variable', name, point)} in the reformulated model")
        if problem.variables[name].integer and abs(value - round(value)) > _TOLERANCE:
            raise InputError(f"{quoted(name)} must be an integer, but is {approximate(value)}")
        point[name] = Fraction(round(value)) if problem.variables[name].integer else value
    return point
