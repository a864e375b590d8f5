"""The largest answers that are attempted, and how a larger one is refused."""

import math
from collections.abc import Sequence

import numpy as np

MOST_VECTORS = 2_000_000
MOST_ENTRIES = 30_000_000

_BINS_PER_UNIT = 4
_LARGEST_LOGARITHM = 600
_LARGEST_ESTIMATE = 1e300


class TooManyError(Exception):
    """The work would pass a limit. `estimate` is about how many `things` there would be."""

    def __init__(self, estimate: float, things: str, limit: str, *, about: str = "about") -> None:
        self.estimate = float(min(estimate, _LARGEST_ESTIMATE))
        count = f"{self.estimate:,.0f}" if self.estimate < 1e12 else f"{self.estimate:.2g}"
        super().__init__(f"there would be {about} {count} {things}, and the limit is {limit}")


def most_vectors(width: int) -> int:
    return min(MOST_VECTORS, MOST_ENTRIES // max(width, 1))


def expected_irreducibles(order: int, upper: Sequence[int | None]) -> float:
    """A rough count for a large group whose columns are unrelated.

    A vector solves the congruence once in `order` times. It is then irreducible if none of the other points
    of the box below it does. So we count vectors by the logarithm of their box's size, which is a convolution.
    """
    top = min(math.log(order), _LARGEST_LOGARITHM)
    logs = np.arange(int((top + 3) * _BINS_PER_UNIT)) / _BINS_PER_UNIT
    edges = np.floor(np.exp(logs + 0.5 / _BINS_PER_UNIT))
    density = np.zeros(len(logs))
    density[0] = 1.0
    for bound in upper:
        values = edges if bound is None else np.minimum(edges, min(bound + 1, _LARGEST_ESTIMATE))
        density = np.convolve(density, np.diff(values, prepend=0.0) / np.exp(logs))[: len(logs)]
        density = np.minimum(density, _LARGEST_ESTIMATE / 1e6)
    shares = np.exp(logs - top)
    return float(density @ (shares * np.exp(-shares)))
