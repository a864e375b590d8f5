"""The Redis that `serve` starts for itself: on a unix socket, with every write on disk before its reply."""

import fcntl
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from cli.exits import UNAVAILABLE, CommandError

_LONGEST_SOCKET_PATH = 100


@dataclass(frozen=True)
class PrivateRedis:
    command: list[str]
    url: str
    log: Path


def default_data_folder() -> Path:
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share") / "sublattice"


def find_redis() -> str:
    program = shutil.which("redis-server") or shutil.which("valkey-server")
    if program is None:
        raise CommandError(
            "redis-server is not on PATH; install it (apt install redis-server, brew install redis, or "
            "conda install -c conda-forge redis-server), or set SUBLATTICE_REDIS_URL",
            UNAVAILABLE,
        )
    return program


def redis_command(folder: Path, socket: Path) -> list[str]:
    options = {
        "port": 0,
        "unixsocket": socket,
        "unixsocketperm": 700,
        "dir": folder,
        "logfile": folder / "redis.log",
        "appendonly": "yes",
        "appendfsync": "always",
        "save": "",
        "maxmemory-policy": "noeviction",
    }
    return [find_redis(), *(part for name, value in options.items() for part in (f"--{name}", str(value)))]


@contextmanager
def private_redis(folder: Path) -> Iterator[PrivateRedis]:
    """Hold a data folder, which only one server may use at a time."""
    folder = folder.expanduser().resolve()
    with ExitStack() as held:
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            fcntl.flock(held.enter_context((folder / "lock").open("w")), fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            cause = "another server is using it" if isinstance(error, BlockingIOError) else error.strerror
            raise CommandError(f"cannot use {folder}: {cause}; choose another with --data-dir", UNAVAILABLE) from None
        socket = folder / "redis.sock"
        if len(bytes(socket)) > _LONGEST_SOCKET_PATH or quote(str(socket)) != str(socket):
            socket = Path(held.enter_context(tempfile.TemporaryDirectory(prefix="sublattice-"))) / "redis.sock"
        yield PrivateRedis(redis_command(folder, socket), f"unix://{socket}", folder / "redis.log")
