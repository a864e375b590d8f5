"""Real Redis, API and worker processes, started with the commands that a deployment uses."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import httpx
import psutil
import redis

from cli.private_redis import redis_command

SUBLATTICE = str(Path(sys.executable).with_name("sublattice"))


def eventually(condition, seconds=150):
    """The first true value of a condition. The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with suppress(httpx.TransportError, redis.ConnectionError):
            if found := condition():
                return found
        time.sleep(0.02)
    raise AssertionError(f"still false after {seconds} s")


def clean_environment(**settings):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("SUBLATTICE_")}
    return {**inherited, **{f"SUBLATTICE_{name.upper()}": str(value) for name, value in settings.items()}}


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def sublattice(*arguments, cwd=None, stdin=None, **settings):
    command = [SUBLATTICE, *map(str, arguments)]
    environment = clean_environment(**settings)
    return subprocess.run(
        command, env=environment, cwd=cwd, input=stdin, capture_output=True, text=True, timeout=120, check=False
    )


def kill(process):
    """Kill a process that we started, with its group."""
    with suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()


class Cluster:
    def __init__(self, *, workers=1, slots=1, data=None, more=None, **settings):
        """`more` is for the environment of its processes, beside the settings."""
        self.more = {name: str(value) for name, value in (more or {}).items()}
        self.folder = Path(tempfile.mkdtemp(prefix="sublattice-test-"))
        if data is not None:
            shutil.copytree(data, self.folder, dirs_exist_ok=True)
        self.redis_url = f"unix://{self.folder}/redis.sock"
        self.redis = redis.Redis.from_url(self.redis_url, protocol=2, retry=None)
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.settings = {"redis_url": self.redis_url, "api_processes": 1, **settings}
        self.http = self.client()
        self._started = []
        self._wanted = (workers, slots)

    def __enter__(self):
        try:
            self.start_redis()
            self.workers = [self.start_worker(self._wanted[1]) for _ in range(self._wanted[0])]
            self.start_api()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, failure=True, *_details):
        for process in reversed(self._started):
            if process.returncode is None:
                kill(process)
        if failure or "PYTEST_VERSION" in os.environ:
            print(self.log[-6000:])
        shutil.rmtree(self.folder, ignore_errors=True)

    @property
    def log(self):
        return (self.folder / "output.log").read_text()

    def client(self, key=None):
        headers = {"Authorization": f"Bearer {key}"} if key else {}
        limits = httpx.Limits(max_connections=None)
        return httpx.Client(base_url=self.url, headers=headers, timeout=120, trust_env=False, limits=limits)

    def spawn(self, command, **settings):
        with (self.folder / "output.log").open("a") as log:
            environment = clean_environment(**{**self.settings, **settings}) | self.more
            self._started.append(
                subprocess.Popen(command, env=environment, stdout=log, stderr=log, start_new_session=True)
            )
        return self._started[-1]

    def start_redis(self):
        self.redis_process = self.spawn(redis_command(self.folder, self.folder / "redis.sock"))
        eventually(self.redis.ping)

    def start_api(self, **settings):
        self.api = self.spawn([SUBLATTICE, "api", "--port", str(self.port)], **settings)
        eventually(lambda: self.http.get("/healthz").is_success)

    def start_worker(self, slots=1, **settings):
        return self.spawn([SUBLATTICE, "worker", "--workers", str(slots)], **settings)

    def await_workers(self, count):
        eventually(lambda: self.redis.zcard("sublattice:workers") >= count)

    @staticmethod
    def solvers(worker):
        """The solver processes of a worker: the children of its pool."""
        found = []
        with suppress(psutil.Error):
            for slot in psutil.Process(worker.pid).children():
                found += [child for child in slot.children() if child.status() != psutil.STATUS_ZOMBIE]
        return found

    def states(self, job_id):
        return [json.loads(event["data"])["state"] for event in self.events(job_id) if event["event"] == "state"]

    def submit(self, request):
        response = self.http.post("/v1/jobs", json=request)
        assert response.status_code == 202, response.text
        return response.json()["id"]

    def job(self, job_id, wait=None):
        return self.http.get(f"/v1/jobs/{job_id}", params={} if wait is None else {"wait": wait}).json()

    def running(self, job_id, attempt=1):
        return eventually(lambda: (job := self.job(job_id))["state"] == "running" and job["attempt"] == attempt and job)

    def result(self, request):
        job = self.job(self.submit(request), wait=100)
        assert job["state"] == "succeeded", job
        return job["result"]

    def events(self, job_id, headers=None):
        text = self.http.get(f"/v1/jobs/{job_id}/events", headers=headers).text
        blocks = [block for block in text.split("\n\n") if block.startswith("id:")]
        return [dict(line.split(": ", 1) for line in block.split("\n")) for block in blocks]
