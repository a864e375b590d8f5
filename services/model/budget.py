"""How long an engine may run, and how it tells its caller what it is doing."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Generic, Literal, TypeVar

from services.model.crew import Crew

StopReason = Literal["time", "memory", "size", "cancel"]

WORK_PER_SECOND = 1_000_000


class Stopped(Exception):  # noqa: N818
    """A limit ended the work. The engine's entry point catches this and returns what it has."""

    def __init__(self, reason: StopReason) -> None:
        super().__init__(reason)
        self.reason: StopReason = reason


class _OutOfWork(Exception):  # noqa: N818
    """Ends the `Budget.attempt` block whose allowance is used up."""


@dataclass
class Budget:
    """A deadline, a way to be cancelled, and a count of the work done.

    Engines decide by work and never by the clock, so that one request always takes the same path.
    A unit of work stands for about a microsecond. The clock only ever ends a job.

    Where engines take turns, each has a `branch` of the budget. `spend` pauses the engine once its work has
    passed `turn_ends`. It is `alone` if nobody is waiting for that.

    Unless it `trusts_backends`, no engine that works on it may rest a claim or a bound on a back end's word.
    If it is `confirming`, the model is a small change of one that was solved, and its start is likely to be optimal.
    """

    seconds: float = math.inf
    threads: int = 1
    cancelled: Callable[[], bool] = lambda: False
    started: float = field(default_factory=time.monotonic)
    work: float = 0.0
    turn_ends: float = math.inf
    alone: bool = True
    trusts_backends: bool = True
    confirming: bool = False
    crew: Crew = field(default_factory=Crew)
    _pause: Callable[[], None] = lambda: None
    _allowed: float = math.inf

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started

    @property
    def remaining(self) -> float:
        return max(0.0, self.seconds - self.elapsed)

    def stop_reason(self) -> StopReason | None:
        if self.cancelled():
            return "cancel"
        return "time" if self.elapsed >= self.seconds else None

    def check(self) -> None:
        if reason := self.stop_reason():
            raise Stopped(reason)

    def spend(self, work: float) -> None:
        """Count work done. Raise if the job or the current attempt has to end, and pause if the turn is over."""
        self.work += work
        self.check()
        if self.work > self._allowed:
            raise _OutOfWork
        if self.work > self.turn_ends:
            self._pause()

    def branch(self, pause: Callable[[], None], threads: int | None = None) -> "Budget":
        """A budget with the same limits and a count of its own. `pause` returns when the next turn begins."""
        limits = (self.seconds, threads or self.threads, self.cancelled, self.started)
        return Budget(
            *limits,
            alone=False,
            trusts_backends=self.trusts_backends,
            confirming=self.confirming,
            crew=self.crew,
            _pause=pause,
        )

    @contextmanager
    def distrusting(self, distrusts: bool = True) -> Iterator[None]:
        """Run a block in which no back end is trusted."""
        outer, self.trusts_backends = self.trusts_backends, self.trusts_backends and not distrusts
        try:
            yield
        finally:
            self.trusts_backends = outer

    @contextmanager
    def attempt(self, seconds: float) -> Iterator[None]:
        """Run a block, and silently leave it once it has spent about `seconds` worth of work."""
        outer = self._allowed
        self._allowed = min(outer, self.work + seconds * WORK_PER_SECOND)
        try:
            with suppress(_OutOfWork):
                yield
        finally:
            self._allowed = outer
        if self.work > outer:
            raise _OutOfWork


Kept = TypeVar("Kept")


def _ignore(*_arguments: object, **_figures: object) -> None:
    return None


@dataclass(frozen=True)
class Progress(Generic[Kept]):
    """An engine's line to its caller.

    `report(stage="search", nodes=10)` updates the figures shown on the job. `keep(answer)` hands over
    the best answer so far, which is what the job keeps if the engine is killed.
    """

    report: Callable[..., None] = _ignore
    keep: Callable[[Kept], None] = _ignore
