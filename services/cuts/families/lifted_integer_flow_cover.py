"""Integer flow cover inequalities strengthened by the functions phi and H+.

Source: Louveaux, "Exploring Structure and Reformulations in Different Integer Programming Algorithms",
Proposition 3.9. Arcs of the cover are complemented as u - y here: with 1 - y, as printed, it is not valid.
"""

from collections.abc import Iterator

from services.cuts.derive import Recipe
from services.cuts.flow_covers import best_cuts
from services.cuts.flow_sets import flow_sets
from services.cuts.snapshot import Snapshot


def separate(view: Snapshot) -> Iterator[Recipe]:
    sets = [found for found in flow_sets(view) if not found.binary]
    return best_cuts(view, "lifted-integer-flow-cover", sets, "integer-cover")
