"""Cover and reverse cover inequalities for a knapsack row with continuous terms.

Source: Louveaux, "Exploring Structure and Reformulations in Different Integer Programming Algorithms",
Propositions 3.15 and 3.16. We keep the terms that they drop for simplicity, and lift those with G.
"""

from collections.abc import Iterator

from services.cuts.derive import Recipe
from services.cuts.flow_covers import best_cuts
from services.cuts.flow_sets import flow_sets
from services.cuts.snapshot import Snapshot


def separate(view: Snapshot) -> Iterator[Recipe]:
    sets = [found for found in flow_sets(view) if found.knapsack and not view.model.rows[found.row].whole]
    return best_cuts(view, "continuous-knapsack", [*sets, *(found.reversed() for found in sets)], "cover")
