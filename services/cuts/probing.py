"""Probing: propagation under an assumption about one binary."""

from collections.abc import Iterable

from flint import fmpq

from services.cuts.rows import CutModel, CutRow
from services.model.budget import Budget
from services.presolve.propagation import Propagator

# A larger implied bound would give no useful cut.
LARGEST_BOUND = 10**9
# A probe that reads more entries finds more, and leaves time for fewer probes.
_ENTRIES_PER_PROBE = 6000


class Probe:
    """What follows from one binary taking one value.

    `bounds` maps (variable, is upper) to the new bound and the step that found it. `conflict` is the step
    that shows the assumption to be impossible, if one does.
    """

    def __init__(self, model: CutModel, variable: int, value: int, budget: Budget) -> None:
        self.bounds: dict[tuple[int, bool], tuple[fmpq, int]] = {}
        self.conflict: int | None = None
        self._steps: list[tuple[int, list[int]]] = []
        lower, upper = model.lower.copy(), model.upper.copy()
        lower[variable] = upper[variable] = fmpq(value)
        propagator = Propagator(model.rows_of, lower, upper, model.integer, LARGEST_BOUND)
        propagator.wake(variable, value == 0)
        for step in propagator.steps(_ENTRIES_PER_PROBE):
            number = self._record(step.row, step.sign)
            if step.changes is None:
                self.conflict = number
            self.bounds.update({(column, is_upper): (bound, number) for column, is_upper, bound in step.changes or ()})
        budget.spend(20 + len(lower) / 100 + 2.5 * propagator.entries + 3 * len(self.bounds))

    def _record(self, row: CutRow, sign: int) -> int:
        used = ((column, (entry > 0) != (sign > 0)) for column, entry in row.terms.items())
        self._steps.append((row.number, [self.bounds[key][1] for key in used if key in self.bounds]))
        return len(self._steps) - 1

    def rows_behind(self, steps: Iterable[int]) -> list[int]:
        """The rows that these steps rest on, in the order in which to propagate them."""
        needed: set[int] = set()
        stack = list(steps)
        while stack:
            if (step := stack.pop()) not in needed:
                needed.add(step)
                stack += self._steps[step][1]
        return [self._steps[step][0] for step in sorted(needed)]
