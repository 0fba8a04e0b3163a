# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames to the SatNOGS database, by the Simple Downlink Share Convention (SiDS)."""

from __future__ import annotations

import threading
from collections.abc import Mapping
from functools import partial
from typing import Any
from urllib.parse import urlencode

from ... import __version__
from ...orbits import Station as Location
from ...satellites import Satellite
from ...units import format_utc, parse_utc
from ..faults import Faults, Worker
from ..http import Unreachable, request
from ..settings import UploadSettings

RETRY_S = 60.0

_PART = "upload"
_MAX_WAITING = 10_000
_MAX_REPLY_BYTES = 1 << 16


def may_upload(frame: Mapping[str, Any], satellite: Satellite) -> bool:
    """A wrong number would create a satellite in their database, for good."""
    is_true = frame["crc"] == "ok" and frame["payload"] and not frame["simulated"]
    return bool(is_true and frame["certain"] and satellite.norad and satellite.norad_certain)


class Upload:
    """The server stores a repeated frame twice, so only one that cannot have come is repeated."""

    def __init__(self, settings: UploadSettings, place: Location, faults: Faults) -> None:
        self._settings, self._place, self._faults = settings, place, faults
        self._closing = threading.Event()
        self._worker = Worker(_PART, faults, _MAX_WAITING)

    def offer(self, frame: Mapping[str, Any], satellite: Satellite) -> None:
        if not may_upload(frame, satellite):
            return
        lat_deg, lon_deg = self._place.lat_deg, (self._place.lon_deg + 180) % 360 - 180
        form = {
            "noradID": satellite.norad,
            "source": self._settings.source,
            "timestamp": format_utc(parse_utc(frame["utc"])),
            "frame": frame["payload"].upper(),
            "locator": "longLat",
            "latitude": f"{abs(lat_deg):.5f}{'NS'[lat_deg < 0]}",
            "longitude": f"{abs(lon_deg):.5f}{'EW'[lon_deg < 0]}",
            "version": f"gr-lora_dts {__version__}",
        }
        self._worker.submit(partial(self._send, urlencode(form).encode()))

    def close(self) -> None:
        self._closing.set()
        self._worker.close()

    def _send(self, form: bytes) -> None:
        while True:
            try:
                request(self._settings.url, form, (200, 201), _MAX_REPLY_BYTES)
                return self._faults.clear(_PART)
            except Unreachable as error:
                self._faults.note(_PART, f"{error}; frames wait while the station runs")
            if self._closing.wait(RETRY_S):
                return
