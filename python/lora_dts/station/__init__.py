# SPDX-License-Identifier: GPL-3.0-or-later
"""Receiving as a library: a `Reception` is one run on one input, and a `Station` runs by itself.

See docs/station.md. Each name is imported when it is first used, as `rx` needs few of them.
"""

import importlib
from typing import Any

_MODULES = {
    "Channel": "reception.channels",
    "DopplerSettings": "reception.doppler",
    "Reception": "reception.flowgraph",
    "RecordingInput": "reception.inputs",
    "open_radio_input": "reception.inputs",
    "satellite_channels": "reception.channels",
    "Queries": "storage.queries",
    "Station": "unattended",
    "StationSettings": "settings",
    "StationView": "view",
    "read_station_file": "station_file",
}
__all__ = list(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f".{_MODULES[name]}", __name__), name)
