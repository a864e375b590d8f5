"""When a search stores its place. See `services.model.crew`."""

import time
from collections.abc import Callable
from typing import Generic, TypeVar

from services.model.budget import Budget

State = TypeVar("State")

# A search that has had less work than this is quicker to repeat than to store.
_LEAST_WORK = 300_000
# The pause between checkpoints is this share of the job's time so far, within these limits. It is what a restart loses.
_PAUSE_SHARE = 0.02
_SHORTEST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 0.5, 60.0
# It is also this many times as long as the last checkpoint took.
_PAUSE_RATIO = 30


class Checkpoints(Generic[State]):
    """Those of one search. The clock decides only when they are stored, and never what the search does."""

    def __init__(self, subject: object, budget: Budget) -> None:
        self._subject, self._budget = subject, budget
        self._first_at, self._due = budget.work + _LEAST_WORK, 0.0

    def recall(self) -> State | None:
        state: State | None = self._budget.crew.recall(self._subject)
        self._first_at = self._first_at if state is None else 0.0
        return state

    def store(self, state: Callable[[], State], *, now: bool = False) -> None:
        if self._budget.work >= self._first_at and (now or time.monotonic() >= self._due):
            started = time.monotonic()
            self._budget.crew.checkpoint(self._subject, state)
            ended = time.monotonic()
            pause = min(max(_PAUSE_SHARE * self._budget.elapsed, _SHORTEST_PAUSE_SECONDS), _LONGEST_PAUSE_SECONDS)
            self._due = ended + max(pause, _PAUSE_RATIO * (ended - started))
