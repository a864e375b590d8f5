"""Celery's way to the same Redis as the store's, under a prefix that no other application shares."""

from typing import Any
from urllib.parse import quote

from redis.connection import parse_url

from services.jobs.connection import PREFIX


def broker_url(redis_url: str) -> str:
    """As Celery spells it. It refuses parameters that redis-py takes, so the URL is built anew from its parts."""
    parts = parse_url(redis_url)
    user, password = (quote(parts.get(name) or "", safe="") for name in ("username", "password"))
    login, database = f"{user}:{password}@" if user or password else "", parts.get("db", 0)
    if "path" in parts:
        return f"redis+socket://{login}{quote(parts['path'])}?virtual_host={database}"
    host = parts.get("host", "localhost")
    return f"redis://{login}{f'[{host}]' if ':' in host else host}:{parts.get('port', 6379)}/{database}"


def broker_settings(redis_url: str) -> dict[str, Any]:
    secure = {name: value for name, value in parse_url(redis_url).items() if name.startswith("ssl_")}
    return {
        "broker_url": broker_url(redis_url),
        "broker_use_ssl": {"ssl_cert_reqs": "required", **secure} if redis_url.startswith("rediss:") else False,
        "broker_connection_retry_on_startup": True,
        "broker_connection_max_retries": None,
        "broker_channel_error_retry": True,
        # `slots.lua` pushes to these keys, one for each kind.
        "broker_transport_options": {
            "global_keyprefix": f"{PREFIX}celery:",
            "priority_steps": [0],
            "ack_emulation": False,  # the store sends again whatever is lost
        },
    }
