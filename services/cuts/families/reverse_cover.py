"""Reverse cover inequalities for an all-integer knapsack row.

Source: Louveaux, "Exploring Structure and Reformulations in Different Integer Programming Algorithms",
Proposition 3.18. The items of the reverse cover are lifted with G, which can only strengthen it.
"""

from collections.abc import Iterator

from services.cuts.derive import Recipe
from services.cuts.flow_covers import best_cuts
from services.cuts.flow_sets import flow_sets
from services.cuts.snapshot import Snapshot


def separate(view: Snapshot) -> Iterator[Recipe]:
    sets = [found.reversed() for found in flow_sets(view) if view.model.rows[found.row].whole]
    return best_cuts(view, "reverse-cover", sets, "cover")
