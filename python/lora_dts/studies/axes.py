# SPDX-License-Identifier: GPL-3.0-or-later
"""Which settings a set of results varies, and how to show them to a reader."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from .results import Row


class Axis(NamedTuple):
    label: str
    unit: str = ""
    scale: float = 1

    @property
    def title(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def number(self, value: Any) -> Any:
        return value if isinstance(value, str | bool) else value / self.scale

    def word(self, value: Any) -> str:
        if isinstance(value, bool):
            return "on" if value else "off"
        return value if isinstance(value, str) else f"{self.number(value):.10g}"

    def phrase(self, value: Any) -> str:
        return f"{self.label} {self.word(value)} {self.unit}".strip()


AXES = {
    "model": Axis("model"),
    "satellite": Axis("satellite"),
    "sf": Axis("SF"),
    "bw_hz": Axis("bandwidth", "kHz", 1e3),
    "cr": Axis("CR"),
    "ldro": Axis("LDRO"),
    "payload_bytes": Axis("payload", "bytes"),
    "preamble": Axis("preamble"),
    "freq_hz": Axis("carrier", "MHz", 1e6),
    "altitude_m": Axis("altitude", "km", 1e3),
    "max_elevation_deg": Axis("highest elevation", "deg"),
    "position_s": Axis("position", "s"),
    "doppler": Axis("Doppler"),
    "clock_ppm": Axis("clock", "ppm"),
    "estimator": Axis("estimator"),
    "downchirps": Axis("n_dw"),
    "midamble_interval": Axis("n_int"),
    "fft_padding": Axis("FFT padding"),
    "snr_db": Axis("SNR", "dB"),
    "esn0_db": Axis("Es/N0", "dB"),
    "seed": Axis("seed"),
}


def distinct(rows: Sequence[Row], *keys: str) -> list[tuple[Any, ...]]:
    """The combinations of these settings, in the order in which they first come."""
    return list(dict.fromkeys(tuple(row.get(key) for key in keys) for row in rows))


def noise_key(rows: Sequence[Row]) -> str:
    """snr_db or esn0_db: whichever the sweep was given, as its rounder numbers show."""
    return min(("snr_db", "esn0_db"), key=lambda key: sum(len(f"{r[key] % 1:.4g}") for r in rows))


def varied(rows: Sequence[Row]) -> list[str]:
    """The settings that tell the rows apart, without those that follow from the others."""
    unused = ({"snr_db", "esn0_db"} - {noise_key(rows)}).pop()
    keys = [key for key in AXES if key != unused and len(distinct(rows, key)) > 1]
    following = ["midamble_interval", "downchirps", "ldro", "position_s"]
    if "satellite" in keys:
        following += ["sf", "bw_hz", "cr", "payload_bytes", "preamble", "freq_hz"]
        following += ["altitude_m", "max_elevation_deg"]
    for key in following:
        others = [other for other in keys if other != key]
        if len(distinct(rows, *others)) == len(distinct(rows, *keys)):
            keys = others
    return keys


def common(rows: Sequence[Row]) -> str:
    """The main settings that every row has, in words."""
    shown = ["model", "satellite", "estimator", "sf", "bw_hz", "ldro", "payload_bytes", "freq_hz"]
    shown += ["orbit", "max_elevation_deg"] if "orbit" in rows[0] else ["altitude_m"]
    shown += ["position_s", noise_key(rows), *([] if rows[0]["doppler"] else ["doppler"])]
    return ", ".join(
        AXES.get(key, Axis(key)).phrase(rows[0][key])
        for key in shown
        if key in rows[0] and len(distinct(rows, key)) == 1
    )
