"""Sharing what one API process has few of among the owners of keys."""

import itertools
import threading
from collections import Counter


class FairSlots:
    """Half of the slots are set aside in equal parts for the owners, and the rest are for whoever comes first."""

    def __init__(self, slots: int, owners: int) -> None:
        self._slots, self._own = slots, max(slots // (2 * owners), 1)
        self._common = max(slots - self._own * owners, 0)
        self._taken: Counter[str] = Counter()
        self._lock = threading.Lock()

    def take(self, owner: str) -> bool:
        with self._lock:
            beyond = sum(max(count - self._own, 0) for count in self._taken.values())
            is_free = self._taken.total() < self._slots and (self._taken[owner] < self._own or beyond < self._common)
            self._taken[owner] += is_free
            return is_free

    def give_back(self, owner: str) -> None:
        with self._lock:
            self._taken[owner] -= 1


class Turns:
    """A slot that comes free goes to the waiting owner who holds the fewest, and then to the one served longest ago."""

    def __init__(self, slots: int) -> None:
        self._slots = slots
        self._held: Counter[str] = Counter()
        self._served: dict[str, int] = {}
        self._waiting: list[tuple[int, str]] = []
        self._clock = itertools.count(1)
        self._changed = threading.Condition()

    def take(self, owner: str, *, wait: bool) -> bool:
        with self._changed:
            self._waiting.append(ticket := (next(self._clock), owner))
            is_taken = self._changed.wait_for(lambda: self._next() == ticket, None if wait else 0)
            self._waiting.remove(ticket)
            if is_taken:
                self._held[owner] += 1
                self._served[owner] = next(self._clock)
            self._changed.notify_all()
            return is_taken

    def give_back(self, owner: str) -> None:
        with self._changed:
            self._held[owner] -= 1
            self._changed.notify_all()

    def _next(self) -> tuple[int, str] | None:
        if self._held.total() >= self._slots:
            return None
        return min(self._waiting, key=lambda one: (self._held[one[1]], self._served.get(one[1], 0), one[0]))
