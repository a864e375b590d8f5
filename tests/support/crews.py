"""A crew without a server. Its helpers work at once, in any order, and some of them fail."""

import random

from services.jobs.freezing import freeze, thaw
from services.model.budget import Budget
from services.model.crew import Crew


class WhimsicalCrew(Crew):
    """All that passes through it is frozen and thawed. `left` are the checkpoints of an earlier attempt."""

    def __init__(self, size=1, seed=0, left=None):
        self.size, self.left, self.stored = size, dict(left or {}), dict(left or {})
        self.done = self.failed = self.recalled = 0
        self._random, self._plans = random.Random(seed), {}

    def recall(self, subject):
        data = self.left.get(repr(subject))
        self.recalled += data is not None
        return data and thaw(data)

    def checkpoint(self, subject, state):
        self.stored[repr(subject)] = freeze(state())

    def exchange(self, name, plan, news, lent, *, takes_back):
        own = self._plans.setdefault(name, thaw(freeze(plan)))
        share = self._random.choice(list(lent))
        if self._random.random() < 0.2:
            self.failed += 1
            return {share: None}
        self.done += 1
        return {share: thaw(freeze(list(own.run(thaw(freeze(lent[share])), thaw(freeze(news)), Budget()))))}


def hasten(monkeypatch):
    """Have short searches split, lend and store as long ones do."""
    for name, value in {
        "model.checkpoints._LEAST_WORK": 0,
        "model.checkpoints._SHORTEST_PAUSE_SECONDS": 0,
        "model.checkpoints._PAUSE_SHARE": 0,
        "model.checkpoints._PAUSE_RATIO": 0,
        "model.spread._BUSY_POLL_SECONDS": 0,
        "lattice.enumeration.shares._SHORTEST_WORK": 100,
        "lattice.enumeration.splitting._REPEATED_SHARE": 10,
        "lattice.enumeration.splitting._NODES_PER_SHARE": 20,
        "lattice.enumeration.splitting._MOST_IN_ONE_STEP": 40,
        "lattice.enumeration.points._EFFORT_TO_SPREAD": 0,
        "solve.branch_and_cut.subtrees._LEAST_TREE_WORK": 0,
        "solve.branch_and_cut.subtrees._SHARE_WORK": 200,
        "solve.branch_and_cut.subtrees._TURN_WORK": 200,
        "solve.branch_and_cut.tree._SHORTEST_DIVE_WORK": 100,
        "solve.branch_and_cut.tree._SLICE_WORK": 50,
        "analysis.value_function.study._WORK_BEFORE_LENDING": 0,
    }.items():
        monkeypatch.setattr(f"services.{name}", value)
