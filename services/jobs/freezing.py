"""Engines' data as bytes, for another worker or a later attempt: models once read, plans, shares and checkpoints.

This is pickle, held to plain data, so that whoever can write to Redis cannot make a worker call what it likes. The
bytes name the build that wrote them and mean nothing to any other. So nothing that a user stored may depend on them.
"""

import hashlib
import io
import pickle
from dataclasses import is_dataclass
from functools import cache
from pathlib import Path
from typing import Any

_NUMBERS = {
    ("fractions", "Fraction"),
    ("flint.types.fmpq", "fmpq"),
    *(("numpy", name) for name in ("dtype", "ndarray", "float32", "float64")),
    *(("numpy._core.multiarray", name) for name in ("_reconstruct", "scalar")),
    ("numpy._core.numeric", "_frombuffer"),
}


class ForeignDataError(Exception):
    """The bytes are of another build, or are no plain data."""


@cache
def build() -> str:
    """A digest of the engines' source."""
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


def freeze(value: object) -> bytes:
    return build().encode() + pickle.dumps(value, pickle.HIGHEST_PROTOCOL)


def thaw(data: bytes) -> Any:
    stream = io.BytesIO(data)
    if stream.read(len(build())) != build().encode():
        raise ForeignDataError("this was written by another version of Sublattice")
    return _PlainData(stream).load()


class _PlainData(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        if (module, name) in _NUMBERS:
            return super().find_class(module, name)
        if module.startswith("services.") and name.isidentifier():
            found = super().find_class(module, name)
            is_record = isinstance(found, type) and (is_dataclass(found) or issubclass(found, tuple))
            if is_record and found.__module__ == module:
                return found
        raise ForeignDataError(f"{module}.{name} is no plain data")
