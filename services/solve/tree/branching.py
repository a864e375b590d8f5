"""Which fractional variable to branch on."""

from collections import defaultdict

from flint import fmpq

from services.exact.rational import to_float
from services.exact.simplex import optimise
from services.exact.tableau import OBJECTIVE, Tableau
from services.model.budget import Budget

# More probes, and longer ones, choose better branches and make each node dearer.
_PROBES_PER_NODE = 8
_PROBE_PIVOTS = 8
# Keeps a side that gains nothing from making the whole product zero.
_SMALLEST_GAIN = 1e-6


def narrow(tableau: Tableau, column: int, at: int, up: bool) -> None:
    """Take one side of the branch `column <= at` or `column >= at + 1`."""
    if up:
        tableau.set_bounds(column, fmpq(at + 1), tableau.upper[column])
    else:
        tableau.set_bounds(column, tableau.lower[column], fmpq(at))


class Pseudocosts:
    """Reliability branching (Achterberg, Koch and Martin, "Branching Rules Revisited").

    A variable's score is the product of the two gains expected from its earlier branches. One that has
    none yet is probed with a few pivots.
    """

    def __init__(self) -> None:
        self._totals: dict[tuple[int, bool], float] = defaultdict(float)
        self._counts: dict[tuple[int, bool], int] = defaultdict(int)

    def learn(self, column: int, up: bool, distance: float, gain: fmpq) -> None:
        self._totals[column, up] += to_float(gain) / max(distance, _SMALLEST_GAIN)
        self._counts[column, up] += 1

    def choose(self, tableau: Tableau, fractional: list[int], cutoff: fmpq | None, budget: Budget) -> int:
        parts = {column: to_float(tableau.values[column] - tableau.values[column].floor()) for column in fractional}
        if len(fractional) > 1 and tableau.rows[OBJECTIVE]:
            unknown = [
                column for column in fractional if not (self._counts[column, True] and self._counts[column, False])
            ]
            for column in sorted(unknown, key=lambda column: abs(parts[column] - 0.5))[:_PROBES_PER_NODE]:
                if self._probe_closes_a_side(tableau, column, parts[column], cutoff, budget):
                    return column
        usual = sum(self._totals.values()) / max(sum(self._counts.values()), 1) or 1.0

        def gain(column: int, up: bool) -> float:
            count = self._counts[column, up]
            rate = self._totals[column, up] / count if count else usual
            return max(rate, _SMALLEST_GAIN * usual) * (1 - parts[column] if up else parts[column])

        return max(fractional, key=lambda column: gain(column, False) * gain(column, True))

    def _probe_closes_a_side(
        self, tableau: Tableau, column: int, part: float, cutoff: fmpq | None, budget: Budget
    ) -> bool:
        for up in (False, True):
            trial = tableau.copy()
            narrow(trial, column, int(tableau.values[column].floor()), up)
            if optimise(trial, budget, cutoff=cutoff, pivots=_PROBE_PIVOTS).status in ("infeasible", "cutoff"):
                return True
            self.learn(column, up, 1 - part if up else part, trial.values[OBJECTIVE] - tableau.values[OBJECTIVE])
        return False
