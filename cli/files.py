"""The files that a command reads and writes."""

import sys
from argparse import Namespace
from pathlib import Path

from services.contracts.upload import Upload
from services.model.errors import InputError

_FIELD_FLAGS = ("method", "seconds", "memory_mb", "threads", "priority", "webhook")


def read_file(path: str) -> bytes:
    try:
        return sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def write_file(path: Path, data: bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def upload_from(options: Namespace) -> Upload:
    """The job that the arguments of `run` or `submit` describe."""
    if options.request is None and not options.files:
        raise InputError(
            f"give a kind and a file, as in 'sublattice {options.command} solve model.mps', or --request FILE"
        )
    if len(options.files) > 2:
        raise InputError("give one file, or for allocate the lots and the accounts")
    fields = [("kind", options.kind)] if options.kind else []
    fields += [(name, value) for name in _FIELD_FLAGS if (value := getattr(options, name, None)) is not None]
    fields += [("label", label) for label in getattr(options, "label", ())]
    for option in options.option:
        name, equals, value = option.partition("=")
        if not equals:
            raise InputError(f"--option takes NAME=VALUE, not {option!r}")
        fields.append((name, value))
    names = ("file",) if len(options.files) == 1 else ("lots", "accounts")
    files = {name: read_file(path) for name, path in zip(names, options.files, strict=False)}
    return Upload(None if options.request is None else read_file(options.request), files, fields)
