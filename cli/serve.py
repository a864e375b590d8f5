"""`sublattice serve`: Redis, the API and a worker, started in order, restarted if they die, and stopped together."""

import os
import signal
import subprocess
import sys
import threading
import time
from argparse import Namespace
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from functools import partial

from redis import RedisError

from api.serving import listen
from cli.demo import run_demo
from cli.exits import SUCCESS, UNAVAILABLE, CommandError
from cli.parts import environment_for
from cli.private_redis import data_folder, private_redis
from services.jobs.connection import Connection, OldRedisError
from services.jobs.settings import load_settings
from services.lifetime import die_with

_STOP_SECONDS = 10
_FOREIGN_REDIS_SECONDS = 10
_POLL_SECONDS = 0.05
_RESTART_SECONDS = 1


class _Part:
    """A child in a process group of its own, so that Ctrl-C reaches only `serve`."""

    def __init__(
        self, name: str, command: Sequence[str], environment: dict[str, str], keep: Sequence[int] = ()
    ) -> None:
        self.name = name
        self.before_restart: Callable[[], bool] = lambda: False
        self._start = partial(
            subprocess.Popen,
            command,
            env=environment,
            stdin=subprocess.DEVNULL,
            pass_fds=keep,
            start_new_session=True,
            preexec_fn=partial(die_with, os.getpid(), signal.SIGTERM),
        )
        self.process = self._start()

    def restart_if_dead(self) -> None:
        if self.process.poll() is not None:
            print(
                f"sublattice: {self.name} ended with status {self.process.returncode}; starting it again",
                file=sys.stderr,
            )
            self._kill_group()
            self.before_restart()
            self.process = self._start()

    def is_beyond_repair(self) -> bool:
        """Whether it has ended, and nothing could be mended for another try."""
        if self.process.poll() is not None and self.before_restart():
            self.process = self._start()
        return self.process.returncode is not None

    def stop(self) -> None:
        self.process.terminate()
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(_STOP_SECONDS)
        self._kill_group()
        self.process.wait()

    def _kill_group(self) -> None:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.process.pid, signal.SIGKILL)


def serve(options: Namespace) -> int:
    environment = environment_for(options)
    if options.demo:
        environment.setdefault("SUBLATTICE_LOG_LEVEL", "WARNING")  # a line for each job would bury the answers
    settings = load_settings(environment)
    stopping = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda *_: stopping.set())
    with ExitStack() as running:
        listener = running.enter_context(listen(settings))
        parts: list[_Part] = []

        def start(name: str, command: Sequence[str], keep: Sequence[int] = ()) -> None:
            parts.append(_Part(name, command, environment, keep))
            running.callback(parts[-1].stop)

        if settings.redis_url is None:
            redis = running.enter_context(private_redis(data_folder(settings)))
            start("Redis", redis.command)
            parts[0].before_restart = redis.mend
            environment["SUBLATTICE_REDIS_URL"] = redis.url
            _await_redis(redis.url, stopping, parts[0].is_beyond_repair, f"see {redis.folder / 'redis.log'}")
        else:
            deadline = time.monotonic() + _FOREIGN_REDIS_SECONDS
            _await_redis(
                settings.redis_url, stopping, lambda: time.monotonic() > deadline, "check SUBLATTICE_REDIS_URL"
            )
        ourselves = [sys.executable, "-P", "-m", "cli.main"]
        start("the worker", [*ourselves, "worker"])
        start("the API", [*ourselves, "api", "--descriptor", str(listener.fileno())], [listener.fileno()])
        host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(settings.host, settings.host)
        url = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
        if options.demo:
            run_demo(url, next(iter(settings.api_keys), None), stopping.is_set)
        print(f"Sublattice is serving at {url} (Ctrl-C stops it)", flush=True)
        while not stopping.wait(_RESTART_SECONDS):
            for part in parts:
                part.restart_if_dead()
    return SUCCESS


def _await_redis(url: str, stopping: threading.Event, hopeless: Callable[[], bool], advice: str) -> None:
    connection = Connection(url)
    while not stopping.is_set():
        try:
            connection.redis.dbsize()
            connection.check_version()
            connection.redis.close()
            return
        except OldRedisError as error:
            raise CommandError(str(error), UNAVAILABLE) from None
        except RedisError as error:
            if hopeless():
                raise CommandError(f"Redis does not answer ({error}); {advice}", UNAVAILABLE) from None
        stopping.wait(_POLL_SECONDS)
