"""The scheduler for a job with several threads: each entrant in a process of its own.

Turns are given as with one thread, but as many at once as there are threads. A helper sends what it finds as
it goes, and gets the incumbent and the bounds with each turn.
"""

import os
import signal
import time
import traceback
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from multiprocessing.connection import Connection, Pipe, wait
from typing import Any, NoReturn

from services.lifetime import die_with
from services.model.budget import Progress, Stopped
from services.model.errors import InputError
from services.model.numbers import ZERO
from services.solve.scheduling.entrant import Account, Entrant, threads_for
from services.solve.scheduling.scheduler import Scheduler
from services.solve.search import Search, Verdict

# How soon a cancel or the time limit is noticed, and how long helpers then have to hand over their last points.
_WATCH_SECONDS = 0.02
_LAST_WORD_SECONDS = 0.15


class SideBySide(Scheduler):
    def __init__(self, search: Search, entrants: Sequence[Entrant]) -> None:
        super().__init__(search, entrants)
        self._threads = {
            account: threads_for(account.entrant, entrants, search.budget.threads) for account in self._accounts
        }
        self._helpers: dict[Account, tuple[int, Connection]] = {}
        self._running: dict[Account, float] = {}
        self._sent: dict[Account, object] = {}

    def _step(self) -> list[tuple[Account, Verdict]]:
        budget = self.search.budget
        for account in self._contenders():
            if account not in self._running:
                if sum(self._threads[one] for one in (account, *self._running)) > budget.threads:
                    break
                self._start_turn(account)
        ended = self._listen(_WATCH_SECONDS)
        if reason := budget.stop_reason():
            deadline = budget.elapsed + _LAST_WORD_SECONDS
            while not ended and self._running and budget.elapsed < deadline:
                ended = self._listen(_WATCH_SECONDS)
            if not any(verdict.proof for _, verdict in ended):
                raise Stopped(reason)
        return ended

    def _start_turn(self, account: Account) -> None:
        findings = self.search.findings
        if account not in self._helpers:
            self._fork(account)
        fresh = findings.point is not self._sent.get(account)
        self._sent[account] = findings.point
        self._running[account] = time.monotonic()
        with suppress(OSError):  # a helper that has died is noticed when it is listened to
            self._helpers[account][1].send(
                (self._turn(account), (findings.point, findings.value) if fresh else None, findings.bound)
            )

    def _end_turn(self, account: Account) -> None:
        if account in self._running:
            self._report_turn(account, self._running.pop(account))

    def _listen(self, seconds: float) -> list[tuple[Account, Verdict]]:
        channels = {self._helpers[account][1]: account for account in self._accounts if account in self._running}
        ready = wait(list(channels), seconds)
        ended = []
        for channel, account in channels.items():
            if channel in ready:
                try:
                    message = channel.recv()
                except (EOFError, OSError):
                    message = ("ended", Verdict(None, doubt=f"the process of {account.entrant.credit.method} died"), [])
                if (verdict := self._take(account, *message)) is not None:
                    self._end_turn(account)
                    ended.append((account, verdict))
        return ended

    def _take(self, account: Account, verb: str, *parts: Any) -> Verdict | None:
        search = replace(self.search, credit=account.entrant.credit).at_source()
        if verb == "report":
            search.progress.report(**parts[0])
        elif verb == "found":
            point, bound, claimed, near_miss = parts
            search.findings.near_miss = near_miss or search.findings.near_miss
            if point is not None:
                search.offer(point)
            if bound is not None:
                search.prove(bound)
            if claimed is not None:
                search.claim(claimed.value, claimed.doubt)
        elif verb == "paused":
            work, account.track = parts
            search.budget.work += (work - account.work) * self._threads[account] / search.budget.threads
            account.charge(work - account.work)
            self._end_turn(account)
        elif verb == "raised":
            raise parts[0]
        else:
            verdict: Verdict = parts[0]
            for warning in parts[1]:
                search.warn(warning)
            return verdict
        return None

    def _remove(self, account: Account) -> None:
        super()._remove(account)
        self._end_turn(account)
        if helper := self._helpers.pop(account, None):
            os.kill(helper[0], signal.SIGKILL)
            os.waitpid(helper[0], 0)
            helper[1].close()

    def _fork(self, account: Account) -> None:
        ours, theirs = Pipe()
        parent = os.getpid()
        if (process := os.fork()) == 0:
            _Helper(theirs, self._search_of(account, self.search.budget), self._threads[account]).run(account, parent)
        theirs.close()
        self._helpers[account] = (process, ours)


class _Helper:
    """The inside of a helper process. Its findings are a copy, which it keeps in step with the scheduler's."""

    def __init__(self, channel: Connection, search: Search, threads: int) -> None:
        self._channel = channel
        progress: Progress[Any] = Progress(lambda **figures: channel.send(("report", figures)))
        self._search = replace(search, budget=search.budget.branch(self._pause, threads), progress=progress)
        self._search.findings.gap, self._search.findings.on_change = ZERO, self._send_findings
        self._known = search.findings.point

    def run(self, account: Account, parent: int) -> NoReturn:
        try:
            die_with(parent)
            self._await_turn()
            verdict = account.entrant.run(self._search)
            self._send_findings()
            self._channel.send(("ended", verdict, self._search.findings.warnings))
        except Stopped as stop:
            is_ours = stop.reason == self._search.budget.stop_reason()
            self._channel.send(("ended", Verdict(None), []) if is_ours else ("raised", stop))
        except (InputError, MemoryError) as error:
            self._channel.send(("raised", error))
        except Exception:
            self._channel.send(("raised", RuntimeError(traceback.format_exc())))
        finally:
            os._exit(0)

    def _send_findings(self) -> None:
        findings = self._search.findings
        point = None if findings.point is self._known else findings.point
        self._known = findings.point
        self._channel.send(("found", point, findings.bound, findings.claimed, findings.near_miss))

    def _pause(self) -> None:
        self._channel.send(("paused", self._search.budget.work, self._search.track))
        self._await_turn()

    def _await_turn(self) -> None:
        findings, budget = self._search.findings, self._search.budget
        work, incumbent, findings.bound = self._channel.recv()
        if incumbent is not None and incumbent[1] != findings.value:
            findings.point, findings.value = incumbent
            self._known = findings.point
        budget.turn_ends = budget.work + work
