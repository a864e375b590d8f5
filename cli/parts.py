"""`sublattice api` and `sublattice worker`, and their health check."""

import os
import socket
from argparse import Namespace

from redis import RedisError

from cli.exits import SUCCESS, UNAVAILABLE, CommandError
from cli.http import Remote
from services.jobs.connection import Connection
from services.jobs.counts import live_workers
from services.jobs.settings import PREFIX, Settings, load_settings
from services.model.errors import InputError


def environment_for(options: Namespace) -> dict[str, str]:
    """The environment, with the settings that were given as flags."""
    flags = {name: getattr(options, name, None) for name in ("host", "port", "workers", "kinds", "data_dir")}
    return {**os.environ, **{PREFIX + name.upper(): value for name, value in flags.items() if value is not None}}


def _prepare(options: Namespace) -> tuple[Settings, str]:
    settings = load_settings(environment_for(options))
    if settings.redis_url is None:
        raise InputError("set SUBLATTICE_REDIS_URL, or use 'sublattice serve', which starts a Redis of its own")
    os.chdir("/")  # Celery imports from the current folder, which may have an api/ or services/ of its own
    return settings, settings.redis_url


def api(options: Namespace) -> int:
    from api.serving import run_api

    run_api(*_prepare(options), options.descriptor)
    return 0


def worker(options: Namespace) -> int:
    prepared = _prepare(options)
    from workers.celery import run_worker

    return run_worker(*prepared)


def health(options: Namespace) -> int:
    settings, redis_url = _prepare(options)
    if options.part == "api":
        Remote(f"http://127.0.0.1:{settings.port}", None).call("GET", "/readyz")
        return SUCCESS
    try:
        workers = live_workers(Connection(redis_url))
    except RedisError as error:
        raise CommandError(f"Redis does not answer: {error}", UNAVAILABLE) from None
    if not any(name.rsplit("-", 2)[0] == socket.gethostname() for name in workers):
        raise CommandError("no worker on this host has reported lately", UNAVAILABLE)
    return SUCCESS
