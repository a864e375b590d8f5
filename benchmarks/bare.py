"""The peers of `benchmarks.load`: a Celery task that does nothing, and a Flask route that reads one key."""

import os

import redis
from celery import Celery
from flask import Flask

from workers.broker import broker_url

_URL = os.environ.get("BARE_REDIS_URL", "redis://")

web = Flask(__name__)
_store = redis.Redis.from_url(_URL, protocol=2)


@web.get("/")
def read_key():
    return _store.get("key") or b"{}"


def nothing():
    return None


def celery_for(url):
    """As safe as ours: a message stays in Redis until its task has ended, and the result is stored."""
    app = Celery("bare", broker=broker_url(url), backend=broker_url(url))
    app.conf.update(task_acks_late=True, worker_prefetch_multiplier=1, worker_enable_remote_control=False)
    app.task(name="nothing")(nothing)
    return app


tasks = celery_for(_URL)
