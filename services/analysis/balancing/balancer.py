"""Splitting a roster.

Single swaps give a start. Large groups are then brought far closer by lattice searches over many swaps at once, and a
small roster goes to the solver core whole, which may prove its optimum. Measurements seldom allow a proof, so the
search ends after a fixed amount of work, and the same request always gives the same split.
"""

import heapq
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from services.analysis.balancing.direct import DirectModel
from services.analysis.balancing.exchanges import Exchanger
from services.analysis.balancing.swaps import Picture, Split, descend
from services.analysis.limited import solve_within
from services.model.budget import WORK_PER_SECOND, Budget, Progress, Stopped, StopReason
from services.model.numbers import approximate
from services.model.pacing import Pacer
from services.roster import Feature, Roster
from services.solve.search import Proof, SolveOptions

# One unit of effort is this much work, in seconds' worth.
_EFFORT_SECONDS = 2.0
# The imbalance of a random split is the median of so many.
_RANDOM_SPLITS = 25
# A roster of up to so many items times groups is solved whole. The other searches then get only this share.
_MOST_DIRECT_CELLS, _SHARE_BEFORE_DIRECT = 160, 0.15
# With fewer items in a group, and so fewer pairs, a lattice search does no better than swaps.
_FEWEST_FOR_EXCHANGES = 24
# The first sweep asks for so many bits, and each later one for this share of what is left to the most.
_FIRST_BITS, _MORE_BITS, _MOST_BITS = 44, 0.35, 76
# A try at one group gets this much work, in seconds' worth, times the cube of its bits.
_SECONDS_PER_CUBED_BIT = 3e-6


@dataclass(frozen=True, slots=True)
class Balance:
    """`groups` has the group of each item, from 0."""

    groups: Sequence[int]
    objective: Fraction
    bound: Fraction
    random_objective: float
    proof: Proof | None
    stopped_by: StopReason | None = None


def balance(
    roster: Roster, budget: Budget, progress: Progress[Balance] | None = None, *, seed: int = 0, effort: int = 1
) -> Balance:
    search = _Search(roster, budget, progress or Progress(), np.random.default_rng(seed))
    try:
        search.run(effort * _EFFORT_SECONDS)
    except Stopped as stop:
        return search.answer(stop.reason)
    return search.answer(None if search.is_closed else budget.stop_reason())


def best_sums(feature: Feature, roster: Roster) -> list[int]:
    """Whole sums for the groups that add up to the feature's total and deviate least.

    Each starts at the nearest whole number. Deviations are convex, so the cheapest step is always the right one.
    """
    sums = [round(feature.share(size)) for size in roster.sizes]
    lacking = feature.total - sum(sums)
    step = 1 if lacking > 0 else -1

    def cost(group: int) -> tuple[Fraction, int]:
        now, after = (feature.deviation(sums[group] + change, roster.sizes[group]) for change in (0, step))
        return after if roster.measure == "max" else after - now, group

    steps = sorted(map(cost, range(len(sums))))
    for _ in range(abs(lacking)):
        group = steps[0][1]
        sums[group] += step
        heapq.heapreplace(steps, cost(group))
    return sums


