"""Compiling with numba, with a cache that notices a change to any file that went into a kernel."""

import hashlib
import os
import re
import stat
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import config, njit, types

Function = TypeVar("Function", bound=Callable[..., Any])

_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(r"^from (services[\w.]*) import", re.MULTILINE)
# Without its runtime, numba counts no references. A kernel therefore allocates nothing.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """A function that Python calls. numba watches its own file only, so its name carries a digest of the others."""
    function.__qualname__ += "_" + _digest(function.__module__)[:8]
    try:
        compiled = njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # neither the installation nor a home folder can be written to
        vars(config)["CACHE_DIR"] = folder = _private_cache()
        compiled = njit(cache=bool(folder), **_OPTIONS)(function)
    return cast(Function, _without_literals(compiled))


def _private_cache() -> str:
    """A temporary folder that nobody else can put code in, or nothing."""
    with suppress(OSError):
        folder = Path(tempfile.gettempdir(), f"sublattice-kernels-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        if (status := folder.lstat()).st_uid == os.getuid() and status.st_mode == stat.S_IFDIR | 0o700:
            return str(folder)
    return ""


def subroutine(function: Function) -> Function:
    """A function that only compiled code calls."""
    options: dict[str, Any] = {**_OPTIONS, "no_cpython_wrapper": True}
    return cast(Function, _without_literals(njit(**options)(function)))


def inlined(function: Function) -> Function:
    """The same where a call would cost more than the function, as it does with arrays for arguments."""
    return cast(Function, njit(inline="always")(function))


def _without_literals(dispatcher: Any) -> Any:
    """numba would compile a function again for each constant that it is called with."""
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda arguments, keywords: template(
        tuple(map(types.unliteral, arguments)), keywords
    )
    return dispatcher


@cache
def _digest(module: str) -> str:
    path = _ROOT.joinpath(*module.split(".")).with_suffix(".py")
    text = path.read_text() if path.exists() else ""
    if "numba" not in text and "services.compiled" not in text:
        return ""
    return hashlib.sha256("".join([text, *map(_digest, _IMPORT.findall(text))]).encode()).hexdigest()
