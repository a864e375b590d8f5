"""A model with new values: a stored one by its `ref`, or any `base`, with `changes`."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Annotated, Any, NotRequired, TypeGuard

from pydantic import ConfigDict, Field, StrictStr, TypeAdapter, with_config
from typing_extensions import TypedDict

from services.contracts.base import Number, validated
from services.contracts.problem import read_problem
from services.formats.builder import Reading, finished
from services.model.errors import InputError, unknown_name
from services.model.lowering import check_indicator
from services.model.problem import Constraint, Indicator, Problem

_CLOSED = ConfigDict(extra="forbid")


@with_config(_CLOSED)
class Changes(TypedDict, total=False):
    """New values by row or variable name. A bound of null is no bound, and a row with two sides keeps its width."""

    rhs: dict[str, Number]
    objective: dict[str, Number]
    lower: dict[str, Number | None]
    upper: dict[str, Number | None]


@with_config(_CLOSED)
class ProblemReference(TypedDict):
    """A stored problem."""

    ref: Annotated[StrictStr, Field(min_length=1, max_length=100)]
    changes: NotRequired[Changes | None]


@with_config(_CLOSED)
class ChangedProblem(TypedDict):
    """A model in any form, with changes. A job keeps its `ref` in this way, and so outlives the stored problem."""

    base: Annotated[Any, Field(json_schema_extra={"type": "object"})]
    changes: Changes


_REFERENCE, _CHANGED = TypeAdapter(ProblemReference), TypeAdapter(ChangedProblem)


def is_reference(document: object) -> TypeGuard[dict[str, Any]]:
    return isinstance(document, dict) and "base" not in document and bool(document.keys() & {"ref", "changes"})


def is_changed(document: object) -> TypeGuard[dict[str, Any]]:
    return isinstance(document, dict) and "base" in document


def referred_id(document: object) -> str:
    return validated(_REFERENCE, document, "problem")["ref"]


def with_base(reference: Mapping[str, Any], base: object) -> object:
    """What a reference stands for."""
    return {"base": base, "changes": reference["changes"]} if reference.get("changes") else base


def read_changed(document: object, read_base: Callable[[object], Reading] | None = None) -> Reading:
    """Read a model that may have changes. `read_base` gets all but the outermost ones, and may know the rest."""
    if not is_changed(document):
        return (read_base or read_problem)(document)
    changes = validated(_CHANGED, document, "problem")["changes"]
    reading = (read_base or read_changed)(document["base"])
    problem = _changed(reading.problem, changes)
    if problem.variables is reading.problem.variables:
        return replace(reading, problem=problem)
    outdated = finished(reading.problem, reading.format, []).warnings if reading.warnings else []
    return finished(problem, reading.format, [warning for warning in reading.warnings if warning not in outdated])


def _changed(problem: Problem, changes: Changes) -> Problem:
    sides, costs = changes.get("rhs", {}), changes.get("objective", {})
    lower, upper = changes.get("lower", {}), changes.get("upper", {})
    for part, names in (("objective", costs), ("lower", lower), ("upper", upper)):
        _check_names("variable", names, problem.variables, part)
    if sides:
        problem = _with_sides(problem, sides)
    if costs:
        problem = replace(
            problem, objective={name: cost for name, cost in {**problem.objective, **costs}.items() if cost}
        )
    bounded = {
        name: replace(old, lower=lower.get(name, old.lower), upper=upper.get(name, old.upper))
        for name in (*lower, *upper)
        for old in [problem.variables[name]]
    }
    problem = problem.with_variables(bounded) if bounded else problem
    for one in problem.conditions:
        if isinstance(one, Indicator) and one.variable in bounded:
            try:
                check_indicator(one, problem)
            except InputError as error:
                raise InputError(error.message, field="problem.changes") from None
    return problem


def _with_sides(problem: Problem, sides: Mapping[str, Fraction]) -> Problem:
    def moved(row: Constraint) -> Constraint:
        return replace(row, rhs=sides[row.name]) if row.name in sides else row

    switched = [one.row for one in problem.conditions if isinstance(one, Indicator)]
    _check_names("row", sides, {row.name: row for row in (*problem.constraints, *switched)}, "rhs")
    conditions = (replace(one, row=moved(one.row)) if isinstance(one, Indicator) else one for one in problem.conditions)
    return replace(problem, constraints=list(map(moved, problem.constraints)), conditions=tuple(conditions))


def _check_names(what: str, given: Mapping[str, object], known: Mapping[str, object], part: str) -> None:
    for name in given:
        if name not in known:
            raise InputError(unknown_name(what, name, known), field=f"problem.changes.{part}.{name[:200]}")
