"""Counts of one owner's jobs. Each costs the same however many jobs are stored."""

from typing import Any

from services.contracts.replies import FINAL_STATES, STATES
from services.jobs.connection import PREFIX, Connection
from services.jobs.record import timestamp
from services.jobs.store import JobStore

_MINUTES_SHOWN = 60


def live_workers(connection: Connection) -> dict[str, int]:
    """Each worker that has reported lately, with how many jobs it runs at once."""
    redis = connection.redis
    entries = [
        entry.decode().rpartition(":")
        for entry in redis.zrangebyscore(f"{PREFIX}workers", redis.time()[0] * 1000, "+inf")
    ]
    return {name.partition(" ")[0]: int(slots) for name, _, slots in entries}


def stats(store: JobStore, max_storage: int) -> dict[str, Any]:
    """In the shape of `services.contracts.replies.Stats`."""
    now = store.redis.time()[0]
    minutes = range(now // 60 - _MINUTES_SHOWN + 1, now // 60 + 1)
    with store.redis.pipeline(transaction=False) as calls:
        for state in STATES:
            calls.zcard(f"{PREFIX}index:{store.owner}:state:{state}")
        for minute in minutes:
            calls.hmget(f"{PREFIX}minute:{store.owner}:{minute}", FINAL_STATES)
        calls.hmget(f"{PREFIX}storage", f"of {store.owner}", "used")
        *replies, (own, used) = calls.execute()
    workers = live_workers(store.connection)
    jobs = dict(zip(STATES, replies, strict=False))
    return {
        "jobs": jobs,
        "queue_depth": jobs["queued"],
        "workers": len(workers),
        "slots": sum(workers.values()),
        "storage": {"own": int(own or 0), "used": int(used or 0), "limit": max_storage},
        "throughput": [
            {
                "at": timestamp(minute * 60_000),
                **{state: int(count or 0) for state, count in zip(FINAL_STATES, ended, strict=True)},
            }
            for minute, ended in zip(minutes, replies[len(STATES) :], strict=True)
        ],
    }


def totals(store: JobStore) -> dict[tuple[str, ...], int]:
    """Counters that only grow: ("ended", kind, state), ("milliseconds", kind) and ("crashed", kind)."""
    counters = store.redis.hgetall(f"{PREFIX}totals:{store.owner}")
    return {tuple(name.decode().split()): int(value) for name, value in sorted(counters.items())}
