"""MIR reverse flow cover inequalities, for flow sets whose arcs open in whole multiples.

Source: Louveaux, "Exploring Structure and Reformulations in Different Integer Programming Algorithms",
Proposition 3.10.
"""

from collections.abc import Iterator

from services.cuts.derive import Recipe
from services.cuts.flow_covers import best_cuts
from services.cuts.flow_sets import flow_sets
from services.cuts.snapshot import Snapshot


def separate(view: Snapshot) -> Iterator[Recipe]:
    sets = [found.reversed() for found in flow_sets(view) if not found.binary]
    return best_cuts(view, "reverse-integer-flow-cover", sets, "rounding")
