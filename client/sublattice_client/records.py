"""Replies as Python values."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Literal, Self

from sublattice_client.numbers import with_floats

State = Literal["queued", "running", "succeeded", "failed", "cancelled"]
FINAL_STATES = ("succeeded", "failed", "cancelled")


class Result(dict[str, Any]):
    """A job's answer. Its exact numbers are `int` and `Fraction`, and its fields are also attributes."""

    job_id: str

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(f"the result has no field {name!r}; it has {', '.join(self)}") from None

    def as_floats(self) -> "Result":
        """A copy with the nearest float for each fraction, which `json.dumps` and pandas accept."""
        copy = Result(with_floats(self))
        vars(copy).update(vars(self))
        return copy


@dataclass(frozen=True)
class _Stored:
    id: str

    @classmethod
    def of(cls, reply: Mapping[str, Any]) -> Self:
        """Fields that a later server adds are left out, and those that an earlier one lacks keep their defaults."""
        return cls(**{field.name: reply[field.name] for field in fields(cls) if field.name in reply})


@dataclass(frozen=True)
class StoredProblem(_Stored):
    """A problem on the server, which any call takes in place of the problem itself."""

    created_at: str
    expires_at: str
    bytes: int
    warnings: list[str]

    def changed(
        self,
        *,
        rhs: Mapping[str, Any] | None = None,
        objective: Mapping[str, Any] | None = None,
        lower: Mapping[str, Any] | None = None,
        upper: Mapping[str, Any] | None = None,
    ) -> dict[str, Any]:
        """This problem with new values by row or variable name. A bound of None is no bound."""
        given = {"rhs": rhs, "objective": objective, "lower": lower, "upper": upper}
        changes = {part: dict(values) for part, values in given.items() if values is not None}
        return {"ref": self.id, "changes": changes} if changes else {"ref": self.id}


@dataclass(frozen=True)
class _Stateful(_Stored):
    state: State

    @property
    def ended(self) -> bool:
        return self.state in FINAL_STATES


@dataclass(frozen=True)
class Job(_Stateful):
    """A job as it was when fetched. Times are RFC 3339 texts."""

    kind: str
    created_at: str
    started_at: str | None
    finished_at: str | None
    expires_at: str | None
    attempt: int
    priority: int
    limits: Mapping[str, float]
    labels: Mapping[str, str]
    batch: str | None
    warnings: list[str]
    progress: Mapping[str, Any]
    summary: Mapping[str, Any]
    error: Mapping[str, Any] | None
    artifacts: list[str]
    webhook: Mapping[str, Any] | None
    headline: str = ""


@dataclass(frozen=True)
class Batch(_Stateful):
    """`jobs` are the ids, in the order of the requests."""

    total: int
    counts: Mapping[State, int]
    jobs: list[str]


@dataclass(frozen=True)
class Event:
    """`name` is `state` or `progress`."""

    id: int
    name: str
    data: Mapping[str, Any]
