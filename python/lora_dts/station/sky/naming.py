# SPDX-License-Identifier: GPL-3.0-or-later
"""Which satellite sent a frame, from its payload and from how its Doppler fits each orbit."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from ... import telemetry
from ...errors import InputError
from ...satellites import Downlink
from ..reception.doppler import LOWEST_HEARD_DEG
from .targets import Target

UNKNOWN = "unknown"

# Standard deviations of what separates a frame from its own satellite's prediction:
_CRYSTALS = 4e-6  # of the frequency, for both ends
_EARLY_S = 2.0  # the satellite is early or late by this,
_EARLY_S_PER_DAY = 2.0  # and by this for each day of its elements' age
_DRIFT_HZ_S = 10.0  # a transmitter warms while it sends
_RATE_HZ_S3 = 1.5  # over the square of a frame's length: the error of its measured rate
_RATE_SHARE = 0.15
# A misfit is a sum of two squared deviations, and a lead of 12 is odds of 400 to 1.
_FITS = 20.0
_CLEAR_LEAD = 12.0
_REACH = 65e-6  # of the frequency: Doppler, and a poor crystal


class Sender(NamedTuple):
    name: str  # like "A or B" where nothing tells them apart
    certain: bool
    target: Target | None = None  # if the name is that of one satellite
    link: Downlink | None = None


class _Suspect(NamedTuple):
    target: Target
    link: Downlink
    claim: bool | None  # of the payload
    misfit: float | None  # None with no orbit, and infinite below the horizon


def add_sender(frame: dict[str, Any], unix_s: float, known: Sequence[Target]) -> Target | None:
    """Gives the frame the keys that follow from its sender, who is returned if there is one."""
    name, certain, target, link = name_sender(frame, unix_s, known)
    frame |= {"satellite": name, "certain": certain}
    frame |= {"norad": None, "elevation_deg": None, "telemetry": {}}
    if frame["crc"] != "bad":
        payload, carrier_hz = bytes.fromhex(frame["payload"]), _carrier_hz(frame)
        possible = [target] if target else [t for t in known if _link_of(t, frame, carrier_hz)]
        frame["telemetry"] = telemetry.decode_as_any((t.satellite for t in possible), payload)
    if not (target and link):
        return None
    higher_hz = link.freq_hz - frame["freq_hz"]  # A neighbour's receiver may have heard it.
    frame["freq_hz"], frame["offset_hz"] = link.freq_hz, round(frame["offset_hz"] + higher_hz, 2)
    frame["freq_offset_hz"] = round(frame["freq_offset_hz"] - higher_hz, 2)
    frame["norad"] = target.satellite.norad
    with suppress(InputError):
        if orbit := target.orbit:
            frame["elevation_deg"] = round(float(orbit.look(unix_s).elevation_deg), 1)
    return target


def name_sender(frame: Mapping[str, Any], unix_s: float, known: Iterable[Target]) -> Sender:
    """The payload's word wins over the orbits'. A bad frame's sender is never certain."""
    good = frame["crc"] != "bad"
    carrier_hz = _carrier_hz(frame)
    suspects = []
    for target in known:
        if link := _link_of(target, frame, carrier_hz):
            payload = bytes.fromhex(frame["payload"])
            claim = telemetry.claims(target.satellite, payload) if good else None
            if claim or abs(carrier_hz - link.freq_hz) < _REACH * link.freq_hz:
                misfit = _misfit(target, link, frame, carrier_hz, unix_s)
                suspects.append(_Suspect(target, link, claim, misfit))
    signed = [each for each in suspects if each.claim]
    if len(signed) == 1:
        return _sender(signed, certain=True)
    suspects = signed or [each for each in suspects if each.claim is None]

    misfits = [each.misfit for each in suspects if each.misfit is not None]
    best = min(misfits, default=math.inf)
    close = [s for s in suspects if s.misfit is not None and s.misfit < best + _CLEAR_LEAD]
    orbitless = [each for each in suspects if each.misfit is None]
    listed = [each for each in orbitless if each.target.rank is not None]
    if best <= _FITS:
        return _sender(close + listed, certain=good and len(close) == 1 and not orbitless)
    # A large error of a crystal spoils the fit, but a satellite in view may still be the sender.
    in_view = [s for s in suspects if s.misfit is not None and s.misfit < math.inf]
    fallback = [each for each in suspects if each.target.rank is not None]
    return _sender(in_view + listed or fallback, certain=False)


def _carrier_hz(frame: Mapping[str, Any]) -> float:
    return float(frame["freq_hz"] + frame["freq_offset_hz"])


def _sender(suspects: list[_Suspect], certain: bool) -> Sender:
    if len(suspects) == 1:
        return Sender(suspects[0].target.name, certain, suspects[0].target, suspects[0].link)
    return Sender(" or ".join(each.target.name for each in suspects) or UNKNOWN, False)


def _link_of(target: Target, frame: Mapping[str, Any], carrier_hz: float) -> Downlink | None:
    """The transmitter that sends such frames near enough, if the satellite has one."""
    links = [
        link
        for link in target.satellite.transmitters
        if (link.sf, link.invert_iq) == (frame["sf"], frame["invert_iq"])
        and math.isclose(link.bw_hz, frame["bw_hz"], rel_tol=1e-3)
        and abs(carrier_hz - link.freq_hz) < max(link.bw_hz, _REACH * link.freq_hz)
    ]
    return min(links, key=lambda link: abs(carrier_hz - link.freq_hz), default=None)


def _misfit(
    target: Target, link: Downlink, frame: Mapping[str, Any], carrier_hz: float, unix_s: float
) -> float | None:
    if not (orbit := target.orbit):
        return None
    try:
        if orbit.look(unix_s).elevation_deg < LOWEST_HEARD_DEG:
            return math.inf
        doppler_hz = float(orbit.doppler_hz(unix_s, link.freq_hz))
        rate_hz_s = float(orbit.doppler_rate_hz_s(unix_s, link.freq_hz))
    except InputError:  # It has decayed since its passes were reckoned.
        return None
    early_s = _EARLY_S + _EARLY_S_PER_DAY * abs(unix_s - orbit.elements.epoch_unix_s) / 86400
    offset_error_hz = math.hypot(_CRYSTALS * link.freq_hz, early_s * rate_hz_s)
    rate_error_hz_s = math.hypot(
        _DRIFT_HZ_S, _RATE_HZ_S3 / frame["duration_s"] ** 2, _RATE_SHARE * rate_hz_s
    )
    return float(
        ((carrier_hz - link.freq_hz - doppler_hz) / offset_error_hz) ** 2
        + ((frame["freq_rate_hz_s"] - rate_hz_s) / rate_error_hz_s) ** 2
    )
