"""Which families of cuts are asked in which round.

The families differ a hundredfold in what they cost, and which of them matter depends on the model. Each is asked
about as often as its cuts have repaid its work. Before the rounds end, all are asked once more.
"""

from collections import Counter
from collections.abc import Collection, Mapping

from services.cuts.families import GENERAL, STRUCTURAL

# These are compiled or cheap, and begin. The others that read the model's rows follow so many rounds later.
_FIRST = ("implied-bound", "lifted-cover", "mir")
_LATER = 3
# A family that earns this share of the mean return on its work is asked in every round. One that earns nothing
# waits twice as long each time, up to so many rounds.
_FAIR_RETURN = 0.5
_LONGEST_WAIT = 16


class Schedule:
    """The general families, whose cuts are dense, are left out until `is_general`."""

    def __init__(self, families: Collection[str]) -> None:
        self._families = [name for name in (*STRUCTURAL, *GENERAL) if name in families]
        self.is_general = not any(name in STRUCTURAL for name in self._families)
        has_first = any(name in _FIRST for name in self._families)
        self._left = {
            name: _LATER * (has_first and name in STRUCTURAL and name not in _FIRST) for name in self._families
        }
        self._waits = dict.fromkeys(self._families, 1)

    def all(self) -> list[str]:
        return [name for name in self._families if self.is_general or name in STRUCTURAL]

    def due(self) -> list[str]:
        """Those of the next round."""
        for name in self._families:
            self._left[name] -= 1
        return [name for name in self.all() if self._left[name] < 0]

    def learn(self, costs: Counter[str], gains: Mapping[str, float]) -> None:
        """`gains` are what each family's cuts added to the bound."""
        total = sum(gains.values())
        for name, cost in costs.items():
            earned = gains.get(name, 0.0) / total / ((cost + 100) / (costs.total() + 100)) if total > 0 else 0.0
            longer = min(2 * self._waits[name], _LONGEST_WAIT)
            self._waits[name] = max(1, min(int(_FAIR_RETURN / earned), longer)) if earned > 0 else longer
            self._left[name] = self._waits[name] - 1
