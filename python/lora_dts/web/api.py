# SPDX-License-Identifier: GPL-3.0-or-later
"""The routes under /api."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from flask import Blueprint, Response, abort, request

from ..textfile import excerpt
from ..units import parse_utc

if TYPE_CHECKING:
    from ..station.view import StationView

# An answer holds the interpreter while it is made, so each stays at some tens of milliseconds.
MAX_FRAMES = 500
MAX_MEASURED = 1000
MAX_PASSES = 100
MAX_READINGS = 300  # about one for every two pixels of a chart
_MAX_ID = 2**62  # SQLite's integers end at 2**63.
_MEASURED = ("id", "utc", "freq_offset_hz", "snr_db", "crc")


def routes(view: StationView) -> Blueprint:
    api = Blueprint("api", __name__)

    @api.get("/status")
    def status() -> Response:
        return _json(view.status())

    @api.get("/spectrum")
    def spectrum() -> Response:
        return _json({"spectrum": view.spectrum()})

    @api.get("/frames")
    def frames() -> Response:
        _takes("limit", "before", "satellite", "pass")
        limit, satellite = _whole("limit", MAX_FRAMES) or 50, request.args.get("satellite")
        found = view.frames(limit + 1, _whole("before"), satellite or None, _whole("pass"))
        return _json({"frames": found[:limit], "next_before": _next(found, limit)})

    @api.get("/passes")
    def passes() -> Response:
        _takes("limit", "before")
        limit = _whole("limit", MAX_PASSES) or 20
        past = view.past_passes(limit + 1, _whole("before"))
        coming = view.coming_passes()[:limit]
        return _json({"passes": coming, "past": past[:limit], "next_before": _next(past, limit)})

    @api.get(f"/passes/<int(max={_MAX_ID}):number>")
    def one_pass(number: int) -> Response:
        described, track = view.pass_track(number) or abort(404, f"there is no pass {number}")
        heard = view.frames(MAX_MEASURED, pass_id=number)
        measured = [{key: frame.get(key) for key in _MEASURED} for frame in reversed(heard)]
        return _json({**described, "track": track, "measured": measured})

    @api.get("/telemetry")
    def telemetry() -> Response:
        _takes("satellite", "since", "limit")
        satellite = request.args.get("satellite") or abort(400, "give satellite=NAME")
        try:
            since_s = parse_utc(request.args["since"]) if request.args.get("since") else None
        except ValueError:
            abort(400, "since must be a time like 2026-03-01T18:30:00Z")
        limit = _whole("limit", MAX_READINGS) or MAX_READINGS
        return _json(
            {"satellite": satellite, "readings": view.telemetry(satellite, since_s, limit)}
        )

    return api


def _takes(*names: str) -> None:
    """A misspelt filter would otherwise give everything, and look like an answer."""
    try:
        request.query_string.decode()
    except UnicodeDecodeError:
        abort(400, "the query is not UTF-8")
    for name in request.args.keys() - {*names, "_"}:  # Some clients add `_` to get past caches.
        abort(400, f"unknown parameter {excerpt(name)}; this route takes {', '.join(names)}")


def _whole(name: str, most: int = _MAX_ID) -> int | None:
    text = request.args.get(name)
    if not text:
        return None
    if not (text.isdecimal() and len(text) < 20 and 1 <= int(text) <= most):
        abort(400, f"{name} must be a whole number from 1 to {most}, not {excerpt(text)}")
    return int(text)


def _next(found: Sequence[Mapping[str, Any]], limit: int) -> int | None:
    """The `before` of the next page, from one more entry than this page has."""
    return int(found[limit - 1]["id"]) if len(found) > limit else None


def _json(value: Any) -> Response:
    """Keys keep their order. Browsers refuse NaN and infinity, so those become null."""
    try:
        text = json.dumps(value, allow_nan=False)
    except ValueError:
        text = json.dumps(json.loads(json.dumps(value), parse_constant=lambda _: None))
    return Response(text, mimetype="application/json")
