"""An exact linear program in floats, scaled for GLOP's absolute tolerances and kept warm as it changes."""

import math
from collections.abc import Iterable, Mapping

import numpy as np
from flint import fmpq

from services.backends.warm_linear import Floats, Optimum, WarmProgram
from services.exact.rational import to_float
from services.exact.tableau import Bound
from services.model.budget import Budget

# GLOP takes a larger bound for none.
_LARGEST_BOUND = 1e20
# The largest cost is left as it is within this range, and otherwise brought to about 100.
_PLAIN_COSTS = (0.1, 1e6)


class ScaledProgram:
    """A minimisation. Each row has a slot, and an optimum is in the units of the exact rows and costs."""

    def __init__(self, bounds: Iterable[tuple[Bound, Bound]], costs: Mapping[int, fmpq], budget: Budget) -> None:
        self._budget = budget
        sides = [_in_floats(*pair) for pair in bounds]
        self._program = WarmProgram([lower for lower, _ in sides], [upper for _, upper in sides])
        largest = max((abs(to_float(cost)) for cost in costs.values()), default=1.0) or 1.0
        self._cost_unit = 1.0 if _PLAIN_COSTS[0] < largest < _PLAIN_COSTS[1] else _power_of_two(largest / 100)
        self._program.set_costs((column, to_float(cost) / self._cost_unit) for column, cost in costs.items())
        self._row_units: dict[int, float] = {}

    def add_row(self, columns: list[int], entries: Floats, lower: Bound, upper: Bound) -> int:
        """Return the row's slot."""
        unit = _power_of_two((math.sqrt(entries @ entries) or 1.0) / 4)
        low, high = _in_floats(lower, upper)
        slot = self._program.add_row(columns, (entries / unit).tolist(), low / unit, high / unit)
        self._row_units[slot] = unit
        self._budget.work += 10 + len(columns)
        return slot

    def drop_row(self, slot: int) -> None:
        self._program.drop_row(slot)

    def set_bounds(self, column: int, lower: Bound, upper: Bound) -> None:
        self._program.set_bounds(column, *_in_floats(lower, upper))

    def solve(self) -> Optimum | None:
        """None if GLOP finds no optimum, for whatever reason."""
        if (optimum := self._program.solve(self._budget)) is None:
            return None
        units = np.fromiter(self._row_units.values(), np.float64, len(self._row_units))
        return Optimum(optimum.value * self._cost_unit, optimum.point, optimum.duals * self._cost_unit / units)

    def basis(self, slots: Iterable[int]) -> tuple[list[bool], list[bool]]:
        """Which variables, and which of these rows, are basic in the optimum just found."""
        return self._program.basis(slots)


def _power_of_two(size: float) -> float:
    """Dividing by one rounds nothing."""
    return float(2.0 ** round(math.log2(size)))


def _in_floats(lower: Bound, upper: Bound) -> tuple[float, float]:
    low = -math.inf if lower is None else to_float(lower)
    high = math.inf if upper is None else to_float(upper)
    return low if abs(low) < _LARGEST_BOUND else -math.inf, high if abs(high) < _LARGEST_BOUND else math.inf
