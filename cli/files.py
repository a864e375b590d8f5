"""The files that a command reads and writes."""

import sys
from argparse import Namespace
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from services.contracts.contract import contracts
from services.contracts.kinds.verify import result_of
from services.contracts.upload import Upload
from services.formats.json_text import loads
from services.formats.text import decode
from services.formats.vipr import looks_like_vipr
from services.model.errors import InputError, MalformedJsonError

_FIELD_FLAGS = ("method", "seconds", "memory_mb", "threads", "workers", "priority", "webhook")


def read_file(path: str) -> bytes:
    try:
        return sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def read_problem_files(paths: Sequence[str], kind: str | None) -> dict[str, bytes]:
    """One file, or two tables, under the names that an upload gives them."""
    names = ("file",) if len(paths) == 1 else getattr(contracts().get(kind or ""), "parts", ()) or ("lots", "accounts")
    return {name: read_file(path) for name, path in zip(names, paths, strict=False)}


def read_result(path: str) -> tuple[str, Mapping[str, Any] | str]:
    """The kind and the result in a file that holds a result, a job with one, or a VIPR proof."""
    if looks_like_vipr(text := decode(read_file(path))):
        return "solve", text
    try:
        document = loads(text)
    except MalformedJsonError as error:
        raise InputError(f"{path} should be a result, but is {error.message}") from None
    if not isinstance(document, dict):
        raise InputError(f"{path} should be a result, but is no JSON object")
    return result_of(document)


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
        raise InputError("give one file, or two tables: the lots and the accounts, or the items and the totals")
    fields = [("kind", options.kind)] if options.kind else []
    fields += [(name, value) for name in _FIELD_FLAGS if (value := getattr(options, name, None)) is not None]
    fields += [("label", label) for label in getattr(options, "label", ())]
    for option in options.option:
        name, equals, value = option.partition("=")
        if not equals:
            raise InputError(f"--option takes NAME=VALUE, not {option!r}")
        fields.append((name, value))
    files = read_problem_files(options.files, options.kind)
    return Upload(None if options.request is None else read_file(options.request), files, fields)
