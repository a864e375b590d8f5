"""Gomory's mixed-integer cuts: mixed-integer rounding of the tableau rows of fractional integers.

Source: Louveaux, "Exploring Structure and Reformulations in Different Integer Programming Algorithms",
1.2.3. The tableau row is only a guide here. The cut comes from its weights of the model's rows.
"""

from collections.abc import Iterator

from services.cuts.derive import Recipe
from services.cuts.snapshot import Snapshot
from services.cuts.tableau_rows import rounded_rows, tableau_rows


def separate(view: Snapshot) -> Iterator[Recipe]:
    if rows := tableau_rows(view):
        yield from rounded_rows(view, rows, "gomory", mixed=True)
