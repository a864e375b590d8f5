"""The dashboard and Swagger UI. Their libraries are served from the Python packages that ship them."""

from importlib.util import find_spec
from pathlib import Path

from flask import Blueprint, Response, abort, send_file, send_from_directory

routes = Blueprint("pages", __name__)

_DASHBOARD = Path(__file__).parents[1] / "dashboard"
_LIBRARIES = {
    "plotly.js": ("plotly", "package_data/plotly.min.js"),
    "swagger-ui.js": ("flask_openapi_swagger", "templates/swagger/js/swagger-ui-bundle.js"),
    "swagger-ui.css": ("flask_openapi_swagger", "templates/swagger/css/swagger-ui.css"),
}


@routes.get("/")
@routes.get("/submit")
@routes.get("/jobs/<_id>")
@routes.get("/batches/<_id>")
def dashboard(_id: str = "") -> Response:
    """The page finds the root by a relative address, which holds whatever a proxy has put in front."""
    page = (_DASHBOARD / "index.html").read_text()
    return Response(page.replace('<base href="./">', '<base href="../">') if _id else page, mimetype="text/html")


@routes.get("/docs")
def swagger() -> Response:
    return send_from_directory(_DASHBOARD, "docs.html")


@routes.get("/assets/<path:name>")
def asset(name: str) -> Response:
    return send_from_directory(_DASHBOARD, name)


@routes.get("/libraries/<name>")
def library(name: str) -> Response:
    if name not in _LIBRARIES:
        abort(404)
    package, path = _LIBRARIES[name]
    found = find_spec(package)
    return send_file(Path((found and found.origin) or "").parent / path)
