"""The questions about one total. Each is a model of one row, with a binary variable for each item."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from services.analysis.limited import solve_within
from services.model.budget import WORK_PER_SECOND, Budget
from services.model.numbers import ONE, ZERO
from services.model.problem import Constraint, Point, Problem, Variable
from services.solve.one_row import as_knapsack, least_work, solve_knapsack
from services.solve.search import Search, SolveOptions

BINARY = Variable(True, ZERO, ONE)
Match = frozenset[int]

# Up to this much work, dynamic programming has ended before the portfolio of methods has begun. Among many
# items the portfolio is slower, and dynamic programming may take this share of what a search is allowed.
_DIRECT_WORK, _DIRECT_SHARE = 50_000, 0.6
# For the fewest items it needs about so many bitsets in place of one.
_BITSETS_FOR_FEWEST = 5
# Among many items, sums abound, and a sample of so many usually holds one. It is far quicker to search.
_MANY_ITEMS, _SAMPLE = 64, 48
# Each item of the sample is at most one of so many equal parts of the total. Larger ones combine in too few ways.
_PARTS = 3


@dataclass
class Target:
    """A total in whole units, the items that it may take, and what is known of its matches.

    No match has fewer than `fewest` items. If `is_listed`, there are no matches but those `found`.
    """

    low: int
    high: int
    items: Sequence[int]
    found: dict[Match, None] = field(default_factory=dict)
    is_listed: bool = False
    fewest: int = 1

    @property
    def is_impossible(self) -> bool:
        return self.is_listed and not self.found

    @property
    def is_unique(self) -> bool | None:
        return False if len(self.found) > 1 else self.is_listed or None


def usable(amounts: Sequence[int], items: Collection[int], low: int, high: int) -> list[int]:
    """Without the items that overshoot even with every item of the other sign."""
    least, most = (sum(end(amounts[item], 0) for item in items) for end in (min, max))
    return [item for item in items if least + max(amounts[item], 0) <= high and most + min(amounts[item], 0) >= low]


class Subsets:
    """Searches that each get `seconds` worth of work. `is_numerical` once a claim has rested on a back end."""

    def __init__(self, amounts: Sequence[int], budget: Budget) -> None:
        self.amounts, self.budget = amounts, budget
        self.is_numerical = False
        self.work_on_fewest = 0.0

    def _model(self, items: Sequence[int], low: int, high: int) -> Problem:
        self.budget.spend(20 + 3 * len(items))
        terms = {f"x{item}": Fraction(self.amounts[item]) for item in items if self.amounts[item]}
        variables = {f"x{item}": BINARY for item in items}
        rows = [Constraint.between("total", terms, Fraction(low), Fraction(high))]
        if low <= 0 <= high:
            rows.append(Constraint("some", dict.fromkeys(variables, ONE), ">=", ONE))
        return Problem(variables, rows)

    def find(
        self, items: Collection[int], low: int, high: int, seconds: float, *, fewest: bool = False
    ) -> tuple[Match | None, bool]:
        """One item or more with a sum in the range. True if it is settled: there are none, or these are as asked."""
        items = usable(self.amounts, items, low, high)
        if single := [item for item in items if low <= self.amounts[item] <= high]:
            return frozenset([min(single, key=lambda item: abs(2 * self.amounts[item] - low - high))]), True
        items = [item for item in items if self.amounts[item]]
        if len(items) < 2:
            return None, True
        if not fewest and len(items) > _MANY_ITEMS and (match := self._in_sample(items, low, high, seconds / 2)):
            return match, True
        model = self._model(items, low, high)
        model = replace(model, objective=dict.fromkeys(model.variables, ONE)) if fewest else model
        work = seconds * WORK_PER_SECOND
        allowed = max(_DIRECT_WORK, work * _DIRECT_SHARE * (len(items) > _MANY_ITEMS))
        knapsack = as_knapsack(model)
        if knapsack is not None and least_work(knapsack) <= (
            max(work, allowed) / _BITSETS_FOR_FEWEST if fewest else allowed
        ):
            search, verdict = Search.of(model, self.budget), None
            with self.budget.attempt(seconds):
                verdict = solve_knapsack(search, knapsack)
            if verdict is None or verdict.proof is not None:
                return _chosen(search.findings.point), verdict is not None
        answer = solve_within(model, SolveOptions(certify=False), self.budget, seconds)
        self.is_numerical |= answer.proof == "numerical" and (fewest or answer.solution is None)
        return _chosen(answer.solution), answer.proof is not None

    def _in_sample(self, items: Sequence[int], low: int, high: int, seconds: float) -> Match | None:
        sign, size = 1 if low + high > 0 else -1, max(high, -low)
        alike = [item for item in items if 0 < _PARTS * sign * self.amounts[item] <= size]
        sample = {alike[place * len(alike) // _SAMPLE] for place in range(_SAMPLE) if alike}
        return self.find(sorted(sample), low, high, seconds)[0]

    def list_more(self, target: Target, count: int, seconds: float, most_items: int | None = None) -> bool:
        """Add up to `count` matches to those found. Return whether that is all there are, of at most so many items."""
        model = self._model(target.items, target.low, target.high)
        if most_items is not None:
            model = model.with_rows(Constraint("few", dict.fromkeys(model.variables, ONE), "<=", Fraction(most_items)))
        answer = solve_within(model, SolveOptions(solutions=count, certify=False), self.budget, seconds)
        target.found |= {match: None for point in answer.solutions or () if (match := _chosen(point))}
        return bool(answer.complete) and answer.more is False and answer.proof in ("exact", "certificate")

    def find_rival(self, target: Target, taken: Collection[int], seconds: float) -> None:
        """Find a second match, or show that there is none. One that leaves the `taken` items alone is tried first.

        Any other set either lacks an item of the match, and has all those before it, or has them all and more.
        """
        (match,) = target.found
        order = sorted(match, key=lambda item: -abs(self.amounts[item]))
        others = [item for item in target.items if item not in match]
        free = [item for item in others if item not in taken]
        was_numerical, self.is_numerical, is_settled = self.is_numerical, False, True
        for kept, items in self._parts(order, others, free):
            held = sum(self.amounts[item] for item in kept)
            low, high = target.low - held, target.high - held
            is_enough = 0 < len(kept) < len(order) and low <= 0 <= high
            rest, settled = (frozenset(), True) if is_enough else self.find(items, low, high, seconds)
            if rest is not None:
                target.found[rest.union(kept)] = None
                break
            if not settled:
                is_settled = False
                break
        else:
            target.is_listed = is_settled and not self.is_numerical
        self.is_numerical = was_numerical

    @staticmethod
    def _parts(order: list[int], others: list[int], free: list[int]) -> Iterator[tuple[list[int], list[int]]]:
        if len(free) < len(others):
            yield [], [*free, *order[1:]]
        for position in range(len(order) + 1):
            yield order[:position], [*others, *order[position + 1 :]]


def _chosen(point: Point | None) -> Match | None:
    return None if point is None else frozenset(int(name[1:]) for name, value in point.items() if value)
