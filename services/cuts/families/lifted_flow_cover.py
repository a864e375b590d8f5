"""Flow cover inequalities strengthened by the superadditive function G.

Source: Louveaux, "Exploring Structure and Reformulations in Different Integer Programming Algorithms",
Proposition 3.4. The term for L2 on its right side is added here: subtracted, as printed, it is not valid.
"""

from collections.abc import Iterator

from services.cuts.derive import Recipe
from services.cuts.flow_covers import best_cuts
from services.cuts.flow_sets import flow_sets
from services.cuts.snapshot import Snapshot


def separate(view: Snapshot) -> Iterator[Recipe]:
    sets = [found for found in flow_sets(view) if found.binary and not found.knapsack]
    return best_cuts(view, "lifted-flow-cover", sets, "cover")
