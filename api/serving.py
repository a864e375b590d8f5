"""Serving the application with gunicorn."""

import logging
import resource
import socket
import threading
from contextlib import suppress

from flask import Flask
from gunicorn.app.base import BaseApplication
from gunicorn.glogging import Logger

from api.access import is_loopback
from api.app import create_app
from api.context import THREADS
from services.jobs.connection import Connection
from services.jobs.logs import configure_logging
from services.jobs.migration import prepare_store
from services.jobs.settings import Settings
from services.model.errors import InputError

_BACKLOG = 2048
_CONNECTIONS = 4096
_SHUTDOWN_SECONDS = 2


def listen(settings: Settings) -> socket.socket:
    if not (is_loopback(settings.host) or settings.api_keys or settings.allow_no_keys):
        raise InputError(
            f"{settings.host} is reachable from other machines, and anyone there could run jobs; "
            "set SUBLATTICE_API_KEYS, or SUBLATTICE_ALLOW_NO_KEYS=true"
        )
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    try:
        return socket.create_server((settings.host, settings.port), family=family, backlog=_BACKLOG)
    except OSError as error:
        cause = str(error.strerror).partition(" (")[0]
        raise InputError(
            f"cannot listen on {settings.host}:{settings.port}: {cause}; choose another with --port"
        ) from None


class _JsonLogger(Logger):  # type: ignore[misc]
    def setup(self, _configuration: object) -> None:
        self.error_log.propagate = True
        self.error_log.setLevel(logging.WARNING)


class _Gunicorn(BaseApplication):  # type: ignore[misc]
    """Unlike gunicorn's command, this neither reads the current folder nor puts it on sys.path."""

    def __init__(self, settings: Settings, redis_url: str, descriptor: int) -> None:
        self.settings, self.redis_url, self.descriptor = settings, redis_url, descriptor
        super().__init__()

    def load_config(self) -> None:
        options = {
            "bind": f"fd://{self.descriptor}",
            "workers": self.settings.api_processes,
            "worker_class": "api.slow_callers.ImpatientWorker",
            "threads": THREADS,
            "graceful_timeout": _SHUTDOWN_SECONDS,
            "worker_connections": _CONNECTIONS,
            "keepalive": 30,
            "logger_class": _JsonLogger,
            "control_socket_disable": True,
        }
        for name, value in options.items():
            self.cfg.set(name, value)

    def load(self) -> Flask:
        preparing = threading.Thread(
            target=prepare_store, args=(Connection(self.redis_url), self.settings), daemon=True
        )
        preparing.start()
        return create_app(self.settings, self.redis_url)


def run_api(settings: Settings, redis_url: str, descriptor: int | None) -> None:
    """Serve until SIGTERM or SIGINT, on a socket that is already listening if one is given."""
    configure_logging(settings.log_level)
    with suppress(ValueError, OSError):  # each connection is an open file, and the usual limit is 1,024
        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, min(hard, 2 * _CONNECTIONS)), hard))
    _Gunicorn(settings, redis_url, listen(settings).detach() if descriptor is None else descriptor).run()
