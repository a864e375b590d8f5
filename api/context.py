"""What a route can reach: the server's parts, and the caller's view of the store."""

import threading
from dataclasses import dataclass, field

from celery import Celery
from flask import current_app, g

from services.jobs.connection import Connection
from services.jobs.settings import Settings
from services.jobs.store import JobStore

THREADS = 320
# Streams and long polls each hold a thread, and must leave some for everything else.
MAX_WAITERS = 256


@dataclass(frozen=True)
class Server:
    settings: Settings
    connection: Connection
    celery: Celery
    waiters: threading.Semaphore = field(default_factory=lambda: threading.Semaphore(MAX_WAITERS))


def server() -> Server:
    found: Server = current_app.extensions["sublattice"]
    return found


def store() -> JobStore:
    return JobStore(server().connection, g.owner)
