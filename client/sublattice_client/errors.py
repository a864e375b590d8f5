"""What the client raises."""

from collections.abc import Mapping
from typing import Any

from sublattice_client.records import Job, Result


class SublatticeError(Exception):
    """The base of all the others."""

    def __reduce__(self) -> tuple[Any, ...]:
        """Copy without calling `__init__`, so that an error can come back from a process pool."""
        return _rebuilt, (type(self), self.args), vars(self)


def _rebuilt(kind: type[SublatticeError], arguments: tuple[object, ...]) -> SublatticeError:
    error = kind.__new__(kind)
    error.args = arguments
    return error


class ApiError(SublatticeError):
    """The server refused a request. `field` or `line` says where the fault is, if it is in the input."""

    def __init__(self, status: int, problem: Mapping[str, Any]) -> None:
        super().__init__(problem["detail"])
        self.status = status
        self.code: str = problem["code"]
        self.field: str | None = problem.get("field")
        self.line: int | None = problem.get("line")
        self.request_id: str | None = problem.get("request_id")


class InvalidRequestError(ApiError):
    """The model or an option cannot be accepted."""


class AuthenticationError(ApiError):
    """The key is missing or unknown."""


class NotFoundError(ApiError):
    """There is no such job, batch, problem or artifact, or it belongs to another key."""


class NoResultError(ApiError):
    """The job has no answer, or none yet."""


class UnavailableError(SublatticeError):
    """The server could not be reached, or stayed busy, for as long as the client retried."""


class JobFailedError(SublatticeError):
    """The job ended in the state `failed`."""

    def __init__(self, job: Job) -> None:
        super().__init__(f"job {job.id} failed: {(job.error or {}).get('message')}")
        self.job = job


class JobCancelledError(SublatticeError):
    """The job was cancelled. `result` is its best answer, if it had one."""

    def __init__(self, job: Job, result: Result | None) -> None:
        super().__init__(f"job {job.id} was cancelled")
        self.job, self.result = job, result


class WaitTimeoutError(SublatticeError, TimeoutError):
    """The wait ended first. The job or batch `id` goes on, and can be waited for again."""

    def __init__(self, waited_for: str) -> None:
        super().__init__(f"{waited_for} has not ended yet")
        self.id = waited_for


class SublatticeWarning(RuntimeWarning):
    """A plug-in did something that its caller did not ask for, such as using a tolerance."""
