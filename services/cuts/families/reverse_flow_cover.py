"""MIR reverse flow cover inequalities: the flow covers of the set with all arcs turned round.

Source: Louveaux, "Exploring Structure and Reformulations in Different Integer Programming Algorithms",
Proposition 3.5.
"""

from collections.abc import Iterator

from services.cuts.derive import Recipe
from services.cuts.flow_covers import best_cuts
from services.cuts.flow_sets import flow_sets
from services.cuts.snapshot import Snapshot


def separate(view: Snapshot) -> Iterator[Recipe]:
    sets = [found.reversed() for found in flow_sets(view) if found.binary and not found.knapsack]
    return best_cuts(view, "reverse-flow-cover", sets, "rounding")
