"""Where the search improves its multipliers, and how boldly. See `services.lattice.enumeration.walk`.

Refinement makes a node several times dearer. It repays that where the equations are many, as in design
problems, whose trees it shrinks a hundredfold. It does not on market splits.
"""

from dataclasses import dataclass

import numpy as np

from services.lattice.enumeration.geometry import Floats, Geometry

# Ascent is stable up to a rate of 2. A multiplier grows faster than its node, since clipping absorbs part of it.
_RATE = 1.5
_GAIN = 1.5
_LEVELS_APART = 2


@dataclass(frozen=True, slots=True)
class Refinement:
    """`rates` has the step of ascent at each level, or zero. A child adds `gain` times its step to the multiplier."""

    rates: Floats
    gain: float

    @staticmethod
    def never(geometry: Geometry) -> "Refinement":
        return Refinement(np.zeros(geometry.depth), 1.0)

    @staticmethod
    def regular(geometry: Geometry) -> "Refinement":
        rates = np.zeros(geometry.depth)
        rates[_LEVELS_APART::_LEVELS_APART] = _RATE
        return Refinement(rates, _GAIN if rates.any() else 1.0)

    @property
    def active(self) -> bool:
        return bool(self.rates.any())
