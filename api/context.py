"""What a route can reach: the server's parts, and the caller's view of the store."""

from dataclasses import dataclass

from flask import current_app, g

from api.fair_slots import FairSlots, Turns
from services.jobs.connection import Connection
from services.jobs.settings import Settings
from services.jobs.store import JobStore

THREADS = 320
# Streams, long polls and uploads that wait to be read each hold a thread, and must leave some for everything else.
MAX_WAITERS = 256
# How many large uploads are read at once.
MAX_READERS = 2


@dataclass(frozen=True)
class Server:
    settings: Settings
    redis_url: str
    connection: Connection
    waiters: FairSlots
    readers: Turns

    @staticmethod
    def of(settings: Settings, redis_url: str) -> "Server":
        waiters = FairSlots(MAX_WAITERS, max(len(set(settings.api_keys.values())), 1))
        return Server(settings, redis_url, Connection(redis_url), waiters, Turns(MAX_READERS))


def server() -> Server:
    found: Server = current_app.extensions["sublattice"]
    return found


def store() -> JobStore:
    return JobStore(server().connection, g.owner)
