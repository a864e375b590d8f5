"""One scheduler for all methods, which share an incumbent and a bound.

The entrant that has had the least work for its share goes next. Each share has a floor, so the first to end
does so within a constant factor of the time that it would take alone, however wrong the first guess was.
This is the portfolio of Huberman, Lukose and Hogg, "An Economics Approach to Hard Computational Problems",
except that the members help each other, and that their shares follow their progress.
"""

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Self

from services.model.budget import WORK_PER_SECOND, Budget
from services.solve.scheduling.entrant import FIRST, Account, Entrant
from services.solve.scheduling.task import Task
from services.solve.search import Search, Verdict

# A turn is a quarter of the entrant's work so far, within these limits. Shorter turns keep the shares truer,
# and cost more switching.
_SHORTEST_TURN_WORK = 10_000
_LONGEST_TURN_WORK = 100_000
# A model of so few variables is often settled in about the time that a task's thread takes to start. So the first
# opening is tried without one, for so much work. If that is too little, the work is done again.
_MOST_VARIABLES_WITHOUT_THREAD = 10
_WORK_WITHOUT_THREAD = 3_000


class Scheduler:
    """Runs entrants in turns, in this process. `failure` says why the back ends gave up, if all have."""

    def __init__(self, search: Search, entrants: Sequence[Entrant]) -> None:
        self.search = search
        self.failure: str | None = None
        self._accounts = [Account(entrant) for entrant in entrants]
        self._tasks: dict[Account, Task[Verdict]] = {}
        self._shown: str | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_error: object) -> None:
        for account in list(self._accounts):
            self._remove(account)

    def run(self, work: float = math.inf) -> Verdict | None:
        """Go on until the model is settled, or else for about so much work, or until no entrant is left."""
        findings, budget = self.search.findings, self.search.budget
        end = budget.work + work
        while self._accounts and budget.work < end:
            ended = self._step()
            for account, _ in ended:
                self._remove(account)
            for account, verdict in ended:
                if verdict.proof is not None:
                    findings.credit = account.entrant.credit
                    return verdict
                if verdict.doubt is not None:
                    self._call_reserves(verdict.doubt)
            if findings.closed:
                return Verdict("exact")
            budget.spend(0)
        return None

    def turn_exact(self) -> None:
        """End the entrants that take a back end's word, and let all others, reserves too, begin level."""
        for account in list(self._accounts):
            account.share, account.charged = max(account.share, account.entrant.reserve_share), 0.0
            if not account.entrant.exact:
                self._remove(account)

    def _call_reserves(self, cause: str | None) -> None:
        """Once no back end that could prove anything is running: one more if there is one, or else exact methods."""
        backends = [one for one in self._accounts if not one.entrant.exact and not one.entrant.heuristic]
        if not backends:
            self.failure = self.failure or cause
            self.turn_exact()
        elif not any(account.share for account in backends):
            backends[0].share = 1.0

    def _contenders(self) -> list[Account]:
        if not any(account.share for account in self._accounts):
            self._call_reserves(None)
        return sorted((account for account in self._accounts if account.share), key=lambda account: account.priority)

    def _turn(self, account: Account) -> float:
        if self._shown is None:
            self._shown = account.entrant.credit.method
            self.search.findings.credit = self.search.findings.credit or account.entrant.credit
            self.search.progress.report(method=self._shown)
        opening = account.entrant.opening - account.work
        return min(opening if opening > 0 else max(account.work / 4, _SHORTEST_TURN_WORK), _LONGEST_TURN_WORK)

    def _report_turn(self, account: Account, started: float) -> None:
        """A scheduler that runs inside another's turn leaves that to the outer one."""
        if self.search.budget.turn_ends == math.inf:
            credit = account.entrant.credit
            title = credit.method if credit.backend is None else f"{credit.method} with {credit.backend}"
            self.search.progress.report(turn=(title, time.monotonic() - started))

    def _search_of(self, account: Account, budget: Budget) -> Search:
        return replace(self.search, budget=budget, credit=account.entrant.credit, track=account.track)

    def _step(self) -> list[tuple[Account, Verdict]]:
        """Give one turn. Return the entrants that have ended."""
        account = self._contenders()[0]
        if account not in self._tasks:
            if (verdict := self._without_thread(account)) is not None:
                return [(account, verdict)]
            self._tasks[account] = Task(
                lambda budget: account.entrant.run(self._search_of(account, budget)), self.search.budget
            )
        task = self._tasks[account]
        task.budget.alone = len(self._contenders()) == 1 and self.search.budget.alone
        started = time.monotonic()
        try:
            task.advance(self._turn(account))
        finally:
            self._report_turn(account, started)
        account.charge(task.budget.work - account.work)
        return [(account, task.result)] if task.done else []

    def _without_thread(self, account: Account) -> Verdict | None:
        entrant, parent = account.entrant, self.search.budget
        is_first = entrant.stage == FIRST and entrant.opening > _WORK_WITHOUT_THREAD
        if is_first and len(self.search.problem.variables) <= _MOST_VARIABLES_WITHOUT_THREAD:
            budget, started = parent.branch(lambda: None), time.monotonic()
            try:
                with budget.attempt(min(self._turn(account), _WORK_WITHOUT_THREAD) / WORK_PER_SECOND):
                    return entrant.run(self._search_of(account, budget))
            finally:
                parent.work += budget.work
                self._report_turn(account, started)
        return None

    def _remove(self, account: Account) -> None:
        self._accounts.remove(account)
        if task := self._tasks.pop(account, None):
            task.close()
