"""Cover and reverse cover inequalities for a node whose arcs all leave it.

Source: Louveaux, "Exploring Structure and Reformulations in Different Integer Programming Algorithms",
Propositions 3.13 and 3.14. We keep the terms that they drop for simplicity, and lift those with G.
"""

from collections.abc import Iterator

from services.cuts.derive import Recipe
from services.cuts.flow_covers import best_cuts
from services.cuts.flow_sets import flow_sets
from services.cuts.snapshot import Snapshot


def separate(view: Snapshot) -> Iterator[Recipe]:
    sets = [found for found in flow_sets(view) if not found.knapsack and not any(arc.inflow for arc in found.arcs)]
    return best_cuts(view, "outflow", [*sets, *(found.reversed() for found in sets)], "cover")
