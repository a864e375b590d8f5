"""The Redis that `serve` starts for itself: on a unix socket, with every write on disk before its reply."""

import fcntl
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from cli.exits import UNAVAILABLE, CommandError
from cli.torn_tail import mend_tail
from services.jobs.settings import Settings

_LONGEST_SOCKET_PATH = 100


@dataclass(frozen=True)
class PrivateRedis:
    command: list[str]
    url: str
    folder: Path

    def mend(self) -> bool:
        """After Redis has ended by itself. Return whether there was anything to mend."""
        if done := mend_tail(self.folder, self.command[0]):
            print(f"sublattice: {done}", file=sys.stderr)
        return bool(done)


def data_folder(settings: Settings) -> Path:
    try:
        shared = settings.data_dir or Path(os.environ.get("XDG_DATA_HOME") or "~/.local/share", "sublattice")
        return Path(shared).expanduser().resolve()
    except RuntimeError:
        raise CommandError(
            "this user has no home folder; choose one for the jobs with --data-dir", UNAVAILABLE
        ) from None


def url_in_use(folder: Path) -> str:
    """That of the Redis of the server that holds a data folder."""
    with suppress(OSError), (folder / "lock").open() as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except BlockingIOError:
            return lock.read()
    raise CommandError(f"no server is using {folder}; if that is the right folder, simply copy it", UNAVAILABLE)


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
    with ExitStack() as held:
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            lock = held.enter_context((folder / "lock").open("a"))
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            cause = "another server is using it" if isinstance(error, BlockingIOError) else error.strerror
            raise CommandError(f"cannot use {folder}: {cause}; choose another with --data-dir", UNAVAILABLE) from None
        socket = folder / "redis.sock"
        if len(bytes(socket)) > _LONGEST_SOCKET_PATH or quote(str(socket)) != str(socket):
            socket = Path(held.enter_context(tempfile.TemporaryDirectory(prefix="sublattice-"))) / "redis.sock"
        lock.truncate(0)
        print(url := f"unix://{socket}", end="", file=lock, flush=True)
        # Redis would cut off a torn tail by itself, and keep no copy.
        yield PrivateRedis([*redis_command(folder, socket), "--aof-load-truncated", "no"], url, folder)
