"""One run of a back end, as its driver sees it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from services.backends.translate import FloatModel
from services.model.budget import Budget

Claim = Literal["optimal", "infeasible", "unbounded", "infeasible or unbounded", "stopped"]

# A time limit for a job that has none.
LONGEST_SOLVE_SECONDS = 10**7
# The tolerance for rows and integers on a second try. It is the finest that the solvers' doubles can keep.
STRICT_TOLERANCE = 1e-9


@dataclass
class Session:
    """A driver notes its best `point` and `bound` here, and calls `checkpoint` at steps that it counts.

    `on_checkpoint` may block for as long as the back end is to pause, and may raise to end it. `fresh_start`
    gives a point that somebody else has found since the last call, if there is one.
    """

    model: FloatModel
    budget: Budget
    strict: bool
    nodes: int | None
    on_checkpoint: Callable[[float, bool], None]
    fresh_start: Callable[[], Sequence[float] | None]
    point: Sequence[float] | None = None
    bound: float = -math.inf
    interruption: BaseException | None = None

    @property
    def seconds(self) -> float:
        return min(self.budget.remaining, LONGEST_SOLVE_SECONDS)

    def checkpoint(self, work: float, *, urgent: bool = False) -> bool:
        """Return whether to go on. It is `urgent` if the next may be long in coming.

        An exception cannot pass through the solver, so it waits in `interruption`.
        """
        if self.interruption is None:
            try:
                self.on_checkpoint(work, urgent)
            except BaseException as error:
                self.interruption = error
        return self.interruption is None
