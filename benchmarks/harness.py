"""Measuring a call in a process of its own, and printing tables."""

import json
import math
import os
import resource
import select
import signal
import subprocess
import sys
import time
import traceback
from dataclasses import dataclass
from pathlib import Path

from services.formats.reader import read_bytes

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@dataclass(frozen=True)
class Measured:
    """`value` is None if the call was killed at its limit or failed. `seconds` is processor time."""

    value: object
    seconds: float
    wall: float
    megabytes: float


def measure(function, *arguments, limit=None):
    """Call a function that returns JSON values in a forked child, killed after `limit` processor seconds."""
    reading, writing = os.pipe()
    sys.stdout.flush()
    if (child := os.fork()) == 0:
        _call(function, arguments, limit, writing)
    os.close(writing)
    started = time.perf_counter()
    with os.fdopen(reading) as pipe:
        select.select([pipe], [], [])
        text = pipe.read()
    usage = os.wait4(child, 0)[2]
    value, seconds, wall = (
        json.loads(text) if text else (None, usage.ru_utime + usage.ru_stime, time.perf_counter() - started)
    )
    return Measured(value, seconds, wall, usage.ru_maxrss / 1024)


def _call(function, arguments, limit, writing):
    try:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        if limit is not None:
            signal.signal(signal.SIGPROF, signal.SIG_DFL)
            signal.setitimer(signal.ITIMER_PROF, limit)
        processor, clock = time.process_time(), time.perf_counter()
        value = function(*arguments)
        times = [time.process_time() - processor, time.perf_counter() - clock]
        with os.fdopen(writing, "w") as pipe:
            json.dump([value, *times], pipe, default=str)
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(0)


def timed_command(command):
    """What a program did, and its processor time."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    return done, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - sum(before[:2])


def manifest(prefix):
    return [
        entry for entry in json.loads((DATA / "manifest.json").read_text())["files"] if entry["path"].startswith(prefix)
    ]


def miplib():
    """Each MIPLIB model's entry in the manifest, by name."""
    return {entry["facts"]["name"]: entry for entry in manifest("miplib/") if ".mps" in entry["path"]}


def model(path):
    return read_bytes((DATA / path).read_bytes()).problem


def geometric_mean(values):
    return math.exp(sum(map(math.log, values)) / len(values))


def head(*titles):
    print()
    row(*titles)
    row(*["---"] * len(titles))


def row(*cells):
    print(
        "|",
        " | ".join(
            f"{cell:.3g}"
            if isinstance(cell, float) and cell < 1000
            else f"{cell:.0f}"
            if isinstance(cell, float)
            else str(cell)
            for cell in cells
        ),
        "|",
        flush=True,
    )
