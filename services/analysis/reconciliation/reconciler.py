"""Matching as many totals as can be.

Totals that share no item are solved apart. Within a block, each total in turn takes a short match from the items
that are left. That is optimal if it matches every total that could be matched alone, and it usually does. If not,
rounds of growing work list each total's matches, pack those, and solve the joint model.
"""

import math
import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from services.analysis.limited import solve_within
from services.analysis.reconciliation.subsets import Match, Subsets, Target, usable
from services.analysis.reconciliation.together import joint_model
from services.ledger import Ledger
from services.model.budget import WORK_PER_SECOND, Budget, Progress, Stopped, StopReason
from services.model.numbers import common_denominator
from services.model.pacing import Pacer
from services.solve.search import Proof, SolveOptions

# In the first round a search for one total gets this much work, in seconds' worth. Each round multiplies it.
_FIRST_SECONDS, _GROWTH = 0.25, 3
# A short match is likelier to be the true one, and leaves more to the others. Even when the fewest items were not
# asked for, the totals share this much work for finding one.
_SHORTNESS_SECONDS = 2.0
# Among more items than this, two or three add up to almost any total by chance, and that is not tried.
_MOST_ITEMS_FOR_SHORTNESS = 400
# The matches that are still not known to be unique at the end share this much.
_UNIQUENESS_SECONDS = 3.0
# Matches are listed for a total of up to so many items, at first so many of them, and never more than the last.
_MOST_LISTED_ITEMS, _FIRST_LISTED, _MOST_LISTED = 100, 300, 10_000
# In the first round the totals take their turns again at most so many times for each of them.
_REDRAWS = 10
# A joint model of more cells than this takes too much memory.
_MOST_CELLS = 200_000


@dataclass(frozen=True, slots=True)
class Reconciliation:
    """Totals and items are given by their positions."""

    matches: dict[int, Match]
    unique: dict[int, bool | None]
    rivals: dict[int, Match]
    impossible: list[int]
    bound: int
    proof: Proof | None
    stopped_by: StopReason | None = None


def reconcile(ledger: Ledger, budget: Budget, progress: Progress[Reconciliation] | None = None) -> Reconciliation:
    progress, pacer = progress or Progress(), Pacer()
    scale = common_denominator(item.amount for item in ledger.items)
    subsets = Subsets([int(item.amount * scale) for item in ledger.items], budget)
    blocks: list[_Block] = []

    def keep() -> None:
        answer = _answer(blocks, subsets, None)
        progress.report(objective=len(answer.matches), bound=answer.bound)
        progress.keep(answer)

    shortness = min(_SHORTNESS_SECONDS / len(ledger.totals), _FIRST_SECONDS)
    for targets in _blocks(_targets(ledger, subsets.amounts, scale, budget)):
        blocks.append(_Block(targets, subsets, ledger.fewest, shortness, lambda: pacer.when_due(keep)))
    try:
        seconds = _FIRST_SECONDS
        for block in blocks:
            block.take_turns(seconds, shuffle=False)
        for block in blocks:
            block.find_rivals(seconds)
        while unfinished := [block for block in blocks if not block.is_closed]:
            pacer.now(keep)
            for block in unfinished:
                block.improve(seconds)
                block.find_rivals(_FIRST_SECONDS)
            seconds *= _GROWTH
        undecided = sum(target.is_unique is None for block in blocks for target in block.matched())
        for block in blocks if undecided else ():
            block.find_rivals(_UNIQUENESS_SECONDS / undecided)
    except Stopped as stop:
        return _answer(blocks, subsets, stop.reason)
    return _answer(blocks, subsets, None)


def _targets(ledger: Ledger, amounts: Sequence[int], scale: int, budget: Budget) -> list[Target]:
    by_key, positions = ledger.items_by_key(), {item.name: position for position, item in enumerate(ledger.items)}
    targets = []
    for total in ledger.totals:
        items = [positions[item.name] for item in by_key.get(total.key, ()) if ledger.allows(total, item)]
        budget.spend(5 + len(items))
        low, high = (
            math.ceil((total.amount - ledger.tolerance) * scale),
            math.floor((total.amount + ledger.tolerance) * scale),
        )
        items = usable(amounts, items, low, high) if low <= high else []
        targets.append(Target(low, high, items, is_listed=not items))
    return targets


