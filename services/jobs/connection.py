"""The connection to Redis, and the Lua scripts that make each change of a job atomic."""

from importlib.resources import files
from typing import Any

import redis
from redis.backoff import NoBackoff
from redis.commands.core import Script
from redis.retry import Retry

PREFIX = "sublattice:"

_SOCKET_SECONDS = 20
_CONNECT_SECONDS = 2
_CONNECTIONS = 1000


class Connection:
    """Nothing is retried here: callers know which of their calls are safe to repeat."""

    def __init__(self, url: str) -> None:
        self.redis: Any = redis.Redis.from_url(
            url,
            protocol=2,
            retry=Retry(NoBackoff(), 0),
            socket_timeout=_SOCKET_SECONDS,
            socket_connect_timeout=_CONNECT_SECONDS,
            max_connections=_CONNECTIONS,
        )
        self._scripts: dict[str, Script] = {}

    def run(self, name: str, *arguments: str | bytes | int | float) -> Any:
        if name not in self._scripts:
            folder = files("services.jobs") / "scripts"
            source = (folder / "common.lua").read_text() + (folder / f"{name}.lua").read_text()
            self._scripts[name] = self.redis.register_script(source)
        return self._scripts[name](args=arguments)
