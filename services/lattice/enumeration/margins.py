"""By how much a test of the search must fail before rounding cannot be the cause.

Let r be the unit roundoff, and R = sqrt(N) + 1, which is above the length of every w that is tested.

- x[k] is a sum of at most depth - k + 1 terms, so its error is at most (depth - k + 5) r times the sum
  of their sizes. The search keeps y between `lowest` and `highest`, which bounds those.
- These errors move w in orthogonal directions, and each level adds at most 4 r R by rounding the
  vector. Call the total e. Then |w|_2^2 and each coordinate of w are right to within 3 R e.
- Hoelder's inequality holds for the computed multiplier u, whatever its errors. What is left is how far
  the computed <u, w> can be above <u, v>, for a point v below this node or further out on the same side:
  1.5 e |u| from the error in w; 2 gain R e in case the side of the centre was misjudged;
  2 (N + depth + 8) r R |u| from summing; and R times the part of u that is not orthogonal to the
  earlier basis vectors.
- That part gains 4 r |u| at each level. A projection onto k such vectors leaves
  sqrt(k) (N + k + 6) r |z| of it, where the projected vector z is no longer than |u| + (rate + 1) R.
- The geometry's own defect d adds at most 2 d R to e, and to each error that is relative to |u|.

Since |u|_2 <= |u|_1, the test is `<u, w> <= stretch * |u|_1 + absolute`. The y must be exact integers
in this precision, which they are if the error of each x[k] stays below 1/4.
"""

import math
from dataclasses import dataclass

import numpy as np

from services.lattice.enumeration.geometry import Floats, Geometry
from services.lattice.enumeration.refinement import Refinement

# Margins above these would let through so many more nodes that the next precision is cheaper.
_LARGEST_ABSOLUTE = 2.0
_LARGEST_STRETCH = 1.1


@dataclass(frozen=True, slots=True)
class Margins:
    """One of each for every level. `absolute` also covers the tests on length and on single coordinates."""

    absolute: Floats
    stretch: Floats


def error_margins(geometry: Geometry, refinement: Refinement, dtype: type[np.floating]) -> Margins | None:
    """None means that this precision is too low."""
    size, depth = geometry.size, geometry.depth
    roundoff = float(np.finfo(dtype).eps) / 2 * 1.01
    radius = math.sqrt(size) + 1
    sizes = np.maximum(np.abs(geometry.lowest), np.abs(geometry.highest)) + 1
    terms = np.arange(depth, 0, -1) + 5
    centres = terms * roundoff * (np.abs(geometry.offsets) + sizes @ np.abs(geometry.mu))
    drift = np.sqrt(np.cumsum((centres**2 * geometry.norms)[::-1])[::-1]) + 4 * terms * roundoff * radius
    skew = 2 * geometry.defect * radius
    drift += skew
    summing = skew + 2 * (size + depth + 8) * roundoff * radius
    leak = math.sqrt(depth) * (size + depth + 6) * roundoff * radius * refinement.active + skew
    absolute = max(3, 2 * refinement.gain) * radius * drift + (summing + leak * (refinement.rates.max() + 1)) * radius
    stretch = 1 + 1.5 * drift + summing + leak + 4 * terms * roundoff * radius
    if absolute.max() <= _LARGEST_ABSOLUTE and stretch.max() <= _LARGEST_STRETCH and centres.max() < 0.25:
        return Margins(absolute, stretch)
    return None
