# SPDX-License-Identifier: GPL-3.0-or-later
"""A dialog's fields as the blocks' keywords. An empty field means "not given"."""

from __future__ import annotations

from typing import Any

from .. import core
from ..errors import InputError
from ..satellites import Downlink, find_satellite
from ..units import parse_utc


def downlink(satellite: str) -> Downlink:
    """The first transmitter of a satellite: a name, a NORAD number, or a YAML or TinyGS file."""
    return find_satellite(satellite).downlink()


def is_satellite(satellite: str) -> bool:
    try:
        downlink(satellite)
    except InputError:
        return False
    return True


def receiver_settings(satellite: str, settings: dict[str, Any]) -> dict[str, Any]:
    """`settings`, with the satellite's in their place if there is one."""
    return settings | downlink(satellite).receiver_keywords() if satellite else settings


def transmitter_settings(satellite: str, settings: dict[str, Any]) -> dict[str, Any]:
    """The same for a transmitter, whose `estimator` fills in the pilots that are left as None."""
    keywords = dict(settings)
    if satellite:
        link = downlink(satellite)
        keywords |= link.transmitter_keywords() | {"freq_hz": link.freq_hz}
    estimator = keywords.pop("estimator")
    if keywords["downchirps"] is None:
        keywords["downchirps"] = core.default_downchirps(estimator)
    if keywords["midamble_interval"] is None:
        keywords["midamble_interval"] = core.default_midamble_interval(estimator, keywords["sf"])
    return keywords


def unix_time(time: str | float | None) -> float | None:
    """Takes ISO 8601, "now" or Unix seconds."""
    if time is None or not str(time).strip():
        return None
    try:
        return float(time)
    except ValueError:
        return parse_utc(str(time))
