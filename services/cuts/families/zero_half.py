"""Zero-half cuts: half the sum of some all-integer rows, rounded.

Such a cut is violated if the sum's right side is odd, and the columns with odd coefficients are together
less than 1 from their bounds. As in Koster, Zymolka and Kutschka, "Algorithms to Separate {0,1/2}-Chvatal-
Gomory Cuts", Gaussian elimination modulo 2 removes the furthest columns first, and every row met on the way
is tested. We go on through the columns at their bounds, which makes the cuts sparser.
"""

import math
from collections.abc import Iterator

import numpy as np

from services.cuts.derive import Recipe
from services.cuts.snapshot import Snapshot

_MOST_ROWS = 800
_MOST_CUTS = 100
_LARGEST_WEIGHT = 0.98


def separate(view: Snapshot) -> Iterator[Recipe]:
    width = view.width
    usable = view.whole[width:] & (view.distance[width:] < _LARGEST_WEIGHT) & view.current
    places = np.flatnonzero(usable & (view.row_sums(view.distance[view.columns] > 1e-6) > 0))
    places = places[np.lexsort((view.lengths[places], view.distance[width + places]))][:_MOST_ROWS]
    equations = np.flatnonzero(usable & (view.lower[width:] == view.upper[width:]))[:_MOST_ROWS]
    places = np.array(list(dict.fromkeys([*places.tolist(), *equations.tolist()])), np.int64)
    if not len(places):
        return
    # Bit 0 is the parity of the right side. The higher a bit, the further its column is from its bound.
    order = np.argsort(view.distance, kind="stable")
    bit_of = np.argsort(order) + 1
    distances = [0.0, *view.distance[order].tolist()]
    resting = 1 + int((view.distance <= 1e-7).sum())
    origin = np.nan_to_num(np.where(view.near_upper, view.upper, view.lower), posinf=0.0, neginf=0.0)
    moving = view.lower < view.upper
    masks = []
    for place in places.tolist():
        row = view.rows[place]
        odd = np.append(row.columns[row.entries % 2 == 1], width + place)
        masks.append(sum(1 << bit for bit in bit_of[odd[moving[odd]]].tolist()) | int(origin[odd].sum() % 2))
    sums = [1 << index for index in range(len(masks))]
    view.budget.spend(15 * len(masks) + len(view.entries) / 5)
    found: dict[int, float] = {}

    def test(index: int) -> None:
        weight, rest = 0.0, masks[index] >> resting
        while rest and weight < _LARGEST_WEIGHT:
            top = rest.bit_length() - 1
            weight, rest = weight + distances[top + resting], rest ^ 1 << top
        if weight < _LARGEST_WEIGHT:
            found[sums[index]] = (1 - weight) / math.sqrt(masks[index].bit_count() + sums[index].bit_count())

    for index, mask in enumerate(masks):
        if mask & 1:
            test(index)
    waiting = list(range(len(masks)))
    while waiting:
        pivot = max(waiting, key=lambda index: masks[index].bit_length())
        waiting.remove(pivot)
        if masks[pivot] < 2:
            break
        top = 1 << masks[pivot].bit_length() - 1
        changed = [index for index, mask in enumerate(masks) if mask & top and index != pivot]
        view.budget.spend(len(masks) / 6 + 2 * len(changed))
        for index in changed:
            masks[index] ^= masks[pivot]
            sums[index] ^= sums[pivot]
            if masks[index] & 1:
                test(index)
    numbers = [view.rows[place].number for place in places.tolist()]
    for members in sorted(found, key=lambda members: -found[members])[:_MOST_CUTS]:
        multipliers = {number: 1.0 for index, number in enumerate(numbers) if members >> index & 1}
        yield Recipe("zero-half", "chvatal", found[members], multipliers, view.nearest_upper, divisor=2.0)
