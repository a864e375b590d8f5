"""The body and query of an HTTP request, as an upload."""

import io
from collections.abc import Collection

from flask import request
from werkzeug.formparser import FormDataParser

from api.errors import RefusalError
from services.contracts.upload import Upload
from services.formats.text import decode, unpack
from services.limits import MAX_BODY_BYTES
from services.model.errors import InputError, TooLargeError, quoted, unknown_name

DEFAULT_PAGE = 50
LARGEST_PAGE = 1000

_FILE_PARTS = ("file", "lots", "accounts", "items", "totals")
# Options that are large enough for people to keep them in files.
_OPTION_PARTS = ("result", "start", "point", "points", "at")
_MAX_PARTS = 100
_CHUNK_BYTES = 2**20
_LONGEST_CURSOR = 18


def read_upload() -> Upload:
    fields = [(name, value) for name, value in request.args.items(multi=True) if name not in ("wait", "numbers")]
    body = read_body()
    if request.mimetype != "multipart/form-data":
        return Upload(None, {"file": body}, fields)
    try:
        body = unpack(body)
        parser = FormDataParser(silent=False, max_form_parts=_MAX_PARTS)
        _, form, attached = parser.parse(io.BytesIO(body), request.mimetype, len(body), request.mimetype_params)
    except ValueError as error:
        raise RefusalError(400, "malformed-multipart", f"the multipart body is damaged: {error}") from None
    parts = [(name, part.read()) for name, part in attached.items(multi=True) if name not in _OPTION_PARTS]
    parts += [(name, text.encode()) for name, text in form.items(multi=True) if name in (*_FILE_PARTS, "request")]
    fields += [(name, text) for name, text in form.items(multi=True) if name not in (*_FILE_PARTS, "request")]
    fields += [(name, decode(part.read())) for name, part in attached.items(multi=True) if name in _OPTION_PARTS]
    files = dict(parts)
    if len(files) < len(parts):
        raise InputError("a part of the form was sent twice; use /v1/batches for several jobs")
    if not files:
        raise InputError("the form has no file; with curl, write -F file=@model.mps", field="file")
    return Upload(files.pop("request", None), files, fields)


def read_body() -> bytes:
    encoding = request.headers.get("Content-Encoding", "identity").lower()
    if encoding not in ("identity", "gzip", "x-gzip"):
        raise RefusalError(
            415, "unsupported-encoding", f"Content-Encoding {quoted(encoding)} is not supported; use gzip"
        )
    too_large = TooLargeError(f"a body may have at most {MAX_BODY_BYTES // 2**20} MiB; gzip it")
    if (request.content_length or 0) > MAX_BODY_BYTES:
        raise too_large
    body = bytearray()
    try:
        while chunk := request.stream.read(_CHUNK_BYTES):
            body += chunk
            if len(body) > MAX_BODY_BYTES:
                raise too_large
    except TimeoutError:
        raise RefusalError(408, "body-too-slow", "the body stalled or came too slowly; send it again") from None
    except OSError as error:
        raise RefusalError(400, "incomplete-body", f"the body did not arrive whole: {error}") from None
    if len(body) < (request.content_length or 0):
        raise RefusalError(400, "incomplete-body", "the body is shorter than its Content-Length")
    if not body:
        raise InputError("the body is empty; send a JSON request, or a file with ?kind=solve")
    return bytes(body)


def only_parameters(known: Collection[str]) -> None:
    for name in request.args:
        if name not in known:
            raise InputError(unknown_name("parameter", name, known), field=name[:200])


def choice_parameter(name: str, choices: Collection[str]) -> str | None:
    text = request.args.get(name)
    if text is not None and text not in choices:
        raise InputError(f"must be {' or '.join(map(repr, choices))}, not {quoted(text)}", field=name)
    return text


def numbers_parameter() -> str | None:
    return choice_parameter("numbers", ("exact", "float"))


def page_parameters() -> tuple[int | None, int]:
    """The cursor, and the size of the page."""
    cursor = request.args.get("cursor")
    if cursor and not (cursor.isascii() and cursor.isdigit() and len(cursor) <= _LONGEST_CURSOR):
        raise InputError("must be the 'next' of an earlier page", field="cursor")
    return int(cursor) if cursor else None, min(int(number_parameter("limit", DEFAULT_PAGE, 1)), LARGEST_PAGE)


def number_parameter(name: str, default: float, least: float) -> float:
    text = request.args.get(name)
    try:
        value = default if text is None else float(text)
    except ValueError:
        value = float("nan")
    if not least <= value < float("inf"):
        raise InputError(f"must be a number of at least {least:g}, not {quoted(text or '')}", field=name)
    return value
