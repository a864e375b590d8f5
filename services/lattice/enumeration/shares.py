"""A long exhaustive search, share by share. It has ended only when every share is accounted for."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from services.lattice.enumeration.box import Integers
from services.lattice.enumeration.candidates import Candidate
from services.lattice.enumeration.splitting import Split, split_tree
from services.lattice.enumeration.tree import TreePlan, walk_tree
from services.model.budget import Budget
from services.model.spread import Plan, Spread

Slice = tuple[int, Integers]

# Each worker is to get so many shares, of between these amounts of work. Shorter shares lose less to a restart and
# to the wait for the last one, and each costs some milliseconds.
_SHARES_PER_WORKER = 32
_SHORTEST_WORK, _LONGEST_WORK = 200_000, 2_000_000
# A search of fewer shares than this is not worth splitting.
_FEWEST_SHARES = 6


@dataclass
class Branches(Plan[int, Slice]):
    """The tree with its reduced basis and its margins, which hold in any order of summing."""

    tree: TreePlan
    split: Split

    def run(self, share: int, news: None, budget: Budget) -> Iterator[Slice]:
        return walk_tree(self.tree, budget, self.split.branch(share))


@dataclass
class Tally:
    """Shares from `untouched` on have not been begun. Those before it are finished, unless they are `unfinished`."""

    plan: Branches
    untouched: int = 0
    unfinished: set[int] = field(default_factory=set)

    @staticmethod
    def of(candidate: Candidate, tree: TreePlan, budget: Budget) -> "Tally | None":
        """None if the search is short, or its tree cannot be split."""
        work = candidate.work / budget.threads
        shares = work / min(max(work / (_SHARES_PER_WORKER * budget.crew.size), _SHORTEST_WORK), _LONGEST_WORK)
        split = split_tree(candidate.estimate, shares) if shares >= _FEWEST_SHARES else None
        return None if split is None else Tally(Branches(tree, split))

    @property
    def fraction(self) -> float:
        return (self.untouched - len(self.unfinished)) / self.plan.split.shares

    def walk(self, budget: Budget) -> Iterator[Slice]:
        """The slices of all shares that are not finished. One counts as finished after its last slice was taken."""
        with Spread(self.plan, budget) as spread:
            waiting = self._waiting(sorted(self.unfinished))

            def from_helpers(*, idle: bool) -> Iterator[Slice]:
                while spread.room > 0 and (share := next(waiting, None)) is not None:
                    spread.lend(share)
                for share, slices in spread.collect(idle=idle):
                    yield from slices
                    self.unfinished.remove(share)

            while self.fraction < 1:
                own = spread.returned.popleft() if spread.returned else next(waiting, None)
                if own is None:
                    yield from from_helpers(idle=True)
                    continue
                for one in self.plan.run(own, None, budget):
                    yield one
                    yield from from_helpers(idle=False)
                self.unfinished.remove(own)

    def _waiting(self, earlier: list[int]) -> Iterator[int]:
        yield from earlier
        while self.untouched < self.plan.split.shares:
            self.unfinished.add(self.untouched)
            self.untouched += 1
            yield self.untouched - 1
