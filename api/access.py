"""Who may call, and how often."""

import hmac
import ipaddress
from urllib.parse import urlsplit

from flask import g, request

from api.context import server, store
from api.errors import RefusalError
from services.jobs.connection import PREFIX
from services.jobs.settings import Settings

_GUARDED = ("/v1/", "/metrics")
_RATE_WINDOW_SECONDS = 60


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def identify() -> None:
    """Set `g.owner` to the name of the caller's key. Without keys, all callers are one owner."""
    settings = server().settings
    g.owner = ""
    if not settings.api_keys:
        _refuse_web_pages(settings)
    elif request.path.startswith(_GUARDED):
        g.owner = _owner(settings)


def _owner(settings: Settings) -> str:
    scheme, _, given = request.headers.get("Authorization", "").partition(" ")
    sent = given.strip().encode("latin-1", "replace")
    owners = [name for key, name in settings.api_keys.items() if hmac.compare_digest(key.encode(), sent)]
    if scheme.lower() != "bearer" or not owners:
        detail = (
            "this key is not known" if scheme.lower() == "bearer" else "send the header 'Authorization: Bearer KEY'"
        )
        raise RefusalError(401, "unauthorized", detail, {"WWW-Authenticate": "Bearer"})
    return owners[0]


def _refuse_web_pages(settings: Settings) -> None:
    """A page on another site can make a browser call us: directly, or by pointing its own name at this host."""
    host, origin = request.headers.get("Host", "localhost"), request.headers.get("Origin")
    if not _is_ours(host, settings):
        detail = f"without API keys this server does not answer to {host[:200]!r}; add it to SUBLATTICE_ALLOWED_HOSTS"
        raise RefusalError(403, "foreign-host", detail)
    if origin is not None and origin.partition("://")[2].lower() not in (host.lower(), *_allowed(settings)):
        raise RefusalError(
            403, "foreign-origin", "without API keys this server does not answer pages of another origin"
        )


def _allowed(settings: Settings) -> list[str]:
    return [entry.lower() for entry in settings.allowed_hosts]


def _is_ours(host: str, settings: Settings) -> bool:
    try:
        name = urlsplit(f"//{host}").hostname or ""
    except ValueError:
        return False
    allowed = _allowed(settings)
    return is_loopback(name) or name in allowed or host.lower() in allowed or "*" in allowed


def count_towards_rate() -> None:
    """Limit the requests that bring a model. Reading and cancelling are never limited."""
    settings, jobs = server().settings, store()
    if settings.api_keys:
        key = f"{PREFIX}rate:{jobs.owner}"
        with jobs.redis.pipeline() as calls:
            _, count, seconds = calls.set(key, 0, nx=True, ex=_RATE_WINDOW_SECONDS).incr(key).ttl(key).execute()
        if count > settings.rate_per_minute:
            detail = f"one key may submit at most {settings.rate_per_minute} times a minute"
            raise RefusalError(429, "rate-limited", detail, {"Retry-After": str(max(seconds, 1))})
