"""Celery's part: messages that only say "wake up and look at the queue".

One too many does no harm, and the reaper replaces any that is lost.
"""

import logging
from urllib.parse import parse_qs, urlsplit

from celery import Celery
from kombu.exceptions import KombuError
from redis import RedisError

from services.jobs.connection import PREFIX

WAKE_TASK = "sublattice.wake"

_log = logging.getLogger(__name__)


def broker_url(redis_url: str) -> str:
    """The same Redis, as Celery spells it."""
    parts = urlsplit(redis_url)
    if parts.scheme == "unix":
        return f"redis+socket://{parts.netloc}{parts.path}?virtual_host={parse_qs(parts.query).get('db', ['0'])[0]}"
    if parts.scheme == "rediss" and "ssl_cert_reqs" not in parts.query:
        return f"{redis_url}{'&' if parts.query else '?'}ssl_cert_reqs=required"
    return redis_url


def celery_app(redis_url: str, lease_seconds: float) -> Celery:
    app = Celery("sublattice", broker=broker_url(redis_url), set_as_current=False)
    app.conf.update(
        task_default_queue=f"{PREFIX}wake",
        task_serializer="json",
        accept_content=["json"],
        task_ignore_result=True,
        task_publish_retry=False,
        # Together these keep a busy worker from holding messages that an idle one could use.
        task_acks_late=True,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        worker_hijack_root_logger=False,
        worker_redirect_stdouts=False,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_enable_prefetch_count_reduction=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_channel_error_retry=True,
        # A dead worker's messages come back after this long. So do a long job's, which starts nothing twice.
        broker_transport_options={
            "visibility_timeout": lease_seconds,
            "unacked_restore_interval": lease_seconds,
            "unacked_restore_throttle": 1,
        },
    )
    return app


def wake(app: Celery, count: int) -> None:
    try:
        for _ in range(count):
            app.send_task(WAKE_TASK)
    except (KombuError, RedisError, OSError) as error:
        _log.warning("could not wake a worker; the reaper will: %s", error)
