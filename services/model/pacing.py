"""How often an engine hands over its answer so far."""

import time
from collections.abc import Callable

# An answer that is handed over sooner after the last one is seldom seen by anybody.
_SHORTEST_PAUSE_SECONDS = 0.05
# The pause is this many times as long as the handover before it, which leaves the engine 95% of its time.
_PAUSE_RATIO = 20


class Pacer:
    """The clock sets only how often an answer is handed over, and never what an engine does."""

    def __init__(self, first_after: float = 0.0) -> None:
        """A job that ends within `first_after` seconds is spared the cost of any handover."""
        self._due = time.monotonic() + first_after

    def when_due(self, handover: Callable[[], None]) -> None:
        if time.monotonic() >= self._due:
            self.now(handover)

    def now(self, handover: Callable[[], None]) -> None:
        started = time.monotonic()
        handover()
        ended = time.monotonic()
        self._due = ended + max(_SHORTEST_PAUSE_SECONDS, _PAUSE_RATIO * (ended - started))
