"""From the bytes of an upload to text, however it was packed and encoded."""

import codecs
import zlib

from services.limits import MAX_UNPACKED_BYTES
from services.model.errors import InputError, TooLargeError, UnsupportedError

_GZIP_MAGIC = b"\x1f\x8b"
_GZIP_WINDOW = 31
_GZIP_PIECE_BYTES = 2**13
_GZIP_MEMBERS = 20_000
_GZIP_LAYERS = 2  # a .gz file sent with Content-Encoding: gzip
_OTHER_CONTAINERS = {
    b"PK\x03\x04": "a zip archive or an Excel workbook",
    b"\xfd7zXZ": "an xz archive",
    b"BZh91AY": "a bzip2 archive",
    b"\x28\xb5\x2f\xfd": "a zstd archive",
    b"%PDF-": "a PDF document",
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def unpack(data: bytes) -> bytes:
    """Undo gzip, if the data is gzip."""
    for _ in range(_GZIP_LAYERS):
        if data.startswith(_GZIP_MAGIC):
            data = _gunzip(data)
    return data


def unpacks_within(data: bytes, size: int) -> bool:
    """Whether `unpack` is sure to give at most `size` bytes. This costs no more than unpacking that many."""
    if len(data) > size or not data.startswith(_GZIP_MAGIC):
        return len(data) <= size
    member = zlib.decompressobj(_GZIP_WINDOW)
    try:
        inner = member.decompress(data, size + 1)
    except zlib.error:
        return True
    return len(inner) <= size and not member.unused_data and not inner.startswith(_GZIP_MAGIC)


def _gunzip(data: bytes) -> bytes:
    """In pieces, since zlib copies all that follows a member."""
    unpacked, position = bytearray(), 0
    for _ in range(_GZIP_MEMBERS):
        member = zlib.decompressobj(_GZIP_WINDOW)
        while not member.eof:
            piece = data[position : position + _GZIP_PIECE_BYTES]
            if not piece:
                raise InputError("the gzip data is truncated", line=unpacked.count(b"\n") + 1)
            try:
                unpacked += member.decompress(piece)
            except zlib.error as error:
                raise InputError(f"the gzip data is damaged ({error})") from None
            if len(unpacked) > MAX_UNPACKED_BYTES:
                raise TooLargeError(f"the gzip data unpacks to more than {MAX_UNPACKED_BYTES // 2**20} MiB")
            position += len(piece) - len(member.unused_data)
        if not data.startswith(_GZIP_MAGIC, position):
            return bytes(unpacked)
    raise TooLargeError(f"the gzip data has more than {_GZIP_MEMBERS} members")


def decode(data: bytes) -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32, Windows-1252 or Latin-1, gzipped or not."""
    data = unpack(data)
    for magic, what in _OTHER_CONTAINERS.items():
        if data.startswith(magic):
            raise UnsupportedError(f"the file is {what}; send plain or gzipped text")
    if wide := _wide_encoding(data):
        try:
            return data.decode(wide)
        except UnicodeDecodeError as error:
            line = data[: error.start].decode(wide, "ignore").count("\n") + 1
            raise InputError(f"the file is {wide.upper()} but damaged or truncated", line=line) from None
    data = data.removeprefix(codecs.BOM_UTF8).rstrip(b"\x00\x1a")
    if (position := data.find(b"\x00")) >= 0:
        raise InputError("the file holds binary data, not text", line=data.count(b"\n", 0, position) + 1)
    for encoding in ("utf-8", "cp1252"):
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            continue
    return data.decode("latin-1")


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:512]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) * 4 > len(head) > 8 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def split_lines(text: str) -> list[str]:
    """Split at LF, CRLF or CR only, so that line numbers match an editor's."""
    text = text.removeprefix("\ufeff").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.split("\n")
