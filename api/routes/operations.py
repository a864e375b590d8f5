"""Health, counts, metrics, and the service's description of itself."""

from collections.abc import Iterator, Mapping
from functools import cache

from flask import Blueprint, Response

from api.context import server, store
from api.openapi import openapi_text
from api.replies import reply
from services.contracts.contract import contracts
from services.contracts.tables import TableContract
from services.jobs import counts
from services.jobs.connection import PREFIX

routes = Blueprint("operations", __name__)


@routes.get("/healthz")
def health() -> Response:
    return reply({"status": "ok"})


@routes.get("/readyz")
def readiness() -> Response:
    """A write that changes nothing, which a Redis that is full or cannot save still refuses."""
    server().connection.check_version()
    server().connection.redis.set(f"{PREFIX}probe", "", xx=True)
    return reply({"status": "ok"})


@routes.get("/v1/stats")
def get_stats() -> Response:
    return reply(counts.stats(store(), server().settings.max_storage_bytes))


@routes.get("/v1/kinds")
def list_kinds() -> Response:
    return reply({"kinds": _kinds()})


@cache
def _kinds() -> list[dict[str, object]]:
    return [
        {
            "kind": kind,
            "summary": contract.summary,
            "options": contract.options.model_json_schema(),
            "result": contract.result.model_json_schema(),
            "tables": contract.roles if isinstance(contract, TableContract) else {},
            "examples": [
                {"name": name, "title": example.title, "request": example.request(kind)}
                for name, example in contract.examples.items()
            ],
        }
        for kind, contract in contracts().items()
    ]


@routes.get("/openapi.yaml")
def get_openapi() -> Response:
    return Response(openapi_text(), mimetype="application/yaml")


@routes.get("/metrics")
def get_metrics() -> Response:
    stats, totals = counts.stats(store(), server().settings.max_storage_bytes), counts.totals(store())

    def by_kind(counter: str, unit: float = 1) -> dict[str, float]:
        return {f'{{kind="{key[1]}"}}': value * unit for key, value in totals.items() if key[0] == counter}

    ended = {f'{{kind="{key[1]}",state="{key[2]}"}}': value for key, value in totals.items() if key[0] == "ended"}
    stored = {f'{{state="{state}"}}': count for state, count in stats["jobs"].items()}
    lines = [
        *_metric("jobs", "Stored jobs.", stored),
        *_metric("queue_depth", "Jobs waiting for a worker.", {"": stats["queue_depth"]}),
        *_metric("workers", "Live workers.", {"": stats["workers"]}),
        *_metric("worker_slots", "Jobs that can run at once.", {"": stats["slots"]}),
        *_metric("storage_own_bytes", "What the caller's jobs take.", {"": stats["storage"]["own"]}),
        *_metric("storage_used_bytes", "What all jobs take.", {"": stats["storage"]["used"]}),
        *_metric("storage_limit_bytes", "The most that jobs may take.", {"": stats["storage"]["limit"]}),
        *_metric("jobs_ended_total", "Jobs that reached a final state.", ended),
        *_metric("job_seconds_total", "Time spent in the last attempts of ended jobs.", by_kind("milliseconds", 0.001)),
        *_metric("crashed_attempts_total", "Attempts lost to a dead solver or worker.", by_kind("crashed")),
    ]
    return Response("\n".join(lines) + "\n", content_type="text/plain; version=0.0.4; charset=utf-8")


def _metric(name: str, meaning: str, samples: Mapping[str, float]) -> Iterator[str]:
    yield f"# HELP sublattice_{name} {meaning}"
    yield f"# TYPE sublattice_{name} {'counter' if name.endswith('_total') else 'gauge'}"
    yield from (f"sublattice_{name}{labels} {value}" for labels, value in samples.items())
