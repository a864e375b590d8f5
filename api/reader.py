"""The process that reads one large upload for `api.offload`."""

import json
import resource
import sys
from contextlib import suppress

from redis import RedisError

from api.intake import TASKS, Intake
from services.contracts.upload import Upload
from services.jobs.connection import Connection
from services.jobs.frames import pack, unpack
from services.jobs.record import NewerFormatError
from services.jobs.settings import Settings
from services.jobs.store import JobStore
from services.limits import MAX_READING_BYTES
from services.model.errors import InputError, TooLargeError


def _read_for_parent() -> list[bytes]:
    text, request, *files = unpack(bytearray(sys.stdin.buffer.read())) or []
    head = json.loads(text)
    upload = Upload(request or None, dict(zip(head["files"], files, strict=True)), head["fields"])
    jobs = JobStore(Connection(head["redis_url"]), head["owner"])
    try:
        with suppress(MemoryError):
            return [b"", *TASKS[head["task"]](upload, Intake(Settings(**head["settings"]), jobs))]
        raise TooLargeError(f"reading the upload takes more than {MAX_READING_BYTES // 2**30} GiB of memory")
    except InputError as error:
        return [json.dumps(error.details()).encode()]
    except NewerFormatError as error:
        return [json.dumps({"newer": str(error)}).encode()]
    except RedisError as error:
        return [json.dumps({"store": str(error)}).encode()]


if __name__ == "__main__":
    with suppress(ValueError, OSError):  # a lower limit is already set, or the system has none
        resource.setrlimit(resource.RLIMIT_AS, (MAX_READING_BYTES, MAX_READING_BYTES))
    sys.stdout.buffer.write(pack(_read_for_parent()))
