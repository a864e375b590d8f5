"""Probes of the binaries that are fractional at the point, each made once and kept."""

import numpy as np

from services.cuts.probing import Probe
from services.cuts.snapshot import Snapshot

Literal = tuple[int, int]

_WORK_PER_ROUND = 300_000


def fractional_probes(view: Snapshot) -> dict[Literal, Probe]:
    """By (variable, value). Bounds only tighten, so an earlier round's probe still holds."""
    return view.shared("probes", lambda: _probe(view))


def _probe(view: Snapshot) -> dict[Literal, Probe]:
    known: dict[Literal, Probe] = view.memory.setdefault("probes", {})
    found = {}
    enough = view.budget.work + _WORK_PER_ROUND
    for column in sorted(np.flatnonzero(view.fractional).tolist(), key=lambda column: -view.distance[column]):
        if view.model.binary(column) and ((column, 1) in known or view.budget.work < enough):
            for value in (0, 1):
                if (column, value) not in known:
                    known[column, value] = Probe(view.model, column, value, view.budget)
                found[column, value] = known[column, value]
    return found
