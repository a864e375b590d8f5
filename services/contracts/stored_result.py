"""Changing the ends of a result that is already JSON text, without reading the rest."""

import json
import re

from services.model.budget import StopReason

_HEAD = re.compile(rb'\{"partial":(?:true|false),"stopped_by":(null|"[a-z]+")')
_WARNINGS = re.compile(rb'[^\[]*"warnings":\[((?:,?"(?:[^"\\]++|\\.)*+")*+)')


def marked(result: bytes, *, partial: bool = False, stopped_by: StopReason | None = None) -> bytes:
    """The result with `partial` set, and with `stopped_by` too if that is given."""
    head = _HEAD.match(result)
    if head is None:
        raise ValueError("a stored result must open with partial and stopped_by")
    reason = head[1] if stopped_by is None else f'"{stopped_by}"'.encode()
    return b'{"partial":%s,"stopped_by":%s%s' % (b"true" if partial else b"false", reason, result[head.end() :])


def warned(result: bytes, warning: str) -> bytes:
    """The result with one more warning, after its others."""
    listed = _WARNINGS.match(result)
    if listed is None:
        raise ValueError("a stored result must have its warnings third")
    return b"%s%s%s%s" % (listed[0], b"," * bool(listed[1]), json.dumps(warning).encode(), result[listed.end() :])


def with_kind(result: bytes, kind: str) -> bytes:
    """The result with `result_kind`, which comes last, and which the results of the first release lack."""
    tail = b',"result_kind":"%s"}' % kind.encode()
    return result if result.endswith(tail) else result[:-1] + tail
