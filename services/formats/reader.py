"""Reading a model in any form. A file's content decides its format, never its name."""

import re
from collections.abc import Mapping
from typing import Any, Literal

from services.formats.builder import Reading
from services.formats.isl_reader import looks_like_isl, read_isl
from services.formats.json_model import read_matrix, read_named
from services.formats.kronecker_model import read_kronecker
from services.formats.lp_reader import SECTIONS, read_lp
from services.formats.mps_reader import read_mps
from services.formats.text import decode
from services.model.errors import InputError, quoted

FileFormat = Literal["lp", "mps", "isl"]

_FIRST_WORD = re.compile(r"(?:\A\ufeff?|[\r\n])[^\S\r\n]*([^\s*\\:\ufeff][^\s\\:]*)")
_MPS_OPENINGS = {"name", "rows", "objsense", "objsence", "objname"}


def detect_format(text: str) -> FileFormat:
    if looks_like_isl(text):
        return "isl"
    first = _FIRST_WORD.search(text)
    if first is None:
        raise InputError("the file is empty, or holds only comments", line=1)
    word = first[1].lower()
    if word in _MPS_OPENINGS:
        return "mps"
    if SECTIONS.get(word) in ("min", "max"):
        return "lp"
    raise InputError(
        f"found {quoted(first[1])}, but an MPS file starts with NAME or ROWS, and an LP file with Minimize or Maximize",
        line=text.count("\n", 0, first.end()) + 1,
    )


def read_text(text: str, declared: str | None = None) -> Reading:
    found = detect_format(text)
    try:
        reading = {"mps": read_mps, "lp": read_lp, "isl": read_isl}[found](text)
    except InputError as error:
        if found != "isl" and "\n" not in text and "\r" not in text:
            error.message += "; the file is all one line, as curl -d makes it: use --data-binary"
        raise
    if declared not in (None, found):
        reading.warnings.append(f"the format was given as {declared}, but the text is {found} and was read as such")
    return reading


def read_bytes(data: bytes) -> Reading:
    return read_text(decode(data))


def read_document(document: Mapping[str, Any]) -> Reading:
    """Read the `problem` of a request, in any of its forms."""
    if "kronecker" in document:
        return read_kronecker(document["kronecker"])
    if "text" not in document:
        return read_matrix(document) if "A" in document else read_named(document)
    try:
        return read_text(document["text"], document.get("format"))
    except InputError as error:
        error.field = "problem.text"
        raise
