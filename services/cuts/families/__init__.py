"""One module for each family of cuts, named after it, with a function `separate(view)`.

It yields recipes for `services.cuts.derive`, or cuts that it has derived exactly itself.
"""

from collections.abc import Callable, Iterable
from importlib import import_module

from services.cuts.derive import Recipe
from services.cuts.rows import CutRow
from services.cuts.snapshot import Snapshot

Separator = Callable[[Snapshot], Iterable[Recipe | CutRow]]

# These read the model's own rows, and give sparse cuts. Of two equal cuts, the earlier family's is kept.
STRUCTURAL = (
    "implied-bound",
    "clique",
    "lifted-cover",
    "reverse-cover",
    "continuous-knapsack",
    "inflow",
    "outflow",
    "flow-cover",
    "lifted-flow-cover",
    "reverse-flow-cover",
    "integer-flow-cover",
    "lifted-integer-flow-cover",
    "reverse-integer-flow-cover",
    "mir",
    "zero-half",
)
# These find a cut at nearly any vertex, but a denser one.
GENERAL = ("chvatal-gomory", "gomory", "lift-and-project", "reduce-and-split", "corner")
FAMILIES = ("tightening", *STRUCTURAL, *GENERAL)
# Gomory's own cut is one of the corner's facets, and far quicker to find than the best of them.
USUAL = tuple(name for name in FAMILIES if name != "corner")

SEPARATORS: dict[str, Separator] = {
    name: import_module(f"{__name__}.{name.replace('-', '_')}").separate for name in (*STRUCTURAL, *GENERAL)
}
