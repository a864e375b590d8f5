"""Messages between our own processes: lists of byte strings, each with its length in front."""

import struct
from collections.abc import Sequence

_LENGTH = struct.Struct("!Q")


def pack(parts: Sequence[bytes]) -> bytes:
    pieces = [piece for part in parts for piece in (_LENGTH.pack(len(part)), part)]
    return b"".join([_LENGTH.pack(sum(map(len, pieces))), *pieces])


def unpack(buffer: bytearray) -> list[bytes] | None:
    """Take the first message off the buffer, if all of it has arrived."""
    if len(buffer) < _LENGTH.size or len(buffer) < (end := _LENGTH.size + _LENGTH.unpack_from(buffer)[0]):
        return None
    parts, position = [], _LENGTH.size
    with memoryview(buffer) as view:
        while position < end:
            start = position + _LENGTH.size
            position = start + _LENGTH.unpack_from(view, position)[0]
            parts.append(bytes(view[start:position]))
    del buffer[:end]
    return parts
