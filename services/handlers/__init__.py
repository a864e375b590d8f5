"""One module for each job kind, named after it: contract in, engine call, contract out.

Each has `handle(problem, options, budget, progress) -> Outcome`. A handler may let `Stopped` escape, and
the job then keeps the last outcome given to `progress.keep`. An `InputError` fails the job with its message.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any

from services.contracts.base import Result
from services.contracts.problem import check_conditions
from services.model.budget import Budget, Progress


@dataclass(frozen=True)
class Outcome:
    """An attempt replaces the answer of an earlier one only once it has as much `merit`.

    Without one, that is the work done, since an engine that starts again takes the same path. `notes` are JSON values
    that a later attempt needs beside the result.
    """

    result: Result
    artifacts: Mapping[str, str] = field(default_factory=dict)
    merit: Sequence[float] | None = None
    notes: Mapping[str, Any] = field(default_factory=dict)


Handler = Callable[[Any, Any, Budget, Progress[Outcome]], Outcome]


def find_handler(kind: str) -> Handler:
    handler: Handler = import_module(f"{__name__}.{kind.replace('-', '_')}").handle

    def guarded(problem: Any, options: Any, budget: Budget, progress: Progress[Outcome]) -> Outcome:
        check_conditions(kind, problem)
        return handler(problem, options, budget, progress)

    return guarded