def _blocks(targets: Sequence[Target]) -> list[dict[int, Target]]:
    leaders, users = list(range(len(targets))), dict[int, int]()

    def leader(total: int) -> int:
        while leaders[total] != total:
            leaders[total] = total = leaders[leaders[total]]
        return total

    for total, target in enumerate(targets):
        for other in {users.setdefault(item, total) for item in target.items}:
            leaders[leader(total)] = leader(other)
    blocks: dict[int, dict[int, Target]] = {}
    for total, target in enumerate(targets):
        blocks.setdefault(leader(total), {})[total] = target
    return list(blocks.values())


class _Block:
    def __init__(
        self,
        targets: dict[int, Target],
        subsets: Subsets,
        fewest: bool,
        shortness: float,
        on_change: Callable[[], None],
    ) -> None:
        self.targets, self.subsets, self.budget = targets, subsets, subsets.budget
        self.fewest, self.shortness, self.on_change = fewest, shortness, on_change
        self.matches: dict[int, Match] = {}
        self.is_proved = False
        self.most = len(targets)
        self.random = random.Random(0)
        self.listed = _FIRST_LISTED
        self.sought: dict[int, float] = {}

    @property
    def possible(self) -> dict[int, Target]:
        return {total: target for total, target in self.targets.items() if not target.is_impossible}

    @property
    def bound(self) -> int:
        return len(self.matches) if self.is_proved else min(self.most, len(self.possible))

    @property
    def is_closed(self) -> bool:
        if self.is_proved or len(self.matches) < self.bound or not self.fewest:
            return len(self.matches) == self.bound
        least = sorted(target.fewest for target in self.possible.values())
        return sum(map(len, self.matches.values())) == sum(least[: len(self.matches)])

    def matched(self) -> list[Target]:
        return [self.targets[total] for total in self.matches]

    def _offer(self, matches: dict[int, Match]) -> None:
        def merit(some: dict[int, Match]) -> tuple[int, int]:
            return len(some), -sum(map(len, some.values()))

        for total, match in matches.items():
            self.targets[total].found[match] = None
        if merit(matches) > merit(self.matches):
            self.matches = dict(matches)
            self.on_change()

    def _find(self, target: Target, taken: set[int], seconds: float, *, short: float) -> Match | None:
        """A match without the items that are taken. What it shows of the total alone is noted."""
        known = min((match for match in target.found if taken.isdisjoint(match)), key=len, default=None)
        if target.is_listed or (known and (len(known) == target.fewest or not short)):
            return known
        free, before = [item for item in target.items if item not in taken], self.budget.work
        match, settled = (
            self.subsets.find(free, target.low, target.high, short, fewest=True) if short else (None, False)
        )
        self.subsets.work_on_fewest += self.budget.work - before
        if match and settled and len(free) == len(target.items):
            target.fewest = len(match)
        if not (match or known or settled):
            match, settled = self.subsets.find(free, target.low, target.high, seconds)
        if match:
            target.found[match] = None
        elif settled and len(free) == len(target.items):
            target.is_listed = True
        return min(filter(None, (match, known)), key=len, default=None)

    def take_turns(self, seconds: float, *, shuffle: bool) -> None:
        """At first the small totals lead, which have few matches. Later half of the matches stay, at random."""
        order = sorted(self.possible, key=lambda total: abs(self.targets[total].low))
        matches: dict[int, Match] = {}
        if shuffle:
            order.sort(key=lambda total: (total in self.matches, self.random.random()))
            matches = {total: match for total, match in self.matches.items() if self.random.random() < 0.5}
        taken = {item for match in matches.values() for item in match}
        for total in (total for total in order if total not in matches):
            target = self.targets[total]
            self.budget.spend(10 + len(target.items) / 5 + len(target.found) / 2 + len(matches) / 5)
            has_time = shuffle or self.subsets.work_on_fewest < _SHORTNESS_SECONDS * WORK_PER_SECOND
            short = self.shortness * (has_time and len(target.items) <= _MOST_ITEMS_FOR_SHORTNESS)
            short = seconds if self.fewest and (shuffle or len(self.targets) == 1) else short
            known = sorted((match for match in target.found if taken.isdisjoint(match)), key=len) if shuffle else []
            if known and not self.fewest:
                match: Match | None = known[int(len(known) * self.random.random() ** 2)]
            else:
                match = self._find(target, taken, seconds, short=short)
            if match:
                matches[total] = match
                taken |= match
                self._offer(matches)
            elif not target.found and not taken.isdisjoint(target.items):
                self._find(target, set(), seconds, short=0)

    def find_rivals(self, seconds: float) -> None:
        taken = {item for match in self.matches.values() for item in match}
        for total in self.matches:
            if self.targets[total].is_unique is None and self.sought.get(total, 0) < seconds:
                self.sought[total] = seconds
                self.subsets.find_rival(self.targets[total], taken, seconds)
                self.on_change()

    def improve(self, seconds: float) -> None:
        for target in self.possible.values():
            if self.fewest or not target.found:
                self._find(target, set(), seconds, short=seconds * self.fewest)
            if target.is_listed and target.found:
                target.fewest = min(map(len, target.found))
        if len(self.possible) > 1 and not self.is_closed:
            self._redraw(seconds)
        if len(self.possible) > 1 and not self.is_closed:
            if len(self.matches) == len(self.possible) and self._settle_fewest(seconds):
                return
            self._list_and_pack(seconds)
        self.listed = min(self.listed * _GROWTH, _MOST_LISTED)

    def _redraw(self, seconds: float) -> None:
        end = self.budget.work + seconds * WORK_PER_SECOND * len(self.targets) / 2
        for _ in range(_REDRAWS * len(self.targets) * round(seconds / _FIRST_SECONDS)):
            if self.is_closed or self.budget.work > end:
                break
            self.take_turns(seconds, shuffle=True)

    def _settle_fewest(self, seconds: float) -> bool:
        """With all matched, a better choice has no match that is as much too long as the present ones are together."""
        targets = self.possible.values()
        excess = sum(map(len, self.matches.values())) - sum(target.fewest for target in targets)
        for target in targets:
            most = target.fewest + excess - 1
            if not (target.is_listed or self.subsets.list_more(target, self.listed, seconds, most)):
                return False
        self._solve_together(list(self.possible), seconds, is_whole=True)
        return True

    def _list_and_pack(self, seconds: float) -> None:
        for target in self.possible.values():
            if not target.is_listed and len(target.items) <= _MOST_LISTED_ITEMS and len(target.found) < self.listed:
                target.is_listed = self.subsets.list_more(target, self.listed, seconds)
        listed = [total for total, target in self.possible.items() if target.is_listed]
        if len(listed) < len(self.possible):
            self._redraw(seconds)
        if len(listed) < len(self.possible) and not self.is_closed:
            self._solve_together(list(self.possible), seconds, is_whole=False)
        if not self.is_closed:
            self._solve_together(listed, seconds, is_whole=True)

    def _solve_together(self, by_lists: Sequence[int], seconds: float, *, is_whole: bool) -> None:
        """Unless the model `is_whole`, it knows only some of the matches, and proves nothing."""
        targets, lists = self.possible, set(by_lists)
        cells = sum(len(one.found if total in lists else one.items) for total, one in targets.items())
        if cells > _MOST_CELLS:
            return
        self.budget.spend(30 * cells)
        worth = 1 + self.fewest * len({item for target in targets.values() for item in target.items})
        model = joint_model(targets, self.subsets.amounts, lists, worth, fewest=self.fewest)
        options = SolveOptions(start=model.point_of(self.matches), certify=False)
        answer = solve_within(model.problem, options, self.budget, seconds * len(targets))
        if answer.solution is not None:
            self._offer(model.matches_at(answer.solution))
        if is_whole and answer.status == "optimal":
            self.is_proved = True
            self.subsets.is_numerical |= answer.proof == "numerical"
        elif is_whole and answer.proved_bound is not None:
            self.most = min(self.most, math.ceil(answer.proved_bound / worth))


def _answer(blocks: Sequence[_Block], subsets: Subsets, stopped_by: StopReason | None) -> Reconciliation:
    matches = dict(sorted(pair for block in blocks for pair in block.matches.items()))
    targets = {total: target for block in blocks for total, target in block.targets.items()}
    taken, rivals = {item for match in matches.values() for item in match}, {}
    for total, match in matches.items():
        if others := [other for other in targets[total].found if other != match]:
            rivals[total] = min(others, key=lambda other: (not taken.isdisjoint(other - match), len(other)))
    is_closed = all(block.is_closed for block in blocks)
    return Reconciliation(
        matches=matches,
        unique={total: targets[total].is_unique for total in matches},
        rivals=rivals,
        impossible=sorted(total for total, target in targets.items() if target.is_impossible),
        bound=sum(block.bound for block in blocks),
        proof=None if not is_closed else "numerical" if subsets.is_numerical else "exact",
        stopped_by=stopped_by,
    )