class _Search:
    def __init__(
        self, roster: Roster, budget: Budget, progress: Progress[Balance], random: np.random.Generator
    ) -> None:
        self.roster, self.budget, self.progress, self.random = roster, budget, progress, random
        self.picture, self.pacer = Picture.of(roster), Pacer()
        in_order = np.repeat(np.arange(len(roster.sizes)), roster.sizes)
        drawn = [random.permutation(in_order) for _ in range(_RANDOM_SPLITS)]
        self.random_objective = statistics.median(self.picture.imbalance(self.picture.sums(one)) for one in drawn)
        # Groups of one size are drawn at the end, so that no search decides which of them is which.
        by_size = np.argsort(roster.sizes, kind="stable")
        self.labels = np.empty_like(by_size)
        self.labels[by_size] = np.lexsort((random.random(len(by_size)), np.array(roster.sizes)))
        self.split: Split = drawn[0]
        self.objective = roster.imbalance(roster.sums(self.split.tolist()))
        sums = [best_sums(feature, roster) for feature in roster.features]
        self.bound = roster.imbalance(sums)
        self.targets = [
            row if feature.level is None else [] for feature, row in zip(roster.features, sums, strict=True)
        ]
        self.proof: Proof = "exact"

    @property
    def is_closed(self) -> bool:
        return self.objective <= self.bound

    def answer(self, stopped_by: StopReason | None) -> Balance:
        proof = self.proof if self.is_closed else None
        return Balance(
            self.labels[self.split].tolist(), self.objective, self.bound, self.random_objective, proof, stopped_by
        )

    def _offer(self, split: Split) -> None:
        self.budget.work += 50 + len(self.roster.features) * (len(split) / 12 + 8 * len(self.roster.sizes))
        if (objective := self.roster.imbalance(self.roster.sums(split.tolist()))) < self.objective:
            self.split, self.objective = split.copy(), objective
            self.progress.report(objective=approximate(objective), bound=approximate(self.bound))
            self.pacer.when_due(lambda: self.progress.keep(self.answer(None)))

    def run(self, seconds: float) -> None:
        roster, start = self.roster, self.budget.work
        is_small = len(roster.names) * len(roster.sizes) <= _MOST_DIRECT_CELLS

        def left(share: float) -> float:
            return 0.0 if self.is_closed else max(share * seconds - (self.budget.work - start) / WORK_PER_SECOND, 0.0)

        self.progress.report(stage="swaps")
        split = self.split.copy()
        try:
            descend(self.picture, split, self.random, self.budget)
        finally:
            self._offer(split)
        share = _SHARE_BEFORE_DIRECT if is_small else 1.0
        is_large = statistics.median(roster.sizes) >= _FEWEST_FOR_EXCHANGES
        with self.budget.attempt(left(share * (0.05 if is_large else 1))):
            self._shake()
        if is_large:
            self.progress.report(stage="lattice search")
            with self.budget.attempt(left(share)):
                self._exchange()
        if is_small and left(1):
            self.progress.report(stage="whole model")
            self._solve_whole(left(1))

    def _shake(self) -> None:
        """Descend again after a few random swaps, and go on from there unless that is much worse."""
        current, value = self.split, float("inf")
        best = approximate(self.objective) or 0.0
        while not self.is_closed:
            split, items = current.copy(), self.random.choice(len(current), min(len(current), 4), replace=False)
            split[items] = split[np.roll(items, 1)]
            self.budget.spend(60 + self.picture.values.size / 100)
            found = self.picture.imbalance(descend(self.picture, split, self.random, self.budget))
            if found <= value * (1 + 0.1 * self.random.exponential()):
                current, value = split, found
            if found < best * (1 - 1e-9):
                best = found
                self._offer(split)

    def _exchange(self) -> None:
        exchanger = Exchanger(self.roster, self.picture, self.targets, self.random, self.budget)
        bits, most = _FIRST_BITS, min(_MOST_BITS, int(statistics.median(self.roster.sizes)))
        bits = min(bits, most * 2 // 3)
        while not self.is_closed:
            self._offer(exchanger.sweep(self.split, bits, _SECONDS_PER_CUBED_BIT * bits**3))
            bits += round((most - bits) * _MORE_BITS)

    def _solve_whole(self, seconds: float) -> None:
        model = DirectModel(self.roster, self.random.permutation(len(self.split)).tolist())
        options = SolveOptions(start=model.point_of(self.split.tolist()), certify=False)
        answer = solve_within(model.problem(), options, self.budget, seconds)
        if answer.solution is not None:
            self._offer(np.array(model.split_at(answer.solution)))
        bound = answer.objective if answer.status == "optimal" else answer.proved_bound
        if bound is not None and bound > self.bound:
            self.bound, self.proof = bound, "numerical" if answer.proof == "numerical" else "exact"
