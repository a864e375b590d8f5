"""Steps 2 to 5 of the primal scheme: a group relaxation of a tableau row, reformulated and put into the tableau.

See Table 4.6 in Louveaux, "Exploring Structure and Reformulations in Different Integer Programming Algorithms". A row
says that `entries . y + slack = room`. Modulo a small number, y and the slack are one inhomogeneous irreducible
solution plus some homogeneous ones. Each solution becomes a column. The two that hold only slack describe the present
point, so they become basic: one in the row that chooses a single inhomogeneous solution, and one in the row that links
the slack.

The source leaves the row open. We take those that block an improving column, with the modulus that gives the fewest
columns.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from services.groups.irreducibles.congruences import Congruences
from services.groups.irreducibles.disaggregation import total_bound
from services.groups.irreducibles.master import LARGEST_MASTER
from services.groups.irreducibles.searches import list_group
from services.groups.irreducibles.sizes import TooManyError
from services.groups.primal.tableau import IntegerTableau

# The most columns that one reformulation may bring. More would hold more augmenting vectors, and slow every later step.
_MOST_COLUMNS = 1_500
_MOST_CHOICES_TRIED = 4


def reformulate_by_group(tableau: IntegerTableau, bounds: Sequence[int | None]) -> bool:
    """Return False if no relaxation of a blocking row is small enough."""
    for _, row, modulus in sorted(_choices(tableau, bounds))[:_MOST_CHOICES_TRIED]:
        with suppress(TooManyError):
            extend_tableau(tableau, row, modulus, bounds)
            return True
    return False


def _choices(tableau: IntegerTableau, bounds: Sequence[int | None]) -> Iterator[tuple[int, int, int]]:
    """A rough count of the columns, the row and the modulus. It must join a blocked column with one that makes room."""
    improving = np.array(tableau.improving)
    blocked = tableau.blocking(tableau.improving)
    for row in np.flatnonzero(blocked.any(axis=1)).tolist():
        entries = tableau.entries[row]
        tableau.budget.spend(LARGEST_MASTER * (10 + len(entries) / 50))
        for modulus in range(2, LARGEST_MASTER + 1):
            members = entries % modulus != 0
            if members[improving[blocked[row]]].any() and (members & (entries < 0)).any():
                reach = total_bound(bounds[column] for column in np.flatnonzero(members).tolist())
                length = min(modulus, modulus if reach is None else reach)
                yield math.comb(int(members.sum()) + length // 2 + 1, length // 2 + 1), row, modulus


def extend_tableau(tableau: IntegerTableau, row: int, modulus: int, bounds: Sequence[int | None]) -> None:
    """Solutions that pass a column's bound are left out. Raises `TooManyError` before it changes anything."""
    columns = np.flatnonzero(tableau.entries[row] % modulus).tolist()
    steps, rest = divmod(int(tableau.rooms[row]), modulus)
    residues = [(int(entry) % modulus,) for entry in (*tableau.entries[row, columns], 1)]
    group = Congruences(residues, (rest,), (modulus,), [*(bounds[column] for column in columns), None])
    found = list_group(group, _MOST_COLUMNS, tableau.budget)
    choices, moves = (vectors[vectors[:, :-1].any(axis=1)] for vectors in (found.inhomogeneous, found.homogeneous))
    unchanged = np.zeros(tableau.width - len(columns), np.int64)
    tableau.replace_columns(columns, np.concatenate([choices, moves])[:, :-1])
    slacks = np.concatenate([unchanged, choices[:, -1] - rest, moves[:, -1]])
    tableau.add_row((tableau.entries[row] + slacks) // modulus, steps)
    if len(choices):
        tableau.add_row(np.concatenate([unchanged, np.repeat([1, 0], [len(choices), len(moves)])]), 1)
