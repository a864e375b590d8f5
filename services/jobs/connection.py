"""The connection to Redis, and the Lua scripts that make each change of a job atomic."""

from importlib.resources import files
from typing import Any
from urllib.parse import parse_qsl, urlencode

import redis
from redis.backoff import NoBackoff
from redis.commands.core import Script
from redis.retry import Retry

from services.jobs.record import FORMAT_VERSION

PREFIX = "sublattice:"

_SOCKET_SECONDS = 20
_CONNECT_SECONDS = 2
_CONNECTIONS = 1000
_OLDEST_REDIS = (6, 2)
_LIBRARY = ("keys", "storage", "slots", "states", "problems")


class OldRedisError(Exception):
    """The server answers, but cannot run jobs."""


class Connection:
    """Nothing is retried here: callers know which of their calls are safe to repeat."""

    def __init__(self, url: str) -> None:
        self.redis: Any = redis.Redis.from_url(
            _without_reply_options(url),
            protocol=2,
            retry=Retry(NoBackoff(), 0),
            socket_timeout=_SOCKET_SECONDS,
            socket_connect_timeout=_CONNECT_SECONDS,
            max_connections=_CONNECTIONS,
        )
        self._scripts: dict[str, Script] = {}
        self._is_recent = False

    def run(self, name: str, *arguments: str | bytes | int | float) -> Any:
        if name not in self._scripts:
            folder = files("services.jobs") / "scripts"
            parts = [*(folder / "library" / f"{part}.lua" for part in _LIBRARY), folder / f"{name}.lua"]
            source = "".join([f"local FORMAT = {FORMAT_VERSION}\n", *(part.read_text() for part in parts)])
            self._scripts[name] = self.redis.register_script(source)
        return self._scripts[name](args=arguments)

    def check_version(self) -> None:
        """Celery's transport needs commands that an older Redis lacks, and without them no job would ever run."""
        if not self._is_recent:
            version = str(self.redis.info("server")["redis_version"])
            if tuple(map(int, version.split(".")[:2])) < _OLDEST_REDIS:
                raise OldRedisError(f"Redis {version} is too old; Sublattice needs 6.2 or later")
            self._is_recent = True


def _without_reply_options(url: str) -> str:
    """A URL's parameters would overrule ours, and these change the form of replies or cut a long poll short."""
    address, _, query = url.partition("?")
    kept = [pair for pair in parse_qsl(query) if pair[0] not in ("protocol", "decode_responses", "socket_timeout")]
    return f"{address}?{urlencode(kept)}" if kept else address
