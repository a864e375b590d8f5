"""The Flask application."""

import logging
import re
import secrets
from collections.abc import Iterable
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from flask import Flask, Response, g, request

from api.access import identify
from api.context import Server
from api.errors import handle_errors
from api.routes import events, jobs, operations, pages, problems, submit
from services.jobs.settings import PATH_PREFIX, Settings

_REQUEST_ID = re.compile(r"[A-Za-z0-9._-]{1,100}")
# plotly.js keeps its rules in an empty style element. This is the hash of nothing.
_EMPTY = "'sha256-47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU='"
_POLICY = (
    f"default-src 'none'; script-src 'self'; style-src 'self' {_EMPTY}; img-src 'self' data:; connect-src 'self'; "
    "base-uri 'self'; form-action 'none'; frame-ancestors 'none'"
)

_log = logging.getLogger(__name__)


def create_app(settings: Settings, redis_url: str) -> Flask:
    app = Flask(__name__, static_folder=None)
    app.url_map.merge_slashes = False
    app.extensions["sublattice"] = Server.of(settings, redis_url)
    app.wsgi_app = _under_prefix(app.wsgi_app, settings.path_prefix)  # type: ignore[method-assign]
    app.before_request(_name_request)
    app.before_request(identify)
    app.after_request(_finish)
    handle_errors(app)
    for module in (submit, jobs, problems, events, operations, pages):
        app.register_blueprint(module.routes)
    return app


def _under_prefix(application: WSGIApplication, prefix: str) -> Any:
    """A proxy may pass its path prefix on, or take it off and name it. Either way it becomes the script's root."""

    def answer(environment: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        path, named = environment.get("PATH_INFO", ""), environment.get("HTTP_X_FORWARDED_PREFIX", "").rstrip("/")
        root = prefix or (named if re.fullmatch(PATH_PREFIX, named) else "")
        if root:
            is_passed_on = bool(prefix) and f"{path}/".startswith(f"{root}/")
            environment["SCRIPT_NAME"] = root
            environment["PATH_INFO"] = path.removeprefix(root) if is_passed_on else path
        return application(environment, start_response)

    return answer


def _name_request() -> None:
    given = request.environ.get("HTTP_X_REQUEST_ID", "")
    g.request_id = given if _REQUEST_ID.fullmatch(given) else secrets.token_hex(8)


def _finish(response: Response) -> Response:
    headers = response.headers
    headers.add("X-Request-ID", g.request_id)
    headers.add("X-Content-Type-Options", "nosniff")
    headers.add("Content-Security-Policy", _POLICY)
    headers.setdefault("Cache-Control", "no-store")
    level = logging.INFO if response.status_code >= 400 else logging.DEBUG
    if _log.isEnabledFor(level):
        _log.log(
            level,
            "%s %s",
            request.method,
            request.path,
            extra={"status": response.status_code, "request_id": g.request_id},
        )
    return response
