"""A request as two texts: its `problem`, which many jobs may have in common, and the `envelope` around it.

The envelope has a zero byte, which no JSON text holds, where the problem stood. A problem with changes leaves those in
the envelope, so that all of its scenarios have one text. Format 1 kept the `request` whole.
"""

from collections.abc import Mapping

from services.contracts.changes import is_changed
from services.formats.json_text import dumps

_GAP = "\0"


def split_request(document: object) -> dict[str, bytes]:
    members = document if isinstance(document, dict) else {}
    problem, place = members.get("problem"), _GAP
    if is_changed(problem):
        problem, place = problem["base"], _around(problem, "base", _GAP)
    return {"envelope": _around(members, "problem", place).encode(), "problem": dumps(problem).encode()}


def joined_request(texts: Mapping[str, bytes]) -> bytes:
    """Without the `problem` among the texts, it is null."""
    return texts.get("request") or texts["envelope"].replace(_GAP.encode(), texts.get("problem", b"null"))


def _around(members: Mapping[str, object], name: str, text: str) -> str:
    """The object as JSON, with this text for the value of that name."""
    pairs = (f"{dumps(key)}:{text if key == name else dumps(value)}" for key, value in members.items())
    return f"{{{','.join(pairs)}}}"
