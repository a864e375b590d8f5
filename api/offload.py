"""Large uploads are read in a process of their own, under limits, so that they stall no other request."""

import json
import os
import resource
import subprocess
import sys
import threading
from contextlib import suppress

from api.intake import TASKS
from services.contracts.upload import Upload
from services.formats.text import unpacks_within
from services.jobs.frames import pack, unpack
from services.jobs.settings import Settings
from services.limits import MAX_READING_BYTES, MAX_READING_SECONDS
from services.model.errors import InputError, TooLargeError

_INLINE_BYTES = 64 * 2**10
_readers = threading.Semaphore(2)


def perform(task: str, upload: Upload, settings: Settings) -> list[bytes]:
    blobs = [upload.request or b"", *upload.files.values()]
    in_fields = sum(len(text) for _, text in upload.fields)
    if in_fields <= _INLINE_BYTES and all(unpacks_within(blob, _INLINE_BYTES) for blob in blobs):
        return TASKS[task](upload, settings)
    head = {
        "task": task,
        "files": list(upload.files),
        "fields": upload.fields,
        "settings": settings.model_dump(exclude={"api_keys", "allowed_hosts"}),
    }
    try:
        with _readers:
            reader = subprocess.run(
                [sys.executable, "-P", "-m", __name__],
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
        raise _too_much_memory() from None
    refusal, *parts = unpack(bytearray(reader.stdout)) or []
    if refusal:
        details = json.loads(refusal)
        error = InputError(details["message"], field=details["field"], line=details["line"])
        error.code = details["code"]
        raise error
    return parts


def _too_much_memory() -> TooLargeError:
    return TooLargeError(f"reading the upload takes more than {MAX_READING_BYTES // 2**30} GiB of memory")


def _read_for_parent() -> list[bytes]:
    text, request, *files = unpack(bytearray(sys.stdin.buffer.read())) or []
    head = json.loads(text)
    upload = Upload(request or None, dict(zip(head["files"], files, strict=True)), head["fields"])
    try:
        with suppress(MemoryError):
            return [b"", *TASKS[head["task"]](upload, Settings(**head["settings"]))]
        raise _too_much_memory()
    except InputError as error:
        return [json.dumps(error.details()).encode()]


if __name__ == "__main__":
    os.nice(5)
    with suppress(ValueError, OSError):  # a lower limit is already set, or the system has none
        resource.setrlimit(resource.RLIMIT_AS, (MAX_READING_BYTES, MAX_READING_BYTES))
    sys.stdout.buffer.write(pack(_read_for_parent()))
