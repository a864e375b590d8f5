"""A request as two texts: its `problem`, which many jobs may have in common, and the `envelope` around it.

The envelope has a zero byte, which no JSON text holds, where the problem stood. Format 1 kept the `request` whole.
"""

from collections.abc import Mapping

from services.formats.json_text import dumps

_GAP = "\0"


def split_request(document: object) -> dict[str, bytes]:
    members = document if isinstance(document, dict) else {}
    envelope = ",".join(f"{dumps(key)}:{_GAP if key == 'problem' else dumps(value)}" for key, value in members.items())
    return {"envelope": f"{{{envelope}}}".encode(), "problem": dumps(members.get("problem")).encode()}


def joined_request(texts: Mapping[str, bytes]) -> bytes:
    """Without the `problem` among the texts, it is null."""
    return texts.get("request") or texts["envelope"].replace(_GAP.encode(), texts.get("problem", b"null"))
