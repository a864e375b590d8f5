"""A search in shares, as its lead sees it. See `services.model.crew`."""

import itertools
import secrets
import time
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Any, Generic, Self, TypeVar

from services.model.budget import WORK_PER_SECOND, Budget

Share = TypeVar("Share")
Found = TypeVar("Found")

# Each helper has this many shares lent to it, so that it has the next at hand while the lead is busy.
_SHARES_PER_HELPER = 3
# How often the lead asks for what has come back: while it works, and while it has nothing else to do.
_BUSY_POLL_SECONDS = 0.05
_IDLE_POLL_SECONDS = 0.01


@dataclass
class Plan(Generic[Share, Found]):
    """What all shares of a search have in common. Its fields are sent, and what it has cached stays behind."""

    def run(self, share: Share, news: Any, budget: Budget) -> Iterator[Found]:
        """Do one share. `news` is the lead's latest, such as the incumbent."""
        raise NotImplementedError

    def __getstate__(self) -> dict[str, Any]:
        return {entry.name: getattr(self, entry.name) for entry in fields(self)}


class Spread(Generic[Share, Found]):
    """The shares that are out. Those in `returned` came back undone, and are for the lead to do."""

    def __init__(self, plan: Plan[Share, Found], budget: Budget) -> None:
        self._plan, self._budget = plan, budget
        self._name = secrets.token_hex(4)
        self._numbers = itertools.count(1)
        self._lent: dict[str, Share] = {}
        self.returned: deque[Share] = deque()
        self._next_poll = 0.0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_error: object) -> None:
        self.close()

    def close(self) -> None:
        if self._next_poll:
            self._budget.crew.withdraw(self._name)

    @property
    def unfinished(self) -> list[Share]:
        return [*self.returned, *self._lent.values()]

    @property
    def room(self) -> int:
        """How many more shares are worth lending now."""
        return _SHARES_PER_HELPER * (self._budget.crew.size - 1) - len(self._lent)

    def lend(self, share: Share) -> None:
        self._lent[f"{self._name}-{next(self._numbers)}"] = share

    def collect(self, news: object = None, *, idle: bool = False) -> list[tuple[Share, list[Found]]]:
        """The shares that helpers have finished, each once. A lead that is `idle` takes one back, or waits a little."""
        if not self._lent or (not idle and time.monotonic() < self._next_poll):
            return []
        self._next_poll = time.monotonic() + _BUSY_POLL_SECONDS
        back = self._budget.crew.exchange(self._name, self._plan, news, self._lent, takes_back=idle)
        self.returned += [self._lent.pop(name) for name, found in back.items() if found is None]
        if idle and not back:
            time.sleep(_IDLE_POLL_SECONDS)
            self._budget.spend(_IDLE_POLL_SECONDS * WORK_PER_SECOND)  # so that other methods get their turns
        return [(self._lent.pop(name), found) for name, found in back.items() if found is not None]
