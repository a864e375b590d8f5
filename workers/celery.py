"""The Celery application, which `sublattice worker` and `celery -A workers` both run.

Each attempt at a job is a task `sublattice.KIND`, and each at a share a task `sublattice.KIND.share`, on the queue
`KIND`. The store sends them and makes up for any that is lost, so Celery retries nothing and keeps no results.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # a process that forks must have no other threads

from typing import Any

from celery import Celery, signals
from kombu import Queue

from services.contracts.contract import contracts
from services.jobs.logs import configure_logging
from services.jobs.settings import Settings, load_settings
from services.model.errors import InputError
from workers.broker import broker_settings
from workers.consumer import Consumer, Shift


def create_app(settings: Settings, redis_url: str) -> Celery:
    # These would overrule the settings below. In a shared environment they are another application's.
    for name in [name for name in os.environ if name.startswith("CELERY_")]:
        del os.environ[name]
    created = Celery("sublattice")
    created.conf.update(
        broker_settings(redis_url),
        task_queues=[Queue(kind) for kind in settings.kinds or contracts()],
        task_default_queue=(settings.kinds or ["solve"])[0],
        accept_content=["json"],
        task_ignore_result=True,
        worker_concurrency=settings.workers,
        worker_consumer=Consumer,
        worker_disable_prefetch=True,  # a busy worker must not hold a message that an idle one could use
        worker_hijack_root_logger=False,
        worker_redirect_stdouts=False,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_enable_prefetch_count_reduction=False,
    )
    shift = created.shift = Shift(settings, redis_url)

    def attempt(job_id: str) -> None:
        shift.runner().attempt(job_id)

    def help_with(job_id: str, share: str) -> None:
        shift.runner().help_with(job_id, share)

    for kind in contracts():
        created.task(name=f"sublattice.{kind}")(attempt)
        created.task(name=f"sublattice.{kind}.share")(help_with)

    def on_logging(**_details: Any) -> None:
        configure_logging(settings.log_level)

    signals.setup_logging.connect(on_logging, weak=False)
    signals.worker_init.connect(shift.begin, weak=False)
    signals.worker_shutting_down.connect(shift.stop, weak=False)
    signals.worker_shutdown.connect(shift.end, weak=False)
    return created


def run_worker(settings: Settings, redis_url: str) -> int:
    """Work until SIGTERM or SIGINT, and then hand running tasks back."""
    created = create_app(settings, redis_url)
    worker = created.Worker(hostname=f"sublattice@{created.shift.name}", quiet=True)
    worker.start()
    return int(worker.exitcode or 0)


def __getattr__(name: str) -> Celery:
    """`celery -A workers` asks for `app`, which is made from the environment."""
    if name != "app":
        raise AttributeError(name)
    try:
        settings = load_settings()
    except InputError as error:
        raise SystemExit(f"sublattice: {error}") from None
    if settings.redis_url is None:
        raise SystemExit("sublattice: set SUBLATTICE_REDIS_URL")
    globals()["app"] = created = create_app(settings, settings.redis_url)
    return created
