"""From the bytes of an upload to text, however it was packed and encoded."""

import bz2
import codecs
import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from services.limits import MAX_UNPACKED_BYTES
from services.model.errors import InputError, TooLargeError, UnsupportedError, quoted

_GZIP_MAGIC = b"\x1f\x8b"
_XZ_MAGIC = b"\xfd7zXZ\x00"
_ZIP_MAGIC = (b"PK\x03\x04", b"PK\x05\x06")
_BZIP2_MAGIC = tuple(b"BZh%d%s" % (level, block) for level in range(1, 10) for block in (b"1AY&SY", b"\x17rE8P\x90"))
_PACKED = (_GZIP_MAGIC, _XZ_MAGIC, *_ZIP_MAGIC, *_BZIP2_MAGIC)
_GZIP_WINDOW = 31
_GZIP_PIECE_BYTES = 2**13
_GZIP_MEMBERS = 20_000
_LAYERS = 3  # a zip of a .gz file, sent with Content-Encoding: gzip
_OTHER_CONTAINERS = {
    b"PK\x03\x04": "a workbook, which only allocate, reconcile and balance take",
    b"\xd0\xcf\x11\xe0": "an old or encrypted Office document; save it as xlsx or CSV",
    b"\x28\xb5\x2f\xfd": "a zstd archive; send it plain, or as gzip, bzip2, xz or zip",
    b"7z\xbc\xaf": "a 7z archive; send it plain, or as gzip, bzip2, xz or zip",
    b"%PDF-": "a PDF document; send text",
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def unpack(data: bytes) -> bytes:
    """Undo gzip, bzip2, xz, and a zip of one file. A workbook, which is a zip too, stays as it is."""
    for _ in range(_LAYERS):
        if data.startswith(_GZIP_MAGIC):
            data = _gunzip(data)
        elif data.startswith(_BZIP2_MAGIC):
            with _unpacking("bzip2"), bz2.open(io.BytesIO(data)) as bzip2:
                data = _within_limit(bzip2, "bzip2")
        elif data.startswith(_XZ_MAGIC):
            with _unpacking("xz"), lzma.open(io.BytesIO(data)) as xz:
                data = _within_limit(xz, "xz")
        elif data.startswith(_ZIP_MAGIC) and not is_workbook(data):
            data = _unzip(data)
    if data.startswith(_PACKED) and not is_workbook(data):
        raise UnsupportedError(f"the file is packed more than {_LAYERS} times over")
    return data


@contextmanager
def _unpacking(kind: str) -> Iterator[None]:
    try:
        yield
    except (OSError, EOFError, ValueError, RuntimeError, lzma.LZMAError, zlib.error, zipfile.BadZipFile) as error:
        raise InputError(f"the {kind} data is damaged, truncated or encrypted ({str(error)[:100]})") from None


def _within_limit(stream: IO[bytes] | io.BufferedIOBase, kind: str) -> bytes:
    with stream:
        data = stream.read(MAX_UNPACKED_BYTES + 1)
    if len(data) > MAX_UNPACKED_BYTES:
        raise TooLargeError(f"the {kind} data unpacks to more than {MAX_UNPACKED_BYTES // 2**20} MiB")
    return data


def is_workbook(data: bytes) -> bool:
    """Raises if it is one that unpacks to more than the limit."""
    if not data.startswith(_ZIP_MAGIC):
        return False
    with _unpacking("zip"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "mimetype" in archive.namelist():
            raise UnsupportedError("the file is an OpenDocument file; save it as xlsx or CSV")
        if "[Content_Types].xml" not in archive.namelist():
            return False
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise TooLargeError(f"the workbook unpacks to more than {MAX_UNPACKED_BYTES // 2**20} MiB")
    return True


def _unzip(data: bytes) -> bytes:
    """Folders, and the hidden files that macOS adds, do not count."""
    with _unpacking("zip"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = [name for name in archive.namelist() if name.rpartition("/")[2][:1] not in ("", ".")]
        if len(names) != 1:
            some = f", among them {' and '.join(map(quoted, names[:2]))}" if names else ""
            raise InputError(f"a zip archive must hold one file, and this holds {len(names)}{some}")
        return _within_limit(archive.open(names[0]), "zip")


def unpacks_within(data: bytes, size: int) -> bool:
    """Whether `unpack` is sure to give at most `size` bytes. This costs no more than unpacking that many."""
    if len(data) > size or not data.startswith(_GZIP_MAGIC):
        return len(data) <= size and not data.startswith(_PACKED)
    member = zlib.decompressobj(_GZIP_WINDOW)
    try:
        inner = member.decompress(data, size + 1)
    except zlib.error:
        return True
    return len(inner) <= size and not member.unused_data and not inner.startswith(_PACKED)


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
    """The text of a file in UTF-8, UTF-16, UTF-32, Windows-1252 or Latin-1, packed or not."""
    data = unpack(data)
    for magic, what in _OTHER_CONTAINERS.items():
        if data.startswith(magic):
            raise UnsupportedError(f"the file is {what}")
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
