"""Large uploads and results are handled in a process of their own, under limits, so that they stall no request."""

import json
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from flask import g
from redis import RedisError

from api.context import server, store
from api.errors import RefusalError, busy
from api.intake import RESULT_TASKS, TASKS, HeavyWorkError, Intake
from services.contracts.upload import Upload
from services.formats.text import unpacks_within
from services.jobs.frames import pack, unpack
from services.jobs.record import NewerFormatError
from services.limits import MAX_READING_SECONDS
from services.model.errors import InputError, TooLargeError

_INLINE_BYTES = 64 * 2**10
# What is stored has been checked already, and so much of it takes about as long as the upload above.
_INLINE_STORED_BYTES = 2**20
# A reader gives way to the API before its imports, which cost more than most readings.
_READER = "import os, runpy; os.nice(10); runpy.run_module('api.reader', run_name='__main__')"


def perform(task: str, upload: Upload) -> list[bytes]:
    settings = server().settings
    blobs = [upload.request or b"", *upload.files.values()]
    in_fields = sum(len(text) for _, text in upload.fields)
    most = _INLINE_STORED_BYTES if task in RESULT_TASKS else _INLINE_BYTES
    if in_fields <= most and all(unpacks_within(blob, most) for blob in blobs):
        with suppress(HeavyWorkError):
            return TASKS[task](upload, Intake(settings, store(), _INLINE_STORED_BYTES))
    head = {
        "task": task,
        "files": list(upload.files),
        "fields": upload.fields,
        "settings": settings.model_dump(exclude={"api_keys", "allowed_hosts", "kinds"}),
        "redis_url": server().redis_url,
        "owner": g.owner,
    }
    try:
        with _turn_to_read():
            reader = subprocess.run(
                [sys.executable, "-P", "-c", _READER],
                input=pack([json.dumps(head).encode(), *blobs]),
                stdout=subprocess.PIPE,
                timeout=MAX_READING_SECONDS,
                check=True,
            )
    except subprocess.TimeoutExpired:
        raise TooLargeError(f"reading the upload takes more than {MAX_READING_SECONDS} s") from None
    except subprocess.CalledProcessError as ended:
        if ended.returncode > 0:
            raise
        cause = signal.Signals(-ended.returncode).name
        detail = f"the process that read the upload was ended by {cause}, perhaps as the machine is short of memory"
        raise RefusalError(503, "reader-killed", f"{detail}; try again shortly", {"Retry-After": "2"}) from None
    refusal, *parts = unpack(bytearray(reader.stdout)) or []
    if refusal:
        details = json.loads(refusal)
        if "store" in details:
            raise RedisError(details["store"])
        if "newer" in details:
            raise NewerFormatError(details["newer"])
        error = InputError(details["message"], field=details["field"], line=details["line"])
        error.code = details["code"]
        raise error
    return parts


@contextmanager
def _turn_to_read() -> Iterator[None]:
    waiters, readers = server().waiters, server().readers
    if not readers.take(g.owner, wait=False):
        if not waiters.take(g.owner):
            raise busy("too many large uploads are waiting to be read; try again shortly")
        try:
            readers.take(g.owner, wait=True)
        finally:
            waiters.give_back(g.owner)
    try:
        yield
    finally:
        readers.give_back(g.owner)
