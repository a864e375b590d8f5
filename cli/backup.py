"""`sublattice backup`: a copy of everything in Redis as it was at one moment, taken while the server runs.

Redis sends its snapshot as it would to a replica. Saved as an append-only file, that is a whole data folder.
"""

import os
from argparse import Namespace
from contextlib import closing
from pathlib import Path
from typing import Any, BinaryIO

from redis import RedisError

from cli.exits import SUCCESS, UNAVAILABLE, CommandError
from cli.parts import environment_for
from cli.private_redis import data_folder, url_in_use
from services.jobs.connection import Connection
from services.jobs.settings import load_settings
from services.model.errors import InputError

_CHUNK_BYTES = 2**20


def backup(options: Namespace) -> int:
    settings, folder = load_settings(environment_for(options)), Path(options.folder).expanduser()
    is_private = options.data_dir is not None or settings.redis_url is None
    url = url_in_use(data_folder(settings)) if is_private else settings.redis_url or ""
    unfinished = folder / "unfinished"
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        if set(folder.iterdir()) - {unfinished}:
            raise InputError(f"{folder} is not empty; a backup needs a folder of its own")
        with unfinished.open("wb") as file:
            size = _copy_snapshot(Connection(url).redis.connection_pool.get_connection(), file)
            file.flush()
            os.fsync(file.fileno())
        unfinished.rename(folder / "appendonly.aof")
    except (RedisError, ConnectionError, TimeoutError) as error:
        raise CommandError(f"Redis gave no snapshot: {error}", UNAVAILABLE) from None
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}") from None
    print(f"Saved {size / 2**20:.1f} MB. To restore, run 'sublattice serve --data-dir' on a copy of {folder}")
    return SUCCESS


def _copy_snapshot(connection: Any, file: BinaryIO) -> int:
    connection.send_command("SYNC")
    with closing(connection._sock.makefile("rb")) as stream:
        while (line := stream.readline()) == b"\n":  # Redis sends these while it writes the snapshot
            pass
        if not line.startswith(b"$"):
            raise RedisError(line.decode(errors="replace").strip("-\r\n") or "it closed the connection")
        left = size = int(line[1:])
        while left:
            if not (chunk := stream.read(min(left, _CHUNK_BYTES))):
                raise RedisError("it was cut short")
            left -= file.write(chunk)
    connection.disconnect()
    return size
