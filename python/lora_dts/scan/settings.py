# SPDX-License-Identifier: GPL-3.0-or-later
"""A scan's keywords: the Receiver's, with several bandwidths and a range of carriers."""

from __future__ import annotations

import inspect
from collections.abc import Iterable, Mapping
from typing import Any

from .._native import core as native
from ..settings import SETTINGS, bind, real_number, to_native, whole_number

USUAL_BWS_HZ = (62.5e3, 125e3, 250e3, 500e3)
ALL_BWS_HZ = (*(125e3 / share for share in (16, 12, 8, 6, 4, 3)), *USUAL_BWS_HZ)
ALL_SFS = tuple(range(5, 13))

# What only a scan has, or has with another default.
_OWN = {
    "sf": "auto",
    "bw_hz": "auto",
    "center_hz": None,
    "low_hz": None,
    "high_hz": None,
    "channel_hz": None,
    "invert_iq": "auto",
    "threads": 0,
}
# A scan finds a frame's place, and reads it with the estimator `tracking`.
_NOT_TAKEN = {"freq_hz", "offset_hz", "max_offset_hz", "estimator", "fft_padding"}
DEFAULTS: dict[str, Any] = {"sample_rate": inspect.Parameter.empty, **_OWN} | {
    name: setting.default
    for name, setting in SETTINGS.items()
    if name not in _OWN and name not in _NOT_TAKEN
}


def signature(*first: str, leave_out: Iterable[str] = ()) -> inspect.Signature:
    """That of a function which takes a scan's keywords, after the arguments `first`."""
    kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
    own = [
        inspect.Parameter(name, kind, default=default)
        for name, default in DEFAULTS.items()
        if name not in leave_out
    ]
    return inspect.Signature([inspect.Parameter(name, kind) for name in first] + own)


def bandwidths_hz(bw_hz: Any) -> list[float]:
    """From one bandwidth, several, "auto" for the usual four, or "all" that radios have."""
    if isinstance(bw_hz, str) and (word := bw_hz.strip().lower()) in ("auto", "all"):
        return list(USUAL_BWS_HZ if word == "auto" else ALL_BWS_HZ)
    several = isinstance(bw_hz, Iterable) and not isinstance(bw_hz, str)
    numbers = [real_number("bw_hz", each) for each in (bw_hz if several else [bw_hz])]
    if not numbers:
        raise ValueError("bw_hz must name at least one bandwidth")
    return sorted({native.exact_bandwidth_hz(each) for each in numbers})


def scan_settings(given: Mapping[str, Any]) -> Any:
    """Checked native settings, from some of a scan's keywords."""
    values = DEFAULTS | dict(given)
    settings = native._ScanSettings()
    settings.bws_hz = bandwidths_hz(values["bw_hz"])
    receiver = {name: value for name, value in values.items() if name in SETTINGS}
    receiver["bw_hz"] = settings.bws_hz[0]
    if isinstance(receiver["sf"], str) and receiver["sf"].strip().lower() == "all":
        receiver["sf"] = ALL_SFS
    settings.receiver = to_native(bind(SETTINGS, (), receiver))
    for name in ("center_hz", "low_hz", "high_hz", "channel_hz"):
        if values[name] is not None:
            setattr(settings, name, real_number(name, values[name]))
    settings.threads = whole_number("threads", values["threads"])
    settings.validate()
    return settings
