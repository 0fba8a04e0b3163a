# SPDX-License-Identifier: GPL-3.0-or-later
"""The page's files, and what holds for every route."""

from __future__ import annotations

import ipaddress
import logging
from typing import TYPE_CHECKING, Any

from flask import Flask, Response, abort, request, send_file
from werkzeug.exceptions import HTTPException

from ..textfile import printable
from . import api, metrics
from .chart_library import PACKAGE, find_chart_library

if TYPE_CHECKING:
    from ..station.view import StationView

_HEADERS = {
    # The browser itself refuses anything from elsewhere, and any script that a name might hold.
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; form-action 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}

_log = logging.getLogger(__name__)


def create_app(view: StationView, local_only: bool = True) -> Flask:
    """A WSGI application. With `local_only`, it answers only to `localhost` and to numbers."""
    app = Flask(__name__)
    app.register_blueprint(api.routes(view), url_prefix="/api")
    app.add_url_rule("/", "page", lambda: app.send_static_file("index.html"))
    app.add_url_rule("/chart.js", "charts", _chart_library)
    app.add_url_rule(
        "/metrics",
        "metrics",
        lambda: Response(metrics.exposition(view), content_type=metrics.CONTENT_TYPE),
    )
    if local_only:
        app.before_request(_refuse_other_names)
    app.after_request(_with_headers)
    app.register_error_handler(Exception, _explain)
    if not find_chart_library():
        _log.warning(
            "the page has no charts until Chart.js is installed: apt-get install %s", PACKAGE
        )
    return app


def _chart_library() -> Response:
    return send_file(find_chart_library() or abort(404, f"{PACKAGE} is not installed"))


def _refuse_other_names() -> None:
    """Another site can point its own name at loopback, and so have a browser read this page."""
    given = request.headers.get("Host", "localhost").lower()
    name = given[1:].partition("]")[0] if given.startswith("[") else given.partition(":")[0]
    try:
        ipaddress.ip_address(name)
    except ValueError:
        if name != "localhost":
            abort(403, "on loopback, the page answers only to localhost or to a numeric address")


def _with_headers(response: Response) -> Response:
    response.headers.update(_HEADERS)
    return response


def _explain(error: Exception) -> tuple[dict[str, Any], int]:
    if isinstance(error, HTTPException):
        return {"error": error.description}, error.code or 500
    # A store that cannot be read costs this answer, and the page says why.
    _log.debug("%s failed", printable(request.path), exc_info=error)
    return {"error": f"{type(error).__name__}: {error}"}, 503
