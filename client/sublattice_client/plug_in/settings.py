"""A solver's options, under the names that users of other solvers know."""

import inspect
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from types import FrameType
from typing import Any

from sublattice_client.client import Extras
from sublattice_client.errors import SublatticeWarning

DEFAULT_TOLERANCE = 1e-6

_OF_SOLVE = ("gap", "method", "backend", "proof", "conflict", "repair", "solutions")
_OWN = ("url", "key", "absolute_gap", "tolerance", "exact_first", "keep_jobs", "log_path")
_ALIASES = {
    "seconds": ("time_limit", "sec", "tmlim", "limits/time"),
    "gap": ("gapRel", "mip_gap", "mip_rel_gap", "rel_gap", "ratio", "ratioGap", "limits/gap"),
    "absolute_gap": ("gapAbs", "mip_abs_gap", "abs_gap", "MIPGapAbs", "allowableGap", "limits/absgap"),
    "memory_mb": ("maxMemory",),
    "log_path": ("log_file",),
}
_LIBRARIES = ("sublattice_client", "pulp", "pyomo", "cvxpy")


def _folded(name: str) -> str:
    return name.lower().replace("_", "")


_NAMES = {
    _folded(spelling): name
    for name in (*_OF_SOLVE, *_OWN, *Extras.__annotations__.keys() - {"idempotency_key"})
    for spelling in (name, *_ALIASES.get(name, ()))
}


@dataclass
class Settings:
    """`options` are those of `solve`, and `extras` the other parts of its request."""

    url: str | None = None
    key: str | None = None
    absolute_gap: float = 0
    tolerance: float = DEFAULT_TOLERANCE
    exact_first: bool = True
    keep_jobs: bool = True
    log_path: str | Path | None = None
    verbose: bool = False
    options: dict[str, Any] = field(default_factory=dict)
    extras: dict[str, Any] = field(default_factory=dict)

    @staticmethod
    def of(*layers: Mapping[str, Any], verbose: bool = False) -> "Settings":
        """Later layers overrule earlier ones. An option of another solver costs a warning, and not the solve."""
        given = [(name, value) for layer in layers for name, value in layer.items() if value is not None]
        if unknown := [name for name, _ in given if _folded(name) not in _NAMES]:
            warn(f"Sublattice has no option {', '.join(map(repr, unknown))}, and goes on without it")
        known = {_NAMES[_folded(name)]: value for name, value in given if name not in unknown}
        own = {name: known.pop(name) for name in _OWN if name in known}
        for name in own.keys() & {"absolute_gap", "tolerance"}:
            own[name] = float(own[name])
            if not own[name] >= 0:
                raise ValueError(f"the option {name} must be a number of at least 0, not {own[name]}")
        for name in own.keys() & {"exact_first", "keep_jobs"}:
            own[name] = str(own[name]).lower() not in ("false", "0", "no", "off")  # PuLP's `options` are texts
        options = {name: known.pop(name) for name in _OF_SOLVE if name in known}
        if known.get("seconds") == float("inf"):
            known["seconds"] = 10**9  # the server lowers it to its cap
        if known.get("threads") == 0:  # other solvers take this as leaving the choice to them
            del known["threads"]
        return Settings(**own, verbose=verbose, options=options, extras=known)


def warn(message: str) -> None:
    """Blame the user's own line, however deep in a library the call came from."""
    frame: FrameType | None = inspect.currentframe()
    level = 1
    while frame is not None and frame.f_globals.get("__name__", "").partition(".")[0] in _LIBRARIES:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, SublatticeWarning, stacklevel=level)
