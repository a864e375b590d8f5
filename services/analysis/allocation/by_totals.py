"""Solving by totals: take the relaxation's best totals, and find the allocation that has them.

When there is none, the reason goes back into the relaxation, as in logic-based Benders decomposition. A
total that its account cannot reach leaves that account's set. Totals that a few accounts cannot have
together split the search into parts, none of which holds them all.
"""

import heapq
import itertools
from collections.abc import Mapping

from services.analysis.allocation.baskets import Pool
from services.analysis.allocation.filling import Filler
from services.analysis.allocation.incumbent import Incumbent
from services.analysis.allocation.models import table_at, with_totals
from services.analysis.allocation.totals import Totals, best_totals
from services.exact.integer import dot
from services.model.budget import Budget
from services.model.problem import Point
from services.solve.search import Search
from services.solve.tree.exact_search import exact_search

# A choice of totals is filled so many times before a conflict is sought, and so many more if none is found.
_TRIES = 3
_MORE_TRIES = 25
# A conflict is sought among so many of the smallest accounts, with this much work, in seconds' worth, for each set.
_LARGEST_CONFLICT = 8
_CONFLICT_WORK_SECONDS = 0.3

Part = Mapping[int, Totals]


class TotalsSearch:
    def __init__(self, incumbent: Incumbent, filler: Filler, budget: Budget) -> None:
        self.incumbent, self.instance, self.filler, self.budget = incumbent, incumbent.instance, filler, budget
        self.pool = Pool(self.instance.prices, self.instance.supplies)
        self._reached: set[tuple[int, int]] = set()
        self._by_tables_alone = True
        self._order = itertools.count(1)
        self._parts: list[tuple[int, int, Part]] = [(0, 0, {})]

    def run(self) -> None:
        """Go on until the optimum is proved, or until totals can be neither filled nor refuted.

        This may be interrupted and called again.
        """
        incumbent = self.incumbent
        while self._parts and not incumbent.closed:
            known, _, part = self._parts[0]
            totals = self._reachable_totals(part)
            value = None if totals is None else self.instance.score(totals)[0]
            if totals is None or value is None:
                heapq.heappop(self._parts)
            elif value > known:
                heapq.heapreplace(self._parts, (value, next(self._order), part))
            elif not self._fill(totals, _TRIES):
                conflict = self._conflict(totals)
                if conflict is None and not incumbent.closed and not self._fill(totals, _MORE_TRIES):
                    return
                if conflict is not None:
                    heapq.heappop(self._parts)
                    self._split(value, part, conflict)
            self._prove(self._parts[0][0] if self._parts else incumbent.score[0])

    def _prove(self, bound: int) -> None:
        self.incumbent.prove(bound, "certificate" if self._by_tables_alone else "exact")

    def _fill(self, totals: list[int], tries: int) -> bool:
        self.incumbent.offer(self.filler.fill(totals, tries))
        return self.incumbent.score[0] <= self.instance.score(totals)[0]

    def _reachable_totals(self, part: Part) -> list[int] | None:
        """The best totals of a part, of which each is within reach of its account alone."""
        while True:
            sets = [
                own.common(part[account]) if account in part else own for account, own in enumerate(self.incumbent.sets)
            ]
            totals = best_totals(self.instance, sets, self.budget)
            if totals is not None and not part:
                self._prove(self.instance.score(totals)[0])
            if totals is None or all([self._confirm(account, total) for account, total in enumerate(totals)]):  # noqa: C419
                return totals

    def _confirm(self, account: int, total: int) -> bool:
        """Whether the account can reach the total. If not, its set loses that total and others near it."""
        incumbent, size = self.incumbent, self.instance.sizes[account]
        if total not in incumbent.sets[account]:
            return False
        if account in incumbent.tabled or (size, total) in self._reached:
            return True
        alike = [other for other, its_size in enumerate(self.instance.sizes) if its_size == size]
        if dot(self.pool.prices, self.filler.basket(self.pool.supplies, size, total)) == total:
            self._reached.add((size, total))
        elif self.pool.is_small(size):
            reachable = Totals.of_bits(self.pool.reachable(size, self.budget))
            for other in alike:
                incumbent.sets[other] = reachable
            incumbent.tabled.update(alike)
        else:
            self._by_tables_alone = False
            below, above = (self.pool.nearest_total(size, total, direction, self.budget) for direction in (-1, 1))
            if below is None or above is None:
                raise AssertionError("a total between the extremes has no neighbour")
            self._reached.update([(size, below), (size, above)])
            for other in alike if below < total else ():
                incumbent.sets[other] = incumbent.sets[other].without(below + 1, above - 1)
        return total in incumbent.sets[account]

    def _conflict(self, totals: list[int]) -> dict[int, int] | None:
        """A few of the smallest accounts that provably cannot have their totals together."""
        smallest = sorted(range(len(totals)), key=self.instance.sizes.__getitem__)[:_LARGEST_CONFLICT]
        for count in range(2, len(smallest) + 1):
            wanted = {account: totals[account] for account in smallest[:count]}
            decided, point = self._together(wanted)
            if not decided:
                break
            if point is None:
                for account in smallest[: count - 1]:
                    others = {other: total for other, total in wanted.items() if other != account}
                    wanted = others if len(others) > 1 and self._together(others) == (True, None) else wanted
                return wanted
            if count == len(totals):
                self.incumbent.offer(table_at(self.instance, point))
        return None

    def _together(self, totals: dict[int, int]) -> tuple[bool, Point | None]:
        search = Search.of(with_totals(self.instance, totals), self.budget)
        with self.budget.attempt(_CONFLICT_WORK_SECONDS):
            exact_search(search)
            return True, search.findings.point
        return False, None

    def _split(self, value: int, part: Part, conflict: dict[int, int]) -> None:
        self._by_tables_alone = False
        for account, total in conflict.items():
            allowed = part.get(account, self.incumbent.sets[account])
            heapq.heappush(self._parts, (value, next(self._order), {**part, account: allowed.without(total, total)}))
            part = {**part, account: allowed.between(total, total)}
