"""Chvatal-Gomory cuts: a sum of rows over nonnegative integers, with every number rounded down.

Source: Louveaux, "Exploring Structure and Reformulations in Different Integer Programming Algorithms",
1.2.3. The sums that we try are the tableau rows of fractional integers, and their negatives.
"""

from collections.abc import Iterator
from dataclasses import replace

from services.cuts.derive import Recipe
from services.cuts.snapshot import Snapshot
from services.cuts.tableau_rows import rounded_rows, tableau_rows


def separate(view: Snapshot) -> Iterator[Recipe]:
    if any(row.whole for row in view.rows) and (rows := tableau_rows(view)):
        for signed in (rows, replace(rows, weights=-rows.weights)):
            yield from rounded_rows(view, signed, "chvatal-gomory", mixed=False)
