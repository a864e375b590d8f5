"""Points and names given in a request's options, checked against its model."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from fnmatch import fnmatchcase
from fractions import Fraction

from services.model.check import violations
from services.model.errors import InputError, quoted, unknown_name
from services.model.numbers import ZERO
from services.model.problem import Problem


def check_names(what: str, names: Iterable[str], known: Collection[str], field: str) -> None:
    for name in names:
        if name not in known:
            raise InputError(unknown_name(what, name, known), field=field)


def matching(what: str, patterns: Iterable[str], known: Collection[str], field: str | None) -> list[str]:
    """The names that these stand for, each once. In a pattern, `*` is any text and `?` any one character.

    One that stands for none is an error in `field`, if that is given.
    """
    found: dict[str, None] = {}
    for pattern in patterns:
        # Names hold brackets, so those match only themselves.
        names = (
            [pattern]
            if pattern in known
            else [name for name in known if fnmatchcase(name, pattern.replace("[", "[[]"))]
        )
        if not names and field is not None:
            is_pattern = "*" in pattern or "?" in pattern
            raise InputError(
                f"no {what} matches {quoted(pattern)}" if is_pattern else unknown_name(what, pattern, known),
                field=field,
            )
        found.update(dict.fromkeys(names))
    return list(found)


def check_distinct(names: Iterable[str], field: str) -> None:
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"{quoted(repeated[0])} is listed twice", field=field)


def completed(problem: Problem, values: Mapping[str, Fraction]) -> dict[str, Fraction]:
    """A whole point, in which the variables left out are zero."""
    return {name: values.get(name, ZERO) for name in problem.variables}


def check_start(problem: Problem, start: Mapping[str, Fraction] | None) -> None:
    if start is not None:
        check_names("variable", start, problem.variables, "options.start")
        if violation := next(violations(problem, completed(problem, start)), None):
            raise InputError(f"the start is not feasible: it {violation}", field="options.start")
