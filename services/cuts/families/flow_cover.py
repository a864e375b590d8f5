"""MIR flow cover inequalities, for flow sets with binary arcs.

Source: Louveaux, "Exploring Structure and Reformulations in Different Integer Programming Algorithms",
Proposition 3.1. We try several capacities as the divisor, where its corollaries take the largest.
"""

from collections.abc import Iterator

from services.cuts.derive import Recipe
from services.cuts.flow_covers import best_cuts
from services.cuts.flow_sets import flow_sets
from services.cuts.snapshot import Snapshot


def separate(view: Snapshot) -> Iterator[Recipe]:
    sets = [found for found in flow_sets(view) if found.binary and not found.knapsack]
    return best_cuts(view, "flow-cover", sets, "rounding")
